//! The chain in its washboard, with the trails of its avalanches falling below it.

use crate::figures::history::History;
use crate::figures::shares;
use eigenpatch_graph::node::figure::{Colour, Figure, Palette, Point, Raster, Sheet, Texture};

const COLUMNS: usize = 420;
const HISTORY_ROWS: usize = 200;
const HISTORY_SECONDS: f32 = 6.0;
/// Of the trail of a particle that is at rest.
const RESTING_GLOW: f32 = 0.16;

#[derive(Clone)]
pub struct ChainState {
    /// The driven end, and then each particle.
    pub positions: Vec<f64>,
    /// Each particle's amplitude, over the amplitude at an energy of 1.
    pub loudness: Vec<f32>,
    /// Its left edge and its width.
    pub viewport: (f64, f64),
    pub held: Option<usize>,
}

impl ChainState {
    pub fn new(particles: usize) -> Self {
        Self {
            positions: vec![0.0; particles + 1],
            loudness: vec![0.0; particles],
            viewport: (0.0, 1.0),
            held: None,
        }
    }

    fn share(&self, position: f64) -> f32 {
        ((position - self.viewport.0) / self.viewport.1) as f32
    }

    /// Each particle's position, and its glow from 0 to 1.
    fn particles(&self) -> impl Iterator<Item = (f64, f32)> {
        self.positions[1..]
            .iter()
            .zip(&self.loudness)
            .map(|(&position, loudness)| (position, (0.7 * loudness.sqrt()).min(1.0)))
    }
}

pub struct ChainFigure(History);

impl ChainFigure {
    pub fn new() -> Self {
        Self(History::new(COLUMNS, HISTORY_ROWS, HISTORY_SECONDS))
    }

    pub fn observe(&mut self, state: &ChainState, seconds: f32) -> bool {
        let mut row = vec![[0.0f32; 2]; COLUMNS];
        for (position, glow) in state.particles() {
            let centre = state.share(position) * (COLUMNS - 1) as f32;
            let width = 0.9 + 2.2 * glow;
            for (column, value) in row.iter_mut().enumerate().skip((centre - 8.0) as usize).take(17) {
                let spot = (-((column as f32 - centre) / width).powi(2)).exp();
                value[0] = value[0].max((RESTING_GLOW + (1.0 - RESTING_GLOW) * glow) * spot);
            }
        }
        self.0.push(&row, seconds)
    }

    pub fn draw(&self, state: &ChainState, sheet: &Sheet) -> Figure {
        let mut figure = Figure {
            caption: "bright is loud · avalanches fall away below".to_owned(),
            ..Figure::default()
        };
        let (bottom, top) = if sheet.is_large { (0.66, 0.9) } else { (0.46, 0.86) };
        let trails = self
            .0
            .rows(sheet.height as usize / 2)
            .flat_map(|(age, row)| row.iter().map(move |&[glow, _]| [glow * (1.0 - age * age), 0.0]));
        let area = sheet.area().band(0.0, bottom - 0.04);
        figure.rasters.push(Raster::Texture(Texture {
            area,
            columns: COLUMNS,
            values: trails.collect(),
            palette: Palette::Level,
            outline: None,
        }));

        let (left, width) = state.viewport;
        // A long chain has many wells, which are then drawn no steeper than this.
        let depth =
            ((top - bottom) * sheet.height).min(2.0 * sheet.width * (std::f64::consts::TAU / width) as f32);
        let floor = (1.0 - bottom) * sheet.height;
        let on_board = |position: f64| {
            [state.share(position) * sheet.width, floor - depth * 0.5 * (1.0 - position.cos() as f32)]
        };
        let board: Vec<Point> = shares((sheet.width as usize / 2).clamp(128, 900))
            .map(|share| on_board(left + width * f64::from(share)))
            .collect();
        figure.fill_to(&board, area.y, Colour::Guide.at(0.13));
        figure.line(board, 1.1 * sheet.weight, Colour::Guide.at(0.75));

        let radius = 2.3 * sheet.weight;
        let bead = |position: f64| {
            let [x, y] = on_board(position);
            [x, y - radius]
        };
        figure.line(
            state.positions.iter().map(|&position| bead(position)),
            0.8 * sheet.weight,
            Colour::Text.at(0.4),
        );
        let [x, y] = bead(state.positions[0]);
        figure.polygon(
            [[-1.0, -1.0], [1.0, -1.0], [1.0, 1.0], [-1.0, 1.0]]
                .map(|[across, down]| [x + across * radius, y + down * radius]),
            Colour::Text.at(1.0),
        );
        for (index, (position, glow)) in state.particles().enumerate() {
            if glow > 0.08 {
                figure.disc(bead(position), radius * (1.0 + 2.4 * glow), Colour::Main.at(0.28 * glow));
            }
            figure.disc(bead(position), radius * (1.0 + 0.35 * glow), Colour::Main.at(0.6 + 0.4 * glow));
            if state.held == Some(index) {
                figure.circle(bead(position), 2.4 * radius, sheet.weight, Colour::Text.at(1.0));
            }
        }
        figure
    }
}
