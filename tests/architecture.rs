//! The structure that `docs/architecture.md` describes, read from the source.

use petgraph::algo::tarjan_scc;
use petgraph::graph::DiGraph;
use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

const CRATES: [&str; 6] = ["graph/src", "nodes/src", "runtime/src", "editor/src", "app", "plugin/src"];
const MAX_FILES_PER_FOLDER: usize = 20;

/// The names from the crate's root down.
type ModulePath = Vec<String>;

fn rust_files(folder: &Path) -> Vec<PathBuf> {
    let paths = fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
    paths
        .flat_map(|path| if path.is_dir() { rust_files(&path) } else { vec![path] })
        .filter(|path| path.extension().is_some_and(|extension| extension == "rs"))
        .collect()
}

/// The code of each module, without its comments and its tests.
fn modules(root: &str) -> BTreeMap<ModulePath, String> {
    let module = |file: PathBuf| {
        let relative = file.strip_prefix(root).unwrap().with_extension("");
        let mut path: ModulePath = relative.iter().map(|name| name.to_str().unwrap().to_owned()).collect();
        path.pop_if(|name| ["mod", "lib", "main"].contains(&name.as_str()));
        let text = fs::read_to_string(&file).unwrap();
        let code = text.lines().take_while(|line| *line != "mod tests {");
        (path, code.filter(|line| !line.trim().starts_with("//")).collect::<Vec<_>>().join("\n"))
    };
    let modules = rust_files(root.as_ref()).into_iter().map(module);
    modules.filter(|(path, _)| !path.iter().any(|name| name == "tests")).collect()
}

/// Every path that starts the text, with braces expanded: `a::{b, c::d}` gives `a::b` and `a::c::d`.
fn leading_paths(text: &str) -> Vec<ModulePath> {
    let text = text.trim_start();
    if let Some(list) = text.strip_prefix('{') {
        let mut paths = leading_paths(list);
        let mut depth = 0;
        for (at, letter) in list.char_indices() {
            match letter {
                '{' => depth += 1,
                '}' if depth == 0 => break,
                '}' => depth -= 1,
                ',' if depth == 0 => paths.extend(leading_paths(&list[at + 1..])),
                _ => {}
            }
        }
        return paths;
    }
    let (name, rest) =
        text.split_at(text.find(|c: char| !c.is_alphanumeric() && c != '_').unwrap_or(text.len()));
    let tails = rest.strip_prefix("::").map_or(vec![Vec::new()], leading_paths);
    tails.into_iter().map(|tail| [vec![name.to_owned()], tail].concat()).collect()
}

/// What the code names through `crate::` and `super::`, from the crate's root. A macro's `$crate::` is its
/// caller's import.
fn imports(module: &ModulePath, code: &str) -> Vec<ModulePath> {
    let starts = code.match_indices("crate::").chain(code.match_indices("super::"));
    let paths = starts
        .filter(|(at, _)| !code[..*at].ends_with([':', '$']))
        .flat_map(|(at, _)| leading_paths(&code[at..]));
    let absolute = |path: ModulePath| match path.iter().take_while(|name| *name == "super").count() {
        0 => path[1..].to_vec(),
        levels => [&module[..module.len() - levels], &path[levels..]].concat(),
    };
    paths.map(absolute).collect()
}

/// The child of `parent` that is called `name`, or from which `parent` takes an item of that name.
fn child_with(modules: &BTreeMap<ModulePath, String>, parent: &[String], name: &str) -> Option<ModulePath> {
    let child =
        |name: &str| Some([parent, &[name.to_owned()]].concat()).filter(|path| modules.contains_key(path));
    let mut taken = modules[parent].split("use ").skip(1).flat_map(leading_paths);
    child(name).or_else(|| child(&taken.find(|path| path.last().is_some_and(|last| last == name))?[0]))
}

