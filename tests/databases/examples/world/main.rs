//! Three releases of a game stream one chunked world through redb, with no server.
//!
//! No release converts the whole world. A chunk migrates when it is loaded, and is stored in the
//! new form only if it changes.

mod releases;
mod store;

use releases::{first, second, third};
use store::{Position, Result, World};

const SIDE: i32 = 32;

fn terrain((x, z): Position) -> Vec<u8> {
    let height = (8 + (x * 3 + z * 5) % 7) as usize;
    (0..16 * 16 * 16).map(|block| u8::from(block / 256 < height)).collect()
}

fn main() -> Result<()> {
    let folder = tempfile::tempdir()?;
    let path = folder.path().join("world.redb");

    let world = World::open(&path, first::OPTIONS)?;
    for x in 0..SIDE {
        let chunk = |at| (at, first::Chunk { blocks: terrain(at), gold: 5 });
        world.store((0..SIDE).map(|z| chunk((x, z))))?;
    }
    println!("release 1 generated {} chunks", SIDE * SIDE);
    drop(world);

    let world = World::<second::Chunk>::open(&path, second::OPTIONS)?;
    for at in (0..SIDE).map(|step| (step, step)) {
        let mut chunk = world.load(at)?.ok_or("a chunk is missing")?;
        (chunk.blocks[0], chunk.visits) = (300, chunk.visits + 1);
        world.store([(at, chunk)])?;
    }
    println!("release 2 walked through {SIDE} of them");
    drop(world);

    let world = World::<third::Chunk>::open(&path, third::OPTIONS)?;
    let (mut coins, mut visits) = (0, 0);
    for at in (0..SIDE).flat_map(|x| (0..SIDE).map(move |z| (x, z))) {
        let chunk = world.load(at)?.ok_or("a chunk is missing")?;
        assert_eq!(chunk.blocks[0], if chunk.visits > 0 { 300 } else { 1 });
        (coins, visits) = (coins + chunk.coins, visits + chunk.visits);
    }
    assert_eq!((coins, visits), (500 * 1024, 32));
    println!("release 3 read the rows of both, and found {coins} coins and {visits} visits");
    world.store([((0, 0), third::Chunk { blocks: vec![], coins: 1, visits: 2 })])?;
    drop(world);

    let world = World::<second::Chunk>::open(&path, second::OPTIONS)?;
    let error = world.load((0, 0)).err().ok_or("a newer row has loaded")?;
    println!("back on release 2, one chunk is refused: {error}");
    Ok(())
}
