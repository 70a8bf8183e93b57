//! Opens a feedback loop at its delays, so that it can run several frames at a time.

use crate::node::port::Early;
use crate::patch::network::{Edge, Network};
use crate::schedule::{LoopPlan, Pass};
use crate::spec::Role;
use std::collections::{HashMap, VecDeque};

/// `inner` has the edges among the loop's `vertices`. `None` if some way round has no delay node on it.
pub(super) fn plan_loop<'a>(
    network: &Network,
    vertices: &[usize],
    inner: impl Iterator<Item = &'a Edge> + Clone,
) -> Option<LoopPlan> {
    let step_of: HashMap<usize, usize> =
        vertices.iter().enumerate().map(|(step, &vertex)| (vertex, step)).collect();
    let spec = |step: usize| network.vertices[vertices[step]].spec;
    if !(0..vertices.len()).all(|step| spec(step).takes_any_frames) {
        return None;
    }
    // Each step has two parts, the early one first. The first has work only if the loop reads an early output.
    let [early, late] = [0, 1].map(|part| move |step: usize| 2 * step + part);
    let mut needed_by = vec![Vec::new(); 2 * vertices.len()];
    for step in 0..vertices.len() {
        needed_by[early(step)].push(late(step));
    }
    let mut early_outputs = vec![None; vertices.len()];
    for edge in inner.clone() {
        let from = step_of[&edge.from];
        early_outputs[from] = early_outputs[from].or(spec(from).all_outputs[edge.output].early);
    }
    for edge in inner {
        let (from, to) = (step_of[&edge.from], step_of[&edge.to]);
        let input = &spec(to).inputs[edge.input];
        // What is read once a block takes its delayed value from the block before.
        if edge.delayed && input.control_rate {
            continue;
        }
        let source =
            if spec(from).all_outputs[edge.output].early.is_some() { early(from) } else { late(from) };
        let is_early = input.role != Role::Sound && early_outputs[to].is_some();
        needed_by[source].push(if is_early { early(to) } else { late(to) });
    }

    let mut needs = vec![0; needed_by.len()];
    for &part in needed_by.iter().flatten() {
        needs[part] += 1;
    }
    let mut ready: VecDeque<usize> = (0..needs.len()).filter(|&part| needs[part] == 0).collect();
    let mut follows_delay = vec![false; needs.len()];
    let mut plan = LoopPlan::default();
    let mut sorted = 0;
    while let Some(part) = ready.pop_front() {
        sorted += 1;
        let step = part / 2;
        let pass = match early_outputs[step] {
            None => (part == late(step)).then_some(Pass::Whole),
            Some(_) if part == late(step) => Some(Pass::Late),
            Some(Early::IgnoresSound) => Some(Pass::Early),
            // Its time must be known for the whole block.
            Some(Early::Delayed) if follows_delay[part] => return None,
            Some(Early::Delayed) => {
                plan.delays.push((step, spec(step).inputs.iter().position(|input| input.sets_delay)?));
                follows_delay[part] = true;
                Some(Pass::Early)
            }
        };
        let list = if follows_delay[part] { &mut plan.body } else { &mut plan.prelude };
        list.extend(pass.map(|pass| (step, pass)));
        for &next in &needed_by[part] {
            follows_delay[next] |= follows_delay[part];
            needs[next] -= 1;
            ready.extend((needs[next] == 0).then_some(next));
        }
    }
    (sorted == needs.len()).then_some(plan)
}
