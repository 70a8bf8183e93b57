//! Voice allocation: steals the oldest voice, released ones first. One voice has last-note priority.
//!
//! The choice depends on the events alone, never on which voices sleep, so a note has the same lane
//! whatever listens to it.

use super::channels::Channels;
use super::voice::{Hold, Note, Voice};
use eigenpatch_graph::{Event, Message};

/// Seconds over which a controller's steps are smoothed.
const SMOOTHING: f32 = 0.003;
/// With one voice: the depth of the note stack.
const MAX_NOTE_STACK: usize = 32;

pub struct VoiceAllocator {
    pub glide_samples: u32,
    voices: Vec<Voice>,
    channels: Channels,
    is_legato: bool,
    /// For each key, its semitones from A4, unless it is silent.
    pitches: [Option<f64>; 128],
    /// With one voice: keys that are still down though a later one took the voice, and their velocities.
    note_stack: Vec<(Note, u8)>,
    /// A bit for each voice whose outputs are changing, and for each whose gate is high.
    moving: u128,
    gated: u128,
    newest: usize,
    event_count: u64,
    smoothing_samples: u32,
}

impl VoiceAllocator {
    pub fn new(voices: usize, is_legato: bool, pitches: [Option<f64>; 128], rate: f32) -> Self {
        Self {
            glide_samples: 0,
            voices: vec![Voice::default(); voices],
            channels: Channels::new(),
            is_legato,
            pitches,
            note_stack: Vec::with_capacity(MAX_NOTE_STACK),
            moving: 0,
            gated: 0,
            newest: 0,
            event_count: 0,
            smoothing_samples: (SMOOTHING * rate) as u32,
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

    /// Moves on one sample, and reports each voice that changes: its values, and whether it is gated.
    pub fn tick(&mut self, mut report: impl FnMut(usize, [f32; 5], bool)) {
        for index in bits(self.moving) {
            let voice = &mut self.voices[index];
            report(index, voice.tick(), voice.is_gated());
            self.moving &= !(u128::from(!voice.is_moving()) << index);
            self.gated = self.gated & !(1 << index) | u128::from(voice.is_gated()) << index;
        }
    }

    pub fn handle_event(&mut self, event: Event) {
        self.event_count += 1;
        let note = |key| Note { channel: event.channel, key };
        match event.message {
            Message::NoteOff { key } | Message::NoteOn { key, velocity: 0 } => self.note_off(note(key)),
            Message::NoteOn { key, .. } if self.pitch_of(key).is_none() => {}
            Message::NoteOn { key, velocity } => self.note_on(note(key), velocity),
            Message::KeyPressure { key, value } => {
                if let Some(index) = self.voice_of(note(key)) {
                    self.voices[index].pressure.set_target(f64::from(value) / 127.0, self.smoothing_samples);
                    self.moving |= 1 << index;
                }
            }
            _ => self.control(event),
        }
    }

    fn note_on(&mut self, note: Note, velocity: u8) {
        // A key that is struck again lets its old note ring out, where there is a voice to spare.
        if let Some(index) = self.voice_of(note) {
            self.release(index);
        }
        let oldest =
            (0..self.voices.len()).min_by_key(|&index| (self.voices[index].hold, self.voices[index].since));
        let index = oldest.unwrap_or(0);
        let voice = &self.voices[index];
        let overlapped = voice.note.filter(|_| self.voices.len() == 1 && voice.hold == Hold::Key);
        self.note_stack.retain(|&(stacked, _)| stacked != note);
        if let Some(old) = overlapped {
            if self.note_stack.len() == MAX_NOTE_STACK {
                self.note_stack.remove(0);
            }
            self.note_stack.push((old, (voice.velocity * 127.0).round() as u8));
        }
        self.assign(index, note, velocity, !(self.is_legato && overlapped.is_some()));
    }

    fn assign(&mut self, index: usize, note: Note, velocity: u8, attacks: bool) {
        let before = &self.voices[self.newest];
        let glide_from = before.note.map(|_| before.pitch.value);
        let pitch = self.pitch_of(note.key).unwrap_or_default();
        let voice = &mut self.voices[index];
        voice.note = Some(note);
        voice.hold = Hold::Key;
        voice.since = self.event_count;
        voice.pitch.set_target(glide_from.unwrap_or(pitch), 0);
        voice.pitch.set_target(pitch, self.glide_samples);
        voice.bend.set_target(self.channels.semitones(note.channel), 0);
        voice.pressure.set_target(self.channels.pressure(note.channel), 0);
        voice.slide.set_target(self.channels.slide(note.channel), 0);
        if attacks {
            voice.needs_trigger = true;
            voice.velocity = f32::from(velocity) / 127.0;
        }
        self.moving |= 1 << index;
        self.newest = index;
    }

    fn note_off(&mut self, note: Note) {
        self.note_stack.retain(|&(stacked, _)| stacked != note);
        let Some(index) = self.voice_of(note).filter(|&index| self.voices[index].hold == Hold::Key) else {
            return;
        };
        match self.note_stack.pop() {
            Some((note, velocity)) => self.assign(index, note, velocity, !self.is_legato),
            None if self.channels.pedal(note.channel) => self.voices[index].hold = Hold::Pedal,
            None => self.release(index),
        }
    }

    fn release(&mut self, index: usize) {
        self.voices[index].hold = Hold::Released;
        self.voices[index].since = self.event_count;
        self.moving |= 1 << index;
    }

    fn control(&mut self, event: Event) {
        self.channels.handle(event);
        let ends_all = event.message.ends_all_notes();
        self.note_stack
            .retain(|(note, _)| !(ends_all && self.channels.applies_to(event.channel, note.channel, false)));
        let sets_pressure = matches!(
            event.message,
            Message::Pressure(_) | Message::Control { controller: Message::RESET_CONTROLLERS, .. }
        );
        for index in 0..self.voices.len() {
            let voice = &mut self.voices[index];
            let Some(Note { channel, .. }) = voice.note else { continue };
            if self.channels.applies_to(event.channel, channel, voice.hold != Hold::Key) {
                voice.bend.set_target(self.channels.semitones(channel), self.smoothing_samples);
                voice.slide.set_target(self.channels.slide(channel), self.smoothing_samples);
                if sets_pressure {
                    voice.pressure.set_target(self.channels.pressure(channel), self.smoothing_samples);
                }
                self.moving |= u128::from(voice.is_moving()) << index;
            }
            let is_ended = ends_all && self.channels.applies_to(event.channel, channel, false);
            if voice.hold != Hold::Released && is_ended
                || voice.hold == Hold::Pedal && !self.channels.pedal(channel)
            {
                self.release(index);
            }
        }
    }

    fn pitch_of(&self, key: u8) -> Option<f64> {
        *self.pitches.get(usize::from(key))?
    }

    fn voice_of(&self, note: Note) -> Option<usize> {
        self.voices.iter().position(|voice| voice.note == Some(note) && voice.hold != Hold::Released)
    }
}

fn bits(mut set: u128) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let lowest = (set != 0).then(|| set.trailing_zeros() as usize)?;
        set &= set - 1;
        Some(lowest)
    })
}
