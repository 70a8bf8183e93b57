//! Finds a patch by path or by an example's name, and words its problems.

use super::{cannot_write, decode_text, embedded_patch, free_name, read_text, sync, vstpreset, write_whole};
use crate::examples::{EXAMPLES, Example};
use anyhow::{Context, Result, bail, ensure};
use eigenpatch_graph::Patch;
use eigenpatch_graph::patch::{self, Problem, has_comments, nearest};
use eigenpatch_nodes::REGISTRY;
use std::fmt;
use std::fs::File;
use std::io::Read;
use std::path::{Path, PathBuf};

/// A patch's own file, and what that held when it was last read or written.
#[derive(Clone, Debug)]
pub struct Source {
    pub path: PathBuf,
    pub text: String,
}

pub struct Loaded {
    pub patch: Patch,
    /// `None` for an example, a sound file or a preset, which saving must not write over.
    pub source: Option<Source>,
    pub warnings: Report,
}

/// A line for each problem, in the form that compilers use and editors can jump to.
#[derive(Debug)]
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
    let carried = File::open(name).ok().filter(|_| name.is_file()).and_then(|mut file| {
        if is_preset { Some(state_in_preset(file)) } else { embedded_patch::read(&mut file) }
    });
    let (text, path) = match (Example::named(&as_text), carried) {
        (_, Some(bytes)) => {
            (decode_text(&bytes.with_context(|| format!("cannot open {}", name.display()))?), None)
        }
        (Some(example), _) if !name.is_file() => (example.text.to_owned(), None),
        _ if !name.exists() && name.extension().is_none() && name.components().count() == 1 => {
            let advice = nearest(&as_text, EXAMPLES.iter().map(|example| example.name)).map_or_else(
                || "`eigenpatch examples` lists the examples".to_owned(),
                |meant| format!("did you mean {meant:?}?"),
            );
            bail!("there is no file or example called {as_text:?}; {advice}");
        }
        _ => (read_source(name)?, Some(std::path::absolute(name)?)),
    };
    let mut reading = patch::read(&text, REGISTRY);
    let report =
        Report { source: super::plain_text(&as_text), problems: std::mem::take(&mut reading.problems) };
    match reading.kept() {
        Some(patch) => Ok(Loaded { patch, source: path.map(|path| Source { path, text }), warnings: report }),
        None => Err(report.into()),
    }
}

pub fn read_source(path: &Path) -> Result<String> {
    read_text(path, (patch::MAX_BYTES >> 20) as u64)
}

fn state_in_preset(file: File) -> Result<Vec<u8>> {
    /// For the header and a host's own chunks.
    const MAX_OTHER_BYTES: usize = 1 << 20;
    let most = (patch::MAX_BYTES + MAX_OTHER_BYTES) as u64;
    ensure!(file.metadata()?.len() <= most, "it is larger than the limit of {} MB", patch::MAX_BYTES >> 20);
    let mut bytes = Vec::new();
    file.take(most).read_to_end(&mut bytes)?;
    Ok(vstpreset::read(&bytes)?.to_vec())
}

/// Of a patch's text.
pub fn check_size(text: &str) -> Result<()> {
    ensure!(
        text.len() <= patch::MAX_BYTES,
        "it is larger than the limit of {} MB, and could not be opened again",
        patch::MAX_BYTES >> 20
    );
    Ok(())
}

/// Gives the backup that it made, if the file had a person's comments in it.
pub fn write_keeping_comments(path: &Path, text: &str) -> Result<Option<PathBuf>> {
    check_size(text)?;
    let is_commented = path.is_file() && read_source(path).is_ok_and(|old| has_comments(&old));
    let backup = is_commented.then(|| free_name(&path.with_added_extension("bak")));
    if let Some(backup) = &backup {
        let copied =
            std::fs::copy(path, backup).and_then(|_| sync(&File::options().write(true).open(backup)?));
        copied.inspect_err(|_| _ = std::fs::remove_file(backup)).with_context(|| cannot_write(backup))?;
    }
    write_whole(path, text).map(|()| backup)
}
