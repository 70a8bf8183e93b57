//! The ψ oscillator against the equation's known solutions.

use crate::measure::*;
use crate::rig::{RATE, Rig, at, between};
use eigenpatch_nodes::physics::psi_voice::{PsiVoice, Readout, StepParams};
use eigenpatch_nodes::physics::schroedinger::{Direction, Packet, Potential, Wavefunction};

const WALL: Potential =
    Potential { well: 0.0, tilt: 0.0, barrier: 1.0, barrier_at: 0.5, barrier_width: 1.0 / 64.0 };

fn psi(set: &str) -> Rig {
    Rig::new().node("psi", "psi_oscillator", set)
}

fn packet(points: usize, center: f32, width: f32) -> Vec<f32> {
    (0..points).map(|index| Packet { center, width }.at(index as f32 / points as f32)).collect()
}

fn thrown_at_the_wall(points: usize) -> Wavefunction {
    let mut wave = Wavefunction::new(points);
    wave.release(&packet(points, 0.25, 0.05), 0.8);
    wave.set_potential(WALL, &vec![0.0; points]);
    wave
}

fn at_speed(speed: f32) -> StepParams {
    StepParams { seconds: 1.0 / 375.0, speed, step: 0.1, extra_steps: 64 }
}

#[test]
fn a_coherent_state_swings_in_the_well_and_keeps_its_width() {
    let rig = psi("well=1 center=0.3 width=0.044194 speed=100");
    let position = rig.tap("psi.position", 4.1);
    let spread = rig.tap("psi.spread", 4.1);
    for time in (0..400).step_by(7).map(f64::from) {
        // Kicking before drifting puts the motion half a step ahead.
        assert_near(at(&position, time / 100.0), 0.5 - 0.2 * (time / 32.0).cos(), 4e-4);
        assert_near(at(&spread, time / 100.0), 0.04419, 1e-4);
    }
}

#[test]
fn a_free_packet_spreads_and_travels() {
    for rate in [8000.0, 44_100.0, RATE, 192_000.0] {
        let at_time_20 = |set: &str, tap| f64::from(psi(set).rate(rate).tap(tap, 0.6)[(rate * 0.5) as usize]);
        assert_near(at_time_20("width=0.02 speed=40", "psi.spread"), 0.06423, 2e-5);
        assert_near(at_time_20("center=0.3 width=0.04 momentum=0.5 speed=40", "psi.position"), 0.45625, 2e-5);
    }
}

#[test]
fn a_packet_is_whole_again_after_each_revival() {
    for speed in [1303.8, 10_000.0] {
        let rig = psi(&format!("center=0.25 width=0.03 speed={speed}"));
        let position = rig.tap("psi.position", 2700.0 / speed);
        let spread = rig.tap("psi.spread", 2700.0 / speed);
        // At the top speed a frame spans 27 units of time, so it falls beside the instant.
        let blur = if speed < 2000.0 { 2e-4 } else { 0.015 };
        for (time, place) in [(1303.8, 0.75), (2607.6, 0.25)] {
            assert_near(at(&position, time / speed), place, blur);
            assert_near(at(&spread, time / speed), 0.03, blur);
        }
        assert!(at(&spread, 500.0 / speed) > 0.2);
    }
}

#[test]
fn the_right_share_tunnels_through_the_wall() {
    let mut wave = thrown_at_the_wall(512);
    let mut density = vec![0.0; 512];
    for _ in 0..4000 {
        wave.step(0.01, Direction::Forwards);
    }
    wave.measure(&mut density);
    assert_near(density[257..].iter().sum::<f32>().into(), 0.2946, 2e-4);
}

#[test]
fn a_cell_gets_the_part_of_the_wall_that_covers_it() {
    let heights =
        |wall: Potential, cells: [usize; 5]| cells.map(|cell| wall.at(cell as f32 / 128.0, 1.0 / 128.0));
    assert_eq!(heights(WALL, [62, 63, 64, 65, 66]), [0.0, 0.5, 1.0, 0.5, 0.0]);
    assert_eq!(
        heights(Potential { barrier_at: 1.0, ..WALL }, [126, 127, 0, 1, 2]),
        [0.0, 0.5, 1.0, 0.5, 0.0]
    );
    assert_eq!(Potential { well: 2.0, tilt: 3.0, ..Potential::default() }.at(0.25, 1.0 / 128.0), 0.5 - 1.5);
}

