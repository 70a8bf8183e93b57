//! Puts a sound into a node, with what its file says about it.

use super::{sampler, sound_table};
use eigenpatch_graph::patch::{PatchNode, Value};
use eigenpatch_graph::sound::Sound;
use eigenpatch_graph::spec::NodeSpec;
use std::ops::Range;

/// What a file may say about its sound.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct SoundMarks {
    /// The key that it sounds at, with a fraction for its fine tuning.
    pub root_key: Option<f64>,
    /// In frames.
    pub loop_frames: Option<Range<usize>>,
    pub loops_both_ways: bool,
    /// Of a wavetable: the length of each cycle.
    pub cycle_frames: Option<usize>,
}

/// With `starts_loop`, a sampler also turns on the loop that it has been given. A node that takes no sound is left alone.
pub fn load_sound(
    node: &mut PatchNode,
    spec: &NodeSpec,
    sound: Sound,
    marks: &SoundMarks,
    starts_loop: bool,
) {
    let Some(setting) = spec.sound_setting() else { return };
    let frames = sound.format().frames;
    let sound = Value::Sound(sound);
    let before = node.set.insert(setting.name.to_owned(), sound.clone());
    let replaces = before.is_some_and(|before| matches!(before, Value::Sound(_)) && before != sound);
    if *spec == sampler::SPEC {
        mark_sampler(node, frames, marks, replaces, starts_loop);
    } else if *spec == sound_table::SPEC {
        let cycle = marks.cycle_frames.filter(|frames| sound_table::FRAME_LENGTHS.contains(frames));
        node.set.extend(cycle.map(|frames| ("frame".to_owned(), Value::Number(frames as f64))));
    }
}

fn mark_sampler(node: &mut PatchNode, frames: usize, marks: &SoundMarks, replaces: bool, starts_loop: bool) {
    // These belonged to the sound before.
    if replaces {
        node.set.remove("root");
        if [node.set.remove("loop_start"), node.set.remove("loop_end")].iter().any(Option::is_some) {
            node.set.remove("loop");
        }
    }
    if let Some(key) = marks.root_key.filter(|&key| key != 60.0 || node.set.contains_key("root")) {
        let root = Value::from((440.0 * ((key - 69.0) / 12.0).exp2()) as f32);
        // Where only the fine tuning is off the default, an unwired sampler still plays the file as it is.
        if key.round() == 60.0 {
            node.set.entry("freq".to_owned()).or_insert(root.clone());
        }
        node.set.insert("root".to_owned(), root);
    }
    if let Some(span) = marks.loop_frames.clone().filter(|span| span.start + 1 < span.end.min(frames)) {
        for (name, frame) in [("loop_start", span.start), ("loop_end", span.end.min(frames))] {
            node.set.insert(name.to_owned(), ((frame as f64 / frames as f64) as f32).into());
        }
        if starts_loop {
            node.set.insert(
                "loop".to_owned(),
                if marks.loops_both_ways { "both_ways" } else { "forward" }.into(),
            );
        }
    }
}
