//! The command line: one definition feeds parsing, help and completions.

use std::ops::RangeInclusive;
use std::path::PathBuf;

use clap::{Args, Command, CommandFactory, Parser, Subcommand};
use terragen::Overrides;
use terragen::cli::{GROUPS, Group, Shard};

use super::sweep::Sweep;

const MOST_SWEPT_WORLDS: usize = 10_000;

const EXAMPLES: &str = "\
Examples:
  terragen bake island                     a whole world, into out/island
  terragen view out/island                 fly over it
  terragen init && terragen bake           start a preset of your own
  terragen bake island --from dem.tif      real land in place of the generated
  terragen bake island --target unreal     and a folder ready to import
  terragen bake island --seeds 1..16       a folder each, and a contact sheet
  terragen bake island --sweep snow.line=0.4,0.6,0.8
  terragen heightmap --size 4097 --format r16 --seed 9
  terragen bake island --set snow.line=0.4 --set terrain.steps.spectral.exponent=1.7

Exit codes: 0 done; 1 --check found a difference; 2 the arguments, preset or input are wrong; 3 the work failed.";

/// Bakes a whole outdoor world from one TOML preset, to the same bytes on every machine.
#[derive(Parser)]
#[command(name = "terragen", version, after_help = EXAMPLES, arg_required_else_help = true)]
pub struct Cli {
    #[command(subcommand)]
    pub action: Action,
}

#[derive(Subcommand)]
pub enum Action {
    /// Bake every asset of a world
    #[command(
        display_order = 0,
        after_help = "Examples:\n  terragen bake island --seed 3\n  terragen bake my.toml -o assets/world --format r16,exr\n  terragen bake island --from dem.tif"
    )]
    Bake(Box<Bake>),
    /// Show a world in a window, or draw it to a PNG with no display
    #[command(
        after_help = "Examples:\n  terragen view out/island\n  terragen view island --seed 3 --camera shore --time 18.5 --screenshot dusk.png"
    )]
    View(Box<View>),
    /// Join the shards of one bake
    #[command(
        after_help = "Examples:\n  terragen merge out/world -o out/world\n  terragen merge shard-1 shard-2 -o out/world"
    )]
    Merge(Merge),
    /// Write a commented terragen.toml to start from
    Init {
        /// The built-in preset to copy
        #[arg(default_value = "island")]
        name: String,
    },
    /// List the built-in presets
    Presets {
        /// Print one JSON object
        #[arg(long)]
        json: bool,
    },
    /// Describe a baked folder, a preset or a height map
    Info {
        path: PathBuf,
        #[command(flatten)]
        reading: Box<Reading>,
        /// Print one JSON object
        #[arg(long)]
        json: bool,
    },
    /// Print the JSON Schema of a preset, for editors
    Schema {
        /// Print the reference page of every key instead
        #[arg(long)]
        markdown: bool,
    },
    /// Print a completion script for a shell
    Completions { shell: clap_complete::Shell },
}

/// The whole command line, with a subcommand for each group of assets.
pub fn command() -> Command {
    let subcommand = |group: &Group| {
        let name = group.name;
        let examples = format!(
            "Examples:\n  terragen {name} --size 512 --seed 3\n  terragen {name} island -o out/island"
        );
        Some(Bake::augment_args(Command::new(name)).about(group.about?).after_help(examples).display_order(1))
    };
    Cli::command().subcommands(GROUPS.iter().filter_map(subcommand))
}

#[derive(Args)]
pub struct Common {
    /// The world's seed, 0 to 18446744073709551615
    #[arg(long, value_name = "N", allow_negative_numbers = true)]
    seed: Option<String>,
    /// Set any preset key; may be repeated. Strings need no quotes
    #[arg(long, value_name = "KEY=VALUE")]
    set: Vec<String>,
    #[command(flatten)]
    pub running: Running,
}

#[derive(Args)]
pub struct Running {
    /// Threads to use [default: all cores]. The bytes are the same for any number
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=1024))]
    pub threads: Option<u16>,
    /// Print nothing but errors
    #[arg(short, long)]
    pub quiet: bool,
    /// Print one JSON object on stdout
    #[arg(long)]
    pub json: bool,
}

impl Common {
    /// Adds `flags`, then `--seed` and `--set`, which therefore win.
    pub fn add_to(&self, overrides: &mut Overrides, flags: &[Flag]) {
        apply(flags, overrides);
        apply(&[("--seed", "seed", self.seed.clone())], overrides);
        self.set.iter().for_each(|assignment| _ = overrides.set(assignment));
    }
}