#[test]
fn a_sharp_wall_on_many_points_does_not_hiss() {
    let high_wave_numbers = |wave: &mut Wavefunction| {
        let mut density = vec![0.0; 512];
        wave.momentum_density(&mut density);
        let high: f32 = density
            .iter()
            .enumerate()
            .filter(|(bin, _)| bin.abs_diff(256) > 96)
            .map(|(_, share)| share)
            .sum();
        10.0 * (high / density.iter().sum::<f32>()).log10()
    };
    let mut plain = thrown_at_the_wall(512);
    for _ in 0..4200 {
        plain.step(0.1, Direction::Forwards);
    }
    let mut voice = PsiVoice::new(512, Readout::Density);
    voice.wavefunction.set_potential(WALL, &[0.0; 512]);
    voice.release(&packet(512, 0.25, 0.05), 0.8, 0.0);
    for _ in 0..3750 {
        voice.advance(at_speed(42.0));
    }
    let plain = high_wave_numbers(&mut plain);
    let ours = high_wave_numbers(&mut voice.wavefunction);
    assert!(plain > -30.0 && ours < -50.0, "{plain} dB plain, {ours} dB ours");
}

#[test]
fn the_norm_holds_for_ten_minutes() {
    let mut voice = PsiVoice::new(128, Readout::Density);
    voice.wavefunction.set_potential(WALL, &[0.0; 128]);
    voice.release(&packet(128, 0.25, 0.05), 0.8, 0.0);
    for _ in 0..22_500 {
        voice.advance(at_speed(420.0));
    }
    assert_near(voice.wavefunction.values().iter().map(|psi| f64::from(psi.norm_sqr())).sum(), 1.0, 2e-5);
}

#[test]
fn negative_speed_retraces_the_way() {
    let mut voice = PsiVoice::new(128, Readout::Density);
    voice.wavefunction.set_potential(WALL, &[0.0; 128]);
    voice.release(&packet(128, 0.25, 0.05), 0.8, 0.0);
    voice.advance(at_speed(0.0));
    let first = voice.table().to_vec();
    for _ in 0..333 {
        voice.advance(at_speed(42.0));
    }
    assert!(largest_difference(voice.table(), &first) > 0.5);
    for _ in 0..333 {
        voice.advance(at_speed(-42.0));
    }
    assert!(largest_difference(voice.table(), &first) < 0.01);
    assert_near(voice.moments().position.into(), 0.25, 1e-4);
}

#[test]
fn each_readout_starts_at_a_peak_of_one() {
    let table = |readout| {
        let mut voice = PsiVoice::new(128, readout);
        voice.release(&packet(128, 0.5, 0.05), std::f32::consts::PI / 4.0, 0.0);
        voice.advance(at_speed(0.0));
        voice.table().to_vec()
    };
    // Two points on from the centre, the phase has turned by a right angle.
    let height = f64::from(Packet { center: 0.5, width: 0.05 }.at(66.0 / 128.0));
    for (readout, centre, beside) in [
        (Readout::Density, 1.0, height * height),
        (Readout::Magnitude, 1.0, height),
        (Readout::Real, 1.0, 0.0),
        (Readout::Imaginary, 0.0, height),
    ] {
        assert_near(table(readout)[64].into(), centre, 1e-4);
        assert_near(table(readout)[66].into(), beside, 1e-4);
    }
    assert_near(table(Readout::Momentum)[64 + 16].into(), 1.0, 1e-4);
}

