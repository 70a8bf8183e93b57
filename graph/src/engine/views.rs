//! Takes the editor's pictures, values and waveforms from the running nodes.

use super::instance::NodeInstance;
use super::report::{Detail, OutputView};
use super::runner::Runner;
use crate::node::{CURVE_POINTS, InputId, Signal, TableReader, View};
use crate::schedule::{Feed, Outlet, Step};
use crate::{BLOCK, GROUP};
use fearless_simd::{dispatch, prelude::*};

impl Runner<'_> {
    #[cold]
    pub(super) fn show_output(&self, step: &Step, output: usize) {
        let Outlet { buffer, is_used, .. } = step.outlets[output];
        let shown = step.voice.map_or(0, |link| self.scope.shared[link.source].voices.shown());
        if buffer.lanes == 0 {
            let mut cycle = [0.0; CURVE_POINTS];
            self.scope.shared[step.vertex].tables[output].add_to(shown, 1.0, 0.0, &mut cycle);
            self.monitoring.watch.extend(cycle.into_iter());
        } else if is_used {
            let shown = shown % buffer.lanes;
            let lane = dispatch!(self.scope.context.level, simd => Signal::read(simd, self.scope.arena, buffer, shown / GROUP).lane(shown % GROUP));
            self.monitoring.watch.extend((0..BLOCK).map(|frame| lane.at(frame)));
        }
    }

    #[cold]
    pub(super) fn draw(&self, step: &Step, instance: &mut NodeInstance) {
        let is_selective = self.monitoring.watch.is_selective.load(std::sync::atomic::Ordering::Relaxed);
        let detail = if is_selective { instance.detail() } else { Detail::Picture };
        if detail == Detail::Nothing {
            return;
        }
        let voices = step.voice.map(|link| (link, &self.scope.shared[link.source].voices));
        let shown = self.shown_lane(step);
        let group = shown / GROUP;
        let lane = shown % GROUP;
        // A sleeping voice has had nothing mixed.
        dispatch!(self.scope.context.level, simd => instance.prepare_knobs(simd, &self.scope, 0..BLOCK));
        for mix in &step.mixes {
            let frame = if mix.control_rate { 0 } else { BLOCK - 1 };
            for group in step.groups_of(mix.buffer, group) {
                dispatch!(self.scope.context.level, simd => self.mixer(simd, mix, group).run_frame(&instance.knobs[mix.input], frame));
            }
        }

        let Some(mut publisher) = instance.view.take() else { return };
        let view = publisher.input_buffer_mut();
        for (input, value) in view.inputs.iter_mut().enumerate() {
            *value = dispatch!(self.scope.context.level, simd => match step.feeds[input] {
                Feed::Buffer(buffer) => Signal::read(simd, self.scope.arena, buffer, group),
                Feed::Knob | Feed::Tables => instance.knobs[input].signal(simd, self.scope.arena, self.scope.scratch, input),
            }
            .lane(lane)
            .at(BLOCK - 1));
        }
        let is_any_awake = step.groups().any(|group| !self.awake(step, group).is_empty());
        for (outlet, OutputView { peak, .. }) in step.outlets.iter().zip(&mut view.outputs) {
            let peak_of = |group| dispatch!(self.scope.context.level, simd => Signal::read(simd, self.scope.arena, outlet.buffer, group).peak().reduce_max());
            let of_a_table = f32::from(outlet.buffer.lanes == 0 && is_any_awake);
            *peak = (0..outlet.buffer.groups())
                .filter(|_| outlet.is_used)
                .map(peak_of)
                .fold(of_a_table, f32::max);
        }
        let is_awake = self.awake(step, group).contains(lane);
        let table = |input: InputId| {
            TableReader::new(step, input, self.scope.shared, &self.scope.context.time, group)
        };
        let look =
            View { lane, is_awake, level: self.scope.context.level, inputs: &view.inputs, table: &table };
        // Each of the three buffers would otherwise keep another old picture, and they would seem to move.
        let picture =
            (detail == Detail::Picture).then(|| instance.with_kernel(group, |kernel| kernel.draw(&look)));
        view.picture = picture.flatten().unwrap_or_default();
        if let Some(mut capture) = instance.capture.take_if(|_| detail == Detail::Figure) {
            let seconds = self.scope.context.time.clock as f64 / f64::from(self.scope.context.rate);
            instance.with_kernel(group, |kernel| capture.capture(kernel.node(), &look, seconds));
            instance.capture = Some(capture);
        }
        view.voices_awake =
            voices.filter(|_| !step.follows).map(|(link, voices)| voices.awake_count(link.voices));
        publisher.publish();
        instance.view = Some(publisher);
    }
}
