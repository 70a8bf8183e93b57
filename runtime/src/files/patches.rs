//! Finds a patch by path or by an example's name, and words its problems.

use super::{cannot_write, decode_text, embedded_patch, free_name, sync, vstpreset, write_text};
use crate::examples::{EXAMPLES, Example};
use anyhow::{Context, Result, bail, ensure};
use eigenpatch_graph::Patch;
use eigenpatch_graph::patch::{self, Payloads, Problem, has_comments, nearest};
use eigenpatch_nodes::REGISTRY;
use std::fmt;
use std::fs::File;
use std::io::{BufRead, BufReader, Read};
use std::path::{Path, PathBuf};
use std::time::SystemTime;

/// A file of more bytes takes long enough to read for a window to stall.
const LARGE_BYTES: u64 = 4 << 20;
/// More than a patch with all the sound that it may hold.
const MAX_FILE_BYTES: u64 = 1 << 31;

/// A patch's own file, and what that held when it was last read or written.
#[derive(Clone, Debug)]
pub struct Source {
    pub path: PathBuf,
    /// As an outline, without the data of its sounds.
    pub text: String,
    /// Of a large file: its time and its length, which then stand for its text.
    stamp: Option<(SystemTime, u64)>,
}

fn large_stamp(path: &Path) -> Option<(SystemTime, u64)> {
    let facts = path.metadata().ok().filter(|facts| facts.len() > LARGE_BYTES)?;
    Some((facts.modified().ok()?, facts.len()))
}

pub fn is_large(path: &Path) -> bool {
    path.metadata().is_ok_and(|facts| facts.len() > LARGE_BYTES)
}

impl Source {
    /// Of a file that has just been written.
    pub fn new(path: PathBuf, text: String) -> Self {
        Self { stamp: large_stamp(&path), path, text }
    }

    /// The file, if it holds something else now. One that has gone is no change.
    pub fn changed(&self) -> Option<Self> {
        let stamp = large_stamp(&self.path);
        if stamp.is_some() && stamp == self.stamp {
            return None;
        }
        let (text, _) = read_file(&self.path).ok().filter(|(text, _)| *text != self.text)?;
        Some(Self { path: self.path.clone(), text, stamp })
    }
}

#[derive(Clone, Debug)]
pub struct Loaded {
    pub patch: Patch,
    /// `None` for an example, a sound file or a preset, which saving must not write over.
    pub source: Option<Source>,
    pub warnings: Report,
}

/// A line for each problem, in the form that compilers use and editors can jump to.
#[derive(Clone, Debug)]
pub struct Report {
    source: String,
    pub problems: Vec<Problem>,
}

impl Report {
    /// For a status line.
    pub fn first(&self) -> Option<String> {
        let more = if self.problems.len() > 1 {
            format!(" (and {} more)", self.problems.len() - 1)
        } else {
            String::new()
        };
        self.problems.first().map(|problem| format!("{problem}{more}"))
    }
}

impl fmt::Display for Report {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for (index, problem) in self.problems.iter().enumerate() {
            let place = problem.position.map(|at| format!(":{}:{}", at.line, at.column)).unwrap_or_default();
            let severity = if problem.is_error() { "error" } else { "warning" };
            write!(f, "{}{}{place}: {severity}: {problem}", if index > 0 { "\n" } else { "" }, self.source)?;
        }
        Ok(())
    }
}

impl std::error::Error for Report {}

/// A file comes before an example of the same name.
pub fn load(name: &Path) -> Result<Loaded> {
    let loaded = load_keeping_unknowns(name)?;
    if loaded.warnings.problems.iter().any(Problem::is_error) {
        Err(loaded.warnings.into())
    } else {
        Ok(loaded)
    }
}

