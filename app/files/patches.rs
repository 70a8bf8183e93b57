//! Finds a patch by path or by an example's name, and words its problems.

use super::read_text;
use crate::examples::{EXAMPLES, Example};
use anyhow::{Result, bail};
use eigenpatch_graph::Patch;
use eigenpatch_graph::patch::{self, Problem, nearest};
use eigenpatch_nodes::REGISTRY;
use std::fmt;
use std::path::{Path, PathBuf};

const LARGEST_MEGABYTES: u64 = 16;

pub struct Loaded {
    pub patch: Patch,
    /// `None` for an example.
    pub path: Option<PathBuf>,
    pub warnings: Report,
}

/// A line for each problem, in the form that compilers use and editors can jump to.
#[derive(Debug)]
pub struct Report {
    source: String,
    pub problems: Vec<Problem>,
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
    let as_text = name.to_string_lossy();
    let (text, path) = match Example::named(&as_text) {
        Some(example) if !name.is_file() => (example.text.to_owned(), None),
        _ if !name.exists() && name.extension().is_none() && name.components().count() == 1 => {
            let advice = nearest(&as_text, EXAMPLES.iter().map(|example| example.name)).map_or_else(
                || "`eigenpatch examples` lists the examples".to_owned(),
                |meant| format!("did you mean {meant:?}?"),
            );
            bail!("there is no file or example called {as_text:?}; {advice}");
        }
        _ => (read_text(name, LARGEST_MEGABYTES)?, Some(std::path::absolute(name)?)),
    };
    let reading = patch::read(&text, REGISTRY);
    let report = Report { source: name.display().to_string(), problems: reading.problems };
    match reading.patch {
        Some(patch) => Ok(Loaded { patch, path, warnings: report }),
        None => Err(report.into()),
    }
}
