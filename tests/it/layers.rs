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

fn words(text: &str) -> impl Iterator<Item = &str> {
    text.split(|letter: char| !letter.is_alphanumeric() && letter != '_')
        .filter(|word| !word.is_empty())
}

/// The names of the items that a file offers to others, and its own name as a module.
fn exported(path: &Path, code: &str) -> Vec<String> {
    const KINDS: [&str; 6] = ["struct", "enum", "trait", "type", "const", "fn"];
    let name = |line| {
        words(line).skip_while(|word| !KINDS.contains(word)).find(|word| !KINDS.contains(word))
    };
    let items = code.lines().filter(|line| line.starts_with("pub")).filter_map(name);
    items.chain(path.file_stem().and_then(|stem| stem.to_str())).map(String::from).collect()
}

/// The names that a file takes from the other files of its layer.
fn imported(code: &str) -> Vec<&str> {
    let paths = code
        .match_indices("super::")
        .chain(code.match_indices("self::"))
        .map(|(start, _)| &code[start..]);
    let names = paths.flat_map(|path| {
        let is_in_path = |letter: char| letter.is_alphanumeric() || "_:".contains(letter);
        let end = path.find(|letter| !is_in_path(letter)).unwrap();
        words(&path[..if path[end..].starts_with('{') { path.find('}').unwrap() } else { end }])
    });
    names.collect()
}

#[test]
fn no_files_of_the_schedule_or_the_solver_import_each_other() {
    for layer in ["schedule", "solver"] {
        let paths = files(Path::new(env!("CARGO_MANIFEST_DIR")).join("src").join(layer));
        let is_test = |path: &PathBuf| path.ends_with("tests.rs") || path.ends_with("samples.rs");
        let mut left: Vec<_> = paths
            .into_iter()
            .filter(|path| !is_test(path))
            .map(|path| (code(&path), path))
            .collect();
        assert!(left.len() > 10);
        // Take away a file that imports none of the others, again and again. A circle would remain.
        while let Some(position) = left.iter().position(|(code, path)| {
            let others = left.iter().filter(|(_, other)| other != path);
            let imports = imported(code);
            others
                .flat_map(|(code, other)| exported(other, code))
                .all(|name| !imports.contains(&name.as_str()))
        }) {
            left.swap_remove(position);
        }
        let circle: Vec<_> = left.iter().map(|(_, path)| path).collect();
        assert!(circle.is_empty(), "a circle of imports is among {circle:#?}");
    }
}
