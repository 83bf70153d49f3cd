//! The source imports one way: each layer uses only those above it.

use std::path::{Path, PathBuf};

/// From the top, as in `docs/architecture.md`.
const LAYERS: [&str; 14] = [
    "sync",
    "layered",
    "model",
    "error",
    "calendar",
    "reservations",
    "schedule",
    "solver",
    "scheduler",
    "codec",
    "store",
    "database",
    "comparison",
    "formats",
];

fn files(path: PathBuf) -> Vec<PathBuf> {
    match path.read_dir() {
        Ok(entries) => entries.flat_map(|entry| files(entry.unwrap().path())).collect(),
        Err(_) if path.extension().is_some_and(|extension| extension != "rs") => Vec::new(),
        Err(_) => vec![path.with_extension("rs")],
    }
}

/// A file without its comments and its tests.
fn code(path: &Path) -> String {
    let text = std::fs::read_to_string(path).unwrap();
    let lines = text.split("#[cfg(test)]\nmod tests {").next().unwrap().lines();
    lines.filter(|line| !line.trim_start().starts_with("//")).collect::<Vec<_>>().join("\n")
}

#[test]
fn no_layer_uses_one_below_it() {
    let source = Path::new(env!("CARGO_MANIFEST_DIR")).join("src");
    for (index, layer) in LAYERS.iter().enumerate() {
        let is_test = |path: &PathBuf| {
            path.strip_prefix(&source)
                .unwrap()
                .iter()
                .any(|part| part == "tests" || part == "tests.rs")
        };
        for path in files(source.join(layer)).iter().filter(|path| !is_test(path)) {
            let code = code(path);
            for lower in &LAYERS[index + 1..] {
                let uses =
                    [':', ';'].iter().any(|end| code.contains(&format!("crate::{lower}{end}")));
                assert!(!uses, "{path:?} uses {lower}");
            }
        }
    }
}
