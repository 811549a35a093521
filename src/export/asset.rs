//! The unit of baking: the files that are written together, under one key.

use ndarray::Array2;
use serde::Serialize;

use super::job::{Facts, Job, Origin};
use crate::core::error::Result;
use crate::core::event::Listener;
use crate::core::key::Key;
use crate::formats::png::Pixels;
use crate::store::manifest::FileEntry;
use crate::store::staging::Staging;
use crate::world::World;
use crate::world::node::{Handle, Node, Reads};
use crate::world::schedule;
use crate::world::table::{Table, Tables};

type Write = Box<dyn FnOnce(&Job) -> Result<()> + Send>;

pub struct Asset {
    pub name: String,
    /// Changes whenever anything does that could change which files it makes, or their bytes.
    pub key: Key,
    pub tables: Tables,
    pub reads: Vec<Handle>,
    pub write: Write,
}

impl Asset {
    /// Whatever else `write` takes from the preset must be given to [`Asset::keyed`].
    pub fn new<R: Reads>(
        name: &str,
        reads: R,
        write: impl FnOnce(&Job, R::Values) -> Result<()> + Send + 'static,
    ) -> Self {
        Self {
            name: name.into(),
            key: Key::of(&(name, reads.keys())),
            tables: reads.tables(),
            reads: reads.handles(),
            write: Box::new(move |job| write(job, reads.values())),
        }
    }

    /// One of the terrain's maps as `NAME.png`, with its tiles.
    pub fn map<T: bytemuck::Pod + Send + Sync>(
        world: &World,
        name: &str,
        content: &'static str,
        pixels: Pixels,
        map: Node<Array2<T>>,
    ) -> Self {
        let path = format!("{name}.png");
        Self::new(name, map, move |job, map| {
            job.write_map(FileEntry::png(&path, content, map.dim(), pixels), &map, pixels)
        })
        .tiled(world)
    }

    /// Its files and their bytes, made in memory.
    pub fn into_files(self, world: &World) -> Result<Vec<(FileEntry, Vec<u8>)>> {
        let quiet: Listener = &|_| ();
        schedule::evaluate(&self.reads, quiet.into())?;
        let staging = &Staging::in_memory();
        let facts = &Facts::default();
        (self.write)(&Job {
            world: world.params(),
            origin: &Origin::default(),
            staging,
            facts,
            listener: quiet,
            refining: None,
        })?;
        Ok(staging
            .take_files()
            .into_iter()
            .filter_map(|file| staging.take_bytes(&file.path).map(|bytes| (file, bytes)))
            .collect())
    }

    pub fn keyed(self, options: &impl Serialize) -> Self {
        Self { key: Key::of(&(&self.key, options)), ..self }
    }

    /// As [`Asset::keyed`], for options from a table that none of its nodes may read.
    pub fn keyed_by(self, table: Table, options: &impl Serialize) -> Self {
        Self { tables: self.tables.with(table), ..self.keyed(options) }
    }

    /// For one that is cut into tiles, or refined.
    pub fn tiled(self, world: &World) -> Self {
        let params = world.params();
        let refining = (params.terrain.refine > 1).then_some((
            params.terrain.refine,
            params.terrain.refine_detail,
            params.terrain.refine_method,
            &params.terrain.rock,
            params.seed,
        ));
        self.keyed_by(Table::Terrain, &(params.output.tiles, refining))
    }

    /// For one that is offered to the engines.
    pub fn exported(self, world: &World) -> Self {
        let output = &world.params().output;
        self.keyed(&(&output.targets, output.compress))
    }
}
