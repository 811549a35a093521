//! A family of assets, which one subcommand bakes.

use crate::export::asset::Asset;
use crate::preset::WorldParams;
use crate::world::World;
use crate::world::cost::Cost;
use crate::world::table::Table;

pub struct Group {
    pub name: &'static str,
    /// The help for its subcommand, or `None` if it has none.
    pub about: Option<&'static str>,
    /// The table whose `size` the flag `--size` sets.
    pub(crate) table: Table,
    /// Whether its maps are cut into tiles.
    pub(crate) has_tiles: bool,
    /// The most memory that it holds, apart from the heights. A test holds this to what is measured.
    pub(crate) costs: fn(&WorldParams) -> Vec<Cost>,
    pub(crate) assets: fn(&World) -> Vec<Asset>,
}

impl Group {
    pub(crate) fn is_of_land(&self) -> bool {
        self.table == Table::Terrain
    }

    pub fn sized_table(&self) -> String {
        self.table.name()
    }
}
