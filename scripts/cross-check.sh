#!/bin/sh
# Type-checks the workspace for other systems. It links nothing and runs nothing.
set -eu

targets=${*:-x86_64-pc-windows-gnu aarch64-unknown-linux-gnu aarch64-apple-darwin}
folder=${CARGO_TARGET_DIR:-$PWD/target}/cross
export CARGO_TARGET_DIR="$folder/build"
# Nothing is linked, so this machine's libraries may stand in for the target's.
export PKG_CONFIG_ALLOW_CROSS=1

# Debian's Rust comes with the standard library's source, from which any target's is built.
use_debians_rust() {
    root=$folder/debian
    if [ ! -x "$root/usr/bin/cargo" ]; then
        library=$(apt-cache depends libstd-rust-web-dev | sed -n 's/.*Depends: \(libstd-rust-web-.*\)/\1/p')
        missing=$(apt-get install --simulate --no-install-recommends rustc-web cargo-web rust-web-src | sed -n 's/^Inst \([^ ]*\).*/\1/p')
        mkdir -p "$folder/packages" "$root"
        (cd "$folder/packages" && apt-get download $(printf '%s\n' rustc-web cargo-web rust-web-src libstd-rust-web-dev $library $missing | sort -u))
        for package in "$folder"/packages/*.deb; do dpkg -x "$package" "$root"; done
        rm -r "$folder/packages"
    fi
    export PATH="$root/usr/bin:$PATH"
    export LD_LIBRARY_PATH="$root/usr/lib:$root/usr/lib/$(uname -m)-linux-gnu${LD_LIBRARY_PATH:+:$LD_LIBRARY_PATH}"
    export RUSTC_BOOTSTRAP=1
}

flags=
if ! rustup target add $targets 2>/dev/null; then
    if ! command -v apt-get >/dev/null; then
        echo "This needs rustup with its downloads, or Debian's packages." >&2
        exit 1
    fi
    use_debians_rust
    flags=-Zbuild-std
fi

for target in $targets; do
    echo "Checking for $target"
    # The VST3 wrapper would need a C++ compiler for the target.
    cargo check --workspace --no-default-features --locked $flags --target "$target"
done
