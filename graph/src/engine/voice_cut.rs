//! Silences voices at once, whatever their release: MIDI's All Sound Off.

use super::instance::NodeInstance;
use super::runner::Runner;
use crate::BLOCK;
use crate::buffer::{LaneSet, Signal, Writer};
use crate::schedule::{Step, VoiceLink};
use fearless_simd::dispatch;

impl Runner<'_> {
    /// Fades what the step sends out of the voices, and at the end of the fade resets its lanes.
    #[cold]
    pub(super) fn cut_voices(&self, step: &Step, instance: &mut NodeInstance, link: VoiceLink) {
        let voices = &self.scope.shared[link.source].voices;
        let [from, to] = voices.cut_gains();
        for group in step.groups() {
            let cut = voices.cut_in(link, step.lanes, group);
            for outlet in step.outlets.iter().filter(|outlet| outlet.is_exit && !cut.is_empty()) {
                dispatch!(self.scope.context.level, simd => {
                    let signal = Signal::read(simd, self.scope.arena, outlet.buffer, group);
                    let frames: [_; BLOCK] = std::array::from_fn(|frame| signal.at(frame));
                    let out = Writer::new(simd, self.scope.arena, outlet.buffer, group, LaneSet::existing(step.lanes, group), 0..BLOCK);
                    for (frame, mut lanes) in frames.into_iter().enumerate() {
                        for lane in cut.iter() {
                            lanes[lane] *= from + (to - from) * (frame + 1) as f32 / BLOCK as f32;
                        }
                        out.set(frame, lanes);
                    }
                });
            }
            if to == 0.0 && !cut.is_empty() {
                instance.with_kernel(group, |kernel| kernel.reset_lane_states(cut));
            }
        }
    }
}
