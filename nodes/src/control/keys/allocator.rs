//! Voice allocation: steals the oldest voice, released ones first. One voice, or a channel in mono mode, has
//! last-note priority.
//!
//! The choice depends on the events alone, never on which voices sleep, so a note has the same lane
//! whatever listens to it.

use super::cutoff::Cutoff;
use super::ports::Ports;
use super::voice::{Hold, Note, NoteExpressions, Outputs, Voice};
use eigenpatch_graph::{Event, Expression, Message, Tuning};

/// Seconds over which a controller's steps are smoothed.
const SMOOTHING: f32 = 0.003;
/// A gate is high for so many seconds at least, so that a note of no length is heard.
const MIN_GATE: f32 = 0.002;
const MAX_NOTE_STACK: usize = 32;

pub struct VoiceAllocator {
    pub glide_samples: u32,
    /// Whether anything reads the volume or the pan. If not, their steps need no smoothing.
    pub has_mix_outputs: bool,
    pub cutoff: Cutoff,
    voices: Vec<Voice>,
    ports: Ports,
    is_legato: bool,
    /// Keys that are still down though a later one took their voice, and their velocities.
    note_stack: Vec<(Note, f32)>,
    /// A bit for each voice whose outputs are changing, and for each whose gate is high.
    moving: u128,
    gated: u128,
    newest: usize,
    event_count: u64,
    smoothing_samples: u32,
    min_gate_samples: u32,
}

impl VoiceAllocator {
    pub fn new(voices: usize, is_legato: bool, ports: Ports, rate: f32) -> Self {
        Self {
            glide_samples: 0,
            has_mix_outputs: false,
            cutoff: Cutoff::new(rate),
            voices: vec![Voice::default(); voices],
            ports,
            is_legato,
            note_stack: Vec::with_capacity(MAX_NOTE_STACK),
            moving: 0,
            gated: 0,
            newest: 0,
            event_count: 0,
            smoothing_samples: (SMOOTHING * rate) as u32,
            min_gate_samples: (MIN_GATE * rate) as u32,
        }
    }

    /// The channels' controllers come along too, unless they are set up in another way.
    pub fn take_voices_of(&mut self, old: &mut Self) {
        std::mem::swap(self, old);
        self.is_legato = old.is_legato;
        if !self.ports.is_set_up_like(&old.ports) {
            std::mem::swap(&mut self.ports, &mut old.ports);
        }
    }

    pub fn is_moving(&self) -> bool {
        self.moving != 0
    }

    pub fn gated(&self) -> impl Iterator<Item = usize> + use<> {
        bits(self.gated)
    }

    pub fn newest(&self) -> usize {
        self.newest
    }

    /// Moves on to the sample `now`, and reports each voice that changes: its values, and whether it is gated.
    pub fn tick(&mut self, now: u64, mut report: impl FnMut(usize, Outputs, bool)) {
        for index in bits(self.moving) {
            let voice = &mut self.voices[index];
            report(index, voice.tick(now, self.min_gate_samples), voice.is_gated());
            self.moving &= !(u128::from(!voice.is_moving()) << index);
            self.gated = self.gated & !(1 << index) | u128::from(voice.is_gated()) << index;
        }
    }

    pub fn handle_event(&mut self, event: Event) {
        self.event_count += 1;
        let note = |key| Note { channel: event.channel, key };
        match event.message {
            Message::NoteOff { key } | Message::NoteOn { key, velocity: 0 } => self.note_off(note(key)),
            Message::NoteOn { key, velocity } => self.note_on(note(key), velocity),
            Message::OlderNotesOff { key, newer } => self.older_notes_off(note(key), newer.into()),
            Message::KeyPressure { key, value } => {
                for index in bits(self.voices_of(note(key), Hold::Pedal)) {
                    self.voices[index].pressure.set_target(f64::from(value) / 127.0, self.smoothing_samples);
                    self.moving |= 1 << index;
                }
            }
            Message::NoteExpression { key, expression, value } => {
                self.express(note(key), expression, value.into())
            }
            _ => self.control(event),
        }
    }

