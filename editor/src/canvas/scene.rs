//! The whole patch laid out, and what lies under a point.

use crate::document::Side;
use crate::document::card::{Card, CardOptions, Row, cards};
use eigenpatch_graph::Patch;
use eigenpatch_graph::patch::{NodeId, Port, Wire};
use eigenpatch_graph::spec::{Carries, Family};
use iced::{Point, Rectangle, Vector};
use std::collections::HashMap;

/// How near a click must come, in the patch's units. Rows are 22 apart.
const JACK_REACH: f32 = 11.0;
const WIRE_REACH: f32 = 6.0;

#[derive(Clone, Debug, PartialEq)]
pub enum Hit {
    Port(Port, Side),
    /// With its width.
    Slider(Port, f32),
    More(NodeId),
    /// A picture that can be drawn on, and its area.
    Picture(NodeId, Rectangle),
    Node(NodeId),
    Wire(usize),
}

/// A cubic Bézier curve that leaves an output rightwards and enters an input from the left.
#[derive(Clone, Copy, PartialEq)]
pub struct Bezier(pub [Point; 4]);

impl Bezier {
    pub fn between(output: Point, input: Point) -> Self {
        let slack =
            (0.5 * (input.x - output.x).abs()).max(0.2 * (input.y - output.y).abs()).clamp(24.0, 160.0);
        // A wire that leads back hangs below the nodes, which would hide it.
        let sag = (output.x - input.x - (output.y - input.y).abs()).clamp(0.0, 130.0);
        Self([output, output + Vector::new(slack, sag), input + Vector::new(-slack, sag), input])
    }

    pub fn bounds(self) -> Rectangle {
        self.0.iter().fold(Rectangle::new(self.0[0], iced::Size::ZERO), |area, &point| {
            area.union(&Rectangle::new(point, iced::Size::ZERO))
        })
    }

    pub fn at(self, t: f32) -> Point {
        let s = 1.0 - t;
        let weights = [s * s * s, 3.0 * s * s * t, 3.0 * s * t * t, t * t * t];
        self.0
            .iter()
            .zip(weights)
            .fold(Point::ORIGIN, |sum, (point, weight)| sum + Vector::new(point.x, point.y) * weight)
    }

    fn is_near(self, point: Point) -> bool {
        let samples = (self.0[0].distance(self.0[3]) / 2.0).clamp(64.0, 2048.0) as u16;
        self.bounds().expand(WIRE_REACH).contains(point)
            && (0..=samples)
                .any(|index| self.at(f32::from(index) / f32::from(samples)).distance(point) < WIRE_REACH)
    }
}

#[derive(PartialEq)]
pub struct Cable {
    /// Its place in the patch's list.
    pub wire: usize,
    pub curve: Bezier,
    pub carries: Carries,
    pub family: Family,
    pub source: Port,
    pub target: Port,
    pub lanes: usize,
    pub closes_loop: bool,
    pub is_mapping: bool,
}

#[derive(Default)]
pub struct Scene {
    /// From back to front.
    pub cards: Vec<Card>,
    pub cables: Vec<Cable>,
    /// Places in `cards`.
    index: HashMap<NodeId, usize>,
}

impl Scene {
    pub fn new(patch: &Patch, card_options: &CardOptions, on_top: Option<&NodeId>) -> Self {
        let cards = cards(patch, card_options);
        let cable = |(index, wire): (usize, &Wire)| {
            let source = cards.get(&wire.from.node)?;
            let from = source.row(&wire.from, Side::Output)?;
            let to = cards.get(&wire.to.node)?.row(&wire.to, Side::Input)?;
            Some(Cable {
                wire: index,
                curve: Bezier::between(from.jack(), to.jack()),
                carries: from.carries,
                family: source.spec.family,
                source: wire.from.clone(),
                target: wire.to.clone(),
                lanes: 1,
                closes_loop: wire.feedback,
                is_mapping: source.spec.is_controller,
            })
        };
        let cables = patch.wires.iter().enumerate().filter_map(cable).collect();
        let mut scene = Self { cards: cards.into_values().collect(), cables, index: HashMap::new() };
        scene.restack(card_options, on_top);
        scene
    }

