//! `examples/slurm`, on a one-node Slurm of the test's own that listens on loopback only.

use std::net::TcpListener;
use std::path::Path;
use std::process::{Command, Stdio};

use crate::scratch::*;

struct Cluster {
    _daemons: Vec<Running>,
    /// Slurm's settings cannot hold a path with a space in it.
    home: tempfile::TempDir,
}

impl Cluster {
    fn start(scratch: &Scratch) -> Self {
        let mut cluster = Self { _daemons: Vec::new(), home: tempfile::tempdir().unwrap() };
        let (home, user) = (cluster.home.path().display().to_string(), scratch.tool("id", "-un"));
        let [controller, node] = [(); 2]
            .map(|()| TcpListener::bind("127.0.0.1:0").unwrap())
            .map(|free| free.local_addr().unwrap().port());
        let (user, host) = (user.trim(), scratch.tool("hostname", "-s").trim().to_owned());
        let settings = format!(
            "ClusterName=test\nSlurmctldHost={host}(127.0.0.1)\nSlurmctldPort={controller}\nSlurmdPort={node}\n\
             CommunicationParameters=NoCtldInAddrAny,NoInAddrAny\nSlurmUser={user}\nSlurmdUser={user}\n\
             AuthInfo=socket={home}/munge\nStateSaveLocation={home}\nSlurmdSpoolDir={home}\n\
             SlurmctldPidFile={home}/slurmctld.pid\nSlurmdPidFile={home}/slurmd.pid\n\
             ProctrackType=proctrack/pgid\nTaskPlugin=task/none\nMpiDefault=none\nSelectType=select/cons_tres\n\
             SchedulerParameters=batch_sched_delay=0,sched_interval=1\nSlurmdParameters=config_overrides\n\
             NodeName={host} NodeAddr=127.0.0.1 CPUs=2\nPartitionName=all Nodes={host} Default=YES\n"
        );
        std::fs::write(cluster.home.path().join("slurm.conf"), settings).unwrap();
        scratch.tool("mungekey", &format!("--keyfile={home}/key"));
        let munge = format!(
            "-F --force --socket={home}/munge --key-file={home}/key --pid-file={home}/munge.pid --seed-file={home}/seed"
        );
        for (daemon, flags) in [("munged", &*munge), ("slurmctld", "-D"), ("slurmd", "-D")] {
            let mut command = cluster.command(scratch, daemon, flags);
            cluster
                ._daemons
                .push(Running(command.stdout(Stdio::null()).stderr(Stdio::null()).spawn().unwrap()));
            eventually("munge listens", || cluster.home.path().join("munge").exists());
        }
        eventually("the node is idle", || cluster.ask(scratch, "sinfo", "-h -o %T") == "idle");
        cluster
    }

    fn command(&self, scratch: &Scratch, program: &str, words: &str) -> Command {
        let path = format!(
            "{}:{}:/usr/sbin",
            Path::new(BINARY).parent().unwrap().display(),
            std::env::var("PATH").unwrap()
        );
        let mut command = scratch.command(program, words);
        command.env("SLURM_CONF", self.home.path().join("slurm.conf")).env("PATH", path).env("CPUS", "1");
        command
    }

    fn ask(&self, scratch: &Scratch, program: &str, words: &str) -> String {
        text(self.command(scratch, program, words).output().unwrap().stdout).trim().into()
    }
}

#[test]
#[ignore = "needs slurmctld, slurmd, slurm-client and munge"]
fn a_job_array_with_a_task_killed_and_run_again_gives_the_bytes_of_one_process() {
    let scratch = Scratch::new();
    let cluster = Cluster::start(&scratch);
    let world = format!("island {SMALL} --set terrain.size=129 --set terrain.refine=16 --tiles 4");
    let submit = || {
        let mut submit = cluster.command(
            &scratch,
            in_repository("examples/slurm/submit").to_str().unwrap(),
            &format!("2 w {world}"),
        );
        text(succeeds(&mut submit).stdout).split_whitespace().map(str::to_owned).collect::<Vec<_>>()
    };
    let wait = || eventually("the queue empties", || cluster.ask(&scratch, "squeue", "-h").is_empty());

    let jobs = submit();
    let finished = scratch.path("w/tiles/flow_x1_y0.png");
    eventually("the second shard has made a tile", || finished.exists());
    succeeds(&mut cluster.command(&scratch, "scancel", &format!("{}_2", jobs[1])));
    wait();
    let log = text(scratch.read(&format!("slurm-{}.out", jobs[2])));
    assert!(log.contains("shard 2/2."), "{log}");
    scratch.refuses("info w", &["incomplete"]);

    let made = finished.metadata().unwrap().modified().unwrap();
    submit();
    wait();
    assert_eq!(finished.metadata().unwrap().modified().unwrap(), made);
    scratch.run(&format!("bake {world} -o alone"));
    assert_eq!(scratch.hashes("w"), scratch.hashes("alone"));
}