#[test]
fn the_guard_holds_a_focusing_packet_to_one_and_a_half() {
    let mut voice = PsiVoice::new(128, Readout::Density);
    voice.wavefunction.set_potential(Potential { well: 1.0, ..Potential::default() }, &[0.0; 128]);
    voice.release(&packet(128, 0.5, 0.15), 0.0, 0.0);
    let peaks: Vec<f32> =
        (0..1000).map(|_| (voice.advance(at_speed(42.0)), peak(voice.table()) as f32).1).collect();
    assert_near(peak(&peaks), 1.5, 1e-5);
    assert!(largest_step(&peaks) < 0.05);
}

#[test]
fn start_is_caught_up_with_over_several_blocks() {
    let spread = psi("width=0.02 speed=0 start=20").tap("psi.spread", 0.1);
    assert!(spread[128] < 0.04);
    assert_near(at(&spread, 0.02), 0.06423, 2e-5);
    assert_eq!(at(&spread, 0.02), at(&spread, 0.09));
}

#[test]
fn each_rise_starts_afresh_on_its_very_sample() {
    let rig = psi("center=0.3 momentum=0.5")
        .node("keys", "keys", "voices=1")
        .wire("keys.gate", "psi.gate")
        .note(60, 0.0101, 0.1)
        .note(60, 0.3003, 0.4);
    let position = rig.tap("psi.position", 0.5);
    let out = rig.tap("psi.out", 0.5);
    assert_eq!(out.iter().position(|&sample| sample != 0.0), Some(rig.frames(0.0101)));
    assert_near(at(&position, 0.3003), 0.3, 1e-6);
    assert_eq!(position[rig.frames(0.0101)..][..5000], position[rig.frames(0.3003)..][..5000]);
}

#[test]
fn slow_motion_does_not_jump_from_step_to_step() {
    let position = psi("center=0.3 momentum=1 speed=2 step=0.5").tap("psi.position", 1.0);
    assert!(largest_step(&position) < 2.0 * (2.0 * 2.0 / 128.0 / RATE));
    assert_near(at(&position, 0.9), 0.3 + 0.9 * 2.0 * 2.0 / 128.0, 1e-5);
}

#[test]
fn a_wired_table_is_the_initial_state_or_part_of_the_potential() {
    let shape = |set| {
        psi(set).node("shape", "psi_oscillator", "center=0.6 width=0.03 speed=0 points=256 readout=magnitude")
    };
    let started = shape("speed=0").wire("shape.table", "psi.initial");
    assert_near(at(&started.tap("psi.position", 0.1), 0.05), 0.6, 1e-5);
    assert_near(at(&started.tap("psi.spread", 0.1), 0.05), 0.03, 1e-5);

    let thrown = shape("center=0.3 momentum=0.5");
    assert!(peak(&thrown.tap("psi.position", 1.5)) > 0.65);
    assert!(
        peak(&thrown.wire_with("shape.table", "psi.potential", "depth: 2").tap("psi.position", 1.5)) < 0.5
    );
}

#[test]
fn a_table_can_be_its_own_potential() {
    let spread = |depth: f64| {
        at(
            &psi("width=0.03")
                .wire_with("psi.table", "psi.potential", &format!("depth: {depth}"))
                .tap("psi.spread", 1.0),
            0.9,
        )
    };
    assert!(spread(-0.1) < 0.6 * spread(0.0), "a packet that attracts itself holds together");
}

#[test]
fn the_pitch_is_within_a_cent_at_every_rate() {
    for rate in [44_100.0, RATE, 96_000.0] {
        for freq in [55.0, 440.0, 3000.0] {
            let out = psi(&format!("freq={freq}")).rate(rate).tap("psi.out", 1.0);
            assert_near(cents(Spectrum::of(&out, rate).frequency_near(freq), freq), 0.0, 0.01);
        }
    }
}

