//! Parameter changes, from the host and to it.

use clack_plugin::events::event_types::{ParamGestureBeginEvent, ParamGestureEndEvent, ParamValueEvent};
use clack_plugin::prelude::*;
use eigenpatch_graph::Ramp;
use eigenpatch_graph::patch::Slot;
use eigenpatch_runtime::audio::Processor;
use eigenpatch_runtime::panel::{Report, SlotPositions};

/// Slot n is the parameter with id n.
pub fn slot_of(id: ClapId) -> Option<Slot> {
    Slot::new(id.get())
}

/// In place of a call that processes sound.
pub fn flush_params(positions: &SlotPositions, input: &InputEvents, output: &mut OutputEvents) {
    for event in input.iter().filter_map(|event| event.as_event::<ParamValueEvent>()) {
        if let Some(slot) = event.param_id().and_then(slot_of) {
            positions.automate_later(slot, event.value());
        }
    }
    report_turns(positions, output);
}

pub fn report_turns(positions: &SlotPositions, output: &mut OutputEvents) {
    positions.take_reports(|slot, report| {
        let id = ClapId::new(slot.number());
        // A host whose queue is full can still ask for the value.
        let _ = match report {
            Report::GestureBegin => output.try_push(ParamGestureBeginEvent::new(0, id)),
            Report::Position(position) => {
                output.try_push(ParamValueEvent::new(0, id, Pckn::match_all(), position))
            }
            Report::GestureEnd => output.try_push(ParamGestureEndEvent::new(0, id)),
        };
    });
}

/// With no gestures, since the user has turned nothing.
pub fn report_all_positions(positions: &SlotPositions, time: u32, output: &mut OutputEvents) {
    for slot in Slot::all() {
        let id = ClapId::new(slot.number());
        // A host whose queue is full can still ask for the value.
        let _ = output.try_push(ParamValueEvent::new(time, id, Pckn::match_all(), positions.get(slot)));
    }
}

#[derive(Default)]
pub struct Automation {
    /// By slot: the frame of its last point.
    last_points: [Option<u64>; Slot::COUNT],
    /// The most frames that the host has asked for at once.
    largest_buffer: u64,
}

impl Automation {
    /// Plays what was set while nothing was being processed.
    pub fn begin_buffer(
        &mut self,
        positions: &SlotPositions,
        processor: &mut Processor,
        frame: u64,
        length: usize,
    ) {
        self.largest_buffer = self.largest_buffer.max(length as u64);
        let mut unplayed = positions.take_unplayed();
        if frame == 0 {
            // A point may have gone to the engine before this one, while this one was being built.
            unplayed = unplayed.union(positions.set_by_host());
        }
        for slot in unplayed.iter() {
            self.play(processor, slot, positions.get(slot), frame);
        }
    }

    pub fn handle(
        &mut self,
        event: &ParamValueEvent,
        positions: &SlotPositions,
        processor: &mut Processor,
        frame: u64,
    ) {
        if let Some(slot) = event.param_id().and_then(slot_of)
            && positions.automate(slot, event.value())
            && !self.play(processor, slot, event.value(), frame)
        {
            positions.play_later(slot);
        }
    }

    /// Where a curve comes as one point a buffer, each ramp lasts until the next point, so the knob never stands still.
    fn play(&mut self, processor: &mut Processor, slot: Slot, position: f64, frame: u64) -> bool {
        let gap = self.last_points[slot.index()].replace(frame).map(|last| frame.saturating_sub(last));
        let ramp = match gap.filter(|&gap| gap < 2 * self.largest_buffer) {
            // Nothing has been heard yet, so the sound starts as if the patch had this value.
            _ if frame == 0 => Ramp::Jump,
            Some(gap) => Ramp::AtLeast(gap.try_into().unwrap_or(u16::MAX)),
            None => Ramp::USUAL,
        };
        processor.set_slot(slot, position, ramp, frame)
    }
}
