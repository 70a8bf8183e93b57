//! The state of one MIDI channel.

use super::programs::ProgramNumber;
use eigenpatch_graph::{Message, Tuning};

const DATA_COARSE: u8 = 6;
const FINE_OFFSET: u8 = 32;
const DATA_FINE: u8 = DATA_COARSE + FINE_OFFSET;
const VOLUME_FINE: u8 = Message::VOLUME + FINE_OFFSET;
const PAN_FINE: u8 = Message::PAN + FINE_OFFSET;
const EXPRESSION_FINE: u8 = Message::EXPRESSION + FINE_OFFSET;
const PORTAMENTO: u8 = 65;
const LEGATO_PEDAL: u8 = 68;
const PORTAMENTO_FROM: u8 = 84;
const VELOCITY_PREFIX: u8 = 88;
const DATA_INCREMENT: u8 = 96;
const DATA_DECREMENT: u8 = 97;
const NRPN_LOW: u8 = 98;
const NRPN_HIGH: u8 = 99;
const RPN_LOW: u8 = 100;
const RPN_HIGH: u8 = 101;
const MONO_MODE: u8 = 126;
const POLY_MODE: u8 = 127;

const BEND_RANGE: [u8; 2] = [0, 0];
const FINE_TUNING: [u8; 2] = [0, 1];
const COARSE_TUNING: [u8; 2] = [0, 2];
const TUNING_PROGRAM: [u8; 2] = [0, 3];
const TUNING_BANK: [u8; 2] = [0, 4];
const MPE_ZONE: [u8; 2] = [0, 6];
const NO_PARAMETER: [u8; 2] = [127, 127];

/// Fourteen bits. A new coarse half clears the fine one.
#[derive(Clone, Copy)]
struct Wide {
    coarse: u8,
    fine: u8,
}

impl Wide {
    const CENTRE: Self = Self::of(64);
    const FULL: Self = Self::of(127);

    const fn of(coarse: u8) -> Self {
        Self { coarse, fine: 0 }
    }

    /// In steps of the coarse half.
    fn value(self) -> f64 {
        f64::from(self.coarse) + f64::from(self.fine) / 128.0
    }

    /// General MIDI's curve, 40·log(value/127) dB.
    fn gain(self) -> f64 {
        (self.value() / 127.0).min(1.0).powi(2)
    }
}

/// What prefixes have said of the channel's next note.
#[derive(Clone, Copy, Default)]
pub struct NextNote {
    pub overlaps: bool,
    pub glides_from: Option<u8>,
    pub fine_velocity: u8,
}

/// What a message asks of the whole port.
pub enum PortChange {
    BendRange,
    Zone { members: u8 },
}

#[derive(Clone, Copy)]
pub struct Channel {
    bend: i16,
    /// In semitones.
    pub bend_range: f64,
    /// From a semitone down to a semitone up.
    fine_tuning: Wide,
    coarse_tuning: u8,
    pub tuning_program: ProgramNumber,
    /// Semitones, for each note from C.
    pub octave_tuning: [f32; 12],
    parameter: [u8; 2],
    pub sustain: bool,
    pub sostenuto: bool,
    /// A bit for each key that a sostenuto pedal has caught.
    pub caught_keys: u128,
    pub glides: bool,
    legato_pedal: bool,
    is_in_mono_mode: bool,
    pub pressure: u8,
    pub slide: u8,
    volume: Wide,
    expression: Wide,
    pan: Wide,
    pub next_note: NextNote,
    /// On a member of an MPE zone: the channel whose controllers act on the whole zone.
    pub manager: Option<usize>,
}

impl Channel {
    pub fn new(bend_range: f64) -> Self {
        Self {
            bend: 0,
            bend_range,
            fine_tuning: Wide::CENTRE,
            coarse_tuning: 64,
            tuning_program: ProgramNumber::default(),
            octave_tuning: [0.0; 12],
            parameter: NO_PARAMETER,
            sustain: false,
            sostenuto: false,
            caught_keys: 0,
            glides: true,
            legato_pedal: false,
            is_in_mono_mode: false,
            pressure: 0,
            slide: 0,
            volume: Wide::FULL,
            expression: Wide::FULL,
            pan: Wide::CENTRE,
            next_note: NextNote::default(),
            manager: None,
        }
    }

    /// Bend and tuning together.
    pub fn semitones(&self) -> f64 {
        let fine = self.fine_tuning.value() / 64.0 - 1.0;
        f64::from(self.bend) / 8192.0 * self.bend_range + fine + f64::from(self.coarse_tuning) - 64.0
    }

    pub fn gain(&self) -> f64 {
        self.volume.gain() * self.expression.gain()
    }

    /// 0 and 1 are both hard left, so that 64 is the middle (RP-036).
    pub fn pan(&self) -> f64 {
        ((self.pan.value() - 64.0) / 63.0).clamp(-1.0, 1.0)
    }

    pub fn is_mono(&self) -> bool {
        self.is_in_mono_mode || self.legato_pedal
    }

