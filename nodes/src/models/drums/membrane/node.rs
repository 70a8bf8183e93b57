//! The node: a drum for each lane.

use super::*;
use crate::dsp::math::peak;
use crate::models::drums::{Outputs, SurfaceView, VoiceState, per_axis};
use crate::models::lanes_in_time;
use crate::physics::drum::{Footprint, PICKUPS, pickup_places};
use crate::physics::membrane::{BLOCK_SIZE, Body, Finger, HighWeights, Material, Membrane, Places, Stroke};
use std::ops::Range;
use std::sync::Arc;

/// The amplitude of a full strike, as if it were one sine.
const OUTPUT_GAIN: f32 = 0.2;

const _: () = assert!(BLOCK_SIZE == BLOCK, "the pickup must arrive just as the next block begins");

pub(super) struct MembraneNode {
    pub voices: Vec<(Membrane, VoiceState)>,
    pub axes: usize,
    surface_view: SurfaceView,
}

#[inline(always)]
fn places(axes: usize, input: impl Fn(InputId) -> f32) -> Places {
    [STRIKE1, PICKUP1].map(|first| per_axis(first, axes, 0.5, &input))
}

/// An input's samples over `frames`, from the start of the block that they are put in.
#[inline(always)]
fn samples_of<S: Simd>(io: &Io<S>, input: InputId, lane: usize, frames: Range<usize>) -> [f32; BLOCK] {
    let input = io.input(input).lane(lane);
    let mut samples = [input.at(frames.start); BLOCK];
    for (sample, frame) in samples.iter_mut().zip(frames).filter(|_| !input.is_steady()) {
        *sample = input.at(frame);
    }
    samples
}

impl Node for MembraneNode {
    fn new(build: &Build) -> Self {
        let sides = build.settings.numbers(SIZE);
        let body = Arc::new(Body::new(build.settings.choice(SHAPE), sides, build.settings.count(DETAIL)));
        let [strike, pickup] = places(sides.len(), |id| build.knob(id));
        let pickups = pickup_places(pickup, build.knob(SPREAD)).into_iter();
        let pickups = pickups.take(if build.has_on_demand_outputs() { PICKUPS } else { 1 });
        let weights = Vec::from_iter(pickups.map(|at| (HighWeights::new(&body, [strike, at]), [strike, at])));
        let voice = |_| {
            let copy = |(weights, places): &(HighWeights, Places)| weights.copy(&body, *places);
            let mut drum = Membrane::new(body.clone(), copy(&weights[0]), build.rate);
            for side in &weights[1..] {
                drum.add_pickup(copy(side));
            }
            (drum, VoiceState::new(build.rate))
        };
        Self {
            voices: (0..build.lanes).map(voice).collect(),
            axes: sides.len(),
            surface_view: SurfaceView::new(),
        }
    }

    #[inline(always)]
    fn process<S: Simd>(&mut self, io: &Io<S>) {
        let outputs = Outputs::new(io, [OUT, LEFT, RIGHT]);
        for lane in lanes_in_time(io) {
            self.play(io, lane, &outputs);
        }
        outputs.settle();
        io.hold(io.awake().filter(|lane| self.voices[lane].1.tail_left > 0));
    }

    fn inherit(&mut self, old: &mut Self) {
        for ((drum, state), (old_drum, old_state)) in self.voices.iter_mut().zip(&mut old.voices) {
            drum.inherit(old_drum);
            std::mem::swap(state, old_state);
        }
    }

    fn reset(&mut self) {
        self.reset_lanes(LaneSet::ALL.filter(|lane| lane < self.voices.len()));
    }

    fn reset_lanes(&mut self, lanes: LaneSet) {
        for lane in lanes.iter() {
            let (drum, state) = &mut self.voices[lane];
            drum.silence();
            state.clear();
        }
    }

    fn picture(&mut self, view: &View) -> Picture {
        self.surface_view
            .picture(places(self.axes, |id| view.input(id)), |slice| self.voices[view.lane].0.slice(slice))
    }
}

impl MembraneNode {
    /// Inputs are read at the start of each block, and again at each strike.
    #[inline(always)]
    fn play<S: Simd>(&mut self, io: &Io<S>, lane: usize, outputs: &Outputs<S>) {
        let (drum, state) = &mut self.voices[lane];
        let axes = self.axes;
        let gate = io.input(STRIKE).lane(lane);
        let level = io.input(LEVEL).lane(lane);
        let Range { mut start, end } = io.frames();
        let mut heard = [[0.0; BLOCK]; PICKUPS];
        while start < end {
            let input = |id| io.input(id).lane(lane).at(start);
            let is_struck = state.trigger.rises(gate.at(start)) | io.is_poked(lane, start);
            let until = state.trigger.next_rise(start + 1..end, |frame| gate.at(frame)).unwrap_or(end);
            let count = until - start;
            let forces = &samples_of(io, IN, lane, start..until)[..count];
            let pressures = &samples_of(io, BOW, lane, start..until)[..count];
            let speeds = &samples_of(io, BOW_SPEED, lane, start..until)[..count];
            let forces = Some(forces).filter(|forces| peak(forces) > 0.0);
            let stroke = (peak(pressures) > 0.0 || drum.is_bowed()).then_some(Stroke { pressures, speeds });

            if start == 0 || is_struck {
                let stretch = per_axis(STRETCH1, axes, 1.0, input);
                drum.set_material(
                    io.simd,
                    Material {
                        freq: input(FREQ),
                        decay: input(DECAY),
                        damping: input(DAMPING),
                        stiffness: input(STIFFNESS),
                        stretch,
                    },
                );
                drum.set_finger(Finger { pressure: input(TOUCH), place: input(TOUCH_AT) });
                state.footprint =
                    Footprint { centre: per_axis(STRIKE1, axes, 0.5, input), width: input(WIDTH) };
            }
            if start == 0 {
                let [strike, pickup] = places(axes, input);
                let mut is_wanted = outputs.are_written();
                is_wanted[0] = io.is_used(OUT) || io.is_used(TABLE);
                drum.set_bend(io.simd, input(BEND));
                drum.set_pickups(io.simd, strike, pickup_places(pickup, input(SPREAD)), is_wanted);
                state.begin_block(input(SCATTER), input(DECAY), outputs.are_written());
            }
            if is_struck || forces.is_some() || stroke.is_some() {
                drum.set_footprint(io.simd, state.footprint);
            }
            if is_struck {
                drum.strike(io.simd, input(VELOCITY));
            }
            drum.play(io.simd, count, forces, stroke, &mut heard);
            if state.advance_tail(drum.is_ringing(), count) {
                for ((out, diffuser), samples) in outputs.0.iter().zip(&mut state.diffusers).zip(&heard) {
                    let Some(out) = out else { continue };
                    for (frame, sample) in (start..until).zip(samples) {
                        let scattered =
                            diffuser.tick(OUTPUT_GAIN * sample, (frame + 1) as f32 / BLOCK as f32);
                        out.set_lane(frame, lane, level.at(frame) * scattered);
                    }
                }
            }
            start = until;
        }
        let through = per_axis(
            PICKUP1,
            axes,
            0.5,
            #[inline(always)]
            |id| io.input(id).lane(lane).at(end - 1),
        );
        state.publish(
            io,
            TABLE,
            lane,
            through,
            #[inline(always)]
            |slice| drum.slice(slice),
        );
    }
}
