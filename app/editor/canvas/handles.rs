//! Editing a node on its picture. Places run from (0, 0) at the bottom left to (1, 1).

use super::super::edits::{set, spec_of};
use super::super::folding::path_of;
use super::super::{Editor, dial};
use super::{field, sketch};
use eigenpatch_graph::Patch;
use eigenpatch_graph::patch::{NodeId, Port, Value};
use eigenpatch_graph::spec::{Handle, InputId, Setting, Sketch};
use iced::{Point, Rectangle, Size, Vector};

/// How near a press must come to a point, in the patch's units.
const REACH: f32 = 9.0;
const MAX_DRAWN: usize = 64;

pub enum Grip {
    /// Where the line has got to.
    Line(Point),
    /// A hand that the node itself feels. It changes nothing in the patch.
    Touch(Point),
    /// One of the points on a field.
    Point(usize),
    /// With the way from the pointer to it, so that it does not jump.
    Handle(Handle, Vector),
    /// With the times and values that the picture spanned at the press.
    Breakpoint(usize, Rectangle),
}

/// Where the node's handles or breakpoints lie.
pub fn places(patch: &Patch, id: &NodeId) -> Vec<Point> {
    let Some((spec, node)) = spec_of(patch, id).zip(patch.nodes.get(id)) else { return Vec::new() };
    let position = |input: InputId| {
        let input = &spec.inputs_from(input)[0];
        dial::position_of(input, node.knob(input.name, input))
    };
    match spec.sketch {
        Some(Sketch::Handles(handles)) => handles
            .iter()
            .map(|handle| Point::new(position(handle.across), upright(handle, position(handle.up))))
            .collect(),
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

fn edit_breakpoints(patch: &mut Patch, id: &NodeId, change: impl FnOnce(&mut Vec<Point>)) {
    let Some((spec, Some(Sketch::Breakpoints(setting)))) = spec_of(patch, id).map(|spec| (spec, spec.sketch))
    else {
        return;
    };
    let setting = spec.setting_at(setting);
    let mut points = breakpoints(patch, id, setting);
    change(&mut points);
    let list =
        Value::List(points.iter().map(|point| Value::List(vec![point.x.into(), point.y.into()])).collect());
    if setting.takes(&list) {
        set(patch, &Port::new(id, setting.name), list);
    }
}

/// Only the last point may leave the picture, which makes the curve longer.
fn move_breakpoint(points: &mut [Point], index: usize, span: Rectangle, to: Point) {
    let earliest = index.checked_sub(1).map_or(0.0, |before| points[before].x);
    let latest = points.get(index + 1).map_or(f32::MAX, |after| after.x);
    let value = ((span.y + to.y.clamp(0.0, 1.0) * span.height) * 100.0).round() / 100.0;
    points[index] = Point::new(dial::rounded(to.x * span.width, 3).clamp(earliest, latest), value);
}

impl Editor {
    pub(super) fn grip_picture(
        &mut self,
        id: &NodeId,
        at: Point,
        size: Size,
        is_double: bool,
    ) -> Option<Grip> {
        let patch = self.document.patch();
        let spec = spec_of(patch, id)?;
        let distance = |place: &Point| ((place.x - at.x) * size.width).hypot((place.y - at.y) * size.height);
        let nearest = places(patch, id)
            .into_iter()
            .enumerate()
            .min_by(|a, b| distance(&a.1).total_cmp(&distance(&b.1)));
        let mut grip = match spec.sketch? {
            Sketch::Touch => return Some(Grip::Touch(at)),
            Sketch::Handles(handles) => {
                return nearest.map(|(index, place)| Grip::Handle(handles[index], place - at));
            }
            Sketch::Points(_) => match field::point_at(patch, id, at, size)? {
                0 => Grip::Point(0),
                other => return Some(Grip::Point(other)),
            },
            Sketch::Breakpoints(setting) => {
                let points = breakpoints(patch, id, spec.setting_at(setting));
                let span = span_of(&points);
                match nearest.filter(|(_, place)| distance(place) < REACH) {
                    Some((index, _)) if is_double => {
                        self.edit(|patch| edit_breakpoints(patch, id, |points| _ = points.remove(index)));
                        return None;
                    }
                    Some((index, _)) => return Some(Grip::Breakpoint(index, span)),
                    None => {
                        let time = at.x.max(0.0) * span.width;
                        let index = points.partition_point(|point| point.x <= time);
                        self.edit(|patch| {
                            edit_breakpoints(patch, id, |points| points.insert(index, Point::new(time, 0.0)))
                        });
                        Grip::Breakpoint(index, span)
                    }
                }
            }
            _ => Grip::Line(at),
        };
        self.drag_picture(id, &mut grip, at);
        if matches!(grip, Grip::Point(_)) {
            self.sound.live.controller().poke(&id.within(path_of(self.document.level()).as_ref()));
        }
        Some(grip)
    }

    pub(super) fn drag_picture(&mut self, id: &NodeId, grip: &mut Grip, to: Point) {
        match grip {
            Grip::Touch(place) => *place = to,
            Grip::Line(last) => {
                let from = std::mem::replace(last, to);
                self.edit(|patch| sketch::draw_line(patch, id, from, to));
            }
            Grip::Point(point) => self.edit(|patch| field::move_point(patch, id, *point, to)),
            Grip::Handle(handle, way) => self.edit(|patch| {
                let (Some(spec), to) = (spec_of(patch, id), to + *way) else { return };
                for (input, position) in [(handle.across, to.x), (handle.up, upright(handle, to.y))] {
                    let input = &spec.inputs_from(input)[0];
                    set(
                        patch,
                        &Port::new(id, input.name),
                        dial::value_at(input, position.clamp(0.0, 1.0), 3).into(),
                    );
                }
            }),
            &mut Grip::Breakpoint(index, span) => self.edit(|patch| {
                edit_breakpoints(patch, id, |points| {
                    if index < points.len() {
                        move_breakpoint(points, index, span, to);
                    }
                })
            }),
        }
    }
}
