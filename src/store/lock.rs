//! Keeps two bakes from writing into one folder at once. The system frees a killed bake's lock, and
//! the last one to leave clears away the hidden folder with whatever others left in it.

use std::fs::{self, File, TryLockError};
use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};
use std::time::Duration;

use crate::core::error::{Error, Result};
use crate::core::event::{Event, Listener};

/// Inside the baked folder, so that a rename never crosses file systems.
pub const WORK: &str = ".terragen-work";
const NAME: &str = "lock";

pub struct Lock {
    file: File,
    folder: PathBuf,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Hold {
    Alone,
    /// Beside other shards, each of which writes only its own files.
    Shared,
}

impl Lock {
    pub fn take(out: &Path, hold: Hold, listener: Listener) -> Result<Self> {
        Ok(Self::take_unless(out, hold, listener, || Ok(false))?.expect("nothing calls it off"))
    }

    /// Waits for the lock, or until another bake has made it `needless`.
    pub fn take_unless(
        out: &Path,
        hold: Hold,
        listener: Listener,
        mut needless: impl FnMut() -> Result<bool>,
    ) -> Result<Option<Self>> {
        if out.is_file() {
            return Err(Error::input(format!(
                "{} is a file. -o takes a folder to bake into.",
                out.display()
            )));
        }
        let mut waited = false;
        while !needless()? {
            if let Some(lock) =
                Self::attempt(out.join(WORK), hold).map_err(|error| Error::writing(out, error))?
            {
                return Ok(Some(lock));
            }
            if !std::mem::replace(&mut waited, true) {
                listener(Event::Note(&format!("waiting for another bake into {}", out.display())));
            }
            std::thread::sleep(Duration::from_millis(250));
        }
        Ok(None)
    }

    fn attempt(folder: PathBuf, hold: Hold) -> io::Result<Option<Self>> {
        let path = folder.join(NAME);
        if folder.is_symlink() {
            return Err(io::Error::other(format!("{WORK} is a link, which must be removed")));
        }
        fs::create_dir_all(&folder)?;
        let file = match File::options().read(true).append(true).create(true).open(&path) {
            // The last holder has just cleared the folder away.
            Err(error) if error.kind() == ErrorKind::NotFound && !path.is_symlink() => return Ok(None),
            file => file?,
        };
        match if hold == Hold::Alone { file.try_lock() } else { file.try_lock_shared() } {
            Err(TryLockError::WouldBlock) => return Ok(None),
            locked => locked?,
        }
        let lock = is_at(&file, &path).then(|| Self { file, folder });
        lock.iter().filter(|_| hold == Hold::Alone).for_each(Self::sweep);
        Ok(lock)
    }

    pub fn folder(&self) -> &Path {
        &self.folder
    }

    fn sweep(&self) {
        // Every staging is a folder. What cannot be removed now is tried again by the next bake.
        let entries = fs::read_dir(&self.folder).into_iter().flatten().flatten();
        entries
            .filter(|entry| entry.file_name() != NAME)
            .for_each(|entry| _ = fs::remove_dir_all(entry.path()));
    }
}

/// Whether `file` has not been removed since it was opened.
fn is_at(file: &File, path: &Path) -> bool {
    #[cfg(unix)]
    let inode = |metadata: fs::Metadata| std::os::unix::fs::MetadataExt::ino(&metadata);
    #[cfg(not(unix))]
    let inode = |metadata: fs::Metadata| metadata.created().ok();
    fs::metadata(path).is_ok_and(|named| file.metadata().is_ok_and(|own| inode(own) == inode(named)))
}

impl Drop for Lock {
    fn drop(&mut self) {
        let path = self.folder.join(NAME);
        if self.file.unlock().is_ok() && self.file.try_lock().is_ok() && is_at(&self.file, &path) {
            self.sweep();
            _ = fs::remove_file(path).and_then(|()| fs::remove_dir(&self.folder));
        }
    }
}