/// How to read a height map.
#[derive(Args)]
pub struct Reading {
    /// The size of a raw file that is not square
    #[arg(long, value_name = "WxH", help_heading = "Importing")]
    raw_size: Option<String>,
    /// The byte order of a raw file [default: the usual one, unless that gives noise]
    #[arg(long, value_name = "little|big", help_heading = "Importing")]
    byte_order: Option<String>,
    /// How a web map tile packs its heights
    #[arg(long, value_name = "terrain-rgb|terrarium", help_heading = "Importing")]
    encoding: Option<String>,
    /// The band to read, from 1
    #[arg(long, value_name = "N", help_heading = "Importing")]
    band: Option<String>,
    /// A number that marks voids in the file; may be repeated
    #[arg(long, value_name = "VALUE", allow_hyphen_values = true, help_heading = "Importing")]
    nodata: Vec<String>,
    /// The unit of the file's heights, whatever it says itself
    #[arg(long, value_name = "m|ft|us-ft|km|dm|cm|mm", help_heading = "Importing")]
    height_unit: Option<String>,
    /// The unit of the file's coordinates, whatever it says itself
    #[arg(long, value_name = "m|ft|us-ft|deg", help_heading = "Importing")]
    cell_unit: Option<String>,
}

/// A flag, the key that it is short for, and its value if it is given.
pub type Flag<'a> = (&'static str, &'a str, Option<String>);

/// Sets the keys of those that are given.
pub fn apply(flags: &[Flag], overrides: &mut Overrides) {
    for (flag, key, value) in flags {
        value.iter().for_each(|value| _ = overrides.flag(flag, key, value));
    }
}

impl Reading {
    pub fn flags(&self) -> [Flag<'static>; 7] {
        // NaN is a void in any file, and no key takes it.
        let nodata: Vec<_> =
            self.nodata.iter().map(|own| own.trim()).filter(|own| !own.eq_ignore_ascii_case("nan")).collect();
        [
            ("--raw-size", "terrain.steps.file.raw_size", self.raw_size.clone()),
            ("--byte-order", "terrain.steps.file.byte_order", self.byte_order.clone()),
            ("--encoding", "terrain.steps.file.encoding", self.encoding.clone()),
            ("--band", "terrain.steps.file.band", self.band.clone()),
            ("--nodata", "terrain.steps.file.nodata", (!nodata.is_empty()).then(|| nodata.join(","))),
            ("--height-unit", "terrain.steps.file.height_unit", self.height_unit.clone()),
            ("--cell-unit", "terrain.steps.file.cell_unit", self.cell_unit.clone()),
        ]
    }
}