/// Names that this build does not know are only warnings here.
pub fn load_keeping_unknowns(name: &Path) -> Result<Loaded> {
    let as_text = name.to_string_lossy();
    let is_preset =
        name.extension().is_some_and(|extension| extension.eq_ignore_ascii_case(vstpreset::EXTENSION));
    let stamp = large_stamp(name);
    let carried = File::open(name).ok().filter(|_| name.is_file()).and_then(|file| match is_preset {
        true => Some(state_in_preset(file)),
        false => embedded_patch::find(file).map(|text| read_outline(text?)),
    });
    let ((text, payloads), path) = match (Example::named(&as_text), carried) {
        (_, Some(outline)) => (outline.with_context(|| format!("cannot open {}", name.display()))?, None),
        (Some(example), _) if !name.is_file() => (read_outline(example.text.as_bytes())?, None),
        _ if !name.exists() && name.extension().is_none() && name.components().count() == 1 => {
            let advice = nearest(&as_text, EXAMPLES.iter().map(|example| example.name)).map_or_else(
                || "`eigenpatch examples` lists the examples".to_owned(),
                |meant| format!("did you mean {meant:?}?"),
            );
            bail!("there is no file or example called {as_text:?}; {advice}");
        }
        _ => (read_file(name)?, Some(std::path::absolute(name)?)),
    };
    let mut reading = patch::read_outline(&text, &payloads, REGISTRY);
    let report =
        Report { source: super::plain_text(&as_text), problems: std::mem::take(&mut reading.problems) };
    match reading.kept() {
        Some(patch) => {
            Ok(Loaded { patch, source: path.map(|path| Source { path, text, stamp }), warnings: report })
        }
        None => Err(report.into()),
    }
}

/// Whether it is a sound file with a patch in it.
pub fn is_carried_by(path: &Path) -> bool {
    File::open(path).ok().and_then(embedded_patch::find).is_some_and(|text| text.is_ok())
}

fn read_file(path: &Path) -> Result<(String, Payloads)> {
    let read = || read_outline(File::open(path)?);
    read().with_context(|| format!("cannot read {}", path.display()))
}

/// Text in any usual encoding, with its sounds taken out as it streams by.
pub fn read_outline(text: impl Read) -> Result<(String, Payloads)> {
    let too_large = || format!("it is larger than the limit of {} MB", patch::MAX_BYTES >> 20);
    let mut text = BufReader::with_capacity(1 << 16, text.take(MAX_FILE_BYTES));
    let (outline, payloads) =
        if let [0xff, 0xfe, ..] | [0xfe, 0xff, ..] | [_, 0, _, 0, ..] | [0, _, 0, _, ..] = text.fill_buf()? {
            // UTF-16 must be decoded before its sounds can be found.
            let mut bytes = Vec::new();
            text.take(patch::MAX_BYTES as u64 + 1).read_to_end(&mut bytes)?;
            ensure!(bytes.len() <= patch::MAX_BYTES, too_large());
            patch::split(decode_text(&bytes).as_bytes())?
        } else {
            patch::split(text)?
        };
    ensure!(outline.len() <= patch::MAX_BYTES, too_large());
    Ok((decode_text(&outline), payloads))
}

fn state_in_preset(mut file: File) -> Result<(String, Payloads)> {
    ensure!(
        file.metadata()?.len() <= MAX_FILE_BYTES,
        "it is larger than the limit of {} GB",
        MAX_FILE_BYTES >> 30
    );
    let state = vstpreset::find_state(&mut file)?;
    read_outline(file.take(state))
}

/// Gives the outline, or why the patch could not be opened again.
pub fn checked_outline(patch: &Patch) -> Result<String> {
    let text = patch.outline();
    ensure!(
        text.len() <= patch::MAX_BYTES,
        "it is larger than the limit of {} MB, and could not be opened again",
        patch::MAX_BYTES >> 20
    );
    Ok(text)
}

/// Gives the backup that it made too, if the file had a person's comments in it.
pub fn write_keeping_comments(path: &Path, patch: &Patch) -> Result<(Source, Option<PathBuf>)> {
    let text = checked_outline(patch)?;
    let is_commented = path.is_file() && read_file(path).is_ok_and(|(old, _)| has_comments(&old));
    let backup = is_commented.then(|| free_name(&path.with_added_extension("bak")));
    if let Some(backup) = &backup {
        let copied =
            std::fs::copy(path, backup).and_then(|_| sync(&File::options().write(true).open(backup)?));
        copied.inspect_err(|_| _ = std::fs::remove_file(backup)).with_context(|| cannot_write(backup))?;
    }
    write_text(path, patch)?;
    Ok((Source::new(path.to_owned(), text), backup))
}
