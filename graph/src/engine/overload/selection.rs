//! Chooses the nodes to suspend.

use super::policy::Overload;
use crate::engine::graph::CompiledGraph;

/// What the nodes that play on may take together, as a share of real time.
const TARGET_LOAD: f32 = 0.7;

pub fn suspend_heaviest(graph: &mut CompiledGraph, overload: Overload, block_seconds: f32) {
    let CompiledGraph { instances, ranking, schedule, .. } = graph;
    let seconds = |step: usize| instances[step].profile.seconds_a_block();
    ranking.sort_unstable_by(|&a, &b| seconds(b).total_cmp(&seconds(a)));
    let total: f32 = (0..instances.len()).map(seconds).sum();
    let mut load_left = overload.load;
    let mut last_load = 0.0;
    for &step in ranking.iter().filter(|&&step| !schedule.steps[step].is_essential) {
        let seconds = instances[step].profile.seconds_a_block();
        // After a node that could never play, the rest stays as long as it fits at all.
        if seconds == 0.0 || load_left <= if last_load > 1.0 { 1.0 } else { TARGET_LOAD } {
            break;
        }
        let own_load = seconds * overload.cpu_share / block_seconds;
        last_load = overload.load * seconds / total;
        load_left -= last_load;
        instances[step].suspend(own_load);
    }
    if overload.extrapolates
        && let Some(&heaviest) = ranking.iter().find(|&&step| instances[step].is_suspended())
    {
        let kind = instances[heaviest].kind;
        let load = instances[heaviest].profile.seconds_a_block() / block_seconds;
        for instance in
            instances.iter_mut().filter(|it| it.kind == kind && !it.profile.has_run() && !it.is_suspended())
        {
            instance.suspend(load);
        }
    }
}
