//! Finds the examples. In a package they are inside this crate, since Cargo follows the link `patches`.
//! In a checkout that has no links, as on Windows, they are beside it.

fn main() {
    let folder = if std::path::Path::new("patches").is_dir() { "/patches/" } else { "/../patches/" };
    println!("cargo::rustc-env=EXAMPLES_FOLDER={folder}");
    println!("cargo::rerun-if-changed=build.rs");
}
