//! Notices that files have been saved. It asks for them by name, a few times a second, and so is not
//! fooled by editors that save by renaming, by links or by network drives.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::time::SystemTime;

/// `None` while there is no such file.
pub type Mark = Option<(u64, Option<SystemTime>, Option<SystemTime>)>;

pub fn mark(path: &Path) -> Mark {
    std::fs::metadata(path).ok().map(|found| (found.len(), found.modified().ok(), found.created().ok()))
}

/// Each file's mark when it was last read, and when it was last looked at.
#[derive(Default)]
pub struct Watch(BTreeMap<PathBuf, [Mark; 2]>);

impl Watch {
    /// Call it before reading them.
    pub fn add(&mut self, paths: impl IntoIterator<Item = PathBuf>) {
        paths.into_iter().for_each(|path| _ = self.0.entry(path).or_insert_with_key(|path| [mark(path); 2]));
    }

    /// True once for each change, when it has stood since the last call: a file that is being saved is
    /// empty for a moment, and an empty preset is a valid one.
    pub fn changed(&mut self) -> bool {
        let mut steady = true;
        for (path, [_, seen]) in &mut self.0 {
            let now = mark(path);
            steady &= std::mem::replace(seen, now) == now;
        }
        let changed = steady && self.0.values().any(|[read, seen]| read != seen);
        self.0.values_mut().filter(|_| changed).for_each(|[read, seen]| *read = *seen);
        changed
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_save_by_renaming_is_one_change_and_its_gap_is_none() {
        let folder = tempfile::tempdir().unwrap();
        let [file, aside] = ["a", "a~"].map(|name| folder.path().join(name));
        std::fs::write(&file, "1").unwrap();
        let mut watch = Watch::default();
        watch.add([file.clone()]);
        assert!(!watch.changed());
        for text in ["22", "333"] {
            std::fs::rename(&file, &aside).unwrap();
            assert!(!watch.changed());
            std::fs::write(&file, text).unwrap();
            assert_eq!([(); 3].map(|()| watch.changed()), [false, true, false]);
        }
    }
}
