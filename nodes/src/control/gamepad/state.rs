//! The state of every control of one gamepad node.

use super::controls::{Button, Stick, StickParams};
use crate::control::held_value::Ramp;
use eigenpatch_graph::PadControl;
use eigenpatch_graph::spec::Choice;

pub const FIRST_TRIGGER: usize = PadControl::LeftTrigger as usize;
pub const FIRST_BUTTON: usize = PadControl::South as usize;
pub const BUTTONS: usize = PadControl::ALL.len() - FIRST_BUTTON;
/// A worn trigger does not come all the way back.
const TRIGGER_DEAD_ZONE: f32 = 0.02;

/// The button that must be held for the sticks to act, if any.
#[derive(Clone, Copy, PartialEq)]
pub struct Layer(pub Option<usize>);

impl Choice for Layer {
    const ALL: &'static [Self] = &{
        let mut all = [Self(None); BUTTONS + 1];
        let mut button = 0;
        while button < BUTTONS {
            all[button + 1] = Self(Some(button));
            button += 1;
        }
        all
    };
    const NAMES: &'static [&'static str] = &{
        let mut names = ["base"; BUTTONS + 1];
        names.split_at_mut(1).1.copy_from_slice(PadControl::NAMES.split_at(FIRST_BUTTON).1);
        names
    };
}

pub struct Gamepad {
    pub rate: f32,
    /// Counted from 0.
    pub only_pad: Option<u8>,
    pub layer: Layer,
    /// By button: whether a node of the patch has it as its layer.
    pub has_layer: [bool; BUTTONS],
    pub sticks: [Stick; 2],
    pub trigger_targets: [f32; 2],
    pub triggers: [Ramp; 2],
    pub buttons: [Button; BUTTONS],
    /// What the mouse holds.
    pub held: Option<PadControl>,
}

impl Gamepad {
    pub fn set(&mut self, control: PadControl, value: f32) {
        match control as usize {
            axis @ ..FIRST_TRIGGER => self.sticks[axis / 2].tilt[axis % 2] = value.clamp(-1.0, 1.0),
            trigger @ FIRST_TRIGGER..FIRST_BUTTON => {
                self.trigger_targets[trigger - FIRST_TRIGGER] =
                    ((value - TRIGGER_DEAD_ZONE) / (1.0 - TRIGGER_DEAD_ZONE)).clamp(0.0, 1.0)
            }
            button => self.buttons[button - FIRST_BUTTON].set_held(value > 0.5),
        }
    }

    pub fn update_targets(&mut self, params: StickParams) {
        let is_on = match self.layer.0 {
            Some(button) => self.buttons[button].is_held,
            None => !self
                .buttons
                .iter()
                .zip(self.has_layer)
                .any(|(button, has_layer)| has_layer && button.is_held),
        };
        for (side, stick) in self.sticks.iter_mut().enumerate() {
            // One mouse cannot hold a layer's button and a stick as well.
            stick.set_target(params, is_on || self.held.is_some_and(|held| held as usize == 2 * side));
        }
        for (ramp, pull) in self.triggers.iter_mut().zip(self.trigger_targets) {
            ramp.set_target(pull, params.smoothing);
        }
    }

    pub fn is_moving(&self) -> bool {
        self.sticks.iter().any(Stick::is_moving)
            || self.triggers.iter().any(Ramp::is_moving)
            || self.buttons.iter().any(Button::is_moving)
    }

    pub fn advance(&mut self) -> [f32; PadControl::ALL.len()] {
        let sticks = self.sticks.iter_mut().flat_map(Stick::advance);
        let mut values = sticks
            .chain(self.triggers.iter_mut().map(Ramp::advance))
            .chain(self.buttons.iter_mut().map(|button| button.advance().into()));
        std::array::from_fn(|_| values.next().unwrap_or(0.0))
    }
}
