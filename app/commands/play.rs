//! `eigenpatch play`.

use super::interrupt::Interrupt;
use super::performance::{Performance, warn_of_failures, warn_of_overload};
use crate::cli::{PlayArgs, instruction_set};
use crate::devices::audio::{AudioIo, DeviceEvent};
use crate::devices::{Controllers, Senders};
use crate::settings::{AudioSettings, Settings};
use anyhow::{Context, Result, anyhow};
use eigenpatch_graph::spec::Protocol;
use eigenpatch_runtime::audio::SessionConfig;
use eigenpatch_runtime::files::Folders;
use eigenpatch_runtime::files::sound_writer::Container;
use eigenpatch_runtime::{Runtime, RuntimeEvent};
use std::collections::BTreeSet;
use std::thread::sleep;
use std::time::{Duration, Instant};

const POLL_PERIOD: Duration = Duration::from_millis(10);
const FADE_OUT_TIME: Duration = Duration::from_millis(20);
/// A patch that cannot keep up is stopped by the wall clock, this long after its seconds.
const MAX_OVERRUN: Duration = Duration::from_millis(300);

pub fn play(args: &PlayArgs) -> Result<()> {
    let performance =
        Performance::prepare(&args.performance, &args.engine, args.record.as_deref().as_slice(), None)?;
    args.record.as_deref().map(Container::of).transpose()?;
    let interrupt = Interrupt::listen()?;
    interrupt.defer();
    performance.warn_if_unheard();
    if args.device.midi_out.is_some() {
        performance.warn_unless_it_sends(Protocol::Midi);
    }
    if args.device.osc_out.is_some() {
        performance.warn_unless_it_sends(Protocol::Osc);
    }
    let (settings, warning) = Settings::load(Folders::of_user().config.as_deref());
    if let Some(warning) = warning {
        eprintln!("warning: {warning}");
    }
    let runtime = performance.into_runtime(SessionConfig {
        seconds: args.performance.seconds,
        threads: args.engine.threads,
        simd: Some(instruction_set()?),
        ..SessionConfig::default()
    })?;

    // The device that the editor remembers, or if that is missing the system's own.
    let [preferred, fallback] = [&settings.audio, &AudioSettings::default()]
        .map(|settings| settings.with_flags(&args.engine, &args.device));
    let mut audio = AudioIo::on_device(&runtime, preferred, fallback, |text| eprintln!("warning: {text}"))
        .context("cannot play")?;
    let mut controllers =
        Controllers::start(runtime.bus(), args.device.midi_inputs().or(settings.midi_inputs))?;
    controllers.listen(args.device.osc)?;
    let mut senders = Senders::new(runtime.sent());
    senders.send_midi_to(args.device.midi_out.clone().or(settings.midi_out))?;
    senders.send_osc_to(args.device.osc_out.or(settings.osc_out))?;
    if let Some(path) = &args.record {
        runtime.lock().record(path, !args.performance.no_patch)?;
    }
    eprintln!("Playing on {}. Ctrl-C stops.", audio.output());
    if let Some(address) = controllers.osc_address() {
        eprintln!("Listening for OSC on {address}.");
    }
    audio.start()?;

    let failure = run(&runtime, &mut audio, &controllers, &senders, &interrupt, args.performance.seconds);
    runtime.lock().fade_out();
    // The device plays what it has been given.
    sleep(FADE_OUT_TIME + 3 * audio.output().latency());
    let recorded = runtime.lock().stop_recording().context("the recording is not whole");
    let dropped = runtime.bus().devices().osc_dropped;
    if dropped > 0 {
        eprintln!("{dropped} OSC messages were dropped, as junk or as too many.");
    }
    let meters = runtime.meters();
    eprintln!("{} dropouts, peak load {:.0}%", meters.dropouts(), 100.0 * meters.peak_load.get());
    failure.map_or(recorded, Err)
}

/// Plays to the end, whatever goes wrong. Gives what was still wrong then.
fn run(
    runtime: &Runtime,
    audio: &mut AudioIo,
    controllers: &Controllers,
    senders: &Senders,
    interrupt: &Interrupt,
    seconds: Option<f64>,
) -> Option<anyhow::Error> {
    let began = Instant::now();
    let mut suspended = BTreeSet::new();
    let mut device_failure = None;
    let mut recording_failure = None;
    let mut failed_nodes = BTreeSet::new();
    let mut has_warned_of_level = false;
    let mut has_warned_of_load = false;
    loop {
        sleep(POLL_PERIOD);
        let is_overdue = runtime.meters().time_late() > MAX_OVERRUN
            && seconds
                .is_some_and(|seconds| began.elapsed().saturating_sub(MAX_OVERRUN).as_secs_f64() > seconds);
        let is_over = runtime.meters().is_finished() || is_overdue || interrupt.is_raised();
        for event in audio.poll() {
            eprintln!("{}{event}", if matches!(event, DeviceEvent::Found(_)) { "" } else { "warning: " });
            match event {
                DeviceEvent::Lost(cause) => {
                    device_failure = Some(anyhow!("the audio device stopped, and did not come back: {cause}"))
                }
                DeviceEvent::Found(_) => device_failure = None,
                DeviceEvent::NoInput(_) => {}
            }
        }
        for event in runtime.take_events() {
            eprintln!("warning: {event}");
            if let RuntimeEvent::RecordingStopped(error) = event {
                recording_failure = Some(error.context("the recording is not whole"));
            }
        }
        for warning in controllers.midi.take_warnings().into_iter().chain(senders.take_warnings()) {
            eprintln!("warning: {warning}");
        }
        warn_of_failures(runtime, &mut failed_nodes);
        if !has_warned_of_level && let Some(peak) = runtime.meters().take_overload() {
            has_warned_of_level = true;
            warn_of_overload(peak);
        }
        let mut suspension = runtime.lock().suspension();
        suspension.0.retain(|(id, _)| suspended.insert(id.clone()));
        if !suspension.0.is_empty() {
            eprintln!(
                "warning: the patch is too heavy to play live, so {}. It can still be rendered",
                suspension.describe(usize::MAX)
            );
        }
        let load_warning = runtime.lock().overload_warning();
        if !has_warned_of_load && let Some(warning) = load_warning {
            has_warned_of_load = true;
            eprintln!("warning: {warning}");
        }
        if is_over {
            return device_failure.or(recording_failure);
        }
    }
}
