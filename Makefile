# On Linux these first install any system packages that are missing. Elsewhere plain cargo does.

.PHONY: run test bench

run:
	@sh scripts/setup.sh run
	cargo run --release --locked -- $(ARGS)

test:
	@sh scripts/setup.sh test
	cargo test --workspace --locked
	cargo test --workspace --locked --features jack-midi --test program jack_midi

bench:
	@sh scripts/setup.sh run
	cargo bench --locked -p eigenpatch-nodes --bench speed
