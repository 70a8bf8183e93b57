//! MIDI inputs, through midir. They are listed several times a second, so they may come and go.

use super::alsa_messages;
use anyhow::{Result, anyhow};
use crossbeam::channel::{Receiver, bounded};
use eigenpatch_runtime::Worker;
use eigenpatch_runtime::input::{Bus, MidiSource};
use midir::{MidiIO, MidiInput, MidiInputConnection, MidiInputPort};
use std::collections::btree_map::Entry;
use std::collections::{BTreeMap, BTreeSet};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

pub(super) const CLIENT: &str = "Eigenpatch";
pub(super) const SENDING_CLIENT: &str = "Eigenpatch out";
pub(super) const PERIOD: Duration = Duration::from_millis(250);
/// While the system has no MIDI at all.
const SLOW_PERIOD: Duration = Duration::from_secs(1);
const MAX_UNREAD_WARNINGS: usize = 64;

pub fn port_names() -> Result<Vec<String>> {
    Ok(ports(&MidiInput::new(CLIENT)?).into_iter().map(|(name, _)| name).collect())
}

/// `choice` holds parts of names. `None` is every port but our own output, which would play its notes back to it.
pub fn is_chosen(choice: Option<&[String]>, name: &str) -> bool {
    match choice {
        Some(parts) => parts.iter().any(|part| name.to_lowercase().contains(&part.to_lowercase())),
        None => !name.starts_with(SENDING_CLIENT),
    }
}

pub(super) fn ports<Io: MidiIO>(input: &Io) -> Vec<(String, Io::Port)> {
    // ALSA ends a name with numbers, as in 24:0, that change each time the device is plugged in.
    let is_address =
        |word: &str| word.split_once(':').is_some_and(|(a, b)| a.parse::<u8>().and(b.parse::<u8>()).is_ok());
    let without_address = |name: &str| {
        name.rsplit_once(' ').filter(|(_, last)| is_address(last)).map_or(name, |(rest, _)| rest).to_owned()
    };
    input
        .ports()
        .into_iter()
        .filter_map(|port| Some((without_address(&input.port_name(&port).ok()?), port)))
        .collect()
}

/// Plays from the chosen ports for as long as it lives. Its one thread is kept when the choice changes, since
/// CoreMIDI tells of new ports only on the thread that used it first.
pub struct MidiInputs {
    choice: Arc<Mutex<Option<Vec<String>>>>,
    warnings: Receiver<String>,
    _thread: Worker,
}

impl MidiInputs {
    pub fn start(bus: Bus, choice: Option<Vec<String>>) -> Result<Self> {
        let choice = Arc::new(Mutex::new(choice));
        let (sender, warnings) = bounded(MAX_UNREAD_WARNINGS);
        let shared_choice = choice.clone();
        let _thread = Worker::start("MIDI ports", move |stop| {
            let _quiet = alsa_messages::suppress();
            let mut lister = None;
            let mut open = OpenPorts::new();
            let mut said = BTreeSet::new();
            loop {
                lister = lister.or_else(|| may_have_midi().then(|| MidiInput::new(CLIENT).ok())?);
                run_system_loop();
                let present = lister.as_ref().map(ports).unwrap_or_default();
                let choice = lock(&shared_choice).clone();
                let mut faults = update(&mut open, &present, choice.as_deref(), &bus);
                faults.extend(unmatched(&present, choice.as_deref().unwrap_or_default()));
                for fault in faults.difference(&said) {
                    let _ = sender.try_send(fault.clone());
                }
                said = faults;
                // A JACK client sees nothing of a server that has been started again.
                lister.take_if(|_| cfg!(feature = "jack-midi") && present.is_empty());
                if !stop.sleep(if lister.is_some() { PERIOD } else { SLOW_PERIOD }) {
                    break;
                }
            }
        })?;
        Ok(Self { choice, warnings, _thread })
    }

    pub fn choose(&self, choice: Option<Vec<String>>) {
        *lock(&self.choice) = choice;
    }

    /// Each is given once, and again only after it has cleared.
    pub fn take_warnings(&self) -> Vec<String> {
        self.warnings.try_iter().collect()
    }
}

/// By id and name, since on Windows all the ports of one device have the same id.
type OpenPorts = BTreeMap<(String, String), OpenPort>;

struct OpenPort {
    _connection: MidiInputConnection<()>,
    source: Arc<Mutex<MidiSource>>,
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Opens the ports that are present and chosen, and closes the others. Gives why any could not be opened.
fn update(
    open: &mut OpenPorts,
    present: &[(String, MidiInputPort)],
    choice: Option<&[String]>,
    bus: &Bus,
) -> BTreeSet<String> {
    let key = |(name, port): &(String, MidiInputPort)| (port.id(), name.clone());
    let chosen = || present.iter().filter(|(name, _)| is_chosen(choice, name));
    let mut faults = BTreeSet::new();
    open.retain(|own, _| chosen().any(|named| key(named) == *own));
    for named @ (name, port) in chosen() {
        match open.entry(key(named)) {
            Entry::Occupied(entry) => lock(&entry.get().source).check_sensing(Instant::now()),
            Entry::Vacant(entry) => match connect(port, MidiSource::new(bus.clone(), name)) {
                Ok(port) => drop(entry.insert(port)),
                Err(error) => {
                    faults.insert(format!(
                        "the MIDI port {name:?} cannot be opened ({error}); another program may have it"
                    ));
                }
            },
        }
    }
    let listed = present.iter().map(|named| (named.0.clone(), open.contains_key(&key(named))));
    bus.edit_devices(|devices| devices.midi_ports = listed.collect());
    faults
}

fn unmatched(present: &[(String, MidiInputPort)], choice: &[String]) -> impl Iterator<Item = String> {
    choice
        .iter()
        .filter(|part| !present.iter().any(|(name, _)| is_chosen(Some(std::slice::from_ref(part)), name)))
        .map(|part| format!("no MIDI port has {part:?} in its name; `eigenpatch devices` lists them"))
}

/// CoreMIDI updates its list of ports from the thread's run loop.
#[cfg(target_os = "macos")]
pub(super) fn run_system_loop() {
    use core_foundation::{base::TCFType, runloop::CFRunLoop, string::CFString};
    let mode = CFString::from_static_string("kCFRunLoopDefaultMode");
    CFRunLoop::run_in_mode(mode.as_concrete_TypeRef(), Duration::ZERO, false);
}

#[cfg(not(target_os = "macos"))]
pub(super) fn run_system_loop() {}

/// A look for ALSA's sequencer costs far less than a try at opening it.
pub(super) fn may_have_midi() -> bool {
    !cfg!(target_os = "linux") || cfg!(feature = "jack-midi") || std::path::Path::new("/dev/snd/seq").exists()
}

fn connect(port: &MidiInputPort, source: MidiSource) -> Result<OpenPort> {
    let source = Arc::new(Mutex::new(source));
    let own = source.clone();
    let receive = move |_, bytes: &[u8], (): &mut ()| lock(&own).receive(bytes);
    let _connection =
        MidiInput::new(CLIENT)?.connect(port, "in", receive, ()).map_err(|error| anyhow!("{error}"))?;
    Ok(OpenPort { _connection, source })
}
