//! Builds a patch in a few words, and renders it.

use eigenpatch_graph::sound::{Samples, Sound};
use eigenpatch_graph::{
    Config, Controller, Engine, Event, Listen, Message, Patch, Registry, Timed, TransportChange, patch,
};
use eigenpatch_nodes::REGISTRY;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

pub const RATE: f64 = 48_000.0;

/// Of any test's engine.
static HAS_WORKER_TOUCHED_HEAP: AtomicBool = AtomicBool::new(false);

#[derive(Clone)]
pub struct Rig {
    nodes: String,
    wires: String,
    score: Vec<(f64, Event)>,
    sounds: Vec<(String, Sound)>,
    pub registry: Registry,
    pub config: Config,
    pub seed: u64,
}

impl Rig {
    pub fn new() -> Self {
        Self {
            nodes: String::new(),
            wires: String::new(),
            score: Vec::new(),
            sounds: Vec::new(),
            registry: REGISTRY,
            config: Config::default(),
            seed: 0,
        }
    }

    /// `set` is written `name=value name=value`.
    pub fn node(mut self, id: &str, kind: &str, set: &str) -> Self {
        let pair = |pair: &str| {
            pair.split_once('=')
                .map(|(name, value)| format!("{name:?}: {},", patch::Value::from_typed(value)))
        };
        let set: String = set.split_whitespace().map(|text| pair(text).unwrap()).collect();
        self.nodes += &format!("{id:?}: (kind: {kind:?}, set: {{{set}}}),");
        self
    }

    /// `inside` has the nodes and the wires, and `set` the knobs.
    pub fn subpatch(self, id: &str, set: &str, inside: Self) -> Self {
        let mut rig = self.node(id, "subpatch", set);
        rig.nodes.truncate(rig.nodes.len() - "),".len());
        rig.nodes += &format!(", nodes: {{{}}}, wires: [{}]),", inside.nodes, inside.wires);
        rig
    }

    /// Puts one or two channels into the node at that path.
    pub fn sound(mut self, path: &str, rate: f64, channels: &[&[f32]]) -> Self {
        let channels = channels.iter().map(|channel| channel.to_vec()).collect();
        self.sounds.push((path.to_owned(), Sound::new("", Samples { rate: rate as u32, channels }).unwrap()));
        self
    }

    /// A node whose `left` is these samples, at the usual rate.
    pub fn signal(self, id: &str, samples: &[f32]) -> Self {
        self.node(id, "sampler", "").sound(id, RATE, &[samples])
    }

    /// Holds a gate high between each pair of times.
    pub fn gate(self, to: &str, spans: &[(f64, f64)]) -> Self {
        let id = to.replace('.', "_");
        let mut samples = vec![0.0; self.frames(spans[spans.len() - 1].1)];
        for &(from, to) in spans {
            samples[self.frames(from)..self.frames(to)].fill(1.0);
        }
        self.signal(&id, &samples).wire(&format!("{id}.left"), to)
    }

    pub fn wire(self, from: &str, to: &str) -> Self {
        self.wire_with(from, to, "")
    }

    pub fn wire_with(mut self, from: &str, to: &str, mode: &str) -> Self {
        self.wires += &format!("(from: {from:?}, to: {to:?}, {mode}),");
        self
    }

    pub fn rate(mut self, rate: f64) -> Self {
        self.config.rate = rate as u32;
        self
    }

    pub fn event(mut self, seconds: f64, event: Event) -> Self {
        self.score.push((seconds, event));
        self
    }

    /// Each change at its frame.
    pub fn transport(self, changes: impl IntoIterator<Item = (usize, TransportChange)>) -> Self {
        changes.into_iter().fold(self, |rig, (frame, change)| {
            rig.event(frame as f64 / RATE, Message::TransportChange(change).on(0))
        })
    }

    pub fn note(self, key: u8, from: f64, to: f64) -> Self {
        self.event(from, Message::NoteOn { key, velocity: 127 }.on(0))
            .event(to, Message::NoteOff { key }.on(0))
    }

    pub fn text(&self) -> String {
        format!("Patch(version: 1, seed: {}, nodes: {{{}}}, wires: [{}])", self.seed, self.nodes, self.wires)
    }