    pub fn chooses_tuning(&self, message: Message) -> bool {
        matches!(self.parameter, TUNING_PROGRAM | TUNING_BANK)
            && matches!(
                message,
                Message::Control { controller: DATA_COARSE | DATA_INCREMENT | DATA_DECREMENT, .. }
            )
    }

    pub fn lift_pedals(&mut self) {
        self.sustain = false;
        self.sostenuto = false;
        self.legato_pedal = false;
    }

    pub fn handle(&mut self, message: Message) -> Option<PortChange> {
        match message {
            Message::Bend(bend) => self.bend = bend,
            Message::Pressure(value) => self.pressure = value,
            Message::Overlap => self.next_note.overlaps = true,
            Message::Tuning(Tuning::Octave { note, semitones, .. }) if semitones.abs() <= 128.0 => {
                self.octave_tuning[usize::from(note) % 12] = semitones;
            }
            Message::Control { controller, value } => return self.control(controller, value),
            _ => {}
        }
        None
    }

    fn control(&mut self, controller: u8, value: u8) -> Option<PortChange> {
        let is_on = value >= 64;
        match controller {
            Message::VOLUME => self.volume = Wide::of(value),
            VOLUME_FINE => self.volume.fine = value,
            Message::PAN => self.pan = Wide::of(value),
            PAN_FINE => self.pan.fine = value,
            Message::EXPRESSION => self.expression = Wide::of(value),
            EXPRESSION_FINE => self.expression.fine = value,
            Message::SUSTAIN_PEDAL => self.sustain = is_on,
            PORTAMENTO => self.glides = is_on,
            Message::SOSTENUTO_PEDAL => self.sostenuto = is_on,
            LEGATO_PEDAL => self.legato_pedal = is_on,
            Message::SLIDE => self.slide = value,
            PORTAMENTO_FROM => self.next_note.glides_from = Some(value),
            VELOCITY_PREFIX => self.next_note.fine_velocity = value,
            RPN_HIGH => self.parameter[0] = value,
            RPN_LOW => self.parameter[1] = value,
            NRPN_LOW | NRPN_HIGH => self.parameter = NO_PARAMETER,
            DATA_COARSE => return self.enter_coarse(value),
            DATA_FINE => return self.enter_fine(value),
            DATA_INCREMENT => return self.step_parameter(1),
            DATA_DECREMENT => return self.step_parameter(-1),
            Message::RESET_CONTROLLERS => self.reset_controllers(),
            MONO_MODE | POLY_MODE => self.is_in_mono_mode = controller == MONO_MODE,
            _ => {}
        }
        None
    }

    /// Volume, pan, slide, the mode and the parameters' values stay (RP-015).
    fn reset_controllers(&mut self) {
        self.lift_pedals();
        self.bend = 0;
        self.pressure = 0;
        self.expression = Wide::FULL;
        self.glides = true;
        self.parameter = NO_PARAMETER;
        self.next_note = NextNote::default();
    }

    fn enter_coarse(&mut self, value: u8) -> Option<PortChange> {
        match self.parameter {
            BEND_RANGE => return self.set_bend_range(value.into()),
            FINE_TUNING => self.fine_tuning = Wide::of(value),
            COARSE_TUNING => self.coarse_tuning = value,
            TUNING_PROGRAM => self.tuning_program.program = value,
            TUNING_BANK => self.tuning_program.bank = value,
            MPE_ZONE => return Some(PortChange::Zone { members: value }),
            _ => {}
        }
        None
    }

    fn enter_fine(&mut self, value: u8) -> Option<PortChange> {
        match self.parameter {
            BEND_RANGE => return self.set_bend_range(self.bend_range.floor() + f64::from(value) / 100.0),
            FINE_TUNING => self.fine_tuning.fine = value,
            _ => {}
        }
        None
    }

    /// By the parameter's smallest step (RP-018).
    fn step_parameter(&mut self, step: i8) -> Option<PortChange> {
        let stepped = |value: u8| value.saturating_add_signed(step).min(127);
        match self.parameter {
            BEND_RANGE => {
                let cents = (100.0 * self.bend_range).round() + f64::from(step);
                return self.set_bend_range(cents.clamp(0.0, 12_799.0) / 100.0);
            }
            FINE_TUNING => {
                let bits = ((128.0 * self.fine_tuning.value()) as u16)
                    .saturating_add_signed(step.into())
                    .min(16_383);
                self.fine_tuning = Wide { coarse: (bits / 128) as u8, fine: (bits % 128) as u8 };
            }
            COARSE_TUNING => self.coarse_tuning = stepped(self.coarse_tuning),
            TUNING_PROGRAM => self.tuning_program.program = stepped(self.tuning_program.program),
            TUNING_BANK => self.tuning_program.bank = stepped(self.tuning_program.bank),
            _ => {}
        }
        None
    }

    fn set_bend_range(&mut self, semitones: f64) -> Option<PortChange> {
        self.bend_range = semitones;
        Some(PortChange::BendRange)
    }
}