    fn express(&mut self, note: Note, expression: Expression, value: f64) {
        let age = |&index: &usize| (self.voices[index].hold, self.voices[index].since);
        let newest = bits(self.voices_of(note, Hold::Released)).max_by_key(age);
        let Some(index) = newest.filter(|_| value.is_finite()) else { return };
        let Self { ports, voices, .. } = self;
        let voice = &mut voices[index];
        // A note starts with its expressions, and does not slide to them.
        let samples = if voice.is_starting { 0 } else { self.smoothing_samples };
        match expression {
            Expression::Tuning => {
                voice.expressions.tuning = value.clamp(-120.0, 120.0);
                voice.bend.set_target(ports.bend(note.channel) + voice.expressions.tuning, samples);
            }
            Expression::Volume => {
                voice.expressions.volume = value.clamp(0.0, 4.0);
                voice.volume.set_target(ports.volume(note.channel) * voice.expressions.volume, samples);
            }
            Expression::Pan => {
                voice.expressions.pan = value.clamp(-1.0, 1.0);
                voice
                    .pan
                    .set_target((ports.pan(note.channel) + voice.expressions.pan).clamp(-1.0, 1.0), samples);
            }
            Expression::Slide => {
                voice.slide.set_target(*voice.expressions.slide.insert(value.clamp(0.0, 1.0)), samples);
            }
            Expression::Pressure => voice.pressure.set_target(value.clamp(0.0, 1.0), samples),
            Expression::Velocity if voice.needs_trigger => voice.velocity = value.clamp(0.0, 1.0) as f32,
            _ => {}
        }
        self.moving |= 1 << index;
    }

    fn note_on(&mut self, note: Note, velocity: u8) {
        let next = self.ports.take_next_note(note.channel);
        if self.ports.pitch(note).is_none() {
            return;
        }
        let velocity = ((f32::from(velocity) + f32::from(next.fine_velocity) / 128.0) / 127.0).min(1.0);
        let is_mono = self.voices.len() == 1 || self.ports.is_mono(note.channel);
        // A key that is struck again lets its old note ring out, where there is a voice to spare.
        let kept = if next.overlaps && !is_mono { self.voices_of(note, Hold::Key) } else { 0 };
        for index in bits(self.voices_of(note, Hold::Pedal) & !kept) {
            self.release(index);
        }
        self.note_stack.retain(|&(stacked, _)| stacked != note);

        // Portamento control ties the note to the one that it names, if that is sounding.
        let source = next.glides_from.map(|key| Note { key, ..note });
        let tied = source.and_then(|source| bits(self.voices_of(source, Hold::Pedal)).next());
        let index = tied.unwrap_or_else(|| self.voice_for(note.channel));
        let voice = &self.voices[index];
        let overlapped = voice.note.filter(|old| {
            is_mono && tied.is_none() && voice.hold == Hold::Key && self.share_a_voice(*old, note)
        });
        if let Some(old) = overlapped {
            if self.note_stack.len() == MAX_NOTE_STACK {
                self.note_stack.remove(0);
            }
            self.note_stack.push((old, voice.velocity));
        }
        let attacks = tied.is_none() && !(self.is_legato && overlapped.is_some());
        self.assign(index, note, attacks.then_some(velocity), source);
    }

    fn voice_for(&self, channel: u8) -> usize {
        let indices = || 0..self.voices.len();
        let age = |&index: &usize| (self.voices[index].hold, self.voices[index].since);
        let is_own = |&index: &usize| self.voices[index].note.is_some_and(|note| note.channel == channel);
        let own = self.ports.is_mono(channel).then(|| indices().filter(is_own).max_by_key(age)).flatten();
        own.or_else(|| indices().min_by_key(age)).unwrap_or(0)
    }

    fn share_a_voice(&self, a: Note, b: Note) -> bool {
        self.voices.len() == 1 || a.channel == b.channel
    }

    /// With no `velocity` it does not attack. It glides from `source`, or else from the last note.
    fn assign(&mut self, index: usize, note: Note, velocity: Option<f32>, source: Option<Note>) {
        let Self { ports, voices, .. } = self;
        let before = &voices[if ports.is_mono(note.channel) { index } else { self.newest }];
        let last_pitch = before.note.filter(|_| ports.glides(note.channel)).map(|_| before.pitch.value);
        let glide_from = source.and_then(|source| ports.pitch(source)).or(last_pitch);
        let pitch = ports.pitch(note).unwrap_or_default();
        let voice = &mut voices[index];
        voice.note = Some(note);
        voice.hold = Hold::Key;
        voice.since = self.event_count;
        voice.expressions = NoteExpressions::default();
        voice.is_starting = true;
        voice.pitch.set_target(glide_from.unwrap_or(pitch), 0);
        voice.pitch.set_target(pitch, self.glide_samples);
        voice.bend.set_target(ports.bend(note.channel), 0);
        voice.pressure.set_target(ports.pressure(note.channel), 0);
        voice.slide.set_target(ports.slide(note.channel), 0);
        voice.volume.set_target(ports.volume(note.channel), 0);
        voice.pan.set_target(ports.pan(note.channel), 0);
        if let Some(velocity) = velocity {
            voice.needs_trigger = true;
            voice.velocity = velocity;
        }
        self.cutoff.remove(index);
        self.moving |= 1 << index;
        self.newest = index;
    }

