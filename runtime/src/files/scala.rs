//! Scala's scales (.scl) and keyboard maps (.kbm), read into the numbers that `keys` stores.

use super::read_text;
use anyhow::{Context, Result, anyhow, bail, ensure};
use eigenpatch_graph::Patch;
use std::path::Path;

const MAX_MEGABYTES: u64 = 1;
const MAX_ENTRIES: usize = 4096;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Kind {
    Scale,
    Keymap,
}

impl Kind {
    pub fn of(path: &Path) -> Option<Self> {
        let is = |name: &str| path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case(name));
        is("scl").then_some(Self::Scale).or(is("kbm").then_some(Self::Keymap))
    }
}

/// Retunes every `keys` node from the file.
pub fn apply(path: &Path, kind: Kind, patch: &mut Patch) -> Result<()> {
    let text = read_text(path, MAX_MEGABYTES)?;
    apply_text(&text, kind, patch).with_context(|| format!("cannot tune from {}", path.display()))
}

pub fn apply_text(text: &str, kind: Kind, patch: &mut Patch) -> Result<()> {
    // A blank line may be a scale's description, so those that a fence leaves become comments.
    let inside = eigenpatch_graph::patch::unfenced(text);
    let kept = inside
        .lines()
        .zip(text.lines())
        .map(|(now, before)| if now.trim().is_empty() && now != before { "!" } else { now });
    let text = kept.collect::<Vec<_>>().join("\n").replace(['\u{200b}', '\u{feff}'], "").replace('–', "-");
    let (scale, keymap) =
        if kind == Kind::Scale { (Some(scale(&text)?), None) } else { (None, Some(keymap(&text)?)) };
    eigenpatch_nodes::retune(patch, scale.as_deref(), keymap.as_deref())
        .map_err(|rule| anyhow!("its numbers must be {rule}"))
}

/// The lines that are not comments, trimmed, each with its number.
fn lines(text: &str) -> impl Iterator<Item = (usize, &str)> {
    (1..).zip(text.lines().map(str::trim)).filter(|(_, line)| !line.starts_with('!'))
}

fn first_word(line: &str) -> &str {
    line.split(|letter: char| letter.is_whitespace() || letter == '!').next().unwrap_or_default()
}

/// Degrees 1 to N, in cents.
fn scale(text: &str) -> Result<Vec<f64>> {
    ensure!(!text.trim().is_empty(), "the file is empty");
    // The first line is the description, which may be blank. But a blank before one is only a blank.
    let is_count = |line: &str| first_word(line).parse::<usize>().is_ok();
    let is_described = |&(_, line): &(usize, &str)| {
        !line.is_empty()
            || lines(text)
                .find(|(_, line)| !line.is_empty())
                .is_some_and(|(_, line)| first_word(line) == line && is_count(line))
    };
    let mut lines =
        lines(text).skip_while(|line| !is_described(line)).skip(1).filter(|(_, line)| !line.is_empty());
    let (number, line) = lines.next().context("it ends before the number of notes")?;
    let count = first_word(line).parse().ok().filter(|count| (1..=MAX_ENTRIES).contains(count));
    let count = count.with_context(|| {
        format!("line {number}: {:?} is not a number of notes from 1 to {MAX_ENTRIES}", first_word(line))
    })?;
    let degrees = lines
        .take(count)
        .map(|(number, line)| pitch(line).with_context(|| format!("line {number}")))
        .collect::<Result<Vec<_>>>()?;
    ensure!(degrees.len() == count, "it ends after {} of its {count} notes", degrees.len());
    Ok(degrees)
}

/// Cents if it has a point, and otherwise a ratio. Whatever follows is a label.
fn pitch(line: &str) -> Result<f64> {
    let line = line.replace('−', "-").split('/').map(str::trim).collect::<Vec<_>>().join("/");
    let word = first_word(&line);
    let (value, label) = word.split_at(
        word.find(|letter| !matches!(letter, '0'..='9' | '.' | '/' | '-' | '+')).unwrap_or(word.len()),
    );
    if label.strip_prefix(',').is_some_and(|rest| rest.starts_with(|letter: char| letter.is_ascii_digit())) {
        bail!("{word:?} has a decimal comma; write cents with a point, as in 701.955");
    }
    let ratio = || {
        let (above, below) = value.split_once('/').unwrap_or((value, "1"));
        Some(1200.0 * (above.parse::<f64>().ok()? / below.parse::<f64>().ok()?).log2())
    };
    let cents = if value.contains('.') { word.parse().or_else(|_| value.parse()).ok() } else { ratio() };
    cents.filter(|cents| cents.abs() < 1e9).with_context(|| {
        format!("{word:?} is neither cents, as in 701.955, nor a ratio above zero, as in 3/2")
    })
}

