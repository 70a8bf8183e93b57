#!/bin/sh
# usage: bundle.sh LIBRARY FOLDER
# Lays out the plugin's library in FOLDER as Eigenpatch.clap and Eigenpatch.vst3, in this system's form.
set -eu

library=$1
clap=$2/Eigenpatch.clap
vst3=$2/Eigenpatch.vst3

# Removing the old files first leaves a host that has them loaded undisturbed.
rm -rf "$clap" "$vst3"
mkdir -p "$2"

mac_bundle() {
    mkdir -p "$1/Contents/MacOS"
    cp "$library" "$1/Contents/MacOS/Eigenpatch"
    printf 'BNDL????' > "$1/Contents/PkgInfo"
    cat > "$1/Contents/Info.plist" <<PLIST
<?xml version="1.0" encoding="UTF-8"?>
<plist version="1.0"><dict>
<key>CFBundleExecutable</key><string>Eigenpatch</string>
<key>CFBundleIdentifier</key><string>org.eigenpatch.${1##*.}</string>
<key>CFBundleName</key><string>Eigenpatch</string>
<key>CFBundlePackageType</key><string>BNDL</string>
</dict></plist>
PLIST
    codesign --force --sign - "$1"
}

case $(uname) in
    Darwin)
        mac_bundle "$clap"
        mac_bundle "$vst3"
        ;;
    MINGW* | MSYS* | CYGWIN*)
        mkdir -p "$vst3/Contents/$(uname -m)-win"
        cp "$library" "$clap"
        cp "$library" "$vst3/Contents/$(uname -m)-win/Eigenpatch.vst3"
        ;;
    *)
        mkdir -p "$vst3/Contents/$(uname -m)-linux"
        cp "$library" "$clap"
        cp "$library" "$vst3/Contents/$(uname -m)-linux/Eigenpatch.so"
        ;;
esac
