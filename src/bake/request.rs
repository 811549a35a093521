//! What to bake, and how.

use crate::export::groups::Scope;
use crate::store::shard::Shard;

#[derive(Clone, Copy, Default)]
pub struct Request {
    pub scope: Scope,
    /// Makes everything again, and overwrites whatever is in the way.
    pub force: bool,
    /// Writes nothing, and reports what differs.
    pub check: bool,
    /// Leaves out a refined terrain's tiles.
    pub base: bool,
    pub shard: Option<Shard>,
}
