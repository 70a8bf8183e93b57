//! `eigenpatch export`.

use crate::sandbox::Sandbox;

const FLAGS: &str = "--set env.attack=0.01 --set psi.preset=Pluck --scale fifths.scl --bpm 96 --seed 7";

fn sandbox() -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("fifths.scl", "Fifths\n2\n3/2\n2/1\n");
    sandbox
}

#[test]
fn what_is_exported_sounds_as_its_flags_do_in_every_form() {
    let sandbox = sandbox();
    let (expected, _) = sandbox.render(&format!("pad {FLAGS} --seconds 0.5"));
    for name in ["out.ron", "out.vstpreset", "OUT.VSTPRESET"] {
        let outcome = sandbox.run(&format!("export pad {FLAGS} -o {name}"));
        assert_eq!((outcome.status, outcome.stdout + &outcome.stderr), (Some(0), String::new()));
        assert!(sandbox.render(&format!("{name} --seconds 0.5")).0 == expected, "{name}");
    }
    let text = sandbox.run("export out.vstpreset -o -").stdout;
    assert!(text.contains("tempo: 96,") && text.contains("panel: ["));
    assert_eq!(text, std::fs::read_to_string(sandbox.path("out.ron")).unwrap());
}

#[test]
fn a_preset_names_its_plugin_by_an_id_that_never_changes() {
    let sandbox = sandbox();
    for (flag, id, warning) in [
        ("", "6A1F3C529D474E08B3A651C27E94D0B1", ""),
        ("--effect", "2E8B74D905C34F6A9172C84D3BE6A5F2", "no input node"),
    ] {
        assert!(sandbox.run(&format!("export pad {flag} -o out.vstpreset")).stderr.contains(warning));
        assert!(
            std::fs::read(sandbox.path("out.vstpreset"))
                .unwrap()
                .starts_with(format!("VST3\x01\0\0\0{id}").as_bytes())
        );
    }
}

#[test]
fn a_refusal_names_its_cause_and_leaves_the_old_file() {
    let sandbox = sandbox();
    sandbox.write("old.ron", "old");
    sandbox.refuses("export pad -o out.wav", 1, "NAME.ron or NAME.vstpreset");
    sandbox.refuses("export pad --effect -o old.ron", 1, "--effect is for a preset");
    sandbox.refuses("export pad --set env.atack=1 -o old.ron", 1, "did you mean");
    sandbox.refuses("export pad -o missing/out.ron", 1, "missing");
    assert_eq!(std::fs::read(sandbox.path("old.ron")).unwrap(), b"old");

    sandbox.run("export pad -o whole.vstpreset");
    let whole = std::fs::read(sandbox.path("whole.vstpreset")).unwrap();
    sandbox.write("cut.vstpreset", &whole[..200]);
    sandbox.refuses("check cut.vstpreset", 1, "damaged or cut off");
    sandbox.write("other.vstpreset", [&whole[..8], b"0", &whole[9..]].concat());
    sandbox.refuses("check other.vstpreset", 1, "another plugin");
}

#[test]
fn a_patch_is_exported_over_itself_and_its_comments_are_kept_aside() {
    let sandbox = sandbox();
    sandbox.write("own.ron", format!("// Mine.\n{}", crate::sandbox::TONE));
    assert!(sandbox.run("export own.ron --set osc.freq=110 -o own.ron").stderr.contains("own.ron.bak"));
    let read = |name| std::fs::read_to_string(sandbox.path(name)).unwrap();
    assert!(read("own.ron").contains("110") && read("own.ron.bak").contains("Mine."));
}
