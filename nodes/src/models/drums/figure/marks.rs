//! What is drawn on a drum, and what dragging each part does: the strike point, the pickups, the bow and the finger.

use super::DrumView;
use crate::dsp::math::phasor;
use crate::figures::shares;
use crate::physics::drum::{PerAxis, pickup_places};
use eigenpatch_graph::node::InputId;
use eigenpatch_graph::node::figure::{Align, Colour, Drag, Draggable, Figure, Place, Places, Point};

fn project(figure: &Figure, place: Place) -> Point {
    if let Places::Curved(project) = &figure.places { project(place).0 } else { [0.0; 2] }
}

impl DrumView<'_> {
    fn point(&self, figure: &Figure, place: PerAxis) -> Point {
        project(figure, self.plane.axes.map(|axis| place[axis]))
    }

    /// A ring and a dot, which differ in more than colour, and a small diamond for each side.
    pub fn mark_points(&self, mut figure: Figure) -> Figure {
        let weight = self.sheet.weight;
        let [strike, pickup] = self.places.map(|place| self.point(&figure, place));
        if self.plane.axes[0] == 0 {
            self.mark_sides(&mut figure);
        }
        figure.circle(strike, 5.0 * weight, 1.3 * weight, Colour::Text.at(1.0));
        figure.disc(pickup, 3.4 * weight, Colour::Background.at(0.5));
        figure.disc(pickup, 2.6 * weight, Colour::Text.at(1.0));
        figure.draggables.push(self.movable([pickup], self.inputs.pickup, self.places[1]));
        figure
    }

    /// Moves a point within the plane.
    fn movable(&self, outline: impl IntoIterator<Item = Point>, first: InputId, place: PerAxis) -> Draggable {
        let axes = self.plane.axes.into_iter().enumerate().take(self.axes);
        Draggable::new(outline, move |drag: Drag| {
            axes.clone().map(|(side, axis)| (first.later_by(axis), place[axis] + drag.shift(side))).collect()
        })
    }

    /// They are left out while neither has a wire.
    fn mark_sides(&self, figure: &mut Figure) {
        let weight = self.sheet.weight;
        let places = pickup_places(self.places[1], self.spread);
        let (middle, spread) = (places[0][0], self.inputs.spread);
        for (pickup, name, sign) in
            [(1, "L", -2.0), (2, "R", 2.0)].into_iter().filter(|_| self.are_written[1..] != [false; 2])
        {
            let [x, y] = self.point(figure, places[pickup]);
            let diamond = |size: f32| [[x - size, y], [x, y - size], [x + size, y], [x, y + size]];
            let ink = Colour::Text.at(if self.are_written[pickup] { 1.0 } else { 0.4 });
            figure.polygon(diamond(4.4 * weight), Colour::Background.at(0.5));
            figure.polygon(diamond(3.2 * weight), ink);
            if self.sheet.is_large {
                figure.label(name, [x, y + 11.0 * weight], Align::Centre, ink);
            }
            let from = places[pickup][0];
            let parted = move |drag: Drag| vec![(spread, sign * (from + drag.shift(0) - middle))];
            figure.draggables.push(Draggable::new([[x, y]], parted));
        }
    }

    /// A stick and its hair, over the strike point. Dragging it strikes nothing.
    pub fn mark_bow(&self, figure: &mut Figure, pressure: f32) {
        if pressure <= 0.0 {
            return;
        }
        let weight = self.sheet.weight;
        let [x, y] = self.point(figure, self.places[0]);
        let reach = (0.3 * self.sheet.height).min(42.0 * weight);
        let along = phasor(if self.axes == 1 { -0.22 } else { -0.14 });
        // The stick bends towards the hair as it is pressed.
        let at = |share: f32, height: f32| {
            let offset = along * num_complex::Complex32::new((2.0 * share - 1.0) * reach, -height * weight);
            [x + offset.re, y + offset.im]
        };
        let sag = 2.5 * pressure.min(1.0);
        let stick = shares(17).map(|share| at(share, 5.0 - sag * 4.0 * share * (1.0 - share)));
        let hair = [at(0.0, 0.0), at(1.0, 0.0)];
        let frame = Vec::from_iter([hair[0]].into_iter().chain(stick).chain([hair[1]]));
        figure.line(frame.iter().copied().chain([hair[0]]), 3.6 * weight, Colour::Background.at(0.6));
        figure.line(frame, 1.6 * weight, Colour::Main.at(1.0));
        figure.line(hair, 1.2 * weight, Colour::Text.at(0.9));
        figure.draggables.push(self.movable(hair, self.inputs.strike, self.places[0]));
    }

    /// A band across the first axis, or on a ball a ring. While it is lifted, only its tab is there to drag.
    pub fn mark_finger(
        &self,
        figure: &mut Figure,
        is_round: bool,
        pressure: f32,
        (input, place): (InputId, f32),
    ) {
        if !is_round && self.plane.axes[0] != 0 {
            return;
        }
        let weight = self.sheet.weight;
        let outline = if is_round {
            // A ball's ring is a square among the places.
            let on_square = |share: f32| {
                let towards = phasor(share - 0.25);
                let scale = 0.5 * place / towards.re.abs().max(towards.im.abs());
                project(figure, [0.5 + scale * towards.re, 0.5 + scale * towards.im])
            };
            shares(65).map(on_square).collect()
        } else if self.axes == 1 {
            let [x, y] = project(figure, [place, 0.0]);
            vec![[x, y + (0.3 * self.sheet.height).min(30.0 * weight)], [x, y]]
        } else {
            vec![project(figure, [place, 0.0]), project(figure, [place, 1.0])]
        };
        let radius = |place: Place| 2.0 * (place[0] - 0.5).abs().max((place[1] - 0.5).abs());
        let moved = move |drag: Drag| {
            vec![(input, place + if is_round { radius(drag.to) - radius(drag.from) } else { drag.shift(0) })]
        };
        if pressure > 0.0 {
            let firmness = pressure / (1.0 + pressure);
            figure.line(
                outline.clone(),
                (2.0 + 3.0 * firmness) * weight,
                Colour::Text.at(0.2 + 0.4 * firmness),
            );
            figure.disc(outline[0], 3.6 * weight, Colour::Text.at(0.9));
            figure.draggables.push(Draggable::new(outline.clone(), moved));
        } else if self.sheet.pointer.is_some() {
            figure.circle(outline[0], 2.4 * weight, weight, Colour::Text.at(0.4));
        }
        figure.draggables.push(Draggable::new([outline[0]], moved));
    }
}
