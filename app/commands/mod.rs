//! The commands that need no window. Lists go to standard output, and messages to standard error.

mod export;
mod interrupt;
mod nodes;
mod overrides;
mod performance;
mod play;
mod progress;
#[cfg(test)]
mod reference;
mod render;

pub use nodes::nodes;
pub use play::play;
pub use render::render;

use anyhow::{Context, Result, bail};
use eigenpatch_runtime::examples::EXAMPLES;
use eigenpatch_runtime::files::cannot_write;
use eigenpatch_runtime::files::patches::{self, Report};
use std::io::{ErrorKind, Write};
use std::path::{Path, PathBuf};

pub fn report(error: &anyhow::Error) {
    match error.downcast_ref::<Report>() {
        Some(report) => eprintln!("{report}"),
        None => eprintln!("error: {error:#}"),
    }
}

pub fn check(names: &[PathBuf]) -> Result<()> {
    let mut failed = 0;
    for name in names {
        match patches::load(name) {
            Ok(loaded) if loaded.warnings.problems.is_empty() => eprintln!("{}: ok", name.display()),
            Ok(loaded) => eprintln!("{}", loaded.warnings),
            Err(error) => {
                report(&error);
                failed += 1;
            }
        }
    }
    if failed > 0 {
        bail!("{failed} of {} checked cannot be played", names.len());
    }
    Ok(())
}

pub fn export(args: &crate::cli::ExportArgs) -> Result<()> {
    export::export(args)?.map_or(Ok(()), |text| print(&text))
}

pub fn examples() -> Result<()> {
    print(&columns(
        EXAMPLES
            .iter()
            .map(|example| (example.name, format!("{}: {}", example.group, example.patch().about))),
    ))
}

pub fn completions(shell: clap_complete::Shell) -> Result<()> {
    let mut script = Vec::new();
    clap_complete::generate(
        shell,
        &mut <crate::cli::Cli as clap::CommandFactory>::command(),
        "eigenpatch",
        &mut script,
    );
    print(&String::from_utf8(script)?)
}

pub fn man_pages(folder: &Path) -> Result<()> {
    clap_mangen::generate_to(<crate::cli::Cli as clap::CommandFactory>::command(), folder)
        .with_context(|| cannot_write(folder))
}

pub fn devices() -> Result<()> {
    print(&crate::devices::describe_all())
}

fn columns(rows: impl Iterator<Item = (&'static str, String)> + Clone) -> String {
    let width = rows.clone().map(|(name, _)| name.len()).max().unwrap_or(0);
    rows.map(|(name, text)| format!("{name:width$}  {text}\n")).collect()
}

/// A reader that stops early, as `head` does, is no error.
fn print(text: &str) -> Result<()> {
    match std::io::stdout().write_all(text.as_bytes()) {
        Err(error) if error.kind() != ErrorKind::BrokenPipe => Err(error.into()),
        _ => Ok(()),
    }
}
