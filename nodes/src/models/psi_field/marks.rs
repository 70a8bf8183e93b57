//! What is drawn over the field, and what dragging each part does.

use super::*;
use crate::dsp::math::{lagrange_cubic, phasor};
use crate::figures::shares;
use crate::physics::psi_field::{ABSORBER_DEPTH, FieldPacket, FieldPotential, Path};
use eigenpatch_graph::node::figure::{Align, Area, Colour, Drag, Draggable, Figure, Place, Point, Sheet};
use num_complex::Complex32;

/// A throw's arrow is this long, as a share of the side, at a momentum of 1.
const ARROW_LENGTH: f32 = 0.14;
/// A shorter pull is a click, which keeps the throw as it is.
const MIN_PULL: f32 = 0.015;
/// How far a value of 1 in the table stands from the path.
const WAVEFORM_HEIGHT: f32 = 0.14;
/// A wall of this height is drawn solid.
const FULL_BARRIER: f32 = 8.0;

pub(super) struct Marks<'a> {
    pub figure: &'a mut Figure,
    pub sheet: &'a Sheet,
    /// Of the square.
    pub area: Area,
}

fn complex([re, im]: Place) -> Complex32 {
    Complex32::new(re, im)
}

impl Marks<'_> {
    fn point(&self, place: Complex32) -> Point {
        self.area.point([place.re, place.im])
    }

    fn rectangle(&self, [left, right]: [f32; 2], [bottom, top]: [f32; 2]) -> [Point; 5] {
        [[left, bottom], [right, bottom], [right, top], [left, top], [left, bottom]]
            .map(|place| self.area.point(place))
    }

    fn ring(&mut self, centre: Point, radius: f32) {
        let weight = self.sheet.weight;
        self.figure.disc(centre, radius * weight, Colour::Background.at(0.35));
        self.figure.circle(centre, radius * weight, 1.2 * weight, Colour::Text.at(0.95));
    }

    pub fn arena(&mut self, arena: Arena) {
        let weight = self.sheet.weight;
        let Some(([half_width, half_height], radius)) = arena.walls() else {
            let inset = if arena == Arena::Open { ABSORBER_DEPTH / 2.0 } else { 0.0 };
            let edge = self.rectangle([inset, 1.0 - inset], [inset, 1.0 - inset]);
            return self.figure.line(
                edge,
                weight,
                Colour::Dim.at(if arena == Arena::Open { 0.08 } else { 0.25 }),
            );
        };
        let corner = |quarter: u8| {
            let towards = phasor(0.125 + 0.25 * f32::from(quarter));
            let centre =
                Complex32::new(0.5 + half_width.copysign(towards.re), 0.5 + half_height.copysign(towards.im));
            shares(32).map(move |share| centre + phasor(0.25 * (f32::from(quarter) + share)) * radius)
        };
        let mut outline = Vec::from_iter((0..4).flat_map(corner).map(|place| self.point(place)));
        outline.push(outline[0]);
        outline.dedup();
        self.figure.line(outline, 1.6 * weight, Colour::Guide.at(0.9));
    }

    pub fn potential(&mut self, potential: FieldPotential) {
        let FieldPotential { wells, barrier, barrier_at, barrier_width, slits, slit_spacing, slit_width } =
            potential;
        let weight = self.sheet.weight;
        // The wells' contours at V = ¼, 1 and 4, which a packet from the middle reaches at a momentum of ½, 1 and 2.
        for height in [0.25, 1.0, 4.0].into_iter().filter(|_| wells.iter().any(|&well| well > 0.0)) {
            let place = |share: f32| {
                let towards = phasor(share);
                let steepness = wells[0] * towards.re.powi(2) + wells[1] * towards.im.powi(2);
                complex([0.5; 2]) + towards * 0.5 * (height / steepness.max(1e-6)).sqrt()
            };
            self.curve_within(shares(129).map(place), weight, Colour::Guide, 0.22);
        }

        let half = (barrier_width / 2.0).max(weight / self.area.width);
        let across = [(barrier_at - half).max(0.0), (barrier_at + half).min(1.0)];
        let ink = Colour::Guide.at(0.9 * (barrier.abs() / FULL_BARRIER).min(1.0).sqrt());
        let mut bottom = 0.0;
        for [gap_bottom, gap_top] in
            potential.slit_places().map(|v| [v - slit_width / 2.0, v + slit_width / 2.0]).chain([[1.0; 2]])
        {
            if gap_bottom > bottom && barrier != 0.0 {
                self.figure.polygon(self.rectangle(across, [bottom, gap_bottom]), ink);
            }
            bottom = gap_top;
        }
        let moved = move |drag: Drag| vec![(BARRIER_AT, barrier_at + drag.shift(0))];
        let [foot, head] = [0.0, 1.0].map(|v| self.area.point([barrier_at, v]));
        if barrier != 0.0 || self.sheet.pointer.is_some() {
            self.figure.disc(foot, 3.0 * weight, Colour::Guide.at(0.9));
        }
        self.figure.draggables.push(Draggable::new([foot], moved));
        if barrier == 0.0 {
            return;
        }
        self.figure.draggables.push(Draggable::new([foot, head], moved));
        for slit in potential.slit_places().filter(|&v| v != 0.5 && slits > 1) {
            let spaced =
                move |drag: Drag| vec![(SLIT_SPACING, slit_spacing * (1.0 + drag.shift(1) / (slit - 0.5)))];
            self.figure.draggables.push(Draggable::new([self.area.point([barrier_at, slit])], spaced));
        }
    }

    pub fn packet(&mut self, FieldPacket { centre, momentum, .. }: FieldPacket) {
        let ink = Colour::Text.at(if self.sheet.pointer.is_some() { 0.9 } else { 0.4 });
        let weight = self.sheet.weight;
        let arrow = complex(momentum) * ARROW_LENGTH;
        let arrow = arrow * (0.4 / arrow.norm()).min(1.0);
        let tip = complex(centre) + arrow;
        self.figure.disc(self.area.point(centre), 1.8 * weight, ink);
        if arrow.norm() > MIN_PULL {
            let barb = |turns: f32| {
                self.point(tip + arrow * phasor(turns) * (6.0 * weight / self.area.width / arrow.norm()))
            };
            let ends = [self.area.point(centre), barb(0.42), barb(-0.42)].map(|end| [end, self.point(tip)]);
            self.figure.segments(ends, 1.1 * weight, ink);
        }
        let throw = |drag: Drag| {
            let pull = complex(drag.to) - complex(drag.from);
            let is_pulled = pull.norm() > MIN_PULL;
            let pull = pull / ARROW_LENGTH;
            let pull = pull * (psi::MAX_THROW / pull.norm()).min(1.0);
            let mut values = vec![(CENTER_X, drag.from[0]), (CENTER_Y, drag.from[1])];
            values.extend([(MOMENTUM_X, pull.re), (MOMENTUM_Y, pull.im)].into_iter().filter(|_| is_pulled));
            values
        };
        self.figure.draggables.push(Draggable { triggers: true, ..Draggable::new([], throw) });
    }

    /// With the waveform standing on it, while there is one.
    pub fn path(&mut self, path: Path, arena: Arena, table: Option<&Vec<f32>>) {
        let weight = self.sheet.weight;
        let count = (self.area.width as usize).clamp(64, 512);
        let place = |share: f32| complex(path.place(share));
        self.curve_within(
            shares(count).map(place),
            weight,
            Colour::Text,
            if table.is_some() { 0.35 } else { 0.7 },
        );
        if let Some(table) = table {
            // Towards the middle of a large circle, and else away from the packet's usual side or upwards.
            let normal = |share: f32| match path.shape {
                PathShape::Circle => phasor(path.angle + share) * if path.size > 0.6 { -1.0 } else { 1.0 },
                PathShape::Line => {
                    let right = phasor(path.angle - 0.25);
                    right * 1f32.copysign(right.re + right.im)
                }
            };
            let value = |share: f32| {
                let at = share * table.len() as f32;
                let last = if path.shape == PathShape::Circle || arena == Arena::Torus {
                    usize::MAX
                } else {
                    table.len()
                };
                let near = [0, 1, 2, 3]
                    .map(|tap| table[((at as usize + tap).min(last) + table.len() - 1) % table.len()]);
                lagrange_cubic(near, at.fract())
            };
            let waveform =
                shares(count).map(|share| place(share) + normal(share) * WAVEFORM_HEIGHT * value(share));
            let waveform = Vec::from_iter(waveform.map(|place| self.point(place)));
            self.figure.line(waveform.clone(), 3.2 * weight, Colour::Background.at(0.45));
            self.figure.line(waveform, 1.3 * weight, Colour::Main.at(1.0));
        }

        let centre = self.area.point(path.centre);
        // On the square, even where the path runs beyond it.
        let towards = phasor(path.angle);
        let room = |axis: usize, part: f32| {
            (if part > 0.0 { 0.98 - path.centre[axis] } else { path.centre[axis] - 0.02 }) / part.abs()
        };
        let reach = (path.size / 2.0).min(room(0, towards.re)).min(room(1, towards.im)).max(0.03);
        let end = self.point(complex(path.centre) + towards * reach);
        self.ring(centre, 4.5);
        self.figure.disc(end, 3.0 * weight, Colour::Text.at(0.95));
        if self.area.width > 400.0 && path.shape == PathShape::Line {
            let is_on_the_right = end[0] > self.area.x + 0.75 * self.area.width;
            let (shift, align) = if is_on_the_right { (-8.0, Align::Right) } else { (8.0, Align::Left) };
            let at = [end[0] + shift * weight, end[1] + 8.0 * weight];
            self.figure.label("the line that you hear", at, align, Colour::Dim.at(1.0));
        }
        let moved = move |drag: Drag| {
            vec![(PATH_X, path.centre[0] + drag.shift(0)), (PATH_Y, path.centre[1] + drag.shift(1))]
        };
        let turned = move |drag: Drag| {
            let arm = towards * reach + complex(drag.to) - complex(drag.from);
            let turn = (arm / towards).arg() / std::f32::consts::TAU;
            vec![(PATH_SIZE, path.size + 2.0 * (arm.norm() - reach)), (PATH_ANGLE, path.angle + turn)]
        };
        let outline = Vec::from_iter(shares(49).map(|share| self.point(place(share))));
        self.figure.draggables.extend([
            Draggable::new([centre], moved),
            Draggable::new([end], turned),
            Draggable::new(outline, moved),
        ]);
    }

    /// Leaves out what lies beyond the square.
    fn curve_within(
        &mut self,
        places: impl Iterator<Item = Complex32>,
        width: f32,
        colour: Colour,
        opacity: f32,
    ) {
        let places = Vec::from_iter(places);
        let is_outside = |place: &Complex32| (place.re - 0.5).abs().max((place.im - 0.5).abs()) > 0.5001;
        for part in places.split(is_outside).filter(|part| part.len() > 1) {
            let points = Vec::from_iter(part.iter().map(|&place| self.point(place)));
            self.figure.line(points, width, colour.at(opacity));
        }
    }
}
