//! The memory limit that Linux's control groups put on this process: a container's, systemd's or Slurm's.

use std::fs::read_to_string;
use std::path::Path;

/// The names that differ between the two versions of the interface.
struct Version {
    limit: &'static str,
    usage: &'static str,
    /// In `memory.stat`: the cache of files, which counts as used and is given up when memory is short.
    cache: [&'static str; 2],
}

const V1: Version = Version {
    limit: "memory.limit_in_bytes",
    usage: "memory.usage_in_bytes",
    cache: ["total_active_file", "total_inactive_file"],
};
const V2: Version =
    Version { limit: "memory.max", usage: "memory.current", cache: ["active_file", "inactive_file"] };

/// The least limit of the process's own group and of those above it, and the least that is free
/// under any. `root` is `/` but in tests. Where a limit is set, the group below it often has none.
pub fn limits(root: &Path) -> Option<[u64; 2]> {
    let groups = read_to_string(root.join("proc/self/cgroup")).ok()?;
    let mounts = read_to_string(root.join("proc/self/mountinfo")).ok()?;
    let has_memory = |list: &str| list.split(',').any(|word| word == "memory");
    let of_mount = |line: &str| {
        let (place, kind) = line.split_once(" - ")?;
        let [_, _, _, shown, at, ..] = place.split(' ').collect::<Vec<_>>()[..] else { return None };
        let is_v2 = match kind.split(' ').collect::<Vec<_>>()[..] {
            ["cgroup2", ..] => true,
            ["cgroup", _, options] if has_memory(options) => false,
            _ => return None,
        };
        let own = groups.lines().find_map(|line| {
            let (controllers, path) = line.split_once(':')?.1.split_once(':')?;
            (if is_v2 { controllers.is_empty() } else { has_memory(controllers) }).then_some(Path::new(path))
        })?;
        // A container may be shown only its own part of the tree.
        let own = own.strip_prefix(shown).unwrap_or(Path::new(""));
        let top = root.join(at.trim_start_matches('/'));
        let version = if is_v2 { &V2 } else { &V1 };
        own.ancestors().filter_map(|group| version.read(&top.join(group))).reduce(least)
    };
    mounts.lines().filter_map(of_mount).reduce(least)
}

fn least(a: [u64; 2], b: [u64; 2]) -> [u64; 2] {
    [a[0].min(b[0]), a[1].min(b[1])]
}

impl Version {
    /// One group's limit, and what is free under it.
    fn read(&self, group: &Path) -> Option<[u64; 2]> {
        let number = |name: &str| read_to_string(group.join(name)).ok()?.trim().parse::<u64>().ok();
        let limit = number(self.limit)?;
        let stat = read_to_string(group.join("memory.stat")).unwrap_or_default();
        let counts = stat.lines().filter_map(|line| line.split_once(' '));
        let cache: u64 = counts
            .filter(|(key, _)| self.cache.contains(key))
            .flat_map(|(_, bytes)| bytes.parse::<u64>())
            .sum();
        Some([limit, limit.saturating_sub(number(self.usage).unwrap_or(0).saturating_sub(cache))])
    }
}

#[cfg(test)]
mod tests {
    fn limits(groups: &str, mounts: &str, files: &[(&str, &str)]) -> Option<[u64; 2]> {
        let root = tempfile::tempdir().unwrap();
        for (name, text) in
            [("proc/self/cgroup", groups), ("proc/self/mountinfo", mounts)].iter().chain(files)
        {
            let path = root.path().join(name);
            std::fs::create_dir_all(path.parent().unwrap()).unwrap();
            std::fs::write(path, text).unwrap();
        }
        super::limits(root.path())
    }

    const V2: &str = "22 1 8:1 / / rw - ext4 /dev/a rw\n30 22 0:26 / /cg rw shared:4 - cgroup2 cgroup2 rw\n";

    #[test]
    fn a_slurm_jobs_limit_is_found_above_a_task_that_has_none() {
        let files = [
            ("cg/slurm/memory.max", "9000\n"),
            ("cg/slurm/job_7/memory.max", "2000\n"),
            ("cg/slurm/job_7/memory.current", "1500\n"),
            ("cg/slurm/job_7/memory.stat", "anon 300\nactive_file 200\ninactive_file 1000\n"),
            ("cg/slurm/job_7/step_0/memory.max", "max\n"),
            ("cg/slurm/job_8/memory.max", "10\n"),
        ];
        assert_eq!(limits("0::/slurm/job_7/step_0/task_0\n", V2, &files), Some([2000, 1700]));
        assert_eq!(limits("0::/user.slice\n", V2, &files), None);
    }

    #[test]
    fn version_1_is_read_on_a_host_and_in_a_container_that_sees_only_its_own_group() {
        let groups = "5:cpu:/other\n4:blkio,memory:/docker/a1\n0::/\n";
        let mount = |shown: &str| format!("{V2}31 22 0:27 {shown} /mem rw - cgroup cgroup rw,blkio,memory\n");
        assert_eq!(
            limits(groups, &mount("/"), &[("mem/docker/a1/memory.limit_in_bytes", "500")]),
            Some([500; 2])
        );
        assert_eq!(
            limits(groups, &mount("/docker/a1"), &[("mem/memory.limit_in_bytes", "600")]),
            Some([600; 2])
        );
    }
}
