//! Editing a node on its picture. Places run from (0, 0) at the bottom left to (1, 1).

mod sketch;
mod step_bars;
mod step_grid;
mod step_scale;

pub use step_scale::StepScale;

use super::edits::spec_of;
use crate::widgets::pictures::PictureMap;
use crate::widgets::slider::{position_of, rounded, value_at};
use eigenpatch_graph::Patch;
use eigenpatch_graph::node::figure::{Drag, Draggable};
use eigenpatch_graph::patch::{NodeId, Port, Value};
use eigenpatch_graph::spec::{Handle, InputId, Setting, Sketch};
use iced::{Point, Rectangle, Vector};
use step_bars::BarPen;
use step_grid::GridPen;

const MAX_DRAWN: usize = 64;

/// Inputs and settings, each with its new value.
pub type Values = Vec<(Port, Value)>;

pub enum Grip {
    /// Where the line has got to.
    Line(Point),
    Bars(Box<BarPen>),
    Steps(Box<GridPen>),
    /// The node itself is told where it is held. It changes nothing in the patch.
    Touch(Point),
    /// The press triggers the node, and that is all.
    Poke,
    /// A point on a field, whose inputs begin with this one. Pressing the first point triggers the node.
    Point {
        inputs: InputId,
        triggers: bool,
    },
    /// With the offset from the pointer to it, so that it does not jump.
    Handle(Handle, Vector),
    /// Likewise, across the picture.
    Marker(InputId, f32),
    /// With the times and values that the picture spanned at the press.
    Breakpoint(usize, Rectangle),
    /// A part of the node's figure, with the place of the press.
    Figure(Draggable, Point),
}

/// Where the node's handles or breakpoints lie.
pub fn handle_places(patch: &Patch, id: &NodeId) -> Vec<Point> {
    let Some((spec, node)) = spec_of(patch, id).zip(patch.nodes.get(id)) else { return Vec::new() };
    let position = |input: InputId| {
        let input = &spec.inputs_from(input)[0];
        position_of(input, node.knob(input.name, input))
    };
    match spec.sketch {
        Some(Sketch::Handles(handles)) => handles
            .iter()
            .map(|handle| Point::new(position(handle.across), upright(handle, position(handle.up))))
            .collect(),
        Some(Sketch::Markers(inputs)) => {
            let place = |(index, &input)| Point::new(position(input), if index < 2 { 0.92 } else { 0.08 });
            inputs.iter().enumerate().map(place).collect()
        }
        Some(Sketch::Breakpoints(setting)) => {
            let points = breakpoints(patch, id, spec.setting_at(setting));
            let span = span_of(&points);
            let place = |point: &Point| Point::new(point.x / span.width, (point.y - span.y) / span.height);
            points.iter().filter(|_| points.len() <= MAX_DRAWN).map(place).collect()
        }
        _ => Vec::new(),
    }
}

fn upright(handle: &Handle, height: f32) -> f32 {
    if handle.is_upside_down { 1.0 - height } else { height }
}

fn breakpoints(patch: &Patch, id: &NodeId, setting: &Setting) -> Vec<Point> {
    let Value::List(pairs) = patch.nodes[id].setting(setting) else { return Vec::new() };
    let point = |pair: &Value| match pair {
        Value::List(pair) => match pair[..] {
            [Value::Number(time), Value::Number(value)] => Some(Point::new(time as f32, value as f32)),
            _ => None,
        },
        _ => None,
    };
    pairs.iter().filter_map(point).collect()
}

fn span_of(points: &[Point]) -> Rectangle {
    let (low, high) =
        points.iter().fold((0f32, 1f32), |(low, high), point| (low.min(point.y), high.max(point.y)));
    Rectangle {
        x: 0.0,
        y: low,
        width: points.last().map(|last| last.x).filter(|&end| end > 0.0).unwrap_or(1.0),
        height: high - low,
    }
}

/// None if the setting does not take that list.
fn with_breakpoints(id: &NodeId, setting: &Setting, points: &[Point]) -> Values {
    let list =
        Value::List(points.iter().map(|point| Value::List(vec![point.x.into(), point.y.into()])).collect());
    Vec::from_iter(setting.takes(&list).then(|| (Port::new(id, setting.name), list)))
}

/// Only the last point may leave the picture, which makes the curve longer.
fn move_breakpoint(points: &mut [Point], index: usize, span: Rectangle, to: Point) {
    let earliest = index.checked_sub(1).map_or(0.0, |before| points[before].x);
    let latest = points.get(index + 1).map_or(f32::MAX, |after| after.x);
    let value = ((span.y + to.y.clamp(0.0, 1.0) * span.height) * 100.0).round() / 100.0;
    points[index] = Point::new(rounded(to.x * span.width, 3).clamp(earliest, latest), value);
}

