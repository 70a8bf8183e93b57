//! `eigenpatch nodes`: the declarations, as text or JSON.

use super::{columns, print};
use anyhow::{Result, anyhow};
use eigenpatch_graph::patch::{Value, nearest};
use eigenpatch_graph::spec::{Carries, Input, NodeSpec, Options, Output, Scale, Setting};
use eigenpatch_nodes::REGISTRY;
use serde_json::{Value as Json, json};

pub fn nodes(kind: Option<&str>, as_json: bool) -> Result<()> {
    let specs = match kind {
        Some(kind) => vec![find(kind)?],
        None => REGISTRY.iter().collect(),
    };
    print(&match (as_json, kind) {
        (true, _) => format!("{:#}\n", specs.into_iter().map(node_json).collect::<Json>()),
        (false, Some(_)) => describe(specs[0]),
        (false, None) => columns(specs.iter().map(|spec| (spec.kind, spec.summary.to_owned()))),
    })
}

fn find(kind: &str) -> Result<&'static NodeSpec> {
    REGISTRY.get(&kind.to_ascii_lowercase()).ok_or_else(|| {
        match nearest(kind, REGISTRY.iter().map(|spec| spec.kind)) {
            Some(meant) => anyhow!("there is no kind of node called {kind:?}; did you mean {meant:?}?"),
            None => anyhow!("there is no kind of node called {kind:?}; `eigenpatch nodes` lists them"),
        }
    })
}

/// A port's or a setting's name, help, and range with its default.
type Row = (&'static str, &'static str, String);

/// Its inputs, settings and outputs under their titles, as far as it has any.
pub(super) fn tables(spec: &NodeSpec) -> impl Iterator<Item = (&'static str, Vec<Row>)> {
    let input = |input: &Input| match input.carries() {
        Carries::Table => "table".to_owned(),
        Carries::Signal if input.is_bounded() => {
            let unit = format!(" {}", input.unit.symbol());
            format!(
                "{} to {}{}, {}, default {}",
                input.min,
                input.max,
                unit.trim_end(),
                scale_name(input),
                input.default
            )
        }
        Carries::Signal => "sound".to_owned(),
    };
    let setting = |setting: &Setting| format!("{}; default {}", setting.rule(), setting.default_value());
    let output =
        |output: &Output| format!("{}, {} to {}", output.carries.name(), output.span.0, output.span.1);
    let parts: [(&str, Vec<_>); 3] = [
        ("Inputs", spec.inputs.iter().map(|it| (it.name, it.help, input(it))).collect()),
        ("Settings", spec.settings.iter().map(|it| (it.name, it.help, setting(it))).collect()),
        ("Outputs", spec.outputs().iter().map(|it| (it.name, it.help, output(it))).collect()),
    ];
    parts.into_iter().filter(|(_, rows)| !rows.is_empty())
}

fn describe(spec: &NodeSpec) -> String {
    let mut text = format!("{} ({})\n{}\n\n{}\n", spec.kind, spec.title, spec.summary, spec.explanation);
    for (title, rows) in tables(spec) {
        text += &format!("\n{title}\n");
        text.extend(
            columns(rows.iter().map(|(name, help, facts)| (*name, format!("{help} ({facts})"))))
                .lines()
                .map(|line| format!("  {line}\n")),
        );
    }
    if !spec.presets.is_empty() {
        text += &format!("\nPresets\n  {}\n", preset_names(spec).join(", "));
    }
    text
}

pub(super) fn preset_names(spec: &NodeSpec) -> Vec<&'static str> {
    spec.presets.iter().map(|preset| preset.name).collect()
}

fn node_json(spec: &NodeSpec) -> Json {
    let input = |input: &Input| {
        json!({
            "name": input.name,
            "type": input.carries().name(),
            "unit": input.unit.symbol(),
            "min": number(input.min),
            "max": number(input.max),
            "default": (input.carries() == Carries::Signal).then(|| number(input.default)),
            "scale": scale_name(input),
            "help": input.help,
        })
    };
    let setting = |setting: &Setting| {
        let mut json = json!({"name": setting.name, "default": value_json(&setting.default_value()), "rule": setting.rule(), "help": setting.help});
        match setting.options {
            Options::Count { min, max } => {
                json["min"] = min.into();
                json["max"] = max.into();
            }
            Options::Number { min, max, .. } => {
                json["min"] = min.into();
                json["max"] = max.into();
            }
            Options::List(list) => {
                json["min"] = list.range.0.into();
                json["max"] = list.range.1.into();
            }
            Options::WordList(words) => json["choices"] = words.into(),
            _ => json["choices"] = setting.values().unwrap_or_default().iter().map(value_json).collect(),
        }
        json
    };
    let output = |output: &Output| json!({"name": output.name, "type": output.carries.name(), "span": [number(output.span.0), number(output.span.1)], "help": output.help});
    json!({
        "kind": spec.kind,
        "summary": spec.summary,
        "inputs": spec.inputs.iter().map(input).collect::<Json>(),
        "settings": spec.settings.iter().map(setting).collect::<Json>(),
        "outputs": spec.outputs().iter().map(output).collect::<Json>(),
        "presets": preset_names(spec),
    })
}

fn scale_name(input: &Input) -> &'static str {
    match input.scale {
        Scale::Linear => "linear",
        Scale::Geometric => "geometric",
    }
}

/// By way of its shortest text, or 0.1 would print as 0.10000000149. An open end is null.
fn number(value: f32) -> Json {
    value.to_string().parse().unwrap_or(Json::Null)
}

fn value_json(value: &Value) -> Json {
    match value {
        Value::Number(_) => value.to_string().parse().unwrap_or(Json::Null),
        Value::Text(text) => text.as_str().into(),
        Value::Bool(on) => (*on).into(),
        Value::List(items) => items.iter().map(value_json).collect(),
        _ => Json::Null,
    }
}
