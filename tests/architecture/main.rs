//! The source tree against docs/architecture.md: imports run one way, and the map names what is there.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::{Path, PathBuf};

/// A module's path from the crate's root.
type Module = Vec<String>;

fn root() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR"))
}

fn rust_files(folder: &Path) -> Vec<PathBuf> {
    let entries = fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
    let all = entries.flat_map(|path| if path.is_dir() { rust_files(&path) } else { vec![path] });
    all.filter(|path| path.extension().is_some_and(|ending| ending == "rs")).collect()
}

/// Each module's code, without comments and tests.
fn modules() -> BTreeMap<Module, String> {
    let src = root().join("src");
    let read = |path: PathBuf| {
        let parts = path.strip_prefix(&src).unwrap().with_extension("");
        let names = parts.iter().map(|part| part.to_str().unwrap().to_owned());
        let text = fs::read_to_string(&path).unwrap();
        let code = text.split("#[cfg(test)]\nmod tests {").next().unwrap().lines();
        let code = code.filter(|line| !line.trim_start().starts_with("//")).collect::<Vec<_>>().join("\n");
        (names.filter(|name| !["mod", "lib", "main"].contains(&name.as_str())).collect::<Module>(), code)
    };
    rust_files(&src).into_iter().map(read).filter(|(module, _)| !module.contains(&"tests".into())).collect()
}

/// The paths at the start of `text`, with any braces multiplied out, and the text that follows them.
fn paths(text: &str) -> (Vec<Module>, &str) {
    if let Some(mut rest) = text.strip_prefix('{') {
        let mut all = Vec::new();
        while !rest.trim_start().starts_with('}') {
            let (inner, after) = paths(rest.trim_start());
            all.extend(inner);
            rest = after[after.find([',', '}']).unwrap()..].trim_start_matches(',');
        }
        return (all, &rest.trim_start()[1..]);
    }
    let (name, rest) = text.split_at(text.find(|c: char| !c.is_alphanumeric() && c != '_').unwrap_or(text.len()));
    let (tails, rest) = rest.strip_prefix("::").map_or((vec![Vec::new()], rest), paths);
    (tails.into_iter().map(|tail| [vec![name.to_owned()], tail].concat()).collect(), rest)
}

/// Everything that a module names through `crate` or `super`, as paths from the root.
fn named_by(module: &Module, code: &str) -> Vec<Module> {
    let starts = ["crate::", "super::"].into_iter().flat_map(|word| code.match_indices(word));
    let written = starts.filter(|(at, _)| !code[..*at].ends_with("::")).flat_map(|(at, _)| paths(&code[at..]).0);
    let absolute = |path: Module| {
        let mut from = module.clone();
        for name in path {
            match name.as_str() {
                "crate" => from.clear(),
                "super" => drop(from.pop()),
                _ => from.push(name),
            }
        }
        from
    };
    written.map(absolute).collect()
}

/// Follows a name that a folder re-exports to the child that has it.
fn home(path: Module, modules: &BTreeMap<Module, String>) -> Module {
    let depth = (0..=path.len()).rfind(|&depth| modules.contains_key(&path[..depth])).unwrap();
    let (folder, Some(item)) = (&path[..depth], path.get(depth)) else { return path };
    let child = |name: &String| [folder, std::slice::from_ref(name)].concat();
    let defines = |name: &String| {
        let heads = ["struct", "enum", "type", "fn", "const", "trait"].map(|kind| format!("\npub {kind} {item}"));
        modules.get(&child(name)).is_some_and(|code| heads.iter().any(|head| code.contains(head)))
    };
    let exports = modules[folder].split("pub use ").skip(1).flat_map(|text| paths(text).0);
    let mut exports = exports.filter(|export| export[0] != "crate");
    let found = exports.find(|export| export.last() == Some(item) || (export[1].is_empty() && defines(&export[0])));
    found.map_or(folder.to_vec(), |export| child(&export[0]))
}

/// For each module, the siblings that it or anything inside it uses.
fn imports(modules: &BTreeMap<Module, String>) -> BTreeMap<Module, BTreeSet<Module>> {
    let mut imports: BTreeMap<Module, BTreeSet<Module>> = BTreeMap::new();
    for (from, code) in modules {
        for to in named_by(from, code).into_iter().map(|path| home(path, modules)) {
            if let Some(fork) = from.iter().zip(&to).position(|(a, b)| a != b) {
                imports.entry(from[..=fork].to_vec()).or_default().insert(to[..=fork].to_vec());
            }
        }
    }
    imports
}

/// The modules that lead back to themselves.
fn in_circles(modules: &BTreeMap<Module, String>) -> Vec<String> {
    let imports = imports(modules);
    let returns = |start: &&Module| {
        let (mut seen, mut next) = (BTreeSet::new(), vec![*start]);
        while let Some(module) = next.pop() {
            next.extend(imports.get(module).into_iter().flatten().filter(|&other| seen.insert(other)));
        }
        seen.contains(start)
    };
    imports.keys().filter(returns).map(|module| module.join("::")).collect()
}

#[test]
fn imports_run_one_way_at_every_level() {
    assert_eq!(in_circles(&modules()), [""; 0]);
}

#[test]
fn a_circle_is_found_through_braces_and_re_exports() {
    let tree = [
        ("", ""),
        ("a", "pub use x::X;\npub use y::*;"),
        ("a/x", "use super::{Y, Z};"),
        ("a/y", "use crate::{b::{self, B}, a::X};\npub struct Y;"),
        ("b", "fn f() { crate::c::g() }"),
        ("c", "use crate::a::x::X;"),
        ("d", "use crate::a::X;"),
    ];
    let tree = tree.map(|(path, code)| (path.split_terminator('/').map(String::from).collect(), code.to_owned()));
    assert_eq!(in_circles(&tree.into()), ["a", "a::x", "a::y", "b", "c"]);
}

#[test]
fn the_map_names_each_module_and_each_folder_of_the_solver_and_the_planner() {
    let page = fs::read_to_string(root().join("docs/architecture.md")).unwrap();
    let first_cells = page.lines().filter_map(|line| line.strip_prefix("| `")?.split(" |").next());
    let names = first_cells.flat_map(|cell| cell.split(['`', ',', ' ']));
    let mapped: BTreeSet<&str> = names.filter(|name| !name.is_empty() && !name.contains(['.', ':'])).collect();
    let mapped: BTreeSet<String> = mapped.into_iter().filter(|name| !name.ends_with('/')).map(String::from).collect();
    let is_mapped = |module: &&Module| match &module[..] {
        [_] => true,
        [top, folder] => {
            ["plan", "solve"].contains(&top.as_str()) && root().join("src").join(top).join(folder).is_dir()
        }
        _ => false,
    };
    assert_eq!(mapped, modules().keys().filter(is_mapped).map(|module| module.join("/")).collect());
}
