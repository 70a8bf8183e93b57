#!/bin/sh
# usage: deb.sh PREFIX VERSION FOLDER
# Makes a Debian package in FOLDER of what stage.sh has laid out. DEB_MAINTAINER may give a name and an address.
set -eu

version=$2
folder=$(realpath "$3")
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
root=$work/debian/eigenpatch
doc=$root/usr/share/doc/eigenpatch

mkdir -p "$root/DEBIAN"
cp -R "$1" "$root/usr"
cd "$work"
gzip -9n "$root"/usr/share/man/man1/*
gzip -9n < "$doc/CHANGELOG.md" > "$doc/changelog.gz"
{
    echo "Eigenpatch is under the MIT licence, which follows, or as you choose under /usr/share/common-licenses/Apache-2.0."
    echo "The licences of the works inside it are in THIRD-PARTY.txt."
    echo
    cat "$doc/LICENSE-MIT"
} > "$doc/copyright"
chmod -R u+w,go=rX "$root"
find "$root/usr/lib" -type f -exec chmod 644 {} +

echo 'Source: eigenpatch' > debian/control
linked=$(dpkg-shlibdeps -O "$root/usr/bin/eigenpatch" "$root"/usr/lib/vst3/Eigenpatch.vst3/Contents/*/Eigenpatch.so)
# These are loaded at run time, so dpkg-shlibdeps cannot see them.
loaded='libx11-6, libx11-xcb1, libxcb1, libxcursor1, libxi6, libxkbcommon0, libxkbcommon-x11-0'

cat > "$root/DEBIAN/control" <<CONTROL
Package: eigenpatch
Version: $version
Architecture: $(dpkg --print-architecture)
Maintainer: ${DEB_MAINTAINER:-The Eigenpatch contributors}
Installed-Size: $(du -sk "$root/usr" | cut -f1)
Depends: ${linked#shlibs:Depends=}, $loaded
Recommends: libasound2-plugins, libjack-jackd2-0 | libjack-0.125, libvulkan1, libwayland-client0
Suggests: xdg-desktop-portal
Section: sound
Priority: optional
Description: modular synthesizer whose nodes are physics
 Quantum wave packets as oscillators, drums in up to eight dimensions, a chain
 that slips in avalanches, and the kit to build instruments from them.
 It runs by itself, and in a DAW as CLAP and VST3.
CONTROL
(cd "$root" && find usr -type f -exec md5sum {} + | sort -k2 > DEBIAN/md5sums)
dpkg-deb --root-owner-group -Zxz --build "$root" "$folder"
