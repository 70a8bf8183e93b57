//! A gamepad, by the names of its controls, so that a patch works with any make.

mod controls;
mod panel;
mod state;

use super::held_value::SMOOTHING_INPUT;
use controls::{Stick, StickMode, StickParams};
use eigenpatch_graph::node::*;
use eigenpatch_graph::spec::{Choice, Settings};
use eigenpatch_graph::{Message, PadControl};
use state::{BUTTONS, FIRST_TRIGGER, Gamepad, Layer};

const MAX_PADS: usize = 6;

const fn place(name: &'static str) -> Input {
    Input::number(name, "Where this axis was left, if it steers or lies on a button's layer.")
        .range(-1.0, 1.0)
        .played()
        .minor()
}

const fn button(name: &'static str, help: &'static str) -> Output {
    Output::control(name, help).minor()
}

// The outputs are in the order of `PadControl`.
ports! {
    inputs {
        DEAD_ZONE = Input::number("dead_zone", "The radius within which a stick counts as at rest.").range(0.0, 0.9).default(0.1).control_rate().minor();
        SMOOTHING = SMOOTHING_INPUT;
        STEER_TIME = Input::time("steer_time", "The time that a stick takes to steer from end to end.", 600.0)
            .range(0.01, 600.0).slider(0.1, 60.0, Taper::Logarithmic).default(2.0).control_rate().minor();
        LEFT_X_AT = place("left_x_at").section("Left where");
        _LEFT_Y_AT = place("left_y_at");
        _RIGHT_X_AT = place("right_x_at");
        _RIGHT_Y_AT = place("right_y_at");
    }
    settings {
        PAD = Setting::word_or_number("pad", "Which pad, in the order in which they were plugged in.", "any", MAX_PADS);
        LAYER = Setting::choice::<Layer>("layer", "The button to hold for these sticks to act. Meanwhile those of the base layer stay as they are.");
        LEFT_STICK = Setting::choice::<StickMode>("left_stick", "Whether it sets a value and springs back, or steers one that stays where it is left.");
        RIGHT_STICK = Setting::choice::<StickMode>("right_stick", "Whether it sets a value and springs back, or steers one that stays where it is left.");
    }
    outputs {
        LEFT_X = Output::sound("left_x", "The left stick, from left to right.");
        _LEFT_Y = Output::sound("left_y", "The left stick, from down to up.");
        _RIGHT_X = Output::sound("right_x", "The right stick, from left to right.");
        _RIGHT_Y = Output::sound("right_y", "The right stick, from down to up.");
        _LEFT_TRIGGER = button("left_trigger", "How far the left trigger is pulled.");
        _RIGHT_TRIGGER = button("right_trigger", "How far the right trigger is pulled.");
        _SOUTH = Output::control("south", "The lowest face button: A on an Xbox pad, the cross on a PlayStation's.");
        _EAST = button("east", "The right face button.");
        _WEST = button("west", "The left face button.");
        _NORTH = button("north", "The top face button.");
        _LEFT_BUMPER = button("left_bumper", "The button above the left trigger.");
        _RIGHT_BUMPER = button("right_bumper", "The button above the right trigger.");
        _LEFT_THUMB = button("left_thumb", "The left stick, pressed in.");
        _RIGHT_THUMB = button("right_thumb", "The right stick, pressed in.");
        _DPAD_UP = button("dpad_up", "Up on the cross.");
        _DPAD_DOWN = button("dpad_down", "Down on the cross.");
        _DPAD_LEFT = button("dpad_left", "Left on the cross.");
        _DPAD_RIGHT = button("dpad_right", "Right on the cross.");
        _SELECT = button("select", "Select, Back or Share.");
        _START = button("start", "Start or Options.");
        _MODE = button("mode", "The button with the maker's mark.");
        _C = button("c", "The fifth face button, where there are six.");
        _Z = button("z", "The sixth face button, where there are six.");
    }
}

