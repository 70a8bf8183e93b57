//! What the two drums' figures share: the choice of a slice, and the string.

mod marks;

use super::per_axis;
use crate::dsp::math::phasor;
use crate::figures::surface::{self, Embedding};
use crate::figures::{on_decibel_scale, shares};
use crate::physics::drum::{PICKUPS, Places as DrumPlaces, Plane};
use eigenpatch_graph::node::InputId;
use eigenpatch_graph::node::figure::{Colour, Figure, Inputs, Place, Places, Sheet, ViewOption};
use std::sync::Arc;

/// A drum is drawn flat from this far below a full strike.
const RANGE_DECIBELS: f32 = 72.0;
/// The choices of where a slice lies that come before the fixed depths.
const FOLLOWED: [&str; 2] = ["pickup", "strike"];

fn planes(axes: usize) -> impl Iterator<Item = [usize; 2]> {
    (1..axes).flat_map(|second| (0..second).map(move |first| [first, second]))
}

pub fn slice_options(axes: usize) -> Vec<ViewOption> {
    if axes <= 2 {
        return Vec::new();
    }
    let plane = planes(axes).map(|[first, second]| format!("{} × {}", first + 1, second + 1));
    let through = FOLLOWED.map(str::to_owned).into_iter().chain((1..10).map(|tenths| format!("{tenths}0%")));
    vec![
        ViewOption { name: "axes", choices: plane.collect() },
        ViewOption { name: "through", choices: through.collect() },
    ]
}

/// Of the strike point and the pickup, these are the inputs for the first axis.
#[derive(Clone, Copy)]
pub struct PointInputs {
    pub strike: InputId,
    pub pickup: InputId,
    pub spread: InputId,
}

/// A drum as it is to be drawn.
pub struct DrumView<'a> {
    sheet: &'a Sheet,
    axes: usize,
    inputs: PointInputs,
    places: DrumPlaces,
    spread: f32,
    /// Which pickups have a wire.
    are_written: [bool; PICKUPS],
    pub plane: Plane,
    /// What displacements are multiplied by.
    gain: f32,
}

impl<'a> DrumView<'a> {
    pub fn new(
        sheet: &'a Sheet,
        inputs: Inputs,
        axes: usize,
        points: PointInputs,
        level: f32,
        are_written: [bool; PICKUPS],
    ) -> Self {
        let places @ [strike, pickup] =
            [points.strike, points.pickup].map(|first| per_axis(first, axes, 0.5, |id| inputs.get(id)));
        let through = match sheet.choice(1) {
            0 => pickup,
            1 => strike,
            choice => [(choice + 1 - FOLLOWED.len()) as f32 / 10.0; _],
        };
        let plane = Plane { axes: planes(axes).nth(sheet.choice(0)).unwrap_or([0, 1]), through };
        Self {
            sheet,
            axes,
            inputs: points,
            places,
            spread: inputs.get(points.spread),
            are_written,
            plane,
            gain: 0.75 * on_decibel_scale(level, RANGE_DECIBELS),
        }
    }

    /// A soft clip keeps the peak of a fresh strike in the picture.
    fn scaled(&self, mut values: Vec<f32>) -> Vec<f32> {
        for value in &mut values {
            *value *= self.gain / (1.0 + (self.gain * *value).powi(2)).sqrt();
        }
        values
    }

    pub fn surface(
        &self,
        name: &str,
        embedding: Embedding,
        displacements: impl FnOnce([usize; 2]) -> Vec<f32>,
        parameters: impl Fn(Place) -> Place + Send + Sync + 'static,
    ) -> Figure {
        let slice = if self.axes > 2 { " · a slice" } else { "" };
        let caption = format!("{}-D {name}{slice} · in slow motion", self.axes);
        let mut figure = Figure { caption, axes: Some(self.plane.axes.into()), ..Figure::default() };
        surface::draw(
            &mut figure,
            self.sheet,
            embedding,
            |size| self.scaled(displacements(size)),
            parameters,
        );
        figure
    }

    /// One that `is_closed` is a ring.
    pub fn string(&self, is_closed: bool, displacements: impl FnOnce([usize; 2]) -> Vec<f32>) -> Figure {
        let Sheet { width, height, weight, .. } = *self.sheet;
        let point = move |share: f32, value: f32| {
            if is_closed {
                let round = phasor(share - 0.25) * (0.36 + 0.12 * value) * height.min(width);
                [width / 2.0 + round.re, height / 2.0 + round.im]
            } else {
                [(0.04 + 0.92 * share) * width, (0.5 - 0.44 * value) * height]
            }
        };
        let count = (width as usize / 2).clamp(64, 700);
        let values = self.scaled(displacements([count, 1]));
        let curve = |limit: fn(f32) -> f32| {
            shares(count).zip(&values).map(move |(share, &value)| point(share, limit(value)))
        };
        let mut figure = Figure {
            caption: format!("{} · in slow motion", if is_closed { "a ring" } else { "a string" }),
            places: Places::Curved(Arc::new(move |[share, _]| (point(share, 0.0), 0.0))),
            axes: Some(vec![0]),
            ..Figure::default()
        };
        let at_rest = || shares(count).rev().map(|share| point(share, 0.0));
        figure.polygon(curve(|value| value.max(0.0)).chain(at_rest()), Colour::Main.at(0.3));
        figure.polygon(curve(|value| value.min(0.0)).chain(at_rest()), Colour::Guide.at(0.3));
        figure.line(curve(|value| value), 1.8 * weight, Colour::Text.at(0.9));
        figure
    }
}