/// The file's numbers after its first, with −1 for each silent key, and −1.5 for degree −1.
fn keymap(text: &str) -> Result<Vec<f64>> {
    const FIELDS: [&str; 7] = [
        "the map's size",
        "the first key",
        "the last key",
        "the key of degree 0",
        "the reference key",
        "the reference frequency",
        "the degree of the octave",
    ];
    const FREQUENCY: usize = 5;
    let mut words =
        lines(text).filter(|(_, line)| !line.is_empty()).map(|(number, line)| (number, first_word(line)));
    let mut numbers = Vec::new();
    for (index, field) in FIELDS.into_iter().enumerate() {
        let (number, word) = words.next().with_context(|| format!("it ends before {field}"))?;
        let is_legal = |value: &f64| {
            if index == FREQUENCY {
                *value > 0.0 && *value < 1e9
            } else {
                value.fract() == 0.0 && value.abs() <= MAX_ENTRIES as f64
            }
        };
        let wanted = if index == FREQUENCY {
            "a number above zero, with a decimal point"
        } else {
            "a whole number up to 4096"
        };
        numbers.push(
            word.parse()
                .ok()
                .filter(is_legal)
                .with_context(|| format!("line {number}: {word:?} cannot be {field}; write {wanted}"))?,
        );
    }
    // The format lets silent keys at the end be left out.
    for _ in 0..numbers.remove(0) as usize {
        numbers.push(match words.next() {
            None | Some((_, "x" | "X")) => -1.0,
            Some((number, word)) => match word.replace('−', "-").parse::<i32>() {
                Ok(-1) => -1.5,
                degree => degree
                    .with_context(|| format!("line {number}: {word:?} is neither a degree nor x"))?
                    .into(),
            },
        });
    }
    Ok(numbers)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_spelling_of_a_pitch_is_read() {
        let text = "! a comment\n\n 7\n!\n 100.\n-5.5 cents\n\n  ! another\n2\n1 / 4 a label\n701.5c\n3/3!\n1.2e3\nleft over";
        assert_eq!(scale(text).unwrap(), [100.0, -5.5, 1200.0, -2400.0, 701.5, 0.0, 1200.0]);
        assert_eq!(scale("\n\n12 tones, or one\n1\n2/1").unwrap(), [1200.0]);
    }

    #[test]
    fn a_map_keeps_its_numbers_and_its_silent_keys() {
        assert_eq!(
            keymap("! map\n4\n0\n127\n60\n69 ! A\n440.5\n7\n0\nx\n2\n").unwrap(),
            [0.0, 127.0, 60.0, 69.0, 440.5, 7.0, 0.0, -1.0, 2.0, -1.0]
        );
        assert_eq!(
            keymap("3\n0\n127\n60\n60\n440\n7\n0\n-1\n-40000\n").unwrap()[6..],
            [0.0, -1.5, -40_000.0]
        );
    }

    #[test]
    fn a_mistake_is_named_with_its_line() {
        for (read, text, cause) in [
            (scale as fn(&str) -> Result<Vec<f64>>, "", "empty"),
            (scale, "name\nmany\n", "line 2"),
            (scale, "name\n3\n100.0\n", "after 1 of its 3"),
            (scale, "name\n1\n701,955\n", "line 3: \"701,955\" has a decimal comma"),
            (scale, "name\n1\n-3/2\n", "above zero"),
            (scale, "name\n1\n3/0\n", "above zero"),
            (keymap, "0\n0\n127\n", "ends before the key of degree 0"),
            (keymap, "0\n0\n127\n60\n69\n440,5\n0\n", "line 6"),
            (keymap, "1\n0\n127\n60\n69\n440\n0\ny\n", "line 8"),
        ] {
            assert!(read(text).is_err_and(|error| format!("{error:#}").contains(cause)), "{text:?}");
        }
    }
}
