//! A material, and the coefficients that it gives the difference scheme.

use super::layout::{Edge, Layout, MAX_AXES};
use crate::physics::drum::PerAxis;
use std::f32::consts::PI;

/// The one-pole coefficient for material changes. A faster change would pump the highest modes parametrically.
const SMOOTHING: f32 = 1.0 / 32.0;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Material {
    /// The Courant number, as a share of its stability limit.
    pub tension: f32,
    pub stiffness: f32,
    pub stretch: PerAxis,
    /// σ₀, in nepers a step.
    pub loss: f32,
}

/// A material as the scheme's coefficients.
#[derive(Clone, Copy, Default)]
pub struct Scheme {
    /// 1/h² for each axis.
    pub spacing: [f32; MAX_AXES],
    /// What D·u and D²·u are multiplied by.
    pub membrane: f32,
    pub plate: f32,
    /// The lowest mode's ω², in radians a step.
    pub lowest: f32,
    pub decay: f32,
}

/// The material as it has been smoothed so far, and its scheme.
#[derive(Default)]
pub struct Tuning {
    pub material: Option<Material>,
    pub scheme: Scheme,
}

impl Tuning {
    pub fn set(&mut self, layout: &Layout, mut material: Material, is_ringing: bool) {
        if let Some(now) = self.material.filter(|now| is_ringing && *now != material) {
            let smooth = |now: f32, target: f32| {
                if (target - now).abs() <= 1e-5 * now + 1e-7 {
                    target
                } else {
                    now + SMOOTHING * (target - now)
                }
            };
            material = Material {
                tension: smooth(now.tension, material.tension),
                stiffness: smooth(now.stiffness, material.stiffness),
                stretch: std::array::from_fn(|axis| smooth(now.stretch[axis], material.stretch[axis])),
                ..material
            };
        }
        if self.material.replace(material) != Some(material) {
            self.scheme = scheme_for(layout, material);
        }
    }
}

fn scheme_for(layout: &Layout, Material { tension, stiffness, stretch, loss }: Material) -> Scheme {
    let spacing_for = |stretch: PerAxis| {
        std::array::from_fn(|axis| if axis < layout.axes.len() { stretch[axis].powi(-2) } else { 0.0 })
    };
    let largest = |spacing: [f32; MAX_AXES]| {
        let highest = 4.0 * spacing.iter().sum::<f32>();
        highest * (1.0 - stiffness + stiffness * highest / lowest_eigenvalue(layout, spacing))
    };
    // A longer side lowers the pitch. A shorter one raises it only as far as is stable.
    let spacing = spacing_for(stretch);
    let limit = 4.0 / largest(spacing).max(largest(spacing_for([1.0; _])));
    // With no clamp to keep it below the limit, the fastest mode would grow at the limit itself.
    let courant_squared = tension * tension * limit * if layout.has_dc_mode() { 0.9995 } else { 1.0 };
    let lowest = lowest_eigenvalue(layout, spacing);
    Scheme {
        spacing,
        membrane: courant_squared * (1.0 - stiffness),
        plate: courant_squared * stiffness / lowest,
        lowest: courant_squared * lowest,
        decay: (-loss).exp(),
    }
}

/// Above zero. It is exact for clamped, free and looped axes, and near enough for the rest.
fn lowest_eigenvalue(layout: &Layout, spacing: [f32; MAX_AXES]) -> f32 {
    let first = layout.axes.iter().zip(spacing).map(|(axis, weight)| {
        let is_held = axis.edge.is_held();
        let half_waves = if is_held || axis.edge == Edge::Free { 1.0 } else { 2.0 };
        let length = if is_held { axis.points - 1 } else { axis.points };
        (is_held, 4.0 * weight * (PI * half_waves / (2 * length) as f32).sin().powi(2))
    });
    if layout.has_dc_mode() {
        first.fold(f32::MAX, |least, (_, value)| least.min(value))
    } else {
        first.filter(|first| first.0).map(|first| first.1).sum()
    }
}
