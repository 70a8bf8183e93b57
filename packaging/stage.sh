#!/bin/sh
# usage: stage.sh PROGRAM BUNDLES PREFIX
# Lays out in PREFIX all that a package holds but the licences of other works, as under /usr.
set -eu

program=$1
bundles=$2
prefix=$3
share=$prefix/share
project=$(dirname "$0")/..

# usage: put FOLDER FILE...
put() {
    folder=$1
    shift
    mkdir -p "$folder"
    cp -R "$@" "$folder/"
}

put "$prefix/bin" "$program"
put "$prefix/lib/clap" "$bundles/Eigenpatch.clap"
put "$prefix/lib/vst3" "$bundles/Eigenpatch.vst3"
put "$share/applications" "$project/packaging/eigenpatch.desktop"
put "$share/mime/packages" "$project/packaging/eigenpatch.xml"
put "$share/icons/hicolor/scalable/apps" "$project/assets/eigenpatch.svg"
put "$share/eigenpatch" "$project/patches"
put "$share/doc/eigenpatch" "$project/README.md" "$project/CHANGELOG.md" "$project/docs" "$project"/LICENSE-*
put "$share/doc/eigenpatch/assets" "$project"/assets/*.png "$project/assets/models"
put "$share/doc/eigenpatch/editor/fonts" "$project/editor/fonts/LICENSE.txt"

mkdir -p "$share/man/man1" "$share/bash-completion/completions" "$share/zsh/vendor-completions" "$share/fish/vendor_completions.d"
"$program" man-pages "$share/man/man1"
"$program" completions bash > "$share/bash-completion/completions/eigenpatch"
"$program" completions zsh > "$share/zsh/vendor-completions/_eigenpatch"
"$program" completions fish > "$share/fish/vendor_completions.d/eigenpatch.fish"

# Hosts look for presets under the vendor's name and then the plugin's.
presets=$share/vst3/presets/Eigenpatch
mkdir -p "$presets/Eigenpatch" "$presets/Eigenpatch FX"
for patch in "$project"/patches/*.ron; do
    name=$(basename "$patch" .ron)
    if grep -q 'kind: "input"' "$patch"; then
        "$program" export "$name" --effect --output "$presets/Eigenpatch FX/$name.vstpreset"
    else
        "$program" export "$name" --output "$presets/Eigenpatch/$name.vstpreset"
    fi
done
