//! Many worlds at once: presets, swept values and seeds, in every combination. Each is an ordinary bake in a
//! folder of its own.

mod list;
mod setting;
mod sheet;

use std::collections::BTreeSet;
use std::ops::RangeInclusive;
use std::path::{Path, PathBuf};
use std::sync::Mutex;
use std::time::Instant;

use serde::Serialize;

use self::list::{Item, List};
use self::setting::Setting;
use super::plan::Plan;
use super::run::run;
use super::{Report, Request, merge};
use crate::core::error::{Error, Result};
use crate::core::event::{Event, Listener};
use crate::core::lanes;
use crate::core::param::Seed;
use crate::preset::Preset;
use crate::store::shard::Shard;
use crate::world::World;

const MOST_SEEDS: u64 = 10_000;

pub struct Batch {
    /// The name of each, and for each of `settings`, the preset or why it did not load.
    pub presets: Vec<(String, Vec<Result<Preset>>)>,
    /// The swept keys and their values, for each combination. With no sweep there is one, of no keys.
    pub settings: Vec<Vec<(String, String)>>,
    pub seeds: Option<RangeInclusive<u64>>,
}

#[derive(Serialize)]
pub struct Outcome {
    pub out: String,
    pub seconds: f64,
    /// `None` for a shard.
    pub contact_sheet: Option<String>,
    /// From `--check`: the list or the sheet, if it is wrong.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub differing: Option<Vec<String>>,
    /// Each world's folder, its swept values, and how it went.
    #[serde(skip)]
    pub worlds: Vec<(String, Vec<Setting>, Result<Report>)>,
}

pub fn seeds(text: &str) -> Result<RangeInclusive<u64>, String> {
    let (first, last) = text.split_once("..=").or(text.split_once("..")).unwrap_or((text, text));
    match (first.trim().parse::<u64>(), last.trim().parse::<u64>()) {
        (Ok(first), Ok(last)) if first <= last && last - first < MOST_SEEDS => Ok(first..=last),
        _ => Err(format!(
            "write it like 1..100, lowest first, for at most {MOST_SEEDS} seeds. Both ends are baked"
        )),
    }
}

fn seeded(preset: &Preset, seed: u64) -> Preset {
    let mut own = preset.clone();
    own.world.seed = Seed(seed);
    own
}

impl Batch {
    fn check_names(&self) -> Result<()> {
        let mut seen = BTreeSet::new();
        let unfit =
            |name: &&String| !crate::store::manifest::is_inner(name) || !seen.insert(name.to_lowercase());
        match self.presets.iter().map(|(name, _)| name).find(unfit).filter(|_| self.presets.len() > 1) {
            Some(name) => Err(Error::input(format!(
                "each preset needs a folder of its own, and `{name}` cannot be one or is there twice. Rename it, or bake it alone."
            ))),
            None => Ok(()),
        }
    }

    /// Each preset under each setting, with the folder that holds it or its seeds. That is empty if it is the only one.
    fn variants(self) -> Vec<(String, Vec<Setting>, Result<Preset>)> {
        let several = self.presets.len() > 1;
        let mut variants = Vec::new();
        for (name, presets) in self.presets {
            for (pairs, preset) in self.settings.iter().zip(presets) {
                let sweep: Vec<_> =
                    pairs.iter().cloned().map(|(key, value)| Setting { key, value }).collect();
                let levels =
                    several.then(|| name.clone()).into_iter().chain(sweep.iter().map(Setting::folder));
                variants.push((levels.collect::<Vec<_>>().join("/"), sweep, preset));
            }
        }
        variants
    }

