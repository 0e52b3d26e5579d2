//! Bounds that cannot be inferred.

use std::cell::Cell;

use serial::{Deserialize, Serialize};

trait Tile {}

#[derive(Serialize, Deserialize)]
struct Layer<T: Tile> {
    #[serial(skip)]
    brush: T,
}

#[derive(Serialize, Deserialize)]
struct Level<T: Tile> {
    layer: Layer<T>,
}

#[derive(Serialize)]
struct Counter<T>(Cell<T>);

fn main() {}
