#!/bin/sh
# usage: dist.sh PROGRAM BUNDLES FOLDER
# Makes this system's packages in FOLDER: an archive, and on Debian and its kin a .deb.
set -eu

packaging=$(dirname "$0")
program=$1
folder=$3
version=$("$program" --version | cut -d' ' -f2)
host=$(rustc -vV | sed -n 's/^host: //p')
case $host in
    *linux*) system=linux ;;
    *darwin*) system=macos ;;
    *) system=windows ;;
esac
name=eigenpatch-$version-$system-${host%%-*}
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
prefix=$work/$name
notices=$prefix/share/doc/eigenpatch/THIRD-PARTY.txt

umask 022
sh "$packaging/stage.sh" "$program" "$2" "$prefix"

PATH=$PWD/target/tools/bin:$PATH
if ! cargo about --version >/dev/null 2>&1; then
    echo "Installing cargo-about in target/tools, to gather the licences."
    cargo install --locked --root target/tools --features cli --version 0.9.3 cargo-about
fi
cargo fetch --locked
cargo about generate --frozen --workspace --fail --target "$host" --config "$packaging/about.toml" \
    --output-file "$notices" "$packaging/about.hbs"
printf '\n==== The Inter font ====\n\n' | cat - editor/fonts/LICENSE.txt >> "$notices"

rm -rf "$folder"
mkdir -p "$folder"
if [ $system = linux ]; then
    strip "$prefix/bin/eigenpatch" "$prefix/lib/clap/Eigenpatch.clap" "$prefix"/lib/vst3/*/Contents/*/Eigenpatch.so
    if [ -f /etc/debian_version ]; then sh "$packaging/deb.sh" "$prefix" "$version" "$folder"; fi
    install -m 755 "$packaging/install.sh" "$prefix/"
fi
case $system in
    linux) tar -C "$work" --owner=0 --group=0 --numeric-owner -cJf "$folder/$name.tar.xz" "$name" ;;
    *) tar -C "$work" -cz "$name" > "$folder/$name.tar.gz" ;;
esac
ls "$folder"/*
