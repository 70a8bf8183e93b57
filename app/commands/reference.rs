//! Writes the manual's node reference from the declarations, and checks that it is up to date.

use super::nodes::{preset_names, tables};
use eigenpatch_graph::spec::{Family, NodeSpec};
use eigenpatch_nodes::REGISTRY;

const PAGE: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/docs/nodes.md");

fn entry(spec: &NodeSpec) -> String {
    let mut text =
        format!("\n### {}\n\n**{}.** {}\n\n{}\n", spec.kind, spec.title, spec.summary, spec.explanation);
    for (title, rows) in tables(spec) {
        text += &format!("\n| {title} | Values | Meaning |\n| --- | --- | --- |\n");
        for (name, help, facts) in rows {
            text += &format!("| `{name}` | {} | {} |\n", facts.replace('|', "\\|"), help.replace('|', "\\|"));
        }
    }
    if !spec.presets.is_empty() {
        text += &format!("\nPresets: {}.\n", preset_names(spec).join(", "));
    }
    text
}

fn page() -> String {
    let mut index = "# Node reference\n\nThis page is [generated](adding-a-node.md#steps) from the nodes' declarations.\n\n| Family | Nodes |\n| --- | --- |\n".to_owned();
    let mut entries = String::new();
    for &family in Family::ALL {
        let specs = || REGISTRY.iter().filter(|spec| spec.family == family);
        let links: Vec<String> = specs().map(|spec| format!("[`{0}`](#{0})", spec.kind)).collect();
        index += &format!("| {} | {} |\n", family.title(), links.join(", "));
        entries += &format!("\n## {}\n", family.title());
        entries.extend(specs().map(entry));
    }
    index + &entries
}

#[test]
fn the_node_reference_is_up_to_date() {
    if std::env::var_os("EIGENPATCH_UPDATE").is_some() {
        std::fs::write(PAGE, page()).unwrap();
    }
    assert!(
        std::fs::read_to_string(PAGE).unwrap().replace("\r\n", "\n") == page(),
        "run this test with EIGENPATCH_UPDATE=1 to write docs/nodes.md anew"
    );
}