/// What a press at a point of the screen takes hold of, and what it changes at once.
pub fn press(
    root: &Patch,
    path: &NodeId,
    map: &PictureMap,
    point: Point,
    is_double: bool,
) -> (Option<Grip>, Values) {
    let (patch, id) = root.locate(path);
    let id = &id;
    let at = map.place(point);
    let Some((spec, sketch)) = spec_of(patch, id).and_then(|spec| Some((spec, spec.sketch?))) else {
        return (None, Vec::new());
    };
    if let Some(draggable) = map.draggable_at(point) {
        let mut grip = Grip::Figure(draggable.clone(), at);
        let values = if draggable.triggers { drag(patch, id, map, &mut grip, point) } else { Vec::new() };
        return (Some(grip), values);
    }
    let distance = |place: &Point| map.point(*place).distance(point);
    let nearest = handle_places(patch, id)
        .into_iter()
        .enumerate()
        .min_by(|a, b| distance(&a.1).total_cmp(&distance(&b.1)));
    let mut grip = match sketch {
        Sketch::Figure(_) => return (None, Vec::new()),
        Sketch::Poke => return (Some(Grip::Poke), Vec::new()),
        Sketch::Touch => return (Some(Grip::Touch(at)), Vec::new()),
        Sketch::Handles(handles) => {
            return (nearest.map(|(index, place)| Grip::Handle(handles[index], place - at)), Vec::new());
        }
        Sketch::Markers(inputs) => {
            // The upper ones can be taken anywhere along their lines, and the lower ones only by their rings.
            let is_in_reach = |(index, place): &(usize, Point)| {
                distance(&Point::new(place.x, if *index < 2 { at.y } else { place.y })) < map.reach
            };
            let within = handle_places(patch, id).into_iter().enumerate().filter(is_in_reach);
            let nearest = within.min_by(|a, b| distance(&a.1).total_cmp(&distance(&b.1)));
            let grip =
                nearest.map_or(Grip::Poke, |(index, place)| Grip::Marker(inputs[index], place.x - at.x));
            return (Some(grip), Vec::new());
        }
        Sketch::Points([first, second]) => {
            let [x, y] = [0, 1]
                .map(|axis| &spec.inputs_from(second)[map.axes().get(axis).copied().unwrap_or(axis)])
                .map(|input| patch.nodes[id].knob(input.name, input));
            if distance(&Point::new(x, y)) < map.reach {
                return (Some(Grip::Point { inputs: second, triggers: false }), Vec::new());
            }
            Grip::Point { inputs: first, triggers: true }
        }
        Sketch::Breakpoints(setting) => {
            let setting = spec.setting_at(setting);
            let mut points = breakpoints(patch, id, setting);
            let span = span_of(&points);
            let grip = match nearest.filter(|(_, place)| distance(place) < map.reach) {
                Some((index, _)) if is_double => {
                    points.remove(index);
                    None
                }
                Some((index, _)) => return (Some(Grip::Breakpoint(index, span)), Vec::new()),
                None => {
                    let index = points.partition_point(|point| point.x <= at.x.max(0.0) * span.width);
                    points.insert(index, Point::ORIGIN);
                    move_breakpoint(&mut points, index, span, at);
                    Some(Grip::Breakpoint(index, span))
                }
            };
            return (grip, with_breakpoints(id, setting, &points));
        }
        Sketch::Inputs(first, count) => {
            let steps = &spec.inputs_from(first)[..count];
            Grip::Bars(BarPen::new(&patch.nodes[id], steps, StepScale::of(root, path), at, is_double).into())
        }
        Sketch::Steps(grid) => Grip::Steps(GridPen::new(&patch.nodes[id], spec, grid, at).into()),
        _ => Grip::Line(at),
    };
    let values = drag(patch, id, map, &mut grip, point);
    (Some(grip), values)
}

pub fn drag(patch: &Patch, id: &NodeId, map: &PictureMap, grip: &mut Grip, point: Point) -> Values {
    let to = map.place(point);
    let Some(spec) = spec_of(patch, id) else { return Vec::new() };
    match (grip, spec.sketch) {
        (Grip::Touch(place), _) => {
            *place = to;
            Vec::new()
        }
        (Grip::Line(last), _) => sketch::draw_line(patch, id, std::mem::replace(last, to), to),
        (Grip::Bars(pen), _) => pen.draw_to(id, to),
        (Grip::Steps(pen), _) => pen.draw_to(id, to),
        (Grip::Point { inputs, .. }, _) => {
            let value =
                |share: f32| Value::from((f64::from(share.clamp(0.0, 1.0)) * 1000.0).round() / 1000.0);
            let axes = map.axes().iter().map(|&axis| &spec.inputs_from(*inputs)[axis]).zip([to.x, to.y]);
            axes.map(|(input, share)| (Port::new(id, input.name), value(share))).collect()
        }
        (Grip::Figure(draggable, from), _) => {
            let value = |(input, value): (InputId, f32)| {
                let input = &spec.inputs_from(input)[0];
                let value = ((value * 1000.0).round() / 1000.0).clamp(input.min, input.max);
                (Port::new(id, input.name), value.into())
            };
            (draggable.values)(Drag { from: (*from).into(), to: to.into() }).into_iter().map(value).collect()
        }
        (Grip::Handle(handle, offset), _) => {
            let to = to + *offset;
            let value = |(input, position): (InputId, f32)| {
                let input = &spec.inputs_from(input)[0];
                (Port::new(id, input.name), value_at(input, position.clamp(0.0, 1.0), 3).into())
            };
            [(handle.across, to.x), (handle.up, upright(handle, to.y))].map(value).into()
        }
        (&mut Grip::Marker(input, offset), _) => {
            let input = &spec.inputs_from(input)[0];
            vec![(Port::new(id, input.name), value_at(input, (to.x + offset).clamp(0.0, 1.0), 5).into())]
        }
        (&mut Grip::Breakpoint(index, span), Some(Sketch::Breakpoints(setting))) => {
            let setting = spec.setting_at(setting);
            let mut points = breakpoints(patch, id, setting);
            if index < points.len() {
                move_breakpoint(&mut points, index, span, to);
            }
            with_breakpoints(id, setting, &points)
        }
        (Grip::Breakpoint(..) | Grip::Poke, _) => Vec::new(),
    }
}
