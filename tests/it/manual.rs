//! Does what the README and the manual show.

use std::path::PathBuf;

use crate::scratch::{SMALL, Scratch, in_repository};

fn pages() -> Vec<(PathBuf, String)> {
    let manual = std::fs::read_dir(in_repository("docs")).unwrap().map(|entry| entry.unwrap().path());
    let paths = manual.filter(|path| path.is_file()).chain([in_repository("README.md")]);
    paths.map(|path| (path.clone(), std::fs::read_to_string(path).unwrap())).collect()
}

fn blocks<'a>(page: &'a str, language: &str) -> Vec<&'a str> {
    page.split("```")
        .skip(1)
        .step_by(2)
        .filter_map(|block| block.strip_prefix(language)?.strip_prefix('\n'))
        .collect()
}

/// The files at the top of `examples/`.
fn examples() -> Vec<String> {
    let entries = std::fs::read_dir(in_repository("examples")).unwrap().map(Result::unwrap);
    let files = entries.filter(|entry| entry.path().is_file());
    files.map(|entry| format!("examples/{}", entry.file_name().to_str().unwrap())).collect()
}

/// A folder with the files that the manual supposes its reader has.
fn readers_folder() -> Scratch {
    let scratch = Scratch::new();
    let slope = image::ImageBuffer::from_fn(65, 65, |x, y| image::Luma([(x * 700 + y * y) as u16]));
    slope.save(scratch.path("painted.png")).unwrap();
    scratch.tool("gdal_translate", "-q -ot Float32 -scale 0 65535 0 900 painted.png dem.tif");
    for example in examples() {
        scratch.write(&example, std::fs::read(in_repository(&example)).unwrap());
    }
    scratch.write("examples/dem.tif", scratch.read("dem.tif"));
    scratch
}

/// The same command, made quick and given no need of a display.
fn quick(words: &str) -> String {
    let words = words
        .replace("1..16", "1..2")
        .replace("--frames 240", "--frames 2")
        .replace(" --size 257", "")
        .replace(" --size 8192", "");
    match words.split(' ').next().unwrap() {
        "init" | "merge" | "info" => words,
        "view" if words.contains("--screenshot") => format!("{words} {SMALL} --window 32x18 --quality low"),
        "view" => quick(&format!("{words} --screenshot seen.png")),
        _ => format!("{words} {SMALL}"),
    }
}

#[test]
fn every_command_runs_in_the_order_that_its_page_gives() {
    let mut ran = 0;
    for (_, page) in pages() {
        let scratch = readers_folder();
        let lines = blocks(&page, "sh").into_iter().flat_map(str::lines);
        for command in lines.flat_map(|line| line.split(" #").next().unwrap().split("&&")).map(str::trim) {
            let ours = ["terragen ", "cargo run --release -- "].map(|start| command.strip_prefix(start));
            let Some(words) = ours.into_iter().flatten().next() else { continue };
            // A page may open the folder that the README's first command bakes.
            if words == "view out/island" && !scratch.path("out/island").exists() {
                scratch.run(&quick("bake island"));
            }
            scratch.run(&quick(words));
            ran += 1;
        }
    }
    assert!(ran > 20, "only {ran} commands were found");
}

#[test]
fn every_preset_is_valid() {
    let scratch = Scratch::new();
    let mut loaded = 0;
    for (_, page) in pages() {
        for block in blocks(&page, "toml") {
            let start = if block.contains("extends") || block.starts_with("format") {
                ""
            } else {
                "format = 2\nextends = \"island\"\n"
            };
            scratch.write("shown.toml", format!("{start}{block}"));
            for named in
                block.split('"').filter(|word| word.rsplit_once('.').is_some_and(|(_, end)| end.len() > 2))
            {
                if !named.contains(char::is_whitespace) {
                    scratch.write(named, "");
                }
            }
            scratch.run("info shown.toml");
            loaded += 1;
        }
    }
    assert!(loaded > 8, "only {loaded} presets were found");
}

#[test]
fn the_readme_shows_the_level_s_own_lines_and_the_cookbook_runs_every_other_example() {
    let read = |path: &str| std::fs::read_to_string(in_repository(path)).unwrap();
    let [readme, level, cookbook] = ["README.md", "examples/level.toml", "docs/cookbook.md"].map(read);
    let shown = blocks(&readme, "toml")[0];
    assert!(shown.split("\n\n").all(|lines| level.contains(lines)) && shown.contains("op = \"road\""));
    let commands = blocks(&cookbook, "sh").concat();
    let mut others: Vec<_> =
        examples().into_iter().filter(|path| path.ends_with(".toml") && !commands.contains(path)).collect();
    others.sort();
    assert_eq!(others, ["examples/level.toml", "examples/postcard.toml"]);
}

#[test]
fn every_link_leads_to_a_file_and_a_heading() {
    let mut broken = Vec::new();
    for (path, page) in pages() {
        let links = page.split("](").skip(1).map(|rest| rest.split(')').next().unwrap());
        for link in links.filter(|link| !link.contains("://")) {
            let (file, anchor) = link.split_once('#').unwrap_or((link, ""));
            let target = if file.is_empty() { path.clone() } else { path.with_file_name("").join(file) };
            let slug = |heading: &str| {
                heading.to_lowercase().replace(' ', "-").replace(['`', '\'', ',', '.', '[', ']'], "")
            };
            let has_anchor = || {
                let text = std::fs::read_to_string(&target).unwrap();
                text.lines()
                    .filter_map(|line| line.split_once("# "))
                    .any(|(_, heading)| slug(heading) == anchor)
            };
            if !target.exists() || !(anchor.is_empty() || has_anchor()) {
                broken.push(format!("{}: {link}", path.display()));
            }
        }
    }
    assert_eq!(broken, [""; 0]);
}
