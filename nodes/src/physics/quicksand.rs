//! Elmer's mapping from a chain to oscillators, a step at a time.

use super::frenkel_kontorova::{Chain, Energies, Forces};

/// The energy is clamped to this, full scale at the default level. Long steps in deep wells heat the chain far past
/// it.
const MAX_ENERGY: f64 = 1000.0;

#[derive(Clone, Copy, Debug)]
pub struct Mapping {
    pub freq_offset: f64,
    pub freq_scale: f64,
    /// The particle that frequencies are counted from. 0 is the driven end.
    pub reference: usize,
    pub quantum: f64,
    pub smoothing: f64,
    pub level: f64,
    /// ρ, in seconds.
    pub tempo: f64,
    pub min_interval: f64,
    pub rotation: f64,
}

/// Each particle's oscillator parameters, padded to whole vectors.
#[derive(Clone)]
pub struct Voices {
    pub freq: Vec<f32>,
    pub amp: Vec<f32>,
    /// In turns, from 0 to 1.
    pub place: Vec<f32>,
    pub position: Vec<f32>,
    pub loudness: f32,
}

pub struct Quicksand {
    pub chain: Chain,
    energies: Energies,
    /// Before the last step and after it.
    pub voices: [Voices; 2],
    /// What eq. 12 lacks of the turns so far, since the chain is shifted back and `turns_per_unit` may change.
    turn_offset: f64,
    turns_per_unit: f64,
}

impl Quicksand {
    pub fn new(particles: usize) -> Self {
        let zeros = || vec![0.0; particles.next_multiple_of(16)];
        let voices = Voices { freq: zeros(), amp: zeros(), place: zeros(), position: zeros(), loudness: 0.0 };
        Self {
            chain: Chain::new(particles),
            energies: Energies::new(particles),
            voices: [voices.clone(), voices],
            turn_offset: 0.0,
            turns_per_unit: 0.0,
        }
    }

    pub fn restart(&mut self, forces: &Forces, mapping: &Mapping) {
        self.chain.restart(forces);
        self.energies.clear();
        self.turn_offset = 0.0;
        self.turns_per_unit = self.turns_per_unit(forces, mapping);
        self.map_to_voices(mapping);
    }

    /// Returns the seconds that the step lasts.
    #[inline(always)]
    pub fn step(&mut self, forces: &Forces, mapping: &Mapping) -> f64 {
        let turns_per_unit = self.turns_per_unit(forces, mapping);
        if turns_per_unit != self.turns_per_unit {
            // The way that the driven end has already come keeps its turns, so a change acts the same at any time.
            let kept = self.chain.positions[0] * (self.turns_per_unit - turns_per_unit);
            self.turn_offset = (self.turn_offset + kept).rem_euclid(1.0);
            self.turns_per_unit = turns_per_unit;
        }
        let back = self.chain.step(forces);
        self.energies.update(&self.chain.velocities, forces, mapping.quantum, mapping.smoothing);
        self.voices.swap(0, 1);
        if back != 0.0 {
            self.turn_offset = (self.turn_offset + back * turns_per_unit).rem_euclid(1.0);
            let particles = self.chain.velocities.len();
            for position in &mut self.voices[0].position[..particles] {
                *position -= back as f32;
            }
        }
        self.map_to_voices(mapping);
        // Eq. 11 counts whole milliseconds, and so gives none for most steps.
        ((1000.0 * mapping.tempo * self.loudness(mapping)).floor() / 1000.0).max(mapping.min_interval)
    }

    fn loudness(&self, mapping: &Mapping) -> f64 {
        mapping.level * self.energies.mean.min(MAX_ENERGY).sqrt()
    }

    fn turns_per_unit(&self, forces: &Forces, mapping: &Mapping) -> f64 {
        mapping.rotation / (forces.spacing.max(1e-3) * self.chain.velocities.len() as f64)
    }

    /// Eqs. 3, 9 and 12.
    #[inline(always)]
    fn map_to_voices(&mut self, mapping: &Mapping) {
        let x = &self.chain.positions;
        let turns_per_unit = self.turns_per_unit;
        let reference = x[mapping.reference.min(x.len() - 1)];
        let voices = &mut self.voices[1];
        for (((x, freq), place), position) in
            x[1..].iter().zip(&mut voices.freq).zip(&mut voices.place).zip(&mut voices.position)
        {
            let turns = x * turns_per_unit + (mapping.rotation + self.turn_offset);
            *freq = (mapping.freq_offset + mapping.freq_scale * (x - reference)) as f32;
            *place = (turns - turns.floor()) as f32;
            *position = *x as f32;
        }
        for (amp, energy) in voices.amp.iter_mut().zip(&self.energies.each) {
            *amp = mapping.level as f32 * (energy.min(MAX_ENERGY) as f32).sqrt();
        }
        self.voices[1].loudness = self.loudness(mapping) as f32;
    }
}
