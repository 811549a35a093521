//! Which of a folder's files are terragen's own, and how to change them so that nothing is lost.
//!
//! A commit first replaces the manifest by one that is marked incomplete and claims every path,
//! old and new. Then it moves files in and removes stale ones, and last puts the true manifest in
//! place. So after a kill at any moment, the folder is whole or says that it is not.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::{Path, PathBuf};

use rayon::prelude::*;

use super::manifest::{self, FileEntry, Manifest};
use super::receipt::{self, Receipt};
use super::staging::{Staging, hash_of};
use super::tiles;
use crate::core::error::{Error, Result};
use crate::formats::godot_import;

const CUT_SHORT: &str = "a bake has not finished moving its files in. If it has stopped, run it again";

/// Whether `folder` has this very file, or what its engine has made of it.
pub fn holds(folder: &Path, file: &FileEntry) -> bool {
    let path = folder.join(&file.path);
    if godot_import::is_one(&file.path) {
        let is_original = |text: &str| blake3::hash(text.as_bytes()).to_string() == file.blake3;
        return fs::read_to_string(path).is_ok_and(|found| godot_import::serves(&found, is_original));
    }
    fs::metadata(&path).is_ok_and(|found| found.len() == file.bytes)
        && hash_of(&path).is_ok_and(|hash| hash == file.blake3)
}

/// False if a link on the way to `path` leads out of `folder`.
pub fn stays_inside(folder: &Path, path: &str) -> bool {
    let (Ok(root), target) = (folder.canonicalize(), folder.join(path)) else { return true };
    target
        .ancestors()
        .skip(1)
        .find_map(|parent| parent.canonicalize().ok())
        .is_some_and(|parent| parent.starts_with(root))
}

pub struct Ledger {
    pub out: PathBuf,
    pub manifest: Option<Manifest>,
    /// Each path that terragen wrote or set out to write, with a hash that it may have.
    owned: BTreeSet<(String, String)>,
    /// The bake's inputs, with every link followed.
    inputs: Vec<PathBuf>,
    force: bool,
}

/// What it takes to make a folder match a manifest.
pub struct Changes {
    pub write: Vec<String>,
    pub remove: Vec<String>,
    pub manifest: bool,
}

impl Changes {
    pub fn are_none(&self) -> bool {
        self.write.is_empty() && self.remove.is_empty() && !self.manifest
    }
}

impl Ledger {
    pub fn open(out: &Path, inputs: &[&Path], force: bool) -> Result<Self> {
        let mut manifest = Manifest::read_to_replace(out, force)?;
        let mut owned = BTreeSet::new();
        if let Some(manifest) = &mut manifest {
            owned.extend(manifest.files.iter().map(|file| (file.path.clone(), file.blake3.clone())));
            owned.extend(manifest.claimed.drain(..));
            if !manifest.is_intact() {
                manifest.assets.clear();
                manifest.retain(|file| !file.key.is_of_tiles());
            }
            if manifest.incomplete.take().is_some_and(|why| why == CUT_SHORT) {
                manifest.retain(|file| holds(out, file));
            }
        }
        let inputs = inputs.iter().filter_map(|input| input.canonicalize().ok()).collect();
        Ok(Self { out: out.into(), manifest, owned, inputs, force })
    }

    pub fn files(&self) -> &[FileEntry] {
        self.manifest.as_ref().map_or(&[], |manifest| &manifest.files)
    }

    /// Counts these and their tiles as terragen's own too.
    pub fn claim(&mut self, receipts: &[Receipt]) {
        for receipt in receipts {
            self.owned.extend(receipt.files.iter().map(|file| (file.path.clone(), file.blake3.clone())));
            self.owned.insert(receipt.own.clone());
        }
    }

    /// Lists the tiles that have been finished, so that the next commit clears their receipts away.
    pub fn absorb(&mut self) -> Result<()> {
        let receipts = receipt::read_all(&self.out)?;
        self.claim(&receipts);
        let Some(manifest) = self.manifest.as_mut().filter(|_| !receipts.is_empty()) else { return Ok(()) };
        let expected = tiles::expected(manifest);
        let is_sound =
            |file: &FileEntry| expected.get(&file.path) == Some(&file.key) && holds(&self.out, file);
        let finished: Vec<_> =
            receipts.into_par_iter().flat_map(|receipt| receipt.files).filter(is_sound).collect();
        let by_path: BTreeMap<_, _> =
            manifest.files.drain(..).chain(finished).map(|file| (file.path.clone(), file)).collect();
        manifest.files = by_path.into_values().collect();
        Ok(())
    }

