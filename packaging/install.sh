#!/bin/sh
# Installs this folder's Eigenpatch for the user who runs it, with no need of root. bin/eigenpatch also runs where it is.
set -eu

here=$(dirname "$0")
bin=$HOME/.local/bin
share=${XDG_DATA_HOME:-$HOME/.local/share}

# Removing the old files first leaves a program that has them loaded undisturbed.
mkdir -p "$bin" "$share" "$HOME/.clap" "$HOME/.vst3"
rm -rf "$bin/eigenpatch" "$HOME/.clap/Eigenpatch.clap" "$HOME/.vst3/Eigenpatch.vst3"
cp "$here/bin/eigenpatch" "$bin/"
cp -R "$here/lib/clap/Eigenpatch.clap" "$HOME/.clap/"
cp -R "$here/lib/vst3/Eigenpatch.vst3" "$here/share/vst3/presets" "$HOME/.vst3/"
for folder in bash-completion doc fish icons man mime zsh; do
    cp -R "$here/share/$folder" "$share/"
done
mkdir -p "$share/applications"
{
    grep -v '^Exec=' "$here/share/applications/eigenpatch.desktop"
    printf 'Exec="%s/eigenpatch" %%f\n' "$bin"
} > "$share/applications/eigenpatch.desktop"

if command -v update-mime-database >/dev/null; then update-mime-database "$share/mime"; fi
if command -v update-desktop-database >/dev/null; then update-desktop-database "$share/applications"; fi
echo "Installed $bin/eigenpatch, and the plugins in ~/.clap and ~/.vst3."