#[test]
fn a_narrow_packet_does_not_alias() {
    for rate in [44_100.0, RATE] {
        for (freq, speed) in [(3000.0, 0.0), (3001.7, 0.0), (3001.7, 42.0), (1403.0, 0.0), (331.0, 0.0)] {
            let out = psi(&format!("freq={freq} width=0.005 speed={speed}")).rate(rate).tap("psi.out", 1.0);
            // Motion itself widens each harmonic.
            let stray = Spectrum::of(&out, rate).inharmonic(freq, if speed > 0.0 { 500.0 } else { 0.0 });
            println!("{stray:.1} dB at {freq} Hz, speed {speed}, rate {rate}");
            assert!(stray < -80.0, "{stray} dB at {freq} Hz and speed {speed}");
        }
    }
}

#[test]
fn a_still_packet_has_a_gaussians_harmonics_and_no_dc() {
    let out = psi("freq=200 width=0.02 speed=0").tap("psi.out", 1.1);
    let out = between(&out, 0.1, 1.1);
    let spectrum = Spectrum::of(out, RATE);
    let tau = std::f64::consts::TAU;
    for harmonic in (1..25).map(f64::from) {
        let expected = 2.0 * 0.02 * tau.sqrt() * (-(tau * harmonic * 0.02).powi(2) / 2.0).exp();
        assert_near(spectrum.amplitude(200.0 * harmonic) / expected, 1.0, 1e-3);
    }
    assert_near(mean(out), 0.0, 1e-6);
}

#[test]
fn locked_to_a_clock_the_motion_repeats_on_every_beat() {
    for set in ["well=1.7 center=0.3 width=0.03", "center=0.25 width=0.03"] {
        let rig = psi(set).node("clock", "clock", "bpm=75").wire("clock.rate", "psi.repeat");
        let position = rig.tap("psi.position", 8.1);
        for beat in [1.0, 2.0, 10.0] {
            assert_near(at(&position, 0.8 * beat), at(&position, 0.0), 2e-3);
            assert_near(at(&position, 0.8 * (beat - 0.5)), 1.0 - at(&position, 0.0), 2e-3);
        }
    }
}

#[test]
fn dispersion_makes_it_a_string_or_deep_water() {
    let thrown =
        |dispersion| psi(&format!("center=0.3 width=0.04 momentum=1 speed=40 dispersion={dispersion}"));
    assert_near(at(&thrown(1.0).tap("psi.position", 0.6), 0.5), 0.45625, 2e-5);
    assert_near(at(&thrown(1.0).tap("psi.spread", 0.6), 0.5), 0.04, 2e-5);
    assert_near(at(&thrown(0.5).tap("psi.position", 1.1), 1.0), 0.4568, 1e-4);

    let string = psi("center=0.3 width=0.02 dispersion=1 repeat=2").tap("psi.spread", 1.1);
    assert!(at(&string, 0.125) > 0.2);
    assert_near(at(&string, 1.0), 0.02, 1e-3);
}

#[test]
fn a_packet_that_attracts_itself_holds_together() {
    for points in [128, 512] {
        let spread =
            |g| psi(&format!("width=0.03 speed=100 points={points} interaction={g}")).tap("psi.spread", 1.1);
        let soliton = spread(-0.1);
        for (time, expected) in [(25.0, 0.0312), (50.0, 0.0372), (100.0, 0.0396)] {
            assert_near(at(&soliton, time / 100.0), expected, 1e-4);
        }
        assert_near(at(&spread(0.0), 1.0), 0.2008, 1e-4);
    }
}

#[test]
fn solitons_pass_through_one_another_and_come_back_in_reverse() {
    // sech(x/a) keeps its shape at g = −2/a². A cosine under it is two solitons of half the height that part.
    const SIZE: f32 = 2.5;
    let momentum = std::f32::consts::TAU * 20.0 / 128.0;
    let x = |index: u8| f32::from(index) - 64.0;
    let pair: Vec<f32> =
        (0..128).map(|index| (momentum * x(index)).cos() / (x(index) / SIZE).cosh()).collect();
    let after = |g: f32, laps: &[f32]| {
        let mut voice = PsiVoice::new(128, Readout::Density);
        voice.release(&pair, 0.0, 0.0);
        voice.set_interaction(g);
        for laps in laps {
            // Each goes at twice its momentum.
            for _ in 0..375 {
                voice.advance(StepParams { step: 0.02, ..at_speed(laps * 64.0 / momentum) });
            }
        }
        voice.table().to_vec()
    };
    let g = -8.0 / (SIZE * SIZE);
    // They meet twice in a lap.
    let [before, later] = [0.25, 2.25].map(|laps| after(g, &[laps]));
    assert_near(peak(&later) / peak(&before), 1.0, 0.2);
    let dark = |table: &[f32]| table.iter().filter(|&&value| f64::from(value) < 0.05 * peak(table)).count();
    assert!(dark(&later) > 100 && dark(&after(0.0, &[2.25])) < 64);
    assert!(largest_difference(&after(g, &[0.75, -0.75]), &after(g, &[0.0])) < 0.02);
}

