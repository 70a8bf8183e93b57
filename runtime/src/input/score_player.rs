//! Plays a score into a running patch, as a live source would.

use super::Bus;
use crate::score::Score;
use crate::worker::Worker;
use eigenpatch_graph::{Event, Message, Timed, Transport, TransportChange};
use std::collections::BTreeSet;
use std::sync::{Arc, Weak};
use std::time::{Duration, Instant};

const MICROSECONDS: u32 = 1_000_000;

/// Dropping it stops it. However it ends, it lets go of its notes and puts its channels' controllers back.
pub struct ScorePlayer {
    pub name: String,
    running: Weak<()>,
    _thread: Worker,
}

impl ScorePlayer {
    pub fn start(bus: Bus, name: &str, score: &Score, leads_transport: bool) -> std::io::Result<Self> {
        let from_the_top = [TransportChange::Locate(0.0), TransportChange::Play];
        let mut events = Vec::from(
            from_the_top.map(|change| Timed { frame: 0, event: Message::TransportChange(change).on(0) }),
        );
        events.extend(score.transport_from(0.0, MICROSECONDS));
        events.retain(|_| leads_transport);
        events.extend(score.timed(MICROSECONDS));
        events.extend(score.clock_from(0.0, MICROSECONDS));
        events.sort_by_key(|timed| timed.frame);
        let alive = Arc::new(());
        let running = Arc::downgrade(&alive);
        let _thread = Worker::start("MIDI file", move |stop| {
            let _alive = alive;
            let began = Instant::now();
            let mut channels = BTreeSet::new();
            for timed in events {
                if !stop.sleep(Duration::from_micros(timed.frame).saturating_sub(began.elapsed())) {
                    break;
                }
                channels.insert(timed.event.channel);
                bus.play(timed.event);
            }
            bus.play(Message::Transport(Transport::Stop).on(0));
            if leads_transport {
                bus.play(Message::TransportChange(TransportChange::Unfollow).on(0));
            }
            for event in channels.into_iter().flat_map(at_rest) {
                bus.play(event);
            }
        })?;
        Ok(Self { name: name.to_owned(), running, _thread })
    }

    pub fn is_playing(&self) -> bool {
        self.running.strong_count() > 0
    }
}

fn at_rest(channel: u8) -> [Event; 4] {
    let control = |controller, value| Message::Control { controller, value };
    [
        Message::ReleaseAll,
        control(Message::RESET_CONTROLLERS, 0),
        control(Message::VOLUME, 127),
        control(Message::PAN, 64),
    ]
    .map(|message| message.on(channel))
}
