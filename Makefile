# On Linux these first install any system packages that are missing. Elsewhere plain cargo does.

.PHONY: run plugin dist test fuzz bench cross-check install install-plugin

SHARE = $(or $(XDG_DATA_HOME),$(HOME)/.local/share)
BIN = $(or $(CARGO_INSTALL_ROOT),$(CARGO_HOME),$(HOME)/.cargo)/bin
TARGET = $(or $(CARGO_TARGET_DIR),target)

ifeq ($(OS),Windows_NT)
EXE = .exe
LIBRARY = eigenpatch_plugin.dll
CLAP_FOLDER = $(LOCALAPPDATA)/Programs/Common/CLAP
VST3_FOLDER = $(LOCALAPPDATA)/Programs/Common/VST3
else ifeq ($(shell uname),Darwin)
LIBRARY = libeigenpatch_plugin.dylib
CLAP_FOLDER = $(HOME)/Library/Audio/Plug-Ins/CLAP
VST3_FOLDER = $(HOME)/Library/Audio/Plug-Ins/VST3
else
LIBRARY = libeigenpatch_plugin.so
CLAP_FOLDER = $(HOME)/.clap
VST3_FOLDER = $(HOME)/.vst3
endif

run:
	@sh scripts/setup.sh run
	cargo run --release --locked -- $(ARGS)

plugin:
	@sh scripts/setup.sh plugin
	cargo build --release --locked --package eigenpatch-plugin
	sh scripts/bundle.sh "$(TARGET)/release/$(LIBRARY)" target/bundles

# The packages, in target/dist.
dist:
	@sh scripts/setup.sh dist
	cargo build --release --locked --package eigenpatch --package eigenpatch-plugin
	sh scripts/bundle.sh "$(TARGET)/release/$(LIBRARY)" target/bundles
	sh packaging/dist.sh "$(TARGET)/release/eigenpatch$(EXE)" target/bundles target/dist

# The second run builds the program again for one test, so it does not optimise it.
test:
	@sh scripts/setup.sh test
	cargo test --workspace --locked
	cargo test --workspace --locked --features jack-midi --config profile.dev.package.eigenpatch.opt-level=0 --test program jack_midi

# Each reader for five minutes. ARGS may give other seconds, and then the readers.
fuzz:
	@sh scripts/setup.sh test
	sh scripts/fuzz.sh $(ARGS)

bench:
	@sh scripts/setup.sh bench
	cargo bench --locked

# Type-checks for Windows, ARM Linux and macOS. ARGS may name other targets.
cross-check:
	@sh scripts/setup.sh cross
	sh scripts/cross-check.sh $(ARGS)

# Where hosts look for a user's own plugins.
install-plugin: plugin
	mkdir -p "$(CLAP_FOLDER)" "$(VST3_FOLDER)"
	rm -rf "$(CLAP_FOLDER)/Eigenpatch.clap" "$(VST3_FOLDER)/Eigenpatch.vst3"
	cp -R target/bundles/Eigenpatch.clap "$(CLAP_FOLDER)/"
	cp -R target/bundles/Eigenpatch.vst3 "$(VST3_FOLDER)/"

# The plugins, and the program with its icon, desktop entry and file type.
install: install-plugin
	@sh scripts/setup.sh run
	cargo install --locked --path .
	mkdir -p "$(SHARE)/applications" "$(SHARE)/icons/hicolor/scalable/apps" "$(SHARE)/mime/packages"
	cp packaging/eigenpatch.xml "$(SHARE)/mime/packages/"
	if command -v update-mime-database >/dev/null; then update-mime-database "$(SHARE)/mime"; fi
	cp assets/eigenpatch.svg "$(SHARE)/icons/hicolor/scalable/apps/"
	sed "s|^Exec=eigenpatch|Exec=\"$(BIN)/eigenpatch\"|" packaging/eigenpatch.desktop > "$(SHARE)/applications/eigenpatch.desktop"
