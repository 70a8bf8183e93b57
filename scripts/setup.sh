#!/bin/sh
# Installs the system packages that are missing to `run`, build the `plugin` or the `dist` packages, `test`, `bench` or `cross`-check Eigenpatch, and says so first.
set -eu

purpose=${1:-run}
PATH=$PATH:/sbin:/usr/sbin

if ! command -v cargo >/dev/null; then
    echo "Eigenpatch needs Rust. Install it with rustup (https://rustup.rs), then try again." >&2
    exit 1
fi
[ "$(uname)" = Linux ] || exit 0

# What is needed for, how to look for it, and its package for apt, dnf and pacman.
needs() {
    cat <<'LIST'
run  program cc                    build-essential     gcc                             gcc
run  program pkg-config            pkg-config          pkgconf-pkg-config              pkgconf
run  headers alsa                  libasound2-dev      alsa-lib-devel                  alsa-lib
run  headers libudev               libudev-dev         systemd-devel                   systemd-libs
run  headers jack                  libjack-jackd2-dev  pkgconfig(jack)                 jack2
run  library libX11-xcb.so         libx11-xcb1         libX11-xcb                      libx11
run  library libXcursor.so         libxcursor1         libXcursor                      libxcursor
run  library libXi.so              libxi6              libXi                           libxi
run  library libxkbcommon-x11.so   libxkbcommon-x11-0  libxkbcommon-x11                libxkbcommon-x11
plugin program c++                 build-essential     gcc-c++                         gcc
dist program xz                    xz-utils            xz                              xz
test program Xvfb                  xvfb                xorg-x11-server-Xvfb            xorg-server-xvfb
test program xdotool               xdotool             xdotool                         xdotool
test program import                imagemagick         ImageMagick                     imagemagick
test program sox                   sox                 sox                             sox
test program midicsv               midicsv             midicsv                         midicsv
test program flac                  flac                flac                            flac
test program python3               python3             python3                         python
test module  ensurepip             python3-venv        python3                         python
test library libGL.so              libgl1              libglvnd-glx                    libglvnd
test library libatomic.so          libatomic1          libatomic                       gcc-libs
test program lame                  lame                lame                            lame
test program /usr/bin/time         time                time                            time
test program umockdev-run          umockdev            umockdev                        umockdev
test program jackd                 jackd2              jack-audio-connection-kit       jack2
test program jack_rec              jack-example-tools  jack-example-tools              jack-example-tools
cross program x86_64-w64-mingw32-dlltool binutils-mingw-w64-x86-64 mingw64-binutils     mingw-w64-binutils
bench program pd                   puredata-core       puredata                        pd
bench program scsynth              supercollider-server supercollider                  supercollider
bench program csound               csound              csound                          csound
LIST
}

is_present() {
    case $1 in
        program) command -v "$2" >/dev/null ;;
        headers) pkg-config --exists "$2" 2>/dev/null ;;
        module) python3 -c "import $2" 2>/dev/null ;;
        library) ldconfig -p | grep -qF "$2" ;;
    esac
}

manager=none
for candidate in pacman dnf apt-get; do
    if command -v $candidate >/dev/null; then manager=$candidate; fi
done

case $purpose in
    dist) wanted="run plugin dist" ;;
    test) wanted="run plugin dist test" ;;
    bench) wanted="run plugin dist test bench" ;;
    *) wanted="run $purpose" ;;
esac

missing=$(needs | while read -r need kind name apt dnf pacman; do
    if echo "$wanted" | grep -qw "$need"; then
        is_present "$kind" "$name" || case $manager in
            apt-get) echo "$apt" ;;
            dnf) echo "$dnf" ;;
            pacman) echo "$pacman" ;;
            none) echo "$name" ;;
        esac
    fi
done | sort -u | tr '\n' ' ')
[ -n "$missing" ] || exit 0

if [ $manager = none ]; then
    echo "These seem to be missing, and there is no apt, dnf or pacman to install them: $missing" >&2
    exit 0
fi

as_root=
[ "$(id -u)" = 0 ] || as_root=sudo
echo "Installing missing system packages with $as_root${as_root:+ }$manager: $missing"
case $manager in
    apt-get)
        $as_root apt-get update || echo "The package lists could not all be updated; trying with what there is." >&2
        # Up to Debian 12, JACK's tools come inside its own package.
        apt-cache show jack-example-tools >/dev/null 2>&1 || missing=$(echo "$missing" | sed s/jack-example-tools/jackd2/)
        $as_root env DEBIAN_FRONTEND=noninteractive apt-get install --yes --no-install-recommends $missing
        ;;
    dnf) $as_root dnf install --assumeyes $missing ;;
    pacman) $as_root pacman --sync --needed --noconfirm $missing ;;
esac
