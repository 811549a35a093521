//! Safe writing: a bake's files are made in a hidden folder beside their destination, and moved
//! into place only when all are whole, the manifest last.

use std::fs::{self, File};
use std::io::{self, BufWriter, Seek, Write};
use std::path::{Path, PathBuf};
use std::sync::Mutex;

use tempfile::TempDir;

use super::manifest::{self, FileEntry, Manifest};
use crate::error::{Error, Result};
use crate::formats::{self, Sink};

pub struct Staging {
    out: PathBuf,
    folder: TempDir,
    files: Mutex<Vec<FileEntry>>,
}

impl Staging {
    pub fn new(out: &Path) -> Result<Self> {
        if out.is_file() {
            return Err(Error::input(format!(
                "{} is a file. -o takes a folder to bake into.",
                out.display()
            )));
        }
        let folder = fs::create_dir_all(out).and_then(|()| TempDir::with_prefix_in(".terragen-", out));
        Ok(Self {
            out: out.into(),
            folder: folder.map_err(|error| Error::writing(out, error))?,
            files: Mutex::default(),
        })
    }

    /// Writes the file for `entry`, and records it with its size and hash.
    pub fn write(
        &self,
        mut entry: FileEntry,
        write: impl FnOnce(&mut dyn Sink) -> formats::Result<()>,
    ) -> Result<FileEntry> {
        let staged = self.folder.path().join(&entry.path);
        let attempt = || -> formats::Result<_> {
            fs::create_dir_all(staged.parent().unwrap_or(&staged))?;
            let mut sink = BufWriter::with_capacity(1 << 16, File::create_new(&staged)?);
            write(&mut sink)?;
            sink.flush()?;
            let mut file = sink.into_inner().map_err(io::IntoInnerError::into_error)?;
            file.rewind()?;
            let mut hasher = blake3::Hasher::new();
            hasher.update_reader(file)?;
            Ok((hasher.count(), hasher.finalize().to_hex().to_string()))
        };
        (entry.bytes, entry.blake3) =
            attempt().map_err(|error| Error::writing(&self.out.join(&entry.path), error))?;
        self.files.lock().expect("nothing panics with the lock").push(entry.clone());
        Ok(entry)
    }

    /// What has been written, by path.
    pub fn files(&self) -> Vec<FileEntry> {
        let mut files = self.files.lock().expect("nothing panics with the lock").clone();
        files.sort_by(|a, b| a.path.cmp(&b.path));
        files
    }

    /// Moves everything into place, unless that would overwrite one of the bake's `inputs`.
    pub fn commit<'a>(self, manifest: &Manifest, inputs: impl Iterator<Item = &'a Path>) -> Result<()> {
        let paths: Vec<_> =
            self.files().into_iter().map(|file| file.path).chain([manifest::NAME.into()]).collect();
        let inputs: Vec<_> = inputs.filter_map(|input| input.canonicalize().ok()).collect();
        for target in paths.iter().map(|path| self.out.join(path)) {
            if target.canonicalize().is_ok_and(|target| inputs.contains(&target)) {
                return Err(Error::input(format!(
                    "this bake would overwrite its own input, {}. Choose another folder with -o.",
                    target.display()
                )));
            }
            if target.is_dir() {
                return Err(Error::writing(&target, "a folder has that name"));
            }
        }
        fs::write(self.folder.path().join(manifest::NAME), manifest.to_text())
            .map_err(|error| Error::writing(&self.out.join(manifest::NAME), error))?;
        for path in &paths {
            let target = self.out.join(path);
            fs::create_dir_all(target.parent().unwrap_or(&self.out))
                .and_then(|()| fs::rename(self.folder.path().join(path), &target))
                .map_err(|error| Error::writing(&target, error))?;
        }
        Ok(())
    }
}
