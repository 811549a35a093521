//! One bake from end to end: load, evaluate, export, store. Also batches and shards.

pub mod admission;
pub mod batch;
mod inherit;
mod merge;
mod plan;
mod refine;
mod report;
mod request;
mod run;
pub mod scatter_budget;

pub use self::report::Report;
pub use self::request::Request;
pub use self::run::{bake, run};
