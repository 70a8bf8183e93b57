//! What a package holds, installed as a user would install the archive.

use crate::sandbox::Sandbox;
use eigenpatch_runtime::examples::EXAMPLES;

const PROJECT: &str = env!("CARGO_MANIFEST_DIR");

#[test]
fn the_archive_installs_the_program_the_plugins_the_presets_and_the_man_pages_twice_over() {
    let sandbox = Sandbox::new();
    let shell = |script: &str| {
        let mut command = sandbox.command("sh", "-ec");
        command.args([script, PROJECT, env!("CARGO_BIN_EXE_eigenpatch")]);
        let output =
            command.env("HOME", sandbox.path("a home")).env_remove("XDG_DATA_HOME").output().unwrap();
        assert!(output.status.success(), "{script}: {}", String::from_utf8_lossy(&output.stderr));
        String::from_utf8(output.stdout).unwrap()
    };
    // The plugins are only copied, so any file stands for their library.
    shell(r#"sh "$0/scripts/bundle.sh" tone.ron bundles; sh "$0/packaging/stage.sh" "$1" bundles archive"#);
    shell(r#"cp "$0/packaging/install.sh" archive; sh archive/install.sh; sh archive/install.sh"#);

    let said = shell(r#""$HOME/.local/bin/eigenpatch" check "$HOME"/.vst3/presets/Eigenpatch/*/* 2>&1"#);
    assert_eq!(said.matches(".vstpreset: ok").count(), EXAMPLES.len());
    assert!(said.contains("Eigenpatch FX/hyper-plate.") && said.contains("Eigenpatch/pad."));
    shell(r#"ls "$HOME/.clap/Eigenpatch.clap" "$HOME"/.vst3/Eigenpatch.vst3/Contents/*/Eigenpatch.so"#);
    for (file, words) in [
        ("applications/eigenpatch.desktop", r#"a home/.local/bin/eigenpatch" %f"#),
        ("applications/eigenpatch.desktop", "MimeType=application/x-eigenpatch;"),
        ("mime/packages/eigenpatch.xml", r#"type="application/x-eigenpatch""#),
        ("icons/hicolor/scalable/apps/eigenpatch.svg", "<svg"),
        ("man/man1/eigenpatch.1", env!("CARGO_PKG_VERSION")),
        ("man/man1/eigenpatch-render.1", "snapshot"),
        ("bash-completion/completions/eigenpatch", "--snapshot"),
    ] {
        assert!(shell(&format!(r#"cat "$HOME/.local/share/{file}""#)).contains(words), "{file}: {words}");
    }
}