    fn note_off(&mut self, note: Note) {
        self.note_stack.retain(|&(stacked, _)| stacked != note);
        for index in bits(self.voices_of(note, Hold::Key)) {
            match self.note_stack.iter().rposition(|&(stacked, _)| self.share_a_voice(stacked, note)) {
                Some(place) => {
                    let (note, velocity) = self.note_stack.remove(place);
                    self.assign(index, note, (!self.is_legato).then_some(velocity), None);
                }
                None => self.lift_key(index, note),
            }
        }
    }

    fn older_notes_off(&mut self, note: Note, newer: u32) {
        while let held = self.voices_of(note, Hold::Key)
            && held.count_ones() > newer
            && let Some(oldest) = bits(held).min_by_key(|&index| self.voices[index].since)
        {
            self.lift_key(oldest, note);
        }
    }

    fn lift_key(&mut self, index: usize, note: Note) {
        if self.ports.sustains(note) {
            self.voices[index].hold = Hold::Pedal;
        } else {
            self.release(index);
        }
    }

    fn release(&mut self, index: usize) {
        self.voices[index].hold = Hold::Released;
        self.voices[index].since = self.event_count;
        self.moving |= 1 << index;
    }

    fn control(&mut self, event: Event) {
        let message = event.message;
        let was_sostenuto_down = self.ports.is_sostenuto_down(event.channel);
        self.ports.handle(event);
        let catches_keys = !was_sostenuto_down && self.ports.is_sostenuto_down(event.channel);
        let cuts =
            matches!(message, Message::Control { controller: Message::ALL_SOUND_OFF, .. } | Message::Reset);
        self.note_stack.retain(|(note, _)| {
            !(message.ends_all_notes() && self.ports.applies_to(event, note.channel, false))
        });

        for index in 0..self.voices.len() {
            let Voice { note: Some(note), hold, .. } = self.voices[index] else { continue };
            // A voice that is being cut off keeps its pitch and level for the fade.
            if !cuts && self.ports.applies_to(event, note.channel, hold != Hold::Key) {
                self.follow_channel(index, note, message);
            }
            if self.ports.applies_to(event, note.channel, false) {
                if cuts {
                    self.release(index);
                    self.voices[index].cut();
                    self.cutoff.add(index);
                } else if hold == Hold::Key && catches_keys {
                    self.ports.catch(note);
                } else if hold == Hold::Key && message.ends_all_notes() {
                    self.lift_key(index, note);
                }
            }
            if self.voices[index].hold == Hold::Pedal && !self.ports.sustains(note) {
                self.release(index);
            }
        }
    }

    fn follow_channel(&mut self, index: usize, note: Note, message: Message) {
        let Self { ports, smoothing_samples: samples, .. } = self;
        let voice = &mut self.voices[index];
        let own = voice.expressions;
        voice.bend.set_target(ports.bend(note.channel) + own.tuning, *samples);
        voice.slide.set_target(own.slide.unwrap_or_else(|| ports.slide(note.channel)), *samples);
        let mix_samples = if self.has_mix_outputs { *samples } else { 0 };
        voice.volume.set_target(ports.volume(note.channel) * own.volume, mix_samples);
        voice.pan.set_target((ports.pan(note.channel) + own.pan).clamp(-1.0, 1.0), mix_samples);
        if matches!(
            message,
            Message::Pressure(_) | Message::Control { controller: Message::RESET_CONTROLLERS, .. }
        ) {
            voice.pressure.set_target(ports.pressure(note.channel), *samples);
        }
        let retunes = match message {
            Message::Tuning(Tuning::Key { key, is_immediate, .. }) => is_immediate && key == note.key,
            Message::Tuning(Tuning::Octave { note: name, is_immediate, .. }) => {
                is_immediate && name == note.key % 12
            }
            _ => ports.chooses_tuning(message, note.channel),
        };
        if let Some(pitch) = ports.pitch(note).filter(|_| retunes) {
            voice.pitch.retarget(pitch, *samples);
        }
        self.moving |= 1 << index;
    }

    /// A bit for each voice that has this note, and is held at least so firmly.
    fn voices_of(&self, note: Note, hold: Hold) -> u128 {
        let voices = self.voices.iter().enumerate();
        voices.fold(0, |set, (index, voice)| {
            set | u128::from(voice.note == Some(note) && voice.hold >= hold) << index
        })
    }
}

fn bits(mut set: u128) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let lowest = (set != 0).then(|| set.trailing_zeros() as usize)?;
        set &= set - 1;
        Some(lowest)
    })
}