    pub fn restack(&mut self, card_options: &CardOptions, on_top: Option<&NodeId>) {
        self.cards.sort_by_cached_key(|card| {
            (Some(&card.id) == on_top, card_options.enlarged.contains(&card.id), card.id.clone())
        });
        self.index = self.cards.iter().enumerate().map(|(index, card)| (card.id.clone(), index)).collect();
    }

    /// For a card whose ports have not moved.
    pub fn replace_card(&mut self, card: Card) {
        if let Some(&index) = self.index.get(&card.id) {
            self.cards[index] = card;
        }
    }

    pub fn bounds(&self) -> Rectangle {
        self.cards
            .iter()
            .map(|card| card.area)
            .reduce(|a, b| a.union(&b))
            .unwrap_or(Rectangle::with_size(iced::Size::UNIT))
    }

    pub fn card(&self, id: &NodeId) -> Option<&Card> {
        Some(&self.cards[*self.index.get(id)?])
    }

    pub fn card_at(&self, point: Point) -> Option<&Card> {
        self.cards.iter().rev().find(|card| card.area.contains(point))
    }

    pub fn cable(&self, wire: usize) -> Option<&Cable> {
        self.cables.iter().find(|cable| cable.wire == wire)
    }

    /// The wires whose middle part runs under `area`, the nearest to `point` first.
    pub fn cables_under(&self, area: Rectangle, point: Point) -> Vec<usize> {
        const SAMPLES: u8 = 32;
        let distance = |cable: &Cable| {
            let places = (3..=SAMPLES - 3).map(|index| cable.curve.at(f32::from(index) / f32::from(SAMPLES)));
            Some((
                places
                    .filter(|&place| area.contains(place))
                    .map(|place| place.distance(point) as u32)
                    .min()?,
                cable.wire,
            ))
        };
        let mut near: Vec<(u32, usize)> = self.cables.iter().filter_map(distance).collect();
        near.sort_unstable();
        near.into_iter().map(|(_, wire)| wire).collect()
    }

    pub fn row(&self, port: &Port, side: Side) -> Option<&Row> {
        self.card(&port.node)?.row(port, side)
    }

    pub fn hit(&self, point: Point) -> Option<Hit> {
        let on_card = |card: &Card| {
            let jack = card
                .rows
                .iter()
                .find(|row| row.jack().distance(point) <= JACK_REACH)
                .map(|row| Hit::Port(row.port.clone(), row.side));
            let more =
                || card.more.filter(|(area, _)| area.contains(point)).map(|_| Hit::More(card.id.clone()));
            let slider = || {
                card.rows
                    .iter()
                    .find(|row| row.slider.is_some() && row.inside().contains(point))
                    .map(|row| Hit::Slider(row.port.clone(), row.inside().width))
            };
            let drawable = card.picture.filter(|area| card.spec.sketch.is_some() && area.contains(point));
            let sketch = drawable.map(|area| Hit::Picture(card.id.clone(), area));
            jack.or(sketch)
                .or_else(more)
                .or_else(slider)
                .or_else(|| card.area.contains(point).then(|| Hit::Node(card.id.clone())))
        };
        let on_wire = || {
            self.cables
                .iter()
                .rev()
                .find(|cable| cable.curve.is_near(point))
                .map(|cable| Hit::Wire(cable.wire))
        };
        self.cards.iter().rev().find_map(on_card).or_else(on_wire)
    }

    /// Where a dragged wire would land: anywhere along a port's row will do.
    pub fn drop_target(&self, point: Point, side: Side) -> Option<&Row> {
        let widened = |area: Rectangle| Rectangle {
            x: area.x - 1.5 * JACK_REACH,
            width: area.width + 3.0 * JACK_REACH,
            ..area
        };
        let card = self.cards.iter().rev().find(|card| widened(card.area).contains(point))?;
        card.rows.iter().find(|row| row.side == side && widened(row.area).contains(point))
    }
}
