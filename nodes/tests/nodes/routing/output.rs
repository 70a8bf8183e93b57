//! Which channel gets what.

use crate::rig::Rig;
use eigenpatch_nodes::natural_channels;

/// "ring" has the lanes 55, 110 and 220.
fn wired(inputs: &[&str]) -> Rig {
    let rig = (Rig::new().node("out", "output", "gain=2").node("ring", "keys", "voices=3"))
        .node("left", "knob", "value=1")
        .node("right", "knob", "value=2")
        .node("sub", "knob", "value=3")
        .note(33, 0.0, 1.0)
        .note(45, 0.0, 1.0)
        .note(57, 0.0, 1.0);
    inputs.iter().fold(rig, |rig, &input| match input {
        "speakers" => rig.wire("ring.freq", "out.speakers"),
        "ring_left" => rig.wire("ring.freq", "out.left"),
        _ => rig.wire(&format!("{input}.out"), &format!("out.{input}")),
    })
}

#[test]
fn inputs_find_their_channels() {
    for (inputs, expected) in [
        (&["left"][..], &[2.0, 2.0][..]),
        (&["right"], &[0.0, 4.0]),
        (&["left", "right"], &[3.0]),
        (&["ring_left", "left", "right"], &[772.0, 4.0]),
        (&["left", "right", "sub"], &[2.0, 4.0, 6.0, 0.0]),
        (&["left", "right", "speakers", "sub"], &[2.0, 4.0]),
        (&["left", "right", "speakers", "sub"], &[110.0, 220.0, 440.0]),
        (&["left", "right", "speakers", "sub"], &[110.0, 220.0, 440.0, 6.0, 0.0]),
        (&["speakers"], &[550.0, 220.0]),
    ] {
        let mut rig = wired(inputs);
        rig.config.channels = expected.len();
        assert_eq!(
            rig.output(0.01).iter().map(|channel| channel[100]).collect::<Vec<_>>(),
            expected,
            "{inputs:?}"
        );
    }
}

#[test]
fn a_file_has_two_channels_unless_only_speakers_is_wired() {
    for (inputs, channels) in
        [(&[][..], 2), (&["left", "speakers"], 2), (&["speakers"], 3), (&["speakers", "sub"], 4)]
    {
        assert_eq!(natural_channels(&wired(inputs).patch()), channels);
    }
}
