//! The commands that bake, and what they print.

use std::io::Write;
use std::path::{Path, PathBuf};

use serde_json::{Value, json};
use terragen::Preset;
use terragen::cli::{self, Event, Report, Request, Scope};

use super::args::{Bake, Merge, Running};
use super::progress::Progress;
use super::{DIFFERS, Done, Failure, WRONG_INPUT, start, sweep};

/// More names than this are left to `--json`.
const MOST_NAMED: usize = 60;

fn done(running: &Running, json: Value, code: u8) -> Done {
    (if running.json { format!("{json}\n") } else { String::new() }, code)
}

/// Even with `--quiet`.
fn complain(text: &str) {
    _ = writeln!(std::io::stderr(), "{text}");
}

fn named(paths: &[String], between: &str) -> String {
    let more = paths.len().checked_sub(MOST_NAMED + 1).map(|more| format!("and {} more", more + 1));
    paths.iter().take(MOST_NAMED).cloned().chain(more).collect::<Vec<_>>().join(between)
}

fn counted(paths: &[String]) -> String {
    if let [only] = paths { only.clone() } else { format!("{} files", paths.len()) }
}

fn tell_differing(out: &str, paths: &[String]) -> u8 {
    complain(&format!(
        "{out} is not what the preset makes. Bake it again, or merge its shards. These differ:\n  {}",
        named(paths, "\n  ")
    ));
    DIFFERS
}

fn tell_outdated(Report { out, outdated, .. }: &Report, progress: &Progress) {
    if !outdated.is_empty() {
        let paths = named(outdated, ", ");
        progress.say(&format!("note: now outdated in {out}, so bake them again or delete them: {paths}"));
    }
}

/// Says how it went, and returns the exit code.
fn tell(report @ Report { out, baked, kept, seconds, .. }: &Report, progress: &Progress) -> u8 {
    match report.differing.as_deref() {
        Some([]) => progress.say(&format!("{out} is what the preset makes")),
        Some(paths) => return tell_differing(out, paths),
        None => {
            tell_outdated(report, progress);
            let also = |verb: &str, paths: &[String]| {
                if paths.is_empty() { String::new() } else { format!("; {verb} {}", counted(paths)) }
            };
            let rest = also("kept", kept) + &also("removed", &report.removed);
            progress.say(&match baked.len() {
                0 => format!("{out} is up to date{rest}"),
                _ => format!("Baked {} into {out} in {seconds:.2} s{rest}", counted(baked)),
            });
        }
    }
    0
}

pub fn bake(args: &Bake, group: Option<&'static cli::Group>) -> Result<Done, Failure> {
    let overrides = args.overrides(group).map_err(|message| Failure { code: WRONG_INPUT, message })?;
    let Bake { force, check, base, shard, .. } = *args;
    let request = Request { scope: group.map_or(Scope::Whole, Scope::Only), force, check, base, shard };
    let settings = sweep::combinations(&args.sweep);
    // One preset for each setting.
    let load = |source: Option<&Path>| {
        let each = settings.iter().map(|setting| {
            let mut own = overrides.clone();
            setting.iter().for_each(|(key, value)| _ = own.flag("--sweep", key, value));
            source.map_or_else(|| Preset::defaults(&own), |source| Preset::load(source, &own))
        });
        each.collect::<Vec<_>>()
    };
    let progress = start(&args.common.running)?;
    if let Some(group) = group.filter(|_| args.presets.is_empty() && Path::new("terragen.toml").exists()) {
        let name = group.name;
        progress.say(&format!(
            "note: this uses plain defaults; for your preset, run `terragen {name} terragen.toml`"
        ));
    }
    if args.presets.len() > 1 {
        let out = args.out.as_deref().unwrap_or(Path::new("out"));
        let name = |source: &PathBuf| source.file_stem().unwrap_or_default().to_string_lossy().into_owned();
        let mut presets: Vec<_> =
            args.presets.iter().map(|source| (name(source), load(Some(source)))).collect();
        // A value that no preset takes is a slip in the command, and not one preset's failure.
        let is_refused = |&index: &usize| presets.iter().all(|(_, own)| own[index].is_err());
        if let Some(index) = (0..settings.len()).find(is_refused).filter(|_| !args.sweep.is_empty()) {
            presets[0].1.remove(index)?;
        }
        return batch(
            args,
            cli::Batch { presets, settings, seeds: args.seeds.clone() },
            request,
            out,
            &progress,
        );
    }
    let source =
        args.presets.first().map(PathBuf::as_path).or(group.is_none().then_some(Path::new("terragen.toml")));
    let variants = load(source).into_iter().collect::<Result<Vec<_>, _>>()?;
    let preset = &variants[0];
    let out = args.out.clone().unwrap_or_else(|| Path::new("out").join(preset.name()));
    if let Some(text) = cli::unfit_folder(preset.name()).filter(|_| args.out.is_none()) {
        progress.hear(Event::Warning(&text));
    }
    if args.seeds.is_some() || !args.sweep.is_empty() {
        let presets = vec![(preset.name().into(), variants.into_iter().map(Ok).collect())];
        return batch(
            args,
            cli::Batch { presets, settings, seeds: args.seeds.clone() },
            request,
            &out,
            &progress,
        );
    }
    let report = cli::bake(preset, request, &out, &|event| progress.hear(event))?;
    Ok(done(&args.common.running, json!(report), tell(&report, &progress)))
}

fn batch(
    args: &Bake,
    batch: cli::Batch,
    request: Request,
    out: &Path,
    progress: &Progress,
) -> Result<Done, Failure> {
    let outcome = batch.run(request, out, &|event| progress.hear(event))?;
    let (mut all, mut worlds, mut codes) = (json!(outcome), Vec::new(), Vec::new());
    for (folder, sweep, result) in outcome.worlds {
        let (mut own, code) = match result.map_err(Failure::from) {
            Ok(report) => (json!(report), tell(&report, progress)),
            Err(Failure { code, message }) => {
                complain(&format!("error: {folder}: {message}"));
                (json!({ "error": message }), code)
            }
        };
        (own["name"], own["exit_code"]) = (folder.into(), code.into());
        if !sweep.is_empty() {
            own["sweep"] = json!(sweep);
        }
        worlds.push(own);
        codes.push(code);
    }
    outcome.contact_sheet.iter().for_each(|path| progress.say(&format!("They are all on {path}")));
    match codes.iter().filter(|&&code| code > DIFFERS).count() {
        0 => {}
        failed => complain(&format!("error: {failed} of {} failed", codes.len())),
    }
    codes.extend(
        outcome.differing.filter(|paths| !paths.is_empty()).map(|paths| tell_differing(&outcome.out, &paths)),
    );
    all["worlds"] = worlds.into();
    Ok(done(&args.common.running, all, codes.into_iter().max().unwrap_or(0)))
}

pub fn merge(args: &Merge) -> Result<Done, Failure> {
    let progress = start(&args.running)?;
    let report = cli::merge(&args.folders, &args.out, args.force, &|event| progress.hear(event))?;
    tell_outdated(&report, &progress);
    let (files, seconds) = (report.baked.len() + report.kept.len(), report.seconds);
    progress.say(&format!("Merged {files} files into {} in {seconds:.2} s", report.out));
    Ok(done(&args.running, json!(report), 0))
}
