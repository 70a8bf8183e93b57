//! Recalls snapshots and morphs between them, on the audio thread.

use super::graph::CompiledGraph;
use crate::compile::ParamTarget;
use crate::node::KnobChanges;
use crate::node::knob::Ramp;
use crate::{BLOCK, Timed};

/// A knob's ramp lasts several times as long, so the morph still moves it smoothly.
const BLOCKS_BETWEEN_BLENDS: u64 = 4;

/// For the block that starts at `clock`. The morph's position is that of the block before.
pub(super) fn move_knobs(clock: u64, events: &[Timed], graph: &mut CompiledGraph, changes: &mut KnobChanges) {
    let CompiledGraph { params, instances, step_of, .. } = graph;
    let table = &params.snapshot_table;
    let columns = &table.snapshots.columns;
    if columns.is_empty() {
        return;
    }
    let position = table
        .morph_vertex
        .filter(|_| (clock / BLOCK as u64) % BLOCKS_BETWEEN_BLENDS == 1)
        .and_then(|vertex| instances[step_of[vertex]].take_played(0));
    let mut set = |target: ParamTarget, value: f32, frame: usize| {
        let instance = &mut instances[step_of[target.vertex]];
        let value = target.clamp(value);
        // Before anything has been heard there is no click to hide.
        let ramp = if clock == 0 && frame == 0 { Ramp::Jump } else { Ramp::USUAL };
        if !instance.knobs[target.input].is_bound_for(value) {
            instance.moving_knob(target.input).set_at(frame, value, ramp, changes);
        }
    };
    if let Some(position) = position {
        for &(target, column) in &params.snapshot_targets {
            set(target, columns[column].blend(position), 0);
        }
        table.note_morph(position);
    }
    for timed in events {
        let Some(index) = table.snapshots.recalled_by(timed.event) else { continue };
        for &(target, column) in &params.snapshot_targets {
            if let Some(value) = columns[column].values[index] {
                set(target, value, timed.frame.saturating_sub(clock) as usize);
            }
        }
        table.note_recall(index);
    }
}
