//! What the fuzz targets do. Each module with a `run` is one, and its `seed` makes a valid input.

pub mod borrowed;
pub mod columns;
pub mod delta;
pub mod described;
mod input;
pub mod json;
pub mod migrate;
mod oracle;
pub mod packet;
pub mod replicate;
pub mod save;
pub mod schema;
pub mod series;
pub mod storage;
mod subject;
mod target;
pub mod traced;
pub mod typed;
mod types;

pub use target::write_seeds;

#[global_allocator]
static HEAP: serial_tests::heap::Heap = serial_tests::heap::Heap;