    pub fn run(self, request: Request, out: &Path, listener: Listener) -> Result<Outcome> {
        self.check_names()?;
        let (started, several, said) = (Instant::now(), self.presets.len() > 1, Mutex::new(BTreeSet::new()));
        // A hundred seeds need not say the same thing a hundred times.
        let once = |folder: &str, event: Event| {
            let is_new =
                |text: &str| said.lock().expect("nothing panics with the lock").insert(text.to_owned());
            match event {
                Event::Note(text) if is_new(text) => listener(Event::Note(&format!("{folder}: {text}"))),
                Event::Warning(text) if is_new(text) => {
                    listener(Event::Warning(&format!("{folder}: {text}")))
                }
                _ => {}
            }
        };
        let (mut items, mut presets, mut results, mut most_bytes) = (Vec::new(), Vec::new(), Vec::new(), 0);
        for (name, _) in self.presets.iter().filter(|_| several) {
            crate::store::names::unfit_folder(name).inspect(|text| once(name, Event::Warning(text)));
        }
        let seeds = self.seeds.clone();
        let sole_name = self.presets.first().map(|(name, _)| name.clone()).unwrap_or_default();
        for (parent, sweep, preset) in self.variants() {
            let name = if parent.is_empty() { &sole_name } else { &parent };
            let hear = |event: Event| once(name, event);
            let folder = |seed: u64| match (&seeds, &*parent) {
                (None, _) => parent.clone(),
                (_, "") => format!("seed-{seed}"),
                _ => format!("{parent}/seed-{seed}"),
            };
            let admitted = preset.and_then(|preset| Ok((Plan::new(&preset, request, out, &hear)?, preset)));
            let (plan, preset) = match admitted {
                Ok(both) => both,
                Err(error) => {
                    results.push((items.len(), (name.clone(), sweep.clone(), Err(error))));
                    // They stay on the list, so that the sheet shows them and a merge misses them.
                    let lost = |seed| Item {
                        folder: folder(seed),
                        sweep: sweep.clone(),
                        assets: Default::default(),
                    };
                    items.extend(seeds.clone().unwrap_or(0..=0).map(lost));
                    continue;
                }
            };
            // A refined world's tiles have lanes of their own.
            most_bytes =
                most_bytes.max(if plan.refinement().is_some() { u64::MAX } else { plan.memory_bytes });
            for seed in seeds.clone().unwrap_or(preset.world.seed.0..=preset.world.seed.0) {
                let mut loaded = plan.world.loaded().clone();
                loaded.world.seed = Seed(seed);
                let assets = request.scope.assets(&World::of(loaded)).into_iter();
                presets.push((items.len(), seeded(&preset, seed)));
                items.push(Item {
                    folder: folder(seed),
                    sweep: sweep.clone(),
                    assets: assets.map(|(_, asset)| (asset.name, asset.key)).collect(),
                });
            }
        }
        let (list, writes) = (List::new(items, request.shard), !request.check && !presets.is_empty());
        if writes {
            list.write(out, request.force, listener)?;
        }
        if list.is_sweep() && presets.len() > 1 && list.varying().is_empty() {
            listener(Event::Warning(
                "every value of --sweep gives the same assets: the key changes nothing that this command bakes",
            ));
        }
        presets.retain(|&(index, _)| Shard::has(request.shard, index));
        listener(Event::Planned(presets.len()));
        results.extend(lanes::map(&presets, lanes::count(most_bytes), |(index, preset)| {
            let Item { folder, sweep, .. } = &list.worlds[*index];
            let whole = Request { shard: None, ..request };
            listener(Event::Started(folder));
            let report = run(preset, whole, &out.join(folder), &|event| once(folder, event));
            (*index, (folder.clone(), sweep.clone(), report))
        }));
        results.sort_by_key(|&(index, _)| index);
        let contact_sheet =
            (writes && request.shard.is_none()).then(|| sheet::write(&list, out, listener)).transpose()?;
        let differing = request.check.then(|| differing(&list, out)).transpose()?;
        listener(Event::Finished);
        let (out, seconds) = (out.display().to_string(), started.elapsed().as_secs_f64());
        Ok(Outcome {
            out,
            seconds,
            contact_sheet,
            differing,
            worlds: results.into_iter().map(|(_, result)| result).collect(),
        })
    }
}

/// The batch's own files that are not as a bake would leave them.
fn differing(list: &List, out: &Path) -> Result<Vec<String>> {
    let own = [(list::NAME, list.to_bytes()), (list::SHEET, sheet::draw(list, out)?)];
    Ok(own
        .into_iter()
        .filter(|(name, bytes)| !list::holds(out, name, bytes))
        .map(|(name, _)| name.into())
        .collect())
}

/// `terragen merge`, of one world or of many.
pub fn merge(folders: &[PathBuf], out: &Path, force: bool, listener: Listener) -> Result<Report> {
    let started = Instant::now();
    if let Some(lost) = folders.iter().find(|folder| !folder.is_dir()) {
        return Err(Error::reading(
            lost,
            "there is no such folder. Name the folders that the shards baked into.",
        ));
    }
    let join = if is_in(folders) { merge_batch } else { merge::world };
    join(folders, out, force, listener)
        .map(|report| Report { seconds: started.elapsed().as_secs_f64(), ..report })
}

/// Whether these are folders of many worlds. One may hold a single world too, and then it is the unmerged that is meant.
fn is_in(folders: &[PathBuf]) -> bool {
    folders.iter().any(|folder| {
        let alone = !folder.join(crate::store::manifest::NAME).exists();
        List::read(folder).map_or(alone, |list| list.is_some_and(|list| alone || list.shards.is_some()))
    })
}

fn merge_batch(folders: &[PathBuf], out: &Path, force: bool, listener: Listener) -> Result<Report> {
    let read = |folder: &PathBuf| {
        let lacks = || {
            Error::reading(
                folder,
                format!("it has no {}, so it is no shard of these worlds. Leave it out.", list::NAME),
            )
        };
        let list = List::read(folder)?.ok_or_else(lacks)?;
        merge::check_version(folder, &list.version).map(|()| list)
    };
    let lists = folders.iter().map(read).collect::<Result<Vec<_>>>()?;
    if let Some(other) = lists.iter().position(|list| list.worlds != lists[0].worlds) {
        return Err(merge::mismatch(
            &folders[0],
            &folders[other],
            "their presets, seeds, swept values or input files differ",
        ));
    }
    let list = List::new(lists[0].worlds.clone(), None);
    let source = |item: &Item| {
        folders.iter().map(|folder| folder.join(&item.folder)).find(|own| item.is_whole_in(own))
    };
    let sources: Vec<_> = list.worlds.iter().map(source).collect();
    let missing: Vec<_> = (0..sources.len()).filter(|&index| sources[index].is_none()).collect();
    if let Some(&first) = missing.first() {
        return Err(Error::input(format!(
            "nothing was merged, since {} of {} worlds are missing or damaged, such as {}. {}",
            missing.len(),
            sources.len(),
            list.worlds[first].folder,
            Shard::remedy(lists.iter().find_map(|list| list.shards), missing.iter().copied())
        )));
    }
    list.write(out, force, listener)?;
    let mut report = Report { out: out.display().to_string(), ..Default::default() };
    for (Item { folder, .. }, source) in list.worlds.iter().zip(sources.into_iter().flatten()) {
        let own = merge::world(&[source], &out.join(folder), force, listener)?;
        for (all, more) in
            [(&mut report.baked, own.baked), (&mut report.kept, own.kept), (&mut report.removed, own.removed)]
        {
            all.extend(more.iter().map(|path| format!("{folder}/{path}")));
        }
    }
    sheet::write(&list, out, listener)?;
    Ok(report)
}
