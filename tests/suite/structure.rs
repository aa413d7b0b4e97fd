//! The rules of docs/architecture.md that can be read off the source.

use std::collections::BTreeMap;

use crate::common::source_files;

const LAYERS: [&str; 15] = [
    "slices",
    "math",
    "spline",
    "geometry",
    "planning",
    "optimize",
    "path",
    "transition",
    "crowd",
    "camerawork",
    "meshing",
    "formats",
    "runtime",
    "editor",
    "bin",
];

/// The first identifier in some text.
fn first_word(text: &str) -> &str {
    text.split(|letter: char| !(letter.is_alphanumeric() || letter == '_')).next().unwrap_or_default()
}

fn layer_of(text: &str) -> Option<usize> {
    LAYERS.iter().position(|layer| *layer == first_word(text))
}

fn code_lines(text: &str) -> impl Iterator<Item = &str> {
    text.lines().filter(|line| !line.trim_start().starts_with("//"))
}

#[test]
fn a_layer_imports_only_from_those_above_it() {
    for (file, text) in source_files().iter().filter(|(file, _)| file != "lib.rs") {
        let own = layer_of(file).unwrap_or_else(|| panic!("{file} is in no layer"));
        let used = code_lines(text).flat_map(|line| line.split("crate::").skip(1)).filter_map(layer_of);

        for layer in used {
            assert!(layer <= own, "{file} uses {}", LAYERS[layer]);
        }
    }
}

#[test]
fn no_two_types_share_a_name() {
    let files = source_files();
    let mut homes = BTreeMap::new();
    for (file, text) in &files {
        // Indented aliases are associated types, whose names a trait dictates.
        for line in code_lines(text).filter(|line| !line.starts_with("    type ")) {
            let mut words = line.split_whitespace().skip_while(|word| word.starts_with("pub") || word.ends_with(')'));
            if let (Some("struct" | "enum" | "trait" | "type"), Some(name)) = (words.next(), words.next()) {
                let other = homes.insert(first_word(name), file);
                assert_eq!(other, None, "{name} is also in {file}");
            }
        }
    }
    assert!(homes.contains_key("MotionPath") && homes.contains_key("PenaltySpring"));
}

#[test]
fn the_architecture_page_names_files_that_exist() {
    let files = source_files();
    let page = include_str!("../../docs/architecture.md");
    let quoted = page.split('`').skip(1).step_by(2);
    let is_source =
        |name: &&str| (name.ends_with(".rs") || name.ends_with('/')) && !name.contains("NAME") && *name != "src/";
    let tests = std::path::Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/suite");

    for name in quoted.filter(is_source) {
        let is_test = tests.join(name.trim_start_matches("tests/suite/")).exists();
        assert!(is_test || files.iter().any(|(file, _)| format!("/{file}").contains(&format!("/{name}"))), "{name}");
    }
}

/// The paths in a `use`, with its braces multiplied out.
fn expand_braces(tree: &str) -> Vec<String> {
    let Some(close) = tree.find('}') else { return tree.split(',').map(String::from).collect() };
    let open = tree[..close].rfind('{').unwrap();
    let start = tree[..open].rfind([',', '{']).map_or(0, |mark| mark + 1);
    let inner = Vec::from_iter(tree[open + 1..close].split(',').map(|name| format!("{}{name}", &tree[start..open])));
    expand_braces(&format!("{}{}{}", &tree[..start], inner.join(","), &tree[close + 1..]))
}

/// Each module, by its path, with the paths that it imports. The root is the empty path.
struct Imports(BTreeMap<String, Vec<String>>);

impl Imports {
    fn of(files: &[(String, String)]) -> Self {
        let paths_in = |text: &str| {
            // An indented `use` is within an inline module, whose `super` is the file.
            let code = Vec::from_iter(code_lines(text)).join("\n").replace("    use super::", "use self::");
            let trees = code.split(';').filter_map(|statement| {
                let (before, tree) = statement.rsplit_once("use ")?;
                let start_of_line = before.rsplit('\n').next()?.trim();
                (start_of_line.is_empty() || start_of_line.starts_with("pub") && !start_of_line.contains('"'))
                    .then_some(tree)
            });
            trees.flat_map(|tree| expand_braces(&tree.replace(char::is_whitespace, ""))).collect()
        };
        let module = |file: &str| file.trim_end_matches(".rs").replace('/', "::").trim_start_matches("lib").to_string();
        let library = files.iter().filter(|(file, _)| !file.starts_with("bin"));
        Self(library.map(|(file, text)| (module(file), paths_in(text))).collect())
    }

    /// The module that defines what a path names, through any re-exports. `None` for another crate.
    fn home_of(&self, from: &str, path: &str) -> Option<String> {
        let mut module = from.to_string();
        for (place, word) in path.split("::").enumerate() {
            let child = format!("{module}::{word}").trim_start_matches(':').to_string();
            match word {
                "crate" => module.clear(),
                "super" => module.truncate(module.rfind("::").unwrap_or(0)),
                "self" => (),
                _ if self.0.contains_key(&child) => module = child,
                _ if place == 0 => return None,
                _ => {
                    let is_source = |own: &&String| own.ends_with(&format!("::{word}")) && !own.starts_with("self");
                    let source = self.0[&module].iter().find(is_source);
                    return source.map_or(Some(module.clone()), |source| self.home_of(&module, source));
                }
            }
        }
        Some(module)
    }

    /// The modules that are left when those which import no other are taken away, again and again.
    fn circles(&self) -> BTreeMap<&str, Vec<String>> {
        let imported = |module: &str, paths: &[String]| {
            paths.iter().filter_map(|path| self.home_of(module, path)).filter(|home| home != module).collect()
        };
        let mut left: BTreeMap<&str, Vec<String>> =
            self.0.iter().map(|(module, paths)| (module.as_str(), imported(module, paths))).collect();
        while let Some((&leaf, _)) = left.iter().find(|(_, homes)| homes.is_empty()) {
            left.remove(leaf);
            left.values_mut().for_each(|homes| homes.retain(|home| home != leaf));
        }
        left
    }
}

#[test]
fn no_files_import_each_other_in_a_circle() {
    let imports = Imports::of(&source_files());
    assert_eq!(imports.home_of("runtime::plugin", "crate::path::MotionPath").unwrap(), "path::model::motion_path");
    assert_eq!(imports.circles(), BTreeMap::new());

    let tied = [
        ("lib.rs", ""),
        ("a.rs", "pub use b::B;"),
        ("a/b.rs", "use crate::{c::{C, D}};"),
        ("c.rs", "use super::a::B;"),
    ];
    assert!(Imports::of(&tied.map(|(file, text)| (file.into(), text.into()))).circles().contains_key("c"));
}
