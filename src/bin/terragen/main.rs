//! The `terragen` command: arguments in, printing and exit codes out.

mod args;
mod baking;
mod progress;
mod sweep;

use std::io::Write;
use std::path::Path;
use std::process::ExitCode;

use clap::FromArgMatches;
use serde_json::json;
use terragen::{ErrorKind, cli};

use self::args::{Action, Bake, Cli, Running, View};
use self::baking::{bake, merge};
use self::progress::Progress;

const DIFFERS: u8 = 1;
const WRONG_INPUT: u8 = 2;
const WORK_FAILED: u8 = 3;

struct Failure {
    code: u8,
    message: String,
}

/// What goes to stdout, and the exit code.
type Done = (String, u8);

impl From<terragen::Error> for Failure {
    fn from(error: terragen::Error) -> Self {
        Self {
            code: if error.kind() == ErrorKind::Input { WRONG_INPUT } else { WORK_FAILED },
            message: error.to_string(),
        }
    }
}

fn main() -> ExitCode {
    let matches = args::command().get_matches();
    let (name, own) = matches.subcommand().expect("clap asks for a subcommand");
    let result = match cli::GROUPS.iter().find(|group| group.name == name) {
        Some(group) => bake(&Bake::from_arg_matches(own).unwrap_or_else(|error| error.exit()), Some(group)),
        None => act(Cli::from_arg_matches(&matches).unwrap_or_else(|error| error.exit()).action),
    };
    let Failure { code, message } = match result.and_then(|(text, code)| print(&text).map(|()| code)) {
        Ok(code) => return ExitCode::from(code),
        Err(failure) => failure,
    };
    _ = writeln!(std::io::stderr(), "error: {message}");
    if matches!(own.try_get_one("json"), Ok(Some(true))) {
        _ = print(&format!("{}\n", json!({ "error": message, "exit_code": code })));
    }
    ExitCode::from(code)
}

fn print(text: &str) -> Result<(), Failure> {
    match std::io::stdout().write_all(text.as_bytes()) {
        // A reader such as `head` may leave early.
        Err(error) if error.kind() != std::io::ErrorKind::BrokenPipe => {
            Err(Failure { code: WORK_FAILED, message: format!("cannot write to stdout: {error}") })
        }
        _ => Ok(()),
    }
}

fn act(action: Action) -> Result<Done, Failure> {
    let text = match action {
        Action::Bake(args) => return bake(&args, None),
        Action::Merge(args) => return merge(&args),
        Action::View(args) => view(&args)?,
        Action::Init { name } => {
            cli::init(&name, Path::new("terragen.toml"))?;
            Progress::new(false)
                .say("Wrote terragen.toml. Edit it, then run `terragen bake` or `terragen view`.");
            String::new()
        }
        Action::Presets { json: false } => {
            cli::PRESETS.iter().map(|preset| format!("{:<8} {}\n", preset.name, preset.about())).collect()
        }
        Action::Presets { json: true } => {
            let presets =
                cli::PRESETS.iter().map(|preset| json!({ "name": preset.name, "about": preset.about() }));
            format!("{}\n", json!({ "presets": presets.collect::<Vec<_>>() }))
        }
        Action::Info { path, reading, json } => {
            let mut overrides = terragen::Overrides::new();
            args::apply(&reading.flags(), overrides.import(&path));
            let info = cli::describe(&path, &overrides)?;
            if json { format!("{}\n", info.json) } else { info.text }
        }
        Action::Schema { markdown: true } => cli::reference(),
        Action::Schema { markdown: false } => cli::schema() + "\n",
        Action::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut args::command(), "terragen", &mut script);
            String::from_utf8_lossy(&script).into_owned()
        }
    };
    Ok((text, 0))
}

fn start(running: &Running) -> Result<Progress, Failure> {
    let pool =
        rayon::ThreadPoolBuilder::new().num_threads(running.threads.unwrap_or(0).into()).build_global();
    pool.map_err(|error| Failure {
        code: WORK_FAILED,
        message: format!("cannot start threads: {error}. Try a lower --threads."),
    })?;
    Ok(Progress::new(running.quiet))
}

/// `18:30` as `18.5`. Anything else is left for the preset to judge.
#[cfg(feature = "view")]
fn hours(time: &str) -> String {
    let clock = time.trim().split_once(':').and_then(|(hours, minutes)| {
        let minutes = minutes.parse::<u8>().ok().filter(|&minutes| minutes < 60)?;
        Some(f32::from(hours.parse::<u8>().ok()?) + f32::from(minutes) / 60.0)
    });
    clock.map_or(time.trim().into(), |hours| hours.to_string())
}

#[cfg(feature = "view")]
fn view(args: &View) -> Result<String, Failure> {
    let mut overrides = terragen::Overrides::new();
    // A time of day moves the sun, even where the preset had fixed it.
    let freed = args.time.as_ref().map(|_| "none".into());
    let (mut time, mut options) = (args.time.as_deref().map(hours), args.options.clone());
    if let Some((from, until)) = args.time.as_ref().and_then(|time| time.split_once("..")) {
        let message = "--time takes an hour from 0 to 24, or two such as 5..21".into();
        let until = hours(until).parse().ok().filter(|hours| (0.0..=24.0).contains(hours));
        (time, options.until_hours) =
            (Some(hours(from)), Some(until.ok_or(Failure { code: WRONG_INPUT, message })?));
    }
    let flags = [
        ("--time", "sky.time_hours", time),
        ("--time", "sky.sun_elevation_deg", freed.clone()),
        ("--time", "sky.sun_azimuth_deg", freed),
        ("--show", "view.show", args.show.clone()),
        ("--size", "terrain.size", args.size.clone()),
    ];
    args.common.add_to(&mut overrides, &flags);
    let progress = start(&args.common.running)?;
    let stats = cli::view(&args.source, &overrides, &options, &|event| progress.hear(event))?;
    if args.common.running.json {
        return Ok(serde_json::to_string(&stats).expect("statistics are JSON") + "\n");
    }
    progress.say(&stats.to_string());
    Ok(String::new())
}

#[cfg(not(feature = "view"))]
fn view(_: &View) -> Result<String, Failure> {
    let message = "this terragen was built without its viewer. Build it again without --no-default-features.";
    Err(Failure { code: WRONG_INPUT, message: message.into() })
}
