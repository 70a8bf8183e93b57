//! Follows the host's transport, also through the loops and the ramps of tempo that fall within a buffer.

use clack_plugin::events::event_types::{TransportEvent, TransportFlags};
use eigenpatch_graph::{Meter, Tempo, TransportChange};

/// During a ramp, the engine is given the tempo and the position this often.
const RAMP_STEP_FRAMES: u64 = 32;
/// In frames. Rounding must not make a loop a frame late.
const ROUNDING_MARGIN: f64 = 1e-3;

pub struct HostTransport {
    frames_per_minute: f64,
    /// `None` while the host gives none, and the patch's own runs.
    motion: Option<Motion>,
    /// And a beat on which a bar begins.
    meter: Option<(Meter, f64)>,
}

#[derive(Clone, Copy)]
struct Motion {
    frame: u64,
    beats: f64,
    bpm: f64,
    bpm_per_frame: f64,
    is_playing: bool,
    /// Its start and its end, in beats.
    looped: Option<(f64, f64)>,
}

impl HostTransport {
    pub fn new(rate: u32) -> Self {
        Self { frames_per_minute: 60.0 * f64::from(rate), motion: None, meter: None }
    }

    /// Takes what the host says of `frame`. Gives whether it has started to play there.
    pub fn follow(
        &mut self,
        event: Option<&TransportEvent>,
        frame: u64,
        mut send: impl FnMut(u64, TransportChange),
    ) -> bool {
        let has_time = |event: &&TransportEvent| {
            event.flags.intersects(TransportFlags::HAS_TEMPO | TransportFlags::HAS_BEATS_TIMELINE)
        };
        let Some(event) = event.filter(has_time) else {
            if self.motion.take().is_some() {
                self.meter = None;
                send(frame, TransportChange::Unfollow);
                send(frame, TransportChange::Play);
            }
            return false;
        };
        let motion = Motion::of(event, frame);
        let before = self.motion.replace(motion);
        let was_playing = before.map(|before| before.is_playing);
        if !motion.is_playing && was_playing != Some(false) {
            send(frame, TransportChange::Stop);
        }
        if motion.is_playing
            || before.is_none_or(|before| {
                (before.is_playing, before.beats, before.bpm) != (false, motion.beats, motion.bpm)
            })
        {
            send(frame, TransportChange::Follow { beats: motion.beats, bpm: motion.bpm });
        }
        let starts = motion.is_playing && was_playing != Some(true);
        if starts {
            send(frame, TransportChange::Play);
        }
        if let Some((meter, bar_start)) =
            meter_of(event).filter(|&meter| self.meter.replace(meter) != Some(meter))
        {
            send(frame, TransportChange::Meter { meter, bar_start });
        }
        starts
    }

    /// Sends what happens before the frame `end`, of which the host will say no more.
    pub fn run_until(&mut self, end: u64, mut send: impl FnMut(u64, TransportChange)) {
        let Some(motion) = self.motion.as_mut().filter(|motion| motion.is_playing) else { return };
        loop {
            let ramp_step = (motion.bpm_per_frame != 0.0).then_some(RAMP_STEP_FRAMES);
            let to_loop_end =
                motion.looped.filter(|&(_, end)| motion.beats < end && motion.bpm > 0.0).map(|(_, end)| {
                    ((end - motion.beats) * self.frames_per_minute / motion.bpm - ROUNDING_MARGIN)
                        .ceil()
                        .max(1.0) as u64
                });
            let step = ramp_step.into_iter().chain(to_loop_end).min();
            let Some(step) = step.filter(|&step| step < end.saturating_sub(motion.frame)) else { return };
            let bpm = (motion.bpm + motion.bpm_per_frame * step as f64).max(0.0);
            motion.beats += step as f64 * (motion.bpm + bpm) / 2.0 / self.frames_per_minute;
            motion.bpm = bpm;
            motion.frame += step;
            if let Some((start, end)) = motion.looped.filter(|_| to_loop_end == Some(step)) {
                motion.beats = start + (motion.beats - end).max(0.0);
                send(motion.frame, TransportChange::Locate(motion.beats));
            }
            send(motion.frame, TransportChange::Follow { beats: motion.beats, bpm });
        }
    }
}

impl Motion {
    fn of(event: &TransportEvent, frame: u64) -> Self {
        let has = |flag| event.flags.contains(flag);
        let has_tempo =
            has(TransportFlags::HAS_TEMPO) && event.tempo.is_finite() && event.tempo_inc.is_finite();
        let bpm = if has_tempo { event.tempo } else { Tempo::default().bpm() };
        let has_beats = has(TransportFlags::HAS_BEATS_TIMELINE);
        let looped = (event.loop_start_beats.to_float(), event.loop_end_beats.to_float());
        Self {
            frame,
            beats: if has_beats {
                event.song_pos_beats.to_float()
            } else {
                event.song_pos_seconds.to_float() * bpm / 60.0
            },
            bpm,
            bpm_per_frame: if has_tempo { event.tempo_inc } else { 0.0 },
            is_playing: has(TransportFlags::IS_PLAYING),
            looped: (has_beats && has(TransportFlags::IS_LOOP_ACTIVE) && looped.0 < looped.1)
                .then_some(looped),
        }
    }
}

fn meter_of(event: &TransportEvent) -> Option<(Meter, f64)> {
    let meter = Meter::new(
        event.time_signature_numerator.try_into().ok()?,
        event.time_signature_denominator.try_into().ok()?,
    )?;
    event.flags.contains(TransportFlags::HAS_TIME_SIGNATURE).then(|| (meter, event.bar_start.to_float()))
}
