//! Sends the transport as MIDI clock.

use eigenpatch_graph::node::outgoing::{MidiQueue, Outgoing};
use eigenpatch_graph::node::*;
use eigenpatch_graph::spec::Protocol;
use eigenpatch_graph::{Message, Transport};

ports! {
    inputs {}
    outputs {}
}

pub static SPEC: NodeSpec = NodeSpec::new::<ClockOut>(
    "midi_clock_out",
    "MIDI clock out",
    Family::Control,
    PORTS,
)
.summary("Keeps a drum machine or a sequencer in time with the transport. It sends to where MIDI out does.")
.explanation(
    "It sends start, stop and 24 ticks a beat. After a jump it sends the position of the next sixteenth, and \
         goes on from there. A MIDI file has a tempo in place of a clock, so none is written to one.",
)
.synonyms("send sync tempo start stop hardware external")
.lanes(Lanes::Fixed)
.fixed_memory(6_000)
.sending(Protocol::Midi);

const TICKS_PER_BEAT: f64 = 24.0;
const TICKS_PER_SIXTEENTH: u64 = 6;
/// A song position has 14 bits.
const POSITIONS: u64 = 1 << 14;

struct ClockOut {
    /// Counted from beat 0. `None` while it is stopped.
    next_tick: Option<u64>,
    queue: MidiQueue,
}

impl Node for ClockOut {
    fn new(_: &Build) -> Self {
        Self { next_tick: None, queue: MidiQueue::with_capacity(4 * BLOCK) }
    }

    #[inline(always)]
    fn process<S: Simd>(&mut self, io: &Io<S>) {
        for frame in io.frames() {
            let transport = io.transport(frame);
            let mut send =
                |message| self.queue.push(io.clock() + frame as u64, Message::Transport(message).on(0));
            if self.next_tick.take_if(|_| !transport.is_playing || transport.has_jumped).is_some() {
                send(Transport::Stop);
            }
            if !transport.is_playing || transport.beats < 0.0 {
                continue;
            }
            let tick = self.next_tick.get_or_insert_with(|| {
                // A sixteenth that has only just begun still counts.
                let sixteenth = (4.0 * transport.beats - 0.01).ceil() as u64;
                if sixteenth == 0 {
                    send(Transport::Start);
                } else {
                    send(Transport::Position((sixteenth % POSITIONS) as u16));
                    send(Transport::Continue);
                }
                sixteenth.saturating_mul(TICKS_PER_SIXTEENTH)
            });
            if transport.beats * TICKS_PER_BEAT >= *tick as f64 {
                *tick = tick.saturating_add(1);
                send(Transport::Tick);
            }
        }
    }

    /// The engine has stopped the clock.
    fn reset(&mut self) {
        self.next_tick = None;
    }

    fn send(&mut self, outgoing: &mut dyn Outgoing) {
        self.queue.send(outgoing);
    }
}
