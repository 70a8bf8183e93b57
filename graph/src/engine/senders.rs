//! Gathers what the nodes send, and sees that no MIDI note outlives its node.

use super::graph::CompiledGraph;
use super::instance::InstanceId;
use crate::node::outgoing::{OscValues, Outgoing, RecordedNote};
use crate::{Event, Message, Timed, Transport};

const MAX_HELD: usize = 1024;
const MAX_IN_A_BLOCK: usize = 4096;
const MAX_WAITING: usize = 8192;
const MAX_WAITING_OSC: usize = 256;

pub(super) struct Senders {
    block: Block,
    /// For each note and each clock that is running: its node, and the event that will end it.
    held: Vec<(InstanceId, Event)>,
    /// In the order of their frames.
    pub midi: Vec<Timed>,
    /// A node may have gone since the last block.
    pub has_new_graph: bool,
}

struct Block {
    sender: InstanceId,
    /// Each with its place in the order of sending.
    midi: Vec<(Timed, usize, InstanceId)>,
    osc: Vec<OscValues>,
    recorded: rtrb::Producer<RecordedNote>,
}

/// The event that ends what this one starts.
fn end_of(event: Event) -> Option<Event> {
    match event.message {
        Message::NoteOn { key, .. } => Some(Message::NoteOff { key }.on(event.channel)),
        Message::Transport(Transport::Start | Transport::Continue) => {
            Some(Message::Transport(Transport::Stop).on(event.channel))
        }
        _ => None,
    }
}

fn is_end(event: Event) -> bool {
    matches!(event.message, Message::NoteOff { .. } | Message::Transport(Transport::Stop))
}

impl Outgoing for Block {
    fn midi(&mut self, timed: Timed) {
        // Room is kept for every end. A start that is dropped makes its own end do nothing.
        if self.midi.len() < if is_end(timed.event) { self.midi.capacity() } else { MAX_IN_A_BLOCK } {
            self.midi.push((timed, self.midi.len(), self.sender));
        }
    }

    fn osc(&mut self, message: &OscValues) {
        if self.osc.len() < MAX_WAITING_OSC {
            self.osc.push(*message);
        }
    }

    fn recorded(&mut self, note: RecordedNote) {
        let _ = self.recorded.push(note);
    }
}

impl Senders {
    pub fn new(recorded: rtrb::Producer<RecordedNote>) -> Self {
        Self {
            block: Block {
                sender: InstanceId::default(),
                midi: Vec::with_capacity(4 * MAX_IN_A_BLOCK),
                osc: Vec::with_capacity(MAX_WAITING_OSC),
                recorded,
            },
            held: Vec::with_capacity(MAX_HELD),
            midi: Vec::with_capacity(MAX_WAITING + MAX_HELD + 1),
            has_new_graph: false,
        }
    }

    pub fn osc(&mut self) -> &mut Vec<OscValues> {
        &mut self.block.osc
    }

    /// After the block that began at `clock`.
    pub fn gather(&mut self, graph: &mut CompiledGraph, clock: u64) {
        let CompiledGraph { senders, instances, .. } = graph;
        if std::mem::take(&mut self.has_new_graph)
            || senders.iter().any(|&step| instances[step].is_disabled())
        {
            self.release(clock, |id| {
                !senders.iter().any(|&step| instances[step].id() == id && !instances[step].is_disabled())
            });
        }
        for &step in &*senders {
            self.block.sender = instances[step].id();
            instances[step].with_kernel(0, |kernel| kernel.send_to(&mut self.block));
        }
        let is_full = self.block.midi.len() == self.block.midi.capacity();
        self.block.midi.sort_unstable_by_key(|&(timed, order, _)| (timed.frame, order));
        for index in 0..self.block.midi.len() {
            let (timed, _, sender) = self.block.midi[index];
            self.pass_on(timed, sender);
        }
        self.block.midi.clear();
        if is_full {
            self.release(clock + crate::BLOCK as u64 - 1, |_| true);
        }
    }

    /// Ends all that these nodes hold.
    pub fn release(&mut self, frame: u64, is_gone: impl Fn(InstanceId) -> bool) {
        while let Some(&(sender, event)) = self.held.iter().find(|(sender, _)| is_gone(*sender)) {
            self.pass_on(Timed { frame, event }, sender);
        }
    }

    /// A key that several voices share is struck again for each, and is lifted with the last.
    fn pass_on(&mut self, timed: Timed, sender: InstanceId) {
        let is_held = |held: &[(InstanceId, Event)], end: Event| held.iter().any(|&(_, other)| other == end);
        if is_end(timed.event) {
            if let Some(index) = self.held.iter().position(|&held| held == (sender, timed.event)) {
                self.held.remove(index);
                if !is_held(&self.held, timed.event) {
                    self.midi.push(timed);
                }
            }
        } else if self.midi.len() < MAX_WAITING {
            match end_of(timed.event) {
                None => self.midi.push(timed),
                Some(_) if self.held.len() == MAX_HELD => {}
                Some(end) => {
                    self.midi.extend(is_held(&self.held, end).then_some(Timed { event: end, ..timed }));
                    self.held.push((sender, end));
                    self.midi.push(timed);
                }
            }
        }
    }
}