/// What each of 2,000 ticks finds, at its own sample.
pub fn findings(rig: Rig, tap: &str, gates: &[&str]) -> Vec<f32> {
    let rig = gates
        .iter()
        .fold(rig.node("clock", "clock", "bpm=600 division=96"), |rig, gate| rig.wire("clock.gate", gate));
    let found = rig.tap(tap, 2.1);
    let ticks = rises(&rig.tap("clock.gate", 2.1));
    assert!(
        ticks.windows(2).all(|pair| found[pair[0]..pair[1]].iter().all(|&place| place == found[pair[0]]))
    );
    assert!(ticks.len() >= 2000);
    ticks.into_iter().map(|frame| found[frame]).collect()
}

pub fn deviation(values: &[f32]) -> f64 {
    (rms(values).powi(2) - mean(values).powi(2)).sqrt()
}

#[test]
fn measurements_follow_borns_rule_and_the_seed() {
    let draws = |seed| {
        let mut rig = psi("center=0.37 width=0.06 speed=0");
        rig.seed = seed;
        findings(rig, "psi.found", &["psi.gate", "psi.measure"])
    };
    let found = draws(1);
    // Three standard errors.
    assert_near(mean(&found), 0.37, 0.004);
    assert_near(deviation(&found), 0.06, 0.003);
    assert!(draws(1) == found && draws(2) != found);
}

#[test]
fn a_measurement_leaves_the_product_of_the_packet_and_the_aperture() {
    let rig = psi("width=0.08 aperture=0.03 speed=0").gate("psi.measure", &[(0.1, 0.11)]);
    let [found, position, spread] = ["psi.found", "psi.position", "psi.spread"].map(|tap| rig.tap(tap, 0.2));
    assert_eq!((at(&found, 0.09), at(&found, 0.1)), (0.0, at(&found, 0.19)));
    let variance = (0.08f64.powi(-2) + 0.03f64.powi(-2)).recip();
    assert_near(at(&spread, 0.15), variance.sqrt(), 1e-5);
    assert_near(at(&position, 0.15), variance * (0.5 / 0.0064 + at(&found, 0.15) / 0.0009), 1e-5);
}

#[test]
fn a_measurement_reaches_round_the_ring_and_keeps_the_norm() {
    let mut voice = PsiVoice::new(128, Readout::Density);
    voice.release(&[1.0; 128], 0.0, 0.0);
    assert_eq!(voice.collapse(0.0, 0.05), 0.0);
    let psi = voice.wavefunction.values();
    assert!(psi[5].re > 0.1 && psi[5] == psi[123]);
    assert_near(psi.iter().map(|psi| f64::from(psi.norm_sqr())).sum(), 1.0, 1e-5);
}

#[test]
fn a_measurement_makes_no_click() {
    // So low a tone is at the packet's top as it is measured, and hardly moves by itself.
    let still = psi("freq=5 width=0.12 aperture=0.04 speed=0");
    let measured = still.clone().gate("psi.measure", &[(0.1, 0.11)]).tap("psi.out", 0.2);
    let change =
        largest_difference(between(&measured, 0.1, 0.106), between(&still.tap("psi.out", 0.2), 0.1, 0.106));
    assert!(change > 0.2 && largest_step(between(&measured, 0.05, 0.15)) < change / 64.0, "{change}");
}
