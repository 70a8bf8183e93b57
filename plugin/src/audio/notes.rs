//! From CLAP's notes, note expressions and MIDI to the engine's events.

use crate::instance::Format;
use clack_plugin::events::Match;
use clack_plugin::events::event_types::{NoteEndEvent, NoteExpressionEvent, NoteExpressionType, NoteOnEvent};
use clack_plugin::events::spaces::CoreEventSpace;
use clack_plugin::prelude::{OutputEvents, Pckn};
use eigenpatch_graph::{Event, Expression, Message};
use eigenpatch_runtime::midi::decode;

const MAX_HELD: usize = 1024;
const MAX_MIDI_VALUE: f64 = 127.0;
/// A VST3 note's volume is 0 dB at a quarter of its range.
const VST3_VOLUME_SCALE: f64 = 4.0;

#[derive(Clone, Copy)]
struct HeldNote {
    /// As the host named it.
    address: Pckn,
    channel: u8,
    key: u8,
}

pub struct Notes {
    format: Format,
    /// The oldest first.
    held: Vec<HeldNote>,
}

/// Where a host's event leads.
pub struct Destinations<'a, 'b, F> {
    pub play: F,
    pub output: &'a mut OutputEvents<'b>,
    /// In the host's buffer.
    pub time: u32,
}

impl Notes {
    pub fn new(format: Format) -> Self {
        Self { format, held: Vec::with_capacity(MAX_HELD) }
    }

    pub fn handle(&mut self, event: CoreEventSpace, to: &mut Destinations<impl FnMut(Event)>) {
        match event {
            CoreEventSpace::NoteOn(note) if note.velocity() == 0.0 && self.format == Format::Vst3 => {
                self.release(note.pckn(), to)
            }
            CoreEventSpace::NoteOn(note) => _ = self.strike(note, to),
            CoreEventSpace::NoteOff(note) => self.release(note.pckn(), to),
            CoreEventSpace::NoteChoke(note) => self.release(note.pckn(), to),
            CoreEventSpace::NoteExpression(expression) => _ = self.express(expression, &mut to.play),
            CoreEventSpace::Midi(midi) => match midi.data() {
                // The wrapper rounds down, so a wheel at rest comes one step flat.
                [status @ 0xe0..=0xef, 0x7f, 0x3f] if self.format == Format::Vst3 => {
                    self.play_midi(&[status, 0, 0x40], to)
                }
                bytes => self.play_midi(&bytes, to),
            },
            CoreEventSpace::MidiSysEx(sysex) if !sysex.buffer_ptr().is_null() => {
                #[expect(unsafe_code)]
                // SAFETY: a host's buffer lasts for the call that it comes in, and this slice does not leave that call.
                let bytes = unsafe { sysex.data() };
                self.play_midi(bytes, to);
            }
            _ => {}
        }
    }

    /// Tells the host that these notes are over, which the engine knows already.
    pub fn forget(&mut self, address: Pckn, output: &mut OutputEvents, time: u32) {
        self.held.retain(|note| {
            let is_over = note.address.matches(&address);
            if is_over {
                let _ = output.try_push(NoteEndEvent::new(time, note.address));
            }
            !is_over
        });
    }

    fn play_midi(&mut self, bytes: &[u8], to: &mut Destinations<impl FnMut(Event)>) {
        // A system exclusive message that is unknown is passed over.
        let _ = decode(bytes, 0, |event| {
            (to.play)(event);
            if event.message.ends_all_notes() {
                let channel = if event.message.is_of_a_port() { Match::All } else { event.channel.into() };
                self.forget(Pckn { channel, ..Pckn::match_all() }, to.output, to.time);
            }
        });
    }

