//! Eigenpatch: a modular synthesizer whose nodes are physics.

mod cli;
mod commands;
mod devices;
mod settings;
mod standalone;

use clap::Parser;
use cli::{Cli, Command};
use std::process::ExitCode;

fn main() -> ExitCode {
    let cli = Cli::parse();
    let outcome = match cli.command {
        None => standalone::run(cli.editor),
        Some(Command::Play(args)) => commands::play(&args),
        Some(Command::Render(args)) => commands::render(&args),
        Some(Command::Export(args)) => commands::export(&args),
        Some(Command::Check { patches }) => commands::check(&patches),
        Some(Command::Nodes { kind, json }) => commands::nodes(kind.as_deref(), json),
        Some(Command::Examples) => commands::examples(),
        Some(Command::Completions { shell }) => commands::completions(shell),
        Some(Command::ManPages { folder }) => commands::man_pages(&folder),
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
