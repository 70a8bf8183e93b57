//! Merges every source of input, for the audio thread, the runtime and the editor.

use super::osc_packet::OscMessage;
use super::port_numbers::PortNumbers;
use crate::redraw::RedrawFlag;
use crate::score::all_notes_off;
use crossbeam::queue::ArrayQueue;
use eigenpatch_graph::patch::Port;
use eigenpatch_graph::{Event, Message, OscAddress, ParamId};
use std::collections::BTreeMap;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Instant;

const AUDIO_QUEUE: usize = 8192;
const OBSERVER_QUEUE: usize = 4096;

#[derive(Clone, Copy)]
pub(crate) enum AudioInput {
    Event(Event),
    SetParam(ParamId, f32),
    PulseParam(ParamId),
}

pub(crate) type Stamped = (Instant, AudioInput);

/// What has been played, for the editor to show or learn from.
#[derive(Clone, Debug, PartialEq)]
pub enum InputEvent {
    Event(Event),
    Osc(OscMessage),
}

#[derive(Clone, Default, PartialEq)]
pub struct ConnectedDevices {
    pub gamepads: Vec<String>,
    /// Each with whether it is being played from.
    pub midi_ports: Vec<(String, bool)>,
    /// Messages that were junk, or too many.
    pub osc_dropped: u64,
}

#[derive(Clone)]
pub struct Bus(Arc<Shared>);

struct Shared {
    /// The producers share a lock, so that the consumer is wait-free. `ArrayQueue::pop` spins while a
    /// producer is part way through a push, and the audio thread must not wait for one that has lost its core.
    audio: Mutex<AudioQueue>,
    /// These two drop their oldest entries when they are full.
    observed: ArrayQueue<InputEvent>,
    knob_messages: ArrayQueue<(Port, Option<f32>)>,
    /// What a host has played straight into the processor.
    echo: Mutex<Option<rtrb::Consumer<Event>>>,
    devices: Mutex<ConnectedDevices>,
    midi_ports: Mutex<PortNumbers>,
    redraw: RedrawFlag,
}

#[derive(Default)]
struct AudioQueue {
    producer: Option<rtrb::Producer<Stamped>>,
    /// Something did not fit, perhaps a note-off.
    has_overflowed: bool,
    /// The last position of each control of each pad.
    pads: BTreeMap<(u8, usize), Event>,
}

impl AudioQueue {
    fn push(&mut self, time: Instant, input: AudioInput) {
        if let Some(producer) = &mut self.producer {
            self.has_overflowed |= producer.push((time, input)).is_err();
        }
    }

    fn play(&mut self, event: Event) {
        if let Message::Pad { control, .. } = event.message {
            self.pads.insert((event.channel, control as usize), event);
        }
        self.push(Instant::now(), AudioInput::Event(event));
    }

    fn resend_pads(&mut self) {
        for event in self.pads.clone().into_values() {
            self.play(event);
        }
    }
}

impl Default for Bus {
    fn default() -> Self {
        Self(Arc::new(Shared {
            audio: Mutex::default(),
            observed: ArrayQueue::new(OBSERVER_QUEUE),
            knob_messages: ArrayQueue::new(OBSERVER_QUEUE),
            echo: Mutex::default(),
            devices: Mutex::default(),
            midi_ports: Mutex::default(),
            redraw: RedrawFlag::default(),
        }))
    }
}

impl Bus {
    pub fn play(&self, event: Event) {
        self.audio().play(event);
        if !event.message.keeps_time() {
            self.observe(InputEvent::Event(event));
        }
    }

    /// For the `osc_in` nodes, and as `/NODE/INPUT`. A message with no number is a pulse.
    pub fn play_osc(&self, message: OscMessage, arrival: Instant) {
        let mut audio = self.audio();
        let pulse = [(0, 1.0), (0, 0.0)].into_iter().filter(|_| message.numbers.is_empty());
        for (argument, value) in message.numbers.iter().copied().enumerate().chain(pulse) {
            let address = OscAddress::new(&message.address, argument);
            audio.push(arrival, AudioInput::Event(Message::Osc { address, value }.on(0)));
        }
        if let Some(port) = message.port() {
            let id = ParamId::new(&port);
            let value = message.numbers.first().copied();
            audio.push(
                arrival,
                value.map_or(AudioInput::PulseParam(id), |value| AudioInput::SetParam(id, value)),
            );
            self.0.knob_messages.force_push((port, value));
        }
        drop(audio);
        self.observe(InputEvent::Osc(message));
    }

    /// What has been played since the last call.
    pub fn take_events(&self) -> Vec<InputEvent> {
        let mut events: Vec<_> = drain(&self.0.observed).collect();
        if let Some(echo) = &mut *self.0.echo.lock().unwrap_or_else(PoisonError::into_inner) {
            events.extend((0..echo.slots()).map_while(|_| echo.pop().ok()).map(InputEvent::Event));
        }
        events
    }

    pub fn devices(&self) -> ConnectedDevices {
        self.0.devices.lock().unwrap_or_else(PoisonError::into_inner).clone()
    }

    pub fn edit_devices(&self, edit: impl FnOnce(&mut ConnectedDevices)) {
        edit(&mut self.0.devices.lock().unwrap_or_else(PoisonError::into_inner));
    }

    pub fn redraw_flag(&self) -> &RedrawFlag {
        &self.0.redraw
    }

    /// Keeps the first ports for a score.
    pub(crate) fn reserve_midi_ports(&self, count: u8) {
        self.midi_ports().reserve(count);
    }

    pub(super) fn midi_ports(&self) -> MutexGuard<'_, PortNumbers> {
        self.0.midi_ports.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// The queue for a new processor, which is first told how the pads stand.
    pub(crate) fn attach(&self) -> rtrb::Consumer<Stamped> {
        let (producer, consumer) = rtrb::RingBuffer::new(AUDIO_QUEUE);
        let mut audio = self.audio();
        audio.producer = Some(producer);
        audio.resend_pads();
        consumer
    }

    pub(crate) fn attach_echo(&self) -> rtrb::Producer<Event> {
        let (producer, consumer) = rtrb::RingBuffer::new(OBSERVER_QUEUE);
        *self.0.echo.lock().unwrap_or_else(PoisonError::into_inner) = Some(consumer);
        producer
    }

    /// The `/NODE/INPUT` messages since the last call. `None` is a pulse.
    pub(crate) fn take_knob_messages(&self) -> impl Iterator<Item = (Port, Option<f32>)> {
        drain(&self.0.knob_messages)
    }

    /// Whether the audio thread may have missed something. Once there is room, this ends any note that could hang.
    pub(crate) fn recover_from_overflow(&self) -> bool {
        let mut audio = self.audio();
        let has_overflowed = audio.has_overflowed;
        if has_overflowed && audio.producer.as_ref().is_some_and(|queue| queue.slots() > AUDIO_QUEUE / 2) {
            audio.has_overflowed = false;
            for event in all_notes_off() {
                audio.play(event);
            }
            audio.resend_pads();
        }
        has_overflowed
    }

    fn observe(&self, event: InputEvent) {
        self.0.observed.force_push(event);
        self.0.redraw.raise();
    }

    fn audio(&self) -> MutexGuard<'_, AudioQueue> {
        self.0.audio.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

/// No more than is there now, so that a flood cannot keep the caller.
fn drain<T>(queue: &ArrayQueue<T>) -> impl Iterator<Item = T> {
    (0..queue.len()).map_while(|_| queue.pop())
}
