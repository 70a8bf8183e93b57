//! `eigenpatch export`.

use super::overrides;
use crate::cli::ExportArgs;
use anyhow::{Context, Result, bail, ensure};
use eigenpatch_graph::patch;
use eigenpatch_nodes::REGISTRY;
use eigenpatch_runtime::files::vstpreset::{self, PluginKind};
use eigenpatch_runtime::files::{patches, write_whole};
use std::path::Path;

enum Form {
    StandardOutput,
    Ron,
    Preset,
}

/// Gives the text, if it is for standard output.
pub fn export(args: &ExportArgs) -> Result<Option<String>> {
    let path = &args.output;
    let form = form_of(path)?;
    ensure!(
        !args.effect || matches!(form, Form::Preset),
        "--effect is for a preset: name the file NAME.vstpreset"
    );
    let patch = overrides::load(&args.patch, args.seed)?;
    patches::checked_outline(&patch)?;
    // Flags that are each legal may clash, or pass a limit together.
    let mut silent = patch.clone();
    silent
        .for_each_node_mut(&mut |node| node.set.retain(|_, value| !matches!(value, patch::Value::Sound(_))));
    let problems = patch::read(&silent.to_string(), REGISTRY)
        .problems
        .into_iter()
        .chain(patch::validate(&patch, REGISTRY));
    if let Some(problem) = problems.into_iter().find(patch::Problem::is_error) {
        return Err(problem).context("the patch could not be opened with these flags");
    }
    match form {
        Form::StandardOutput => return Ok(Some(patch.to_string())),
        Form::Ron => {
            if let (_, Some(backup)) = patches::write_keeping_comments(path, &patch)? {
                eprintln!(
                    "warning: comments are not written, so the old file is kept as {}",
                    backup.display()
                );
            }
        }
        Form::Preset => {
            match (args.effect, patch.has(REGISTRY, &|spec| spec.takes_sound)) {
                (false, true) => {
                    eprintln!("warning: the instrument has no audio input; --effect makes a preset that does")
                }
                (true, false) => {
                    eprintln!("warning: the patch has no input node, so the effect drops its track's sound")
                }
                _ => {}
            }
            let kind = if args.effect { PluginKind::Effect } else { PluginKind::Instrument };
            write_whole(path, vstpreset::write(kind, patch.to_string().as_bytes()))?;
        }
    }
    Ok(None)
}

fn form_of(path: &Path) -> Result<Form> {
    match path.extension().and_then(|extension| extension.to_str()).map(str::to_ascii_lowercase).as_deref() {
        _ if path == Path::new("-") => Ok(Form::StandardOutput),
        Some("ron") => Ok(Form::Ron),
        Some(vstpreset::EXTENSION) => Ok(Form::Preset),
        _ => bail!("cannot export to {}: name the file NAME.ron or NAME.vstpreset", path.display()),
    }
}
