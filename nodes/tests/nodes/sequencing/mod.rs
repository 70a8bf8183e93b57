//! The nodes that play notes and rhythms, and those that send them.

mod arpeggiator;
mod piano_roll;
mod sending;
mod steps;

use crate::measure::rises;
use crate::rig::Rig;

/// At 120 beats a minute.
const BEAT: usize = 24_000;
const STEP: usize = BEAT / 4;

/// Each as its first frame, the frame after its last, and its key, in order.
fn notes_of(rig: &Rig, node: &str, seconds: f64) -> Vec<(usize, usize, f32)> {
    let [gates, freqs] = ["gate", "freq"].map(|output| rig.lanes(&format!("{node}.{output}"), seconds));
    let mut notes = Vec::new();
    for (gate, freq) in gates.iter().zip(&freqs) {
        for start in rises(gate) {
            let length = gate[start..].iter().take_while(|&&value| value > 0.5).count();
            notes.push((
                start,
                start + length,
                (6900.0 + 1200.0 * (freq[start] / 440.0).log2()).round() / 100.0,
            ));
        }
    }
    notes.sort_by(|a, b| a.partial_cmp(b).unwrap());
    notes
}
