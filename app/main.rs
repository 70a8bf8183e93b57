//! Eigenpatch: a modular synthesizer whose nodes are physics.

mod cli;
mod commands;
mod devices;
mod editor;
mod mapping;
mod remote;
mod settings;

use clap::Parser;
use cli::{Cli, Command};
use eigenpatch_runtime::{examples, files, output, score};
use std::process::ExitCode;

#[cfg(test)]
#[global_allocator]
static ALLOCATOR: assert_no_alloc::AllocDisabler = assert_no_alloc::AllocDisabler;

fn main() -> ExitCode {
    let cli = Cli::parse();
    let outcome = match cli.command {
        None => editor::run(cli.editor),
        Some(Command::Play(args)) => commands::play(&args),
        Some(Command::Render(args)) => commands::render(&args),
        Some(Command::Check { patches }) => commands::check(&patches),
        Some(Command::Nodes { kind, json }) => commands::nodes(kind.as_deref(), json),
        Some(Command::Examples) => commands::examples(),
        Some(Command::Completions { shell }) => commands::completions(shell),
        Some(Command::Devices) => commands::devices(),
    };
    match outcome {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            commands::report(&error);
            ExitCode::FAILURE
        }
    }
}