#[derive(Args)]
pub struct Bake {
    /// A TOML file or a built-in name [default: ./terragen.toml for `bake`, otherwise plain defaults]. Several get a folder each
    #[arg(value_name = "PRESET")]
    pub presets: Vec<PathBuf>,
    /// The folder to bake into [default: out/<preset name>]
    #[arg(short, long, value_name = "DIR")]
    pub out: Option<PathBuf>,
    /// Samples of the terrain, or of this command's own asset
    #[arg(long, value_name = "N|WxH", allow_negative_numbers = true)]
    size: Option<String>,
    /// Height files to write, from png,exr,r16,r32,tif [default: png,exr]; for `mesh`, from glb,obj;
    /// for `skybox`, from exr,hdr,png,faces,exr-faces,ktx2,dds,clouds
    #[arg(long, value_name = "LIST")]
    format: Option<String>,
    /// The terrain's width from west to east, in metres
    #[arg(long, value_name = "M", allow_negative_numbers = true)]
    extent: Option<String>,
    #[command(flatten)]
    pub common: Common,
    /// Your own height map in place of the preset's steps; repeat it to join georeferenced tiles. For `soil`, a displacement map
    #[arg(long, value_name = "FILE", help_heading = "Importing")]
    from: Vec<PathBuf>,
    /// The heights of black and white in that file, in metres [default: 0..1000]
    #[arg(
        long,
        value_name = "LO..HI",
        requires = "from",
        allow_hyphen_values = true,
        help_heading = "Importing"
    )]
    range: Option<String>,
    /// Only this part of that file, in its samples from 0, ends included
    #[arg(
        long,
        value_name = "W,N,E,S",
        requires = "from",
        allow_hyphen_values = true,
        help_heading = "Importing"
    )]
    crop: Option<String>,
    /// Read that file's first row as the south edge
    #[arg(long, requires = "from", help_heading = "Importing")]
    flip_y: bool,
    #[command(flatten)]
    reading: Reading,
    /// Smooth away the terraces of an 8-bit file
    #[arg(long, requires = "from", help_heading = "Importing")]
    deband: bool,
    /// Also write a folder for each engine, from unity,unreal,godot,bevy,gltf,dds
    #[arg(long, value_name = "LIST", help_heading = "Exporting")]
    target: Option<String>,
    /// Also split the terrain's maps into this many columns and rows
    #[arg(long, value_name = "CxR", help_heading = "Exporting")]
    tiles: Option<String>,
    /// How to reach a size that an engine takes: resample, or crop or pad to keep the cell size
    #[arg(long, value_name = "HOW", help_heading = "Exporting")]
    fit: Option<String>,
    /// Store the textures of `bevy` and `dds` as BC4, BC5 or BC7
    #[arg(long, help_heading = "Exporting")]
    compress: bool,
    /// The most that the mesh may be off, in metres
    #[arg(long, value_name = "M", help_heading = "Exporting")]
    max_error: Option<String>,
    /// The most triangles in the mesh [default: 200000, unless --max-error is given]
    #[arg(long, value_name = "N", help_heading = "Exporting")]
    triangles: Option<String>,
    /// Cut the mesh into this many columns and rows of files
    #[arg(long, value_name = "CxR", help_heading = "Exporting")]
    chunks: Option<String>,
    /// Write nothing, and exit 1 if the folder is not what the preset makes
    #[arg(long, conflicts_with_all = ["shard", "base"], help_heading = "In CI")]
    pub check: bool,
    /// Make everything again, and overwrite files that are in the way
    #[arg(long, help_heading = "In CI")]
    pub force: bool,
    /// Bake each of these seeds into a folder of its own, seed-<N>, and draw a contact sheet
    #[arg(long, value_name = "A..B", conflicts_with = "seed", value_parser = terragen::cli::seeds, help_heading = "In CI")]
    pub seeds: Option<RangeInclusive<u64>>,
    /// Bake each value of any preset key into a folder of its own, and draw a contact sheet; repeat it for every combination
    #[arg(long, value_name = "KEY=A,B,C", help_heading = "In CI")]
    pub sweep: Vec<Sweep>,
    /// Bake share I of N of the seeds and swept values, or of the tiles of `terrain.refine`; `merge` joins them
    #[arg(long, value_name = "I/N", help_heading = "In CI")]
    pub shard: Option<Shard>,
    /// Bake all but the tiles of `terrain.refine`, for shards to start from
    #[arg(long, conflicts_with_all = ["shard", "seeds", "sweep"], help_heading = "In CI")]
    pub base: bool,
}

#[derive(Args)]
pub struct Merge {
    /// The folders that the shards baked into
    #[arg(value_name = "DIR", required = true)]
    pub folders: Vec<PathBuf>,
    /// The folder to join them in. It may be one of those
    #[arg(short, long, value_name = "DIR")]
    pub out: PathBuf,
    /// Overwrite files that are in the way
    #[arg(long)]
    pub force: bool,
    #[command(flatten)]
    pub running: Running,
}