    pub fn patch(&self) -> Patch {
        let text = self.text();
        let reading = patch::read(&text, self.registry);
        assert_eq!(reading.problems, [], "{text}");
        let mut patch = reading.patch.unwrap();
        for (path, sound) in &self.sounds {
            let node = patch.node_at_mut(&path.as_str().into()).unwrap();
            node.set.insert("sound".to_owned(), patch::Value::Sound(sound.clone()));
        }
        patch
    }

    /// With no tap, listens to the output.
    pub fn start(&self, tap: Option<&str>) -> (Controller, Engine) {
        let mut config = self.config.clone();
        config.listen = tap.map_or(Listen::Output, |tap| Listen::Tap(tap.parse().unwrap()));
        config.worker_hooks.run_job = |job| {
            assert_no_alloc::assert_no_alloc(job);
            HAS_WORKER_TOUCHED_HEAP.fetch_or(assert_no_alloc::violation_count() > 0, Relaxed);
        };
        let (controller, mut engine) = eigenpatch_graph::start(&self.patch(), self.registry, config).unwrap();
        engine.set_score(
            self.score
                .iter()
                .map(|&(seconds, event)| Timed { frame: self.frames(seconds) as u64, event })
                .collect(),
        );
        // Sound from outside: a rising ramp on the left, and a falling one on the right.
        let mut ramp = (0..100u8).cycle().map(|step| f32::from(step) / 100.0);
        engine.set_sound_source(Box::new(move |frames| {
            frames.fill_with(|| ramp.next().map_or([0.0; 2], |value| [value, -2.0 * value]))
        }));
        (controller, engine)
    }

    pub fn frames(&self, seconds: f64) -> usize {
        (seconds * f64::from(self.config.rate)).round() as usize
    }

    /// One list of samples for each lane.
    pub fn lanes(&self, tap: &str, seconds: f64) -> Vec<Vec<f32>> {
        self.run(Some(tap), seconds)
    }

    pub fn tap(&self, tap: &str, seconds: f64) -> Vec<f32> {
        self.lanes(tap, seconds).swap_remove(0)
    }

    pub fn output(&self, seconds: f64) -> Vec<Vec<f32>> {
        self.run(None, seconds)
    }

    fn run(&self, tap: Option<&str>, seconds: f64) -> Vec<Vec<f32>> {
        let (mut controller, mut engine) = self.start(tap);
        let lanes = render(&mut engine, self.frames(seconds), usize::MAX);
        assert_eq!(controller.take_failures(), [], "{}", self.text());
        lanes
    }
}

/// Renders `block` frames at a time. Fails if the engine allocates or frees.
pub fn render(engine: &mut Engine, frames: usize, block: usize) -> Vec<Vec<f32>> {
    let channels = engine.channels();
    let mut out = vec![0.0; frames * channels];
    assert_no_alloc::assert_no_alloc(|| {
        for block in out.chunks_mut(block.saturating_mul(channels)) {
            engine.render(block);
        }
    });
    assert_eq!(assert_no_alloc::violation_count(), 0, "the audio thread touched the heap");
    assert!(!HAS_WORKER_TOUCHED_HEAP.load(Relaxed), "a worker touched the heap");
    (0..channels).map(|channel| out.iter().copied().skip(channel).step_by(channels).collect()).collect()
}

/// The sample at a time, at the usual rate.
pub fn at(samples: &[f32], seconds: f64) -> f64 {
    samples[(seconds * RATE).round() as usize].into()
}

pub fn between(samples: &[f32], from: f64, to: f64) -> &[f32] {
    &samples[(from * RATE).round() as usize..(to * RATE).round() as usize]
}

/// `phase` is in turns.
pub fn sine(hertz: f64, phase: f64, rate: f64, seconds: f64) -> Vec<f32> {
    let sample = |frame| (std::f64::consts::TAU * (hertz * f64::from(frame) / rate + phase)).sin() as f32;
    (0..(rate * seconds).round() as u32).map(sample).collect()
}

/// White, from −1 to 1.
pub fn noise(seed: u64, seconds: f64) -> Vec<f32> {
    let mut rig = Rig::new().node("noise", "noise", "");
    rig.seed = seed;
    rig.tap("noise.out", seconds)
}