    fn strike(&mut self, event: &NoteOnEvent, to: &mut Destinations<impl FnMut(Event)>) -> Option<()> {
        let address = event.pckn();
        let key = u8::try_from(address.key.into_specific()?).ok().filter(u8::is_ascii)?;
        let channel =
            (address.channel.into_specific().unwrap_or(0) % u16::from(Event::CHANNELS_A_PORT)) as u8;
        // Only notes with ids are sure to end one by one. Without one, a key has one note, as it has live.
        self.forget(address, to.output, to.time);
        if self.held.len() == MAX_HELD {
            self.release(self.held[0].address, to);
        }
        if self.count_of(channel, key) > 0 {
            (to.play)(Message::Overlap.on(channel));
        }
        self.held.push(HeldNote { address, channel, key });
        let steps = (event.velocity() * MAX_MIDI_VALUE).clamp(0.0, MAX_MIDI_VALUE);
        let velocity = (steps.round() as u8).max(1);
        (to.play)(Message::NoteOn { key, velocity }.on(channel));
        // A velocity that came from MIDI sounds to the bit as it does in a file.
        if (steps - f64::from(velocity)).abs() > 1e-3 {
            let value = event.velocity() as f32;
            (to.play)(Message::NoteExpression { key, expression: Expression::Velocity, value }.on(channel));
        }
        Some(())
    }

    /// Any part of `address` may be a wildcard.
    fn release(&mut self, address: Pckn, to: &mut Destinations<impl FnMut(Event)>) {
        let mut is_known = false;
        while let Some(index) = self.held.iter().position(|note| note.address.matches(&address)) {
            is_known = true;
            let HeldNote { address, channel, key } = self.held.remove(index);
            let message = match self.count_of(channel, key) {
                0 => Message::NoteOff { key },
                newer => Message::OlderNotesOff { key, newer: newer.try_into().unwrap_or(u8::MAX) },
            };
            (to.play)(message.on(channel));
            let _ = to.output.try_push(NoteEndEvent::new(to.time, address));
        }
        // Its note-on came as MIDI, or with another id.
        if let (false, Match::Specific(channel @ ..16), Match::Specific(key @ ..128)) =
            (is_known, address.channel, address.key)
        {
            self.forget(Pckn { note_id: Match::All, ..address }, to.output, to.time);
            (to.play)(Message::NoteOff { key: key as u8 }.on(channel as u8));
        }
    }

    fn express(&self, event: &NoteExpressionEvent, mut play: impl FnMut(Event)) -> Option<()> {
        let (expression, value) = match (event.expression_type()?, event.value()) {
            (NoteExpressionType::Tuning, semitones) => (Expression::Tuning, semitones),
            (NoteExpressionType::Volume, gain) if self.format == Format::Vst3 => {
                (Expression::Volume, VST3_VOLUME_SCALE * gain)
            }
            (NoteExpressionType::Volume, gain) => (Expression::Volume, gain),
            (NoteExpressionType::Pan, place) => (Expression::Pan, 2.0 * place - 1.0),
            (NoteExpressionType::Pressure, pressure) => (Expression::Pressure, pressure),
            (NoteExpressionType::Brightness, slide) => (Expression::Slide, slide),
            _ => return None,
        };
        let address = event.pckn();
        let mut send =
            |channel, key| play(Message::NoteExpression { key, expression, value: value as f32 }.on(channel));
        let mut is_known = false;
        for (index, note) in self.held.iter().enumerate().filter(|(_, note)| note.address.matches(&address)) {
            is_known = true;
            // The engine would give it to the key's newer note.
            if !self.held[index + 1..]
                .iter()
                .any(|newer| (newer.channel, newer.key) == (note.channel, note.key))
            {
                send(note.channel, note.key);
            }
        }
        // A note that has been let go may still ring.
        if let (false, Match::Specific(channel @ ..16), Match::Specific(key @ ..128)) =
            (is_known, address.channel, address.key)
            && self.count_of(channel as u8, key as u8) == 0
        {
            send(channel as u8, key as u8);
        }
        Some(())
    }

    fn count_of(&self, channel: u8, key: u8) -> usize {
        self.held.iter().filter(|note| (note.channel, note.key) == (channel, key)).count()
    }
}