impl Bake {
    /// The flags as changes to the preset. With no `group`, they are for a whole bake.
    pub fn overrides(&self, group: Option<&Group>) -> Result<Overrides, String> {
        let (table, meshes) = (
            &*group.map_or("terrain".into(), Group::sized_table),
            group.is_some_and(|group| group.name == "mesh"),
        );
        let on = |given: bool| given.then(|| "true".to_owned());
        let reading = self.reading.flags();
        if let Some((flag, key, _)) =
            reading.iter().find(|(.., value)| value.is_some() && self.from.is_empty())
        {
            return Err(format!(
                "{flag} says how to read the file of --from, and there is none. Add --from FILE, \
                 or for a preset's own file step use --set {key}=VALUE."
            ));
        }
        let [land_format, skybox_format] =
            [false, true].map(|own| self.format.clone().filter(|_| own == (table == "skybox")));
        let of_terrain = [
            ("--format", if meshes { "mesh.formats" } else { "output.formats" }, land_format),
            ("--tiles", "output.tiles", self.tiles.clone()),
            ("--fit", "output.fit", self.fit.clone()),
            ("--chunks", "mesh.chunks", self.chunks.clone()),
            ("--max-error", "mesh.error_m", self.max_error.clone()),
            ("--triangles", "mesh.triangles", self.triangles.clone()),
            ("--extent", "terrain.extent_m", self.extent.clone()),
            ("--range", "terrain.steps.file.range_m", self.range.clone()),
            ("--crop", "terrain.steps.file.crop", self.crop.clone()),
            ("--flip-y", "terrain.steps.file.flip_y", on(self.flip_y)),
            ("--deband", "terrain.steps.file.deband", on(self.deband)),
        ];
        let of_terrain = [&of_terrain[..], &reading].concat();
        let given = of_terrain.iter().filter(|(.., value)| value.is_some()).map(|&(flag, ..)| flag);
        let mut given = given.chain((!self.from.is_empty() && table != "soil").then_some("--from"));
        if let Some(flag) = given.next().filter(|_| table != "terrain") {
            return Err(format!(
                "{flag} is about the terrain, and has no effect on `{table}`. Leave it out."
            ));
        }
        let sets_seed = |set: &String| set.split_once('=').is_some_and(|(key, _)| key.trim() == "seed");
        if self.seeds.is_some() && self.common.set.iter().any(sets_seed) {
            return Err(
                "--seeds gives each world its seed, so `--set seed` has no effect. Leave it out.".into()
            );
        }
        let mut overrides = Overrides::new();
        match (&self.from[..], table) {
            ([], _) => {}
            ([file], "soil") => _ = overrides.path("soil.file", file),
            (_, "soil") => return Err("the soil takes one displacement map. Give --from once.".into()),
            ([file], _) => _ = overrides.import(file),
            ([first, more @ ..], _) => _ = overrides.import(first).mosaic(more),
        }
        let of_any = [
            ("--size", &*format!("{table}.size"), self.size.clone()),
            ("--format", "skybox.formats", skybox_format),
            ("--target", "output.targets", self.target.clone()),
            ("--compress", "output.compress", on(self.compress)),
        ];
        let flags = [&of_any[..], &of_terrain].concat();
        self.check_sweeps(&flags)?;
        self.common.add_to(&mut overrides, &flags);
        Ok(overrides)
    }

    /// Refuses a swept key that another flag sets too, and more worlds than anyone means.
    fn check_sweeps(&self, flags: &[Flag]) -> Result<(), String> {
        let given = flags.iter().filter(|(.., value)| value.is_some()).map(|&(flag, key, _)| (flag, key));
        let sets = self.common.set.iter().filter_map(|set| Some(("--set", set.split_once('=')?.0.trim())));
        let mut taken: Vec<_> = given.chain(sets).collect();
        taken.extend(self.common.seed.as_ref().map(|_| ("--seed", "seed")));
        taken.extend(self.seeds.as_ref().map(|_| ("--seeds", "seed")));
        for Sweep { key, .. } in &self.sweep {
            if let Some((flag, _)) = taken.iter().find(|(_, own)| own == key) {
                return Err(format!("--sweep and {flag} both set `{key}`. Leave one out."));
            }
            taken.push(("another --sweep", key));
        }
        let seeds = self.seeds.clone().map_or(1, Iterator::count);
        let worlds = self.sweep.iter().fold(seeds, |count, sweep| count.saturating_mul(sweep.values.len()));
        if worlds > MOST_SWEPT_WORLDS {
            return Err(format!(
                "--sweep makes {worlds} worlds of a preset, and the limit is {MOST_SWEPT_WORLDS}. Give fewer values or seeds."
            ));
        }
        Ok(())
    }
}

#[derive(Args)]
pub struct View {
    /// A baked folder, or a preset, which is made in memory
    #[arg(value_name = "DIR|PRESET", default_value = "terragen.toml")]
    pub source: PathBuf,
    /// The time of day, such as 18.5 or 18:30; with --frames, a span such as 5..21
    #[arg(long, value_name = "HOURS", allow_negative_numbers = true)]
    pub time: Option<String>,
    /// Tint the land by an expression, such as "slope_deg > 30 and facing(0)" or "wetness"
    #[arg(long, value_name = "EXPR", allow_hyphen_values = true)]
    pub show: Option<String>,
    /// Samples of a preset's terrain; --window sets the size of the picture
    #[arg(long, value_name = "N|WxH", allow_negative_numbers = true)]
    pub size: Option<String>,
    #[cfg(feature = "view")]
    #[command(flatten)]
    pub options: terragen::cli::ViewOptions,
    #[cfg(not(feature = "view"))]
    #[arg(hide = true, allow_hyphen_values = true)]
    rest: Vec<String>,
    #[command(flatten)]
    pub common: Common,
}