pub static SPEC: NodeSpec = NodeSpec::new::<Gamepad>("gamepad", "Gamepad", Family::Control, PORTS)
    .summary("The sticks, triggers and buttons of any gamepad. With none plugged in, play its picture with the mouse.")
    .explanation(
        "Two sticks are four numbers that you can move at once. A stick can set a value and spring back, \
         or steer one and leave it there. A button can hand the sticks to a second gamepad node.",
    )
    .synonyms("joystick controller xbox playstation stick pad")
    .lanes(Lanes::Fixed)
    .picture(PictureKind::Panel)
    .sketch(Sketch::Touch)
    .controller()
    .claims(|settings| settings.choice::<Layer>(LAYER).0.map_or(0, |button| pads_of(settings).fold(0, |bits, pad| bits | claim(pad, button))));

fn pads_of(settings: &Settings) -> std::ops::Range<usize> {
    settings.count(PAD).checked_sub(1).map_or(0..MAX_PADS, |pad| pad..pad + 1)
}

/// The bit that marks a pad's button as the switch of a layer.
fn claim(pad: usize, button: usize) -> u128 {
    1 << (pad * BUTTONS + button)
}

impl Node for Gamepad {
    fn new(build: &Build) -> Self {
        let layer: Layer = build.settings.choice(LAYER);
        Self {
            rate: build.rate,
            only_pad: (build.settings.count(PAD) as u8).checked_sub(1),
            layer,
            has_layer: std::array::from_fn(|button| {
                pads_of(build.settings).any(|pad| build.claimed() & claim(pad, button) != 0)
            }),
            sticks: [LEFT_STICK, RIGHT_STICK]
                .map(|mode| Stick::new(build.settings.choice(mode), layer.0.is_some())),
            trigger_targets: [0.0; 2],
            triggers: Default::default(),
            buttons: Default::default(),
            held: None,
        }
    }

    #[inline(always)]
    fn process<S: Simd>(&mut self, io: &Io<S>) {
        let knob = |input| io.input(input).lane(0).at(0);
        let params = StickParams {
            dead_zone: knob(DEAD_ZONE),
            smoothing: (knob(SMOOTHING) * self.rate) as u32,
            steering: 2.0 / f64::from(knob(STEER_TIME) * self.rate),
        };
        for (side, stick) in self.sticks.iter_mut().enumerate() {
            stick.follow_knobs([0, 1].map(|axis| knob(LEFT_X_AT.later_by(2 * side + axis))), params);
        }
        self.update_targets(params);

        let only_pad = self.only_pad;
        let moves = io.events().filter_map(|(frame, event)| match event.message {
            Message::Pad { control, value } if only_pad.is_none_or(|only| only == event.channel) => {
                Some((frame, control, value))
            }
            _ => None,
        });
        let mut moves = moves.peekable();
        let used = || {
            (0..PadControl::ALL.len())
                .map(|index| (index, LEFT_X.later_by(index)))
                .filter(|&(_, output)| io.is_used(output))
        };
        if moves.peek().is_none() && !self.is_moving() {
            let values = self.advance();
            return used().for_each(|(index, output)| io.output(output).fill(io.splat(values[index])));
        }
        let mut block = [[0.0; PadControl::ALL.len()]; BLOCK];
        for frame in io.frames() {
            while let Some((_, control, value)) = moves.next_if(|&(at, ..)| at <= frame) {
                self.set(control, value);
                self.update_targets(params);
            }
            block[frame] = self.advance();
        }
        for (index, output) in used() {
            let out = io.output(output);
            for frame in io.frames() {
                out.set_lane(frame, 0, block[frame][index]);
            }
            out.settle();
        }
    }

    fn reset(&mut self) {
        self.sticks.iter_mut().for_each(Stick::reset);
        (self.trigger_targets, self.triggers) = Default::default();
    }

    fn picture(&mut self, _: &View) -> Picture {
        Picture::Marks(self.draw())
    }

    fn touch(&mut self, place: Option<(f32, f32)>) {
        self.hold(place);
    }

    fn played(&self, input: InputId) -> Option<f32> {
        let axis = (0..FIRST_TRIGGER).find(|&axis| LEFT_X_AT.later_by(axis) == input)?;
        self.sticks[axis / 2].latched_value(axis % 2)
    }
}