#[test]
fn imports_run_one_way_among_the_modules_of_every_folder() {
    let mut cycles = Vec::new();
    for root in CRATES {
        let modules = modules(root);
        let mut edges = Vec::new();
        for (module, code) in &modules {
            for import in imports(module, code) {
                let shared = module.iter().zip(&import).take_while(|(a, b)| a == b).count();
                if let Some(own) = module.get(..=shared)
                    && let Some(sibling) =
                        import.get(shared).and_then(|name| child_with(&modules, &module[..shared], name))
                {
                    edges.push((own, sibling));
                }
            }
        }
        assert!(edges.len() > 10, "few imports were found in {root}");
        let names: Vec<&[String]> = modules.keys().map(Vec::as_slice).collect();
        let index = |name: &[String]| names.binary_search(&name).unwrap() as u32;
        let graph = DiGraph::<(), ()>::from_edges(edges.iter().map(|(from, to)| (index(from), index(to))));
        let groups = tarjan_scc(&graph).into_iter().filter(|group| group.len() > 1);
        for group in groups {
            cycles.push(format!(
                "{root}: {:?}",
                group.iter().map(|node| names[node.index()].join("::")).collect::<Vec<_>>()
            ));
        }
    }
    assert!(cycles.is_empty(), "these import one another:\n{}", cycles.join("\n"));
}

#[test]
fn the_nodes_hold_no_unit_test_since_none_would_run() {
    for file in rust_files("nodes/src".as_ref()) {
        assert!(!fs::read_to_string(&file).unwrap().contains("#[test]"), "{}", file.display());
    }
}

#[test]
fn no_folder_is_crowded() {
    let mut counts = BTreeMap::<PathBuf, usize>::new();
    for file in CRATES.iter().flat_map(|root| rust_files(root.as_ref())) {
        *counts.entry(file.parent().unwrap().to_owned()).or_default() += 1;
    }
    counts.retain(|_, count| *count > MAX_FILES_PER_FOLDER);
    assert_eq!(counts, BTreeMap::new());
}

#[test]
fn the_editor_only_routes_and_leaves_the_process_to_its_host() {
    let editor = modules("editor/src");
    let is_impl = |line: &str| line.starts_with("impl") && line.contains(" Editor<");
    assert!((1..=5).contains(&editor.values().filter(|code| code.lines().any(is_impl)).count()));
    for (module, code) in editor.iter().chain(&modules("runtime/src")).chain(&modules("plugin/src")) {
        for call in ["set_hook", "process::exit", "iced::exit", "set_var"] {
            assert!(!code.contains(call), "{module:?} calls {call}");
        }
    }
}

#[test]
fn threads_start_only_where_they_are_joined() {
    let starts_thread = |code: &str| code.contains("thread::spawn") || code.contains("thread::Builder");
    let starters = CRATES.into_iter().flat_map(modules).filter(|(_, code)| starts_thread(code));
    assert_eq!(starters.map(|(path, _)| path.join("::")).collect::<Vec<_>>(), ["worker_pool", "worker"]);
}

#[test]
fn the_libraries_depend_on_no_device_and_the_runtime_on_no_window() {
    for (package, barred) in [
        ("eigenpatch-runtime", &["cpal", "midir", "clap", "iced", "winit"][..]),
        ("eigenpatch-editor", &["cpal", "midir", "clap"]),
        ("eigenpatch-plugin", &["cpal", "midir", "clap", "jack"]),
    ] {
        let arguments = ["tree", "--locked", "--edges", "normal", "--prefix", "none", "--package", package];
        let tree =
            String::from_utf8(Command::new(env!("CARGO")).args(arguments).output().unwrap().stdout).unwrap();
        let names: Vec<_> = tree.lines().filter_map(|line| line.split(' ').next()).collect();
        assert!(names.contains(&"eigenpatch-graph"), "{tree}");
        assert!(!names.iter().any(|name| barred.contains(name)), "{tree}");
    }
}
