//! A temporary folder that also goes when Ctrl-C or `kill` ends the process, which runs no destructor.

use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, Mutex, MutexGuard, Once, PoisonError};
use std::time::Duration;
use std::{fs, io};

use signal_hook::consts::{SIGINT, SIGTERM};

/// Windows has no way to wait for a signal.
const POLL: Duration = Duration::from_millis(25);

static FOLDERS: Mutex<Vec<PathBuf>> = Mutex::new(Vec::new());

pub struct TemporaryFolder(PathBuf);

fn folders() -> MutexGuard<'static, Vec<PathBuf>> {
    FOLDERS.lock().unwrap_or_else(PoisonError::into_inner)
}

impl TemporaryFolder {
    pub fn new() -> io::Result<Self> {
        static WATCH: Once = Once::new();
        WATCH.call_once(watch_signals);
        let mut folders = folders();
        let path = tempfile::TempDir::with_prefix("terragen-")?.keep();
        folders.push(path.clone());
        Ok(Self(path))
    }

    pub fn path(&self) -> &Path {
        &self.0
    }

    /// Even while a bake is writing into it.
    pub fn remove(&self) {
        let mut folders = folders();
        folders.retain(|path| *path != self.0);
        remove(&self.0);
    }
}

impl Drop for TemporaryFolder {
    fn drop(&mut self) {
        self.remove();
    }
}

/// It tries again, since a bake may add a file to a folder that has just been emptied.
fn remove(path: &Path) {
    _ = (0..100).find(|_| fs::remove_dir_all(path).is_ok() || !path.exists());
}

fn watch_signals() {
    let caught = Arc::new(AtomicUsize::new(0));
    let own = caught.clone();
    let watcher = std::thread::Builder::new().spawn(move || {
        while own.load(Ordering::Relaxed) == 0 {
            std::thread::sleep(POLL);
        }
        // The lock is never given back, so a bake that fails meanwhile cannot exit first with its error.
        let folders = folders();
        folders.iter().for_each(|path| remove(path));
        _ = signal_hook::low_level::emulate_default_handler(own.load(Ordering::Relaxed) as i32);
    });
    // `nohup` takes the terminal away, and must go on shielding the process.
    #[cfg(unix)]
    let hang_up = io::IsTerminal::is_terminal(&io::stderr()).then_some(signal_hook::consts::SIGHUP);
    #[cfg(not(unix))]
    let hang_up = None;
    for signal in [SIGINT, SIGTERM].into_iter().chain(hang_up).filter(|_| watcher.is_ok()) {
        _ = signal_hook::flag::register_usize(signal, caught.clone(), signal as usize);
    }
}
