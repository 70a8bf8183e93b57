//! An edit of one subpatch, which the rest of the patch follows.

use super::references;
use super::subpatch::{drop_dangling_wires, level_mut, path_of, port_inside};
use eigenpatch_graph::Patch;
use eigenpatch_graph::patch::{NodeId, Port};
use eigenpatch_nodes::REGISTRY;

/// `change` is given the inputs in there that the panel and the snapshots name, to rename with their nodes.
/// Those that it removes are dropped from both. `None` if there is no subpatch at `level`.
pub fn edit_level<T>(
    root: &mut Patch,
    level: &[NodeId],
    change: impl FnOnce(&mut Patch, &mut [Port]) -> T,
) -> Option<T> {
    let path = path_of(level);
    let exists = |root: &Patch, port: &Port| root.knob_at(REGISTRY, port).is_some();
    let named =
        Vec::from_iter(references::all(root).into_iter().map(|port| (port.clone(), exists(root, port))));
    let mut inner = Vec::from_iter(named.iter().filter_map(|(port, _)| port_inside(port, path.as_ref())));
    let result = change(level_mut(root, level)?, &mut inner);

    let mut inner = inner.into_iter().map(|port| Port::new(&port.node.within(path.as_ref()), &port.name));
    let moves = named.into_iter().filter_map(|(old, existed)| {
        let new = port_inside(&old, path.as_ref()).and_then(|_| inner.next()).unwrap_or_else(|| old.clone());
        // An input that this build does not know is kept.
        let new = Some(new).filter(|new| !existed || exists(root, new));
        (new.as_ref() != Some(&old)).then_some((old, new))
    });
    let moves = moves.collect();
    references::replace(root, &moves);
    drop_dangling_wires(root, level);
    Some(result)
}
