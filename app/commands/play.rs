//! `eigenpatch play`.

use super::performance::{Performance, warn_of_overload};
use crate::cli::PlayArgs;
use crate::devices::audio::{Live, News, Programme};
use crate::devices::control::{Bus, Controllers};
use crate::remote;
use crate::settings::{AudioSettings, Folders, Settings};
use anyhow::{Context, Result, anyhow};
use eigenpatch_graph::Patch;
use std::thread::sleep;
use std::time::Duration;

/// How late `/NODE/INPUT` can be.
const POLL: Duration = Duration::from_millis(5);

pub fn play(args: &PlayArgs) -> Result<()> {
    let mut performance = Performance::prepare(&args.performance, &args.engine, args.record.as_deref())?;
    performance.warn_if_unheard();
    let (settings, complaint) = Settings::load(Folders::of_user().config.as_deref());
    complaint.into_iter().for_each(|complaint| eprintln!("warning: {complaint}"));

    let bus = Bus::default();
    let mut live = open_device(args, &performance, &settings.audio, &bus).context("cannot play")?;
    let mut controllers = Controllers::start(&bus, args.device.midi_inputs().or(settings.midi_inputs))?;
    controllers.listen(args.device.osc)?;
    args.record.as_deref().map(|path| live.record(path, !args.performance.no_patch)).transpose()?;
    eprintln!("Playing on {}. Ctrl-C stops.", live.route());
    controllers.osc_address().inspect(|address| eprintln!("Listening for OSC on {address}."));
    live.begin()?;

    let failure = run(&mut live, &mut performance, &bus);
    // Fades out, and lets the device play what it has been given.
    live.open(&Patch::default());
    sleep(live.route().latency() * 3 + 4 * POLL);
    let recorded = live.stop_recording().context("the recording is not whole");
    let dropped = bus.roster().osc_dropped;
    if dropped > 0 {
        eprintln!("{dropped} OSC messages were dropped, as junk or as too many.");
    }
    eprintln!(
        "{} dropouts, peak load {:.0}%",
        live.meters().dropouts(),
        100.0 * live.meters().peak_load.get()
    );
    failure.map_or(recorded, Err)
}

/// The device that the editor remembers, or if that is missing the system's own.
fn open_device(
    args: &PlayArgs,
    performance: &Performance,
    remembered: &AudioSettings,
    bus: &Bus,
) -> Result<Live> {
    let programme = Programme {
        patch: performance.patch.clone(),
        score: performance.score.clone(),
        input: performance.input.clone(),
        seconds: args.performance.seconds,
        pictures: false,
        threads: args.engine.threads,
    };
    let [chosen, plain] = [remembered, &AudioSettings::default()]
        .map(|settings| settings.with_flags(&args.engine, &args.device));
    Live::on_device_or(programme, chosen, plain, bus, |text| eprintln!("warning: {text}"))
}

/// Plays to the end, whatever goes wrong. Gives what was still wrong then.
fn run(live: &mut Live, performance: &mut Performance, bus: &Bus) -> Option<anyhow::Error> {
    let (mut loss, mut recording_failure) = (None, None);
    let (mut has_overloaded, mut has_strained) = (false, false);
    loop {
        sleep(POLL);
        let is_over = live.meters().is_finished() || performance.is_interrupted();
        for turns in remote::rounds(&performance.patch, &bus.take_heard()) {
            remote::turn(&mut performance.patch, &turns);
            live.edit(&performance.patch);
        }
        for news in live.poll() {
            eprintln!("{}{news}", if matches!(news, News::Found(_)) { "" } else { "warning: " });
            match news {
                News::Lost(cause) => {
                    loss = Some(anyhow!("the audio device stopped, and did not come back: {cause}"))
                }
                News::Found(_) => loss = None,
                News::RecordingStopped(error) => {
                    recording_failure = Some(error.context("the recording is not whole"))
                }
                News::NoInput(_) => {}
            }
        }
        performance.warn_of_failures(live.controller());
        if let Some(peak) =
            live.meters().take_overload().filter(|_| !std::mem::replace(&mut has_overloaded, true))
        {
            warn_of_overload(peak);
        }
        if let Some(strain) = live.strain().filter(|_| !std::mem::replace(&mut has_strained, true)) {
            eprintln!("warning: {strain}");
        }
        if is_over {
            return loss.or(recording_failure);
        }
    }
}
