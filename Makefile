# On Linux these first install any system packages that are missing. Elsewhere plain cargo does.

.PHONY: run test fuzz bench cross-check install

SHARE = $(or $(XDG_DATA_HOME),$(HOME)/.local/share)
BIN = $(or $(CARGO_INSTALL_ROOT),$(CARGO_HOME),$(HOME)/.cargo)/bin

run:
	@sh scripts/setup.sh run
	cargo run --release --locked -- $(ARGS)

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

# The program, with its icon and desktop entry.
install:
	@sh scripts/setup.sh run
	cargo install --locked --path .
	mkdir -p "$(SHARE)/applications" "$(SHARE)/icons/hicolor/scalable/apps"
	cp assets/eigenpatch.svg "$(SHARE)/icons/hicolor/scalable/apps/"
	sed "s|^Exec=eigenpatch|Exec=\"$(BIN)/eigenpatch\"|" assets/eigenpatch.desktop > "$(SHARE)/applications/eigenpatch.desktop"
