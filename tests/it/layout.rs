//! The direction of imports, which `docs/architecture.md` describes.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

use crate::scratch::in_repository;

/// Each may use only those after it.
const FOLDERS: [&str; 9] = ["view", "bake", "export", "store", "world", "preset", "formats", "gen", "core"];

type Module = Vec<String>;

/// The code of each module under `folder`, without its tests and comments.
fn read(folder: &Path, module: &[String], all: &mut BTreeMap<Module, String>) {
    for path in std::fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()) {
        let name = path.file_stem().unwrap().to_str().unwrap();
        let own: Module = module.iter().cloned().chain((name != "mod").then(|| name.into())).collect();
        if path.is_dir() && name != "tests" {
            read(&path, &own, all);
        } else if path.extension().is_some_and(|extension| extension == "rs") && !name.ends_with("tests") {
            let text = std::fs::read_to_string(&path).unwrap().replace("r#gen", "gen").replace('\r', "");
            let code = text.split("#[cfg(test)]\nmod tests {").next().unwrap().lines();
            all.insert(own, code.filter(|line| !line.trim_start().starts_with("//")).collect());
        }
    }
}

/// Every path that `text` starts with: one, or with braces several. Returns what follows them.
fn paths<'a>(mut text: &'a str, mut path: Module, found: &mut Vec<Module>) -> &'a str {
    loop {
        if let Some(mut rest) = text.strip_prefix('{') {
            while !rest.trim_start().starts_with('}') {
                rest = paths(rest.trim_start(), path.clone(), found);
                rest = rest[rest.find([',', '}']).unwrap()..].trim_start_matches(',');
            }
            return &rest.trim_start()[1..];
        }
        let (name, rest) = text.split_at(
            text.find(|letter: char| !letter.is_alphanumeric() && letter != '_').unwrap_or(text.len()),
        );
        match name {
            "crate" => path.clear(),
            "super" => _ = path.pop(),
            "self" => {}
            _ => path.push(name.into()),
        }
        let Some(rest) = rest.strip_prefix("::") else {
            found.push(path);
            return rest;
        };
        text = rest;
    }
}

/// The modules that each one names.
fn imports() -> BTreeMap<Module, BTreeSet<Module>> {
    let mut all = BTreeMap::new();
    FOLDERS
        .iter()
        .for_each(|folder| read(&in_repository("src").join(folder), &[folder.to_string()], &mut all));
    let named = |(module, code): (&Module, &String)| {
        let mut found = Vec::new();
        let starts = ["crate::", "super::", "self::"].into_iter().flat_map(|start| code.match_indices(start));
        starts
            .filter(|(at, _)| !code[..*at].ends_with("::"))
            .for_each(|(at, _)| _ = paths(&code[at..], module.clone(), &mut found));
        let file = |path: Module| {
            (1..=path.len()).rev().map(|length| path[..length].to_vec()).find(|own| all.contains_key(own))
        };
        (module.clone(), found.into_iter().filter_map(file).collect())
    };
    all.iter().map(named).collect()
}

#[test]
fn each_folder_uses_only_those_below_it_and_the_store_knows_no_preset() {
    let rank = |module: &Module| FOLDERS.iter().position(|folder| *folder == module[0]).unwrap();
    let imports = imports();
    assert!(imports.values().map(BTreeSet::len).sum::<usize>() > 1000);
    for (module, used) in imports.iter().flat_map(|(module, all)| all.iter().map(move |used| (module, used)))
    {
        let knows_presets = module[0] == "store" && ["world", "preset"].contains(&&*used[0]);
        assert!(
            rank(used) >= rank(module) && !knows_presets,
            "{} uses {}",
            module.join("::"),
            used.join("::")
        );
    }
    let listed =
        |name: &str| FOLDERS.contains(&name) || ["bin", "info.rs", "lib.rs", "testing.rs"].contains(&name);
    assert!(
        std::fs::read_dir(in_repository("src"))
            .unwrap()
            .all(|entry| listed(entry.unwrap().file_name().to_str().unwrap()))
    );
}

#[test]
fn no_files_import_each_other_in_a_ring() {
    let mut imports = imports();
    // A `mod.rs` lists its children, and they may use what it defines.
    imports.iter_mut().for_each(|(module, used)| used.retain(|other| !module.starts_with(other)));
    // What imports nothing, or is imported by nothing, is in no ring.
    loop {
        let is_end = |module: &&Module| {
            imports[*module].is_empty() || !imports.values().any(|used| used.contains(*module))
        };
        let Some(end) = imports.keys().find(is_end).cloned() else { break };
        imports.remove(&end);
        imports.values_mut().for_each(|used| _ = used.remove(&end));
    }
    assert!(
        imports.is_empty(),
        "these are in a ring: {:?}",
        imports.keys().map(|module| module.join("::")).collect::<Vec<_>>()
    );
}
