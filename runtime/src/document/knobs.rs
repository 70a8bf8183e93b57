//! Reading and writing one value of a patch. A port's node is named by its path.

use eigenpatch_graph::Patch;
use eigenpatch_graph::patch::{Port, Value};
use eigenpatch_graph::spec::Input;
use eigenpatch_nodes::REGISTRY;

/// The input, if it has a knob.
pub fn knob_input(patch: &Patch, port: &Port) -> Option<Input> {
    Some(patch.knob_at(REGISTRY, port)?.0)
}

/// `None` where the default holds.
pub fn stored<'a>(patch: &'a Patch, port: &Port) -> Option<&'a Value> {
    let (level, id) = patch.locate(&port.node);
    level.nodes.get(&id)?.set.get(&port.name)
}

pub fn store(patch: &mut Patch, port: &Port, value: Option<Value>) {
    let Some(node) = patch.node_at_mut(&port.node) else { return };
    match value {
        Some(value) => node.set.insert(port.name.clone(), value),
        None => node.set.remove(&port.name),
    };
}

/// Sets an input or a setting. A default is left out, so the file holds only what was changed.
pub fn set_value(patch: &mut Patch, port: &Port, value: Value) {
    let Some(node) = patch.node_at_mut(&port.node) else { return };
    let setting = REGISTRY.get(&node.kind).and_then(|spec| spec.setting(&port.name));
    let value = match setting {
        Some(setting) => setting.shared(value),
        None => value,
    };
    let is_default = match (node.input(REGISTRY, &port.name), setting, &value) {
        (Some(input), _, Value::Number(number)) => *number as f32 == input.default,
        (_, Some(setting), _) => value == setting.default_value(),
        _ => false,
    };
    store(patch, port, (!is_default).then_some(value));
}

/// Clamps the value to the input's range. Gives whether the knob has moved.
pub fn move_knob(patch: &mut Patch, port: &Port, value: f32) -> bool {
    let Some((input, node)) = knob_input(patch, port).zip(patch.node_at_mut(&port.node)) else {
        return false;
    };
    let value = value.clamp(input.min, input.max);
    let has_moved = node.knob(&port.name, &input) != value;
    if has_moved {
        node.set.insert(port.name.clone(), value.into());
    }
    has_moved
}

/// Such a morph sets its knobs from the start.
pub fn is_morph_wired(patch: &Patch) -> bool {
    patch.morphs(REGISTRY).first().is_some_and(|path| {
        let (level, id) = patch.locate(path);
        level.wires.iter().any(|wire| wire.to.node == id && !wire.moves_knob)
    })
}
