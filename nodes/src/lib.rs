//! Eigenpatch's nodes: small primitives in `dsp`, the models in `physics`, then the nodes by family.

mod control;
mod display;
mod dsp;
mod effects;
mod figures;
mod lanes;
mod models;
mod modulation;
mod numbers;
#[doc(hidden)] // Public for the tests and the benchmarks only.
pub mod physics;
mod sampling;
mod sending;
mod sequencing;
mod shaping;
mod sources;
mod subpatch;
mod tables;

pub use control::keys::retune;
#[doc(hidden)] // For Eigenpatch's own editor and hosts.
pub use sampling::loading::{SoundMarks, load_sound};

use eigenpatch_graph::{Patch, Registry};

#[cfg(doctest)]
#[doc = include_str!("../../docs/adding-a-node.md")]
struct AddingANode;

/// The channels that a file of `patch` should have: 2, unless only `speakers` is wired.
pub fn natural_channels(patch: &Patch) -> usize {
    control::output::natural_channels(patch, REGISTRY)
}

/// Every node, in the order of the editor's list.
pub static REGISTRY: Registry = Registry(&[
    &models::psi_oscillator::SPEC,
    &models::psi_field::SPEC,
    &models::drums::membrane::SPEC,
    &models::drums::membrane_grid::SPEC,
    &models::drums::exciter::SPEC,
    &models::quicksand::fk_bank::SPEC,
    &models::quantum_reverb::SPEC,
    &sources::oscillator::SPEC,
    &sources::fourier_series::SPEC,
    &sources::random_wave::SPEC,
    &sources::wavetable::SPEC,
    &sampling::sampler::SPEC,
    &sampling::granular::SPEC,
    &sampling::looper::SPEC,
    &sources::noise::SPEC,
    &sources::input::SPEC,
    &tables::shape::SPEC,
    &tables::drawn::SPEC,
    &sampling::sound_table::SPEC,
    &tables::mix::SPEC,
    &shaping::filter::SPEC,
    &effects::ladder::SPEC,
    &effects::eq::SPEC,
    &shaping::amp::SPEC,
    &effects::compressor::SPEC,
    &shaping::saturator::SPEC,
    &shaping::clip::SPEC,
    &shaping::delay::SPEC,
    &effects::hall_reverb::SPEC,
    &shaping::mixer::SPEC,
    &shaping::pan::SPEC,
    &models::quicksand::beta_panner::SPEC,
    &shaping::stereo_splitter::SPEC,
    &modulation::adsr::SPEC,
    &modulation::curve::SPEC,
    &modulation::lfo::SPEC,
    &modulation::clock::SPEC,
    &sequencing::piano_roll::SPEC,
    &sequencing::drum_grid::SPEC,
    &sequencing::sequencer::SPEC,
    &sequencing::euclid::SPEC,
    &sequencing::arpeggiator::SPEC,
    &modulation::random::SPEC,
    &modulation::sample_hold::SPEC,
    &modulation::slew::SPEC,
    &modulation::follower::SPEC,
    &models::quicksand::threshold::SPEC,
    &models::quicksand::combinations::SPEC,
    &control::keys::SPEC,
    &control::gamepad::SPEC,
    &control::midi_cc::SPEC,
    &control::osc_in::SPEC,
    &control::knob::SPEC,
    &control::morph::SPEC,
    &control::output::SPEC,
    &sending::midi_out::SPEC,
    &sending::midi_cc_out::SPEC,
    &sending::midi_clock_out::SPEC,
    &sending::osc_out::SPEC,
    &numbers::math::SPEC,
    &numbers::formula::SPEC,
    &numbers::rescale::SPEC,
    &numbers::quantiser::SPEC,
    &numbers::note_to_hz::SPEC,
    &lanes::spread::SPEC,
    &lanes::pick::SPEC,
    &lanes::merge::SPEC,
    &lanes::sum::SPEC,
    &display::scope::SPEC,
    &display::spectrum::SPEC,
    &display::meter::SPEC,
    &display::text::SPEC,
    &subpatch::SPEC,
    &subpatch::signal::INLET,
    &subpatch::signal::OUTLET,
    &subpatch::table::INLET,
    &subpatch::table::OUTLET,
]);
