//! Which pitch each key has, by the rules of Scala's scales and keyboard maps.

use eigenpatch_graph::node::List;

const KEYS: usize = 128;
const MAX_DEGREES: usize = 4096;
/// The numbers of a keyboard map that come before its degrees.
const HEADER: usize = 6;
const UNMAPPED: f64 = -1.0;
/// How degree −1 is written, since −1 is a silent key. It is rounded towards zero.
const DEGREE_MINUS_ONE: f64 = -1.5;
/// Every key, with degree 0 on middle C at its usual pitch.
const DEFAULT_MAP: [f64; HEADER] = [0.0, 127.0, 60.0, 60.0, 261.625_565_300_598_6, 0.0];

pub const SCALE: List = List {
    of_pairs: false,
    range: (-1e9, 1e9),
    default: &[],
    rule: "[] or up to 4096 degrees in cents, as in [386.3, 702, 1200]",
    obeys: |cents| cents.len() <= MAX_DEGREES,
};

pub const KEYMAP: List = List {
    of_pairs: false,
    range: (-1e9, 1e9),
    default: &[],
    rule: "[] or [first key, last key, key of degree 0, reference key, its Hz, degree of the octave], \
        then a degree for each key of the pattern, or -1 for a silent key other than the reference (-1.5 is degree -1)",
    obeys: |map| {
        let is_whole = |(index, number): (usize, &f64)| {
            index == 4
                || index >= HEADER && *number == DEGREE_MINUS_ONE
                || number.fract() == 0.0 && number.abs() <= 1e6
        };
        let is_valid = || {
            map.iter().enumerate().all(is_whole)
                && map[4] > 0.0
                && cents_of(map[3] as i64, &[100.0], map).is_some()
        };
        map.is_empty() || (HEADER..=HEADER + MAX_DEGREES).contains(&map.len()) && is_valid()
    },
};

/// For each key, its semitones from A4, unless it is silent.
pub fn pitches(scale: &[f64], map: &[f64]) -> [Option<f64>; KEYS] {
    let equal: [f64; 12] = std::array::from_fn(|degree| 100.0 * (degree + 1) as f64);
    let scale = if scale.is_empty() { &equal[..] } else { scale };
    let map = if map.is_empty() { &DEFAULT_MAP[..] } else { map };
    std::array::from_fn(|key| {
        let cents = cents_of(key as i64, scale, map)? - cents_of(map[3] as i64, scale, map)?;
        // Twenty octaves either way is past any use, and keeps the frequency finite.
        (map[0]..=map[1])
            .contains(&(key as f64))
            .then(|| (cents / 100.0 + 12.0 * (map[4] / 440.0).log2()).clamp(-240.0, 240.0))
    })
}

/// From the key of degree 0.
fn cents_of(key: i64, scale: &[f64], map: &[f64]) -> Option<f64> {
    let of_degree = |degree: i64| {
        let periods = degree.div_euclid(scale.len() as i64);
        let within = degree.rem_euclid(scale.len() as i64) as usize;
        periods as f64 * scale[scale.len() - 1] + within.checked_sub(1).map_or(0.0, |index| scale[index])
    };
    let offset = key - map[2] as i64;
    let pattern = &map[HEADER..];
    if pattern.is_empty() {
        return Some(of_degree(offset));
    }
    let octave = of_degree(if map[5] == 0.0 { scale.len() as i64 } else { map[5] as i64 });
    let degree = Some(pattern[offset.rem_euclid(pattern.len() as i64) as usize])
        .filter(|&degree| degree != UNMAPPED)?;
    Some(offset.div_euclid(pattern.len() as i64) as f64 * octave + of_degree(degree as i64))
}