    fn hashes<'a>(&'a self, path: &'a str) -> impl Iterator<Item = &'a str> {
        let from_here = self.owned.range((path.to_owned(), String::new())..);
        from_here.take_while(move |(own, _)| own == path).map(|(_, hash)| hash.as_str())
    }

    /// The folder's own text of a file that an engine takes over.
    fn engines_text(&self, path: &str) -> Option<String> {
        godot_import::is_one(path).then(|| fs::read_to_string(self.out.join(path)).ok())?
    }

    fn is_input(&self, path: &str) -> bool {
        self.out.join(path).canonicalize().is_ok_and(|target| self.inputs.contains(&target))
    }

    /// `made` are the paths of `manifest` whose files have just been made.
    pub fn changes(&self, manifest: &Manifest, made: &[String]) -> Changes {
        let is_lacking =
            |path: &&String| self.force || !manifest.file(path).is_some_and(|file| holds(&self.out, file));
        let listed: BTreeSet<_> = manifest.files.iter().map(|file| &file.path).collect();
        let unlisted: BTreeSet<_> =
            self.owned.iter().map(|(path, _)| path).filter(|path| !listed.contains(path)).collect();
        // A file that has been edited since has become its editor's.
        let is_stale = |path: &&String| {
            stays_inside(&self.out, path)
                && !self.is_input(path)
                && hash_of(&self.out.join(path))
                    .is_ok_and(|found| self.hashes(path).any(|hash| hash == found))
        };
        Changes {
            write: made.par_iter().filter(is_lacking).cloned().collect(),
            remove: unlisted.into_par_iter().filter(is_stale).cloned().collect(),
            manifest: !fs::read(self.out.join(manifest::NAME))
                .is_ok_and(|bytes| bytes == manifest.to_text().as_bytes()),
        }
    }

    /// Fails if writing these would destroy something that is not terragen's.
    pub fn admit(&self, paths: &[String]) -> Result<()> {
        let mut foreign = Vec::new();
        for path in paths {
            let target = self.out.join(path);
            if !stays_inside(&self.out, path) {
                let why =
                    "is behind a link that leads out of the folder. Remove the link, or use another -o.";
                return Err(Error::input(format!("{} {why}", target.display())));
            }
            if target.is_dir() {
                return Err(Error::writing(&target, "a folder has that name"));
            }
            let is_own = self.hashes(path).next().is_some() && !self.is_input(path);
            // Its edits will be kept.
            let is_own =
                is_own || self.engines_text(path).is_some_and(|text| godot_import::serves(&text, |_| true));
            if !self.force && target.symlink_metadata().is_ok() && !is_own {
                foreign.push(path.as_str());
            }
        }
        if foreign.is_empty() {
            return Ok(());
        }
        Err(Error::input(format!(
            "{} holds files that terragen did not make, and this bake would overwrite them: {}. Move them, choose another folder with -o, or add --force.",
            self.out.display(),
            foreign.join(", ")
        )))
    }

    pub fn commit(&self, staging: &Staging, manifest: &Manifest, changes: &Changes) -> Result<()> {
        // Even with the same bytes, since it would then be listed as terragen's own.
        if let Some(input) = staging.paths().iter().find(|path| !self.force && self.is_input(path)) {
            return Err(Error::input(format!(
                "this bake would overwrite its own input, {}. Choose another folder with -o, or add --force.",
                self.out.join(input).display()
            )));
        }
        self.admit(&changes.write)?;
        if changes.are_none() {
            return Ok(());
        }
        staging.hold_text(manifest::NAME, &manifest.to_text())?;
        if !changes.write.is_empty() || !changes.remove.is_empty() {
            let claimed = self.owned.iter().cloned().collect();
            let staged = format!("{}.incomplete", manifest::NAME);
            staging.hold_text(&staged, &manifest.text_with(Some(CUT_SHORT.into()), claimed))?;
            staging.place(&staged, manifest::NAME)?;
        }
        // First, since on some file systems a stale name and a new one may differ only in case.
        for path in &changes.remove {
            let target = self.out.join(path);
            fs::remove_file(&target).map_err(|error| Error::writing(&target, error))?;
            // Only folders that this has emptied will go.
            target
                .ancestors()
                .skip(1)
                .take(path.matches('/').count())
                .for_each(|folder| _ = fs::remove_dir(folder));
        }
        for path in &changes.write {
            if let Some(found) = self.engines_text(path) {
                staging.amend(path, |fresh| godot_import::updated(&found, fresh))?;
            }
            staging.place(path, path)?;
        }
        staging.place(manifest::NAME, manifest::NAME)
    }
}
