//! Runs like nodes of one lane as the lanes of one vector.
//!
//! Each node keeps its own state between blocks, so an edit that changes the packs has nothing to move.

use super::Runner;
use crate::buffer::{LaneSet, Vector, pack, unpack};
use crate::engine::instance::NodeInstance;
use crate::node::PerLane;
use crate::schedule::{Feed, MonoPorts, Pass, Step};
use crate::{BLOCK, GROUP};
use fearless_simd::{dispatch, prelude::*};
use std::time::Instant;

/// The members that run in this block, by lane.
struct Lanes {
    count: usize,
    members: [usize; GROUP],
    /// By input: each lane's knob, and the lanes in which a wire or a ramp takes its place.
    knobs: [[f32; GROUP]; MonoPorts::INPUTS],
    moving: [LaneSet; MonoPorts::INPUTS],
}

impl Runner<'_> {
    #[inline(never)]
    pub(super) fn run_pack(&self, packed: &Step, steps: &[Step], instances: &mut [NodeInstance]) {
        let is_timed = self.monitoring.times && steps.iter().any(|step| self.is_monitored(step));
        let began = is_timed.then(Instant::now);
        if packed.checks_time {
            self.scope.context.time_limit.check();
        }
        dispatch!(self.scope.context.level, simd => {
            let lanes = self.mix_members(simd, steps, instances);
            let members = &lanes.members[..lanes.count];
            if lanes.count > 0 {
                for input in 0..packed.feeds.len() {
                    self.pack_input(simd, packed, input, steps, instances, &lanes);
                }
                self.call_as_one(packed, instances, members);
                for lane in self.unpack_outputs(simd, packed, steps, members).iter() {
                    self.fail(&steps[lanes.members[lane]], &mut instances[lanes.members[lane]]);
                }
            }
            if let Some(began) = began {
                let share = began.elapsed() / lanes.count.max(1) as u32;
                for &member in members {
                    instances[member].busy_seconds = share.as_secs_f32();
                    if self.monitoring.profiles {
                        instances[member].profile.add(share);
                    }
                }
            }
            for (step, instance) in steps.iter().zip(instances) {
                self.finish(simd, step, instance);
            }
        });
    }

    #[inline(always)]
    fn mix_members<S: Simd>(&self, simd: S, steps: &[Step], instances: &[NodeInstance]) -> Lanes {
        let context = self.scope.context;
        let mut lanes =
            Lanes { count: 0, members: [0; GROUP], knobs: Default::default(), moving: Default::default() };
        for (member, (step, instance)) in steps.iter().zip(instances).enumerate() {
            let runs = !context.time_limit.is_reached() && context.time.clock >= instance.silent_until;
            let (Some(ports), true) = (&step.mono, runs) else {
                self.silence(step, 0);
                continue;
            };
            instance.prepare_knobs(simd, &self.scope, 0..BLOCK);
            for mix in &step.mixes {
                self.mix_plain(simd, step, instance, mix);
            }
            let lane = lanes.count % GROUP;
            for (input, (knob, row)) in instance.knobs.iter().zip(&ports.inputs).enumerate() {
                lanes.knobs[input][lane] = knob.value();
                lanes.moving[input].0 |= u16::from(row.is_some() || instance.knobs_are_moving) << lane;
            }
            lanes.members[lane] = member;
            lanes.count += 1;
        }
        lanes
    }

    /// The lanes that have no node repeat the first, so that they keep the input steady and within its range.
    #[inline(always)]
    fn pack_input<S: Simd>(
        &self,
        simd: S,
        packed: &Step,
        input: usize,
        steps: &[Step],
        instances: &[NodeInstance],
        lanes: &Lanes,
    ) {
        let Feed::Buffer(buffer) = packed.feeds[input] else { return };
        let arena = self.scope.arena;
        if lanes.moving[input].is_empty() {
            let values = Vector::load_array(simd, lanes.knobs[input]);
            let existing = LaneSet::existing(lanes.count, 0).mask(simd);
            return arena.hold(buffer, 0, existing.select(values, Vector::splat(simd, values[0])));
        }
        let mut rows = [0; GROUP];
        for (lane, (row, &member)) in rows.iter_mut().zip(&lanes.members[..lanes.count]).enumerate() {
            if let Some(wired) = steps[member].mono.as_ref().and_then(|ports| ports.inputs[input]) {
                *row = wired.get() as usize;
                continue;
            }
            let own = self.scope.scratch.of_lane(lane);
            let knob = &instances[member].knobs[input];
            if knob.is_moving() {
                knob.write(simd, self.scope.context.knob_changes, 0..BLOCK, arena, own);
            } else {
                arena.hold(own, 0, Vector::splat(simd, knob.value()));
            }
            *row = own.first_row;
        }
        let first = rows[0];
        rows[lanes.count..].fill(first);
        pack(simd, arena, &rows, buffer);
    }

    /// The first member's node does the work, with the state of all.
    #[inline(always)]
    fn call_as_one(&self, packed: &Step, instances: &mut [NodeInstance], members: &[usize]) {
        let mut wanted = members.iter().peekable();
        let mut running =
            instances.iter_mut().enumerate().filter(|(index, _)| wanted.next_if_eq(&index).is_some());
        let Some((_, first)) = running.next() else { return };
        let mut others: [&mut [PerLane]; GROUP] = Default::default();
        let state = first.kernels[0].0.lanes();
        for (lane, (_, instance)) in (1..GROUP).zip(running) {
            others[lane] = instance.kernels[0].0.lanes();
            for (all, own) in state.iter_mut().zip(&*others[lane]) {
                all.0[lane] = own.0[0];
            }
        }
        if self.call(packed, first, 0, LaneSet::existing(members.len(), 0), 0..BLOCK, None, Pass::Whole) {
            let state = first.kernels[0].0.lanes();
            for (lane, own) in others.into_iter().enumerate() {
                for (all, own) in state.iter().zip(own) {
                    own.0[0] = all.0[lane];
                }
            }
        }
    }

    /// Gives the lanes that are not finite.
    #[inline(always)]
    fn unpack_outputs<S: Simd>(&self, simd: S, packed: &Step, steps: &[Step], members: &[usize]) -> LaneSet {
        let mut broken = LaneSet::default();
        for (output, outlet) in packed.outlets.iter().enumerate().filter(|(_, outlet)| outlet.is_used) {
            let mut rows = [self.scope.scratch.of_lane(0).first_row; GROUP];
            for (row, &member) in rows.iter_mut().zip(members) {
                *row = steps[member].mono.as_ref().map_or(*row, |ports| ports.outputs[output] as usize);
            }
            broken.0 |= unpack(simd, self.scope.arena, outlet.buffer, &rows).0;
        }
        LaneSet(broken.0 & LaneSet::existing(members.len(), 0).0)
    }
}
