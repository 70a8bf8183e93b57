//! The MIDI port that the patch sends to, through midir. It may come and go.

use super::alsa_messages;
use super::midi::{CLIENT, PERIOD, SENDING_CLIENT, is_chosen, may_have_midi, ports, run_system_loop};
use anyhow::{Result, anyhow};
use crossbeam::channel::{Receiver, bounded};
use eigenpatch_runtime::Worker;
use eigenpatch_runtime::send::{MidiScheduler, SendQueues};
use midir::{MidiOutput, MidiOutputConnection, MidiOutputPort};
use std::time::{Duration, Instant};

/// A port on JACK sends only in the server's next period, so it stays open for that.
const CLOSING_TIME: Duration = Duration::from_millis(100);
const MAX_UNREAD_WARNINGS: usize = 16;

pub fn port_names() -> Result<Vec<String>> {
    let _quiet = alsa_messages::suppress();
    let names = ports(&MidiOutput::new(SENDING_CLIENT)?).into_iter().map(|(name, _)| name);
    Ok(names.filter(|name| !name.starts_with(CLIENT)).collect())
}

/// Sends for as long as it lives, and then ends whatever it has begun.
pub struct MidiPort {
    warnings: Receiver<String>,
    _thread: Worker,
}

struct Connection {
    port: MidiOutputPort,
    output: MidiOutputConnection,
}

impl MidiPort {
    /// `wanted` is a part of the port's name. It returns once it has first looked for that, so that no first note is late.
    pub fn start(queues: SendQueues, wanted: String) -> Result<Self> {
        let (warn, warnings) = bounded(MAX_UNREAD_WARNINGS);
        let (has_looked, first_look) = bounded::<()>(0);
        let _thread = Worker::start("MIDI out", move |stop| {
            let _quiet = alsa_messages::suppress();
            let mut has_looked = Some(has_looked);
            let mut scheduler = MidiScheduler::new(queues);
            let mut lister = None;
            let mut connection = None;
            let mut said = None;
            let mut next_look = Instant::now();
            loop {
                if Instant::now() >= next_look {
                    let fault =
                        reconnect(&mut lister, &mut connection, &wanted).err().map(|error| error.to_string());
                    if let Some(fault) = fault.as_ref().filter(|_| fault != said) {
                        let _ = warn.try_send(fault.clone());
                    }
                    said = fault;
                    has_looked.take();
                    next_look = Instant::now() + PERIOD;
                }
                scheduler.send_due(Instant::now(), |bytes| send(&mut connection, bytes));
                if !stop.sleep(if connection.is_some() { MidiScheduler::PERIOD } else { PERIOD }) {
                    break;
                }
            }
            scheduler.finish(|bytes| send(&mut connection, bytes));
            if connection.is_some() {
                std::thread::sleep(CLOSING_TIME);
            }
        })?;
        // Nothing is ever sent: the wait ends as the other end is dropped.
        let _ = first_look.recv();
        Ok(Self { warnings, _thread })
    }

    /// Each is given once, and again only after it has cleared.
    pub fn take_warnings(&self) -> Vec<String> {
        self.warnings.try_iter().collect()
    }
}

/// A port that fails has gone, which the next look finds out.
fn send(connection: &mut Option<Connection>, bytes: &[u8]) {
    if let Some(connection) = connection {
        let _ = connection.output.send(bytes);
    }
}

fn reconnect(
    lister: &mut Option<MidiOutput>,
    connection: &mut Option<Connection>,
    wanted: &str,
) -> Result<()> {
    *lister = lister.take().or_else(|| may_have_midi().then(|| MidiOutput::new(SENDING_CLIENT).ok())?);
    run_system_loop();
    let present = lister.as_ref().map(ports).unwrap_or_default();
    // A JACK client sees nothing of a server that has been started again.
    lister.take_if(|_| cfg!(feature = "jack-midi") && present.is_empty());
    connection.take_if(|open| present.iter().all(|(_, port)| *port != open.port));
    if connection.is_some() {
        return Ok(());
    }
    let matching = present.iter().filter(|(name, _)| is_chosen(Some(&[wanted.to_owned()]), name));
    let (name, port) = matching.min_by_key(|(name, _)| name != wanted).ok_or_else(|| {
        anyhow!("no MIDI output has {wanted:?} in its name; `eigenpatch devices` lists them")
    })?;
    let output = MidiOutput::new(SENDING_CLIENT)?.connect(port, "out").map_err(|error| {
        anyhow!("the MIDI output {name:?} cannot be opened ({error}); another program may have it")
    })?;
    *connection = Some(Connection { port: port.clone(), output });
    Ok(())
}
