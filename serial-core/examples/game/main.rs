//! Builds a game world, prints its sizes and speeds, saves it, and loads an older release's save.
//!
//! Run it with `cargo run --release --example game`. It leaves `world.sav` and `last-release.sav`
//! in `target/saves`.

mod last_release;
mod saves;
mod world;

use std::hint::black_box;
use std::time::{Duration, Instant};

use serial::mem::Buffer;
use world::World;

fn main() -> serial::Result<()> {
    let world = World::generate();
    let bytes = serial::to_vec(&world)?;
    let decoded: World = serial::from_bytes(&bytes)?;
    assert!(decoded == world, "the decoded world differs from the original");
    println!("\"{}\" was encoded and decoded, and the two worlds are equal.", world.name);
    println!("Its schema has the fingerprint {:016x}.", serial::fingerprint::<World>());

    print_sizes(&world)?;
    print_speeds(&world, &bytes)?;
    saves::save_and_load(&world)
}

fn print_sizes(world: &World) -> serial::Result<()> {
    println!("\nSizes");
    for (part, bytes) in [
        (format!("{} players", world.players.len()), serial::encoded_len(&world.players)?),
        (format!("{} entities", world.entities.len()), serial::encoded_len(&world.entities)?),
        (format!("{} chunks", world.chunks.len()), serial::encoded_len(&world.chunks)?),
        ("the whole world".to_owned(), serial::encoded_len(world)?),
    ] {
        println!("  {part:<28}{bytes:>9} bytes");
    }
    Ok(())
}

fn print_speeds(world: &World, bytes: &[u8]) -> serial::Result<()> {
    let (mut buffer, mut reused) = (Buffer::new(), World::default());
    let note = if cfg!(debug_assertions) { " (a debug build: add --release)" } else { "" };
    println!("\nSpeeds{note}");
    for (work, time) in [
        ("encode to a new vector", fastest(|| serial::to_vec(world))?),
        ("encode to a reused buffer", fastest(|| serial::to_buffer(world, &mut buffer))?),
        ("decode to a new world", fastest(|| serial::from_bytes::<World>(bytes))?),
        ("decode over the last world", fastest(|| serial::from_bytes_into(&mut reused, bytes))?),
    ] {
        let seconds = time.as_secs_f64();
        let gigabytes = bytes.len() as f64 / 1e9;
        println!("  {work:<28}{:>9.3} ms {:>7.2} GB/s", seconds * 1e3, gigabytes / seconds);
    }
    Ok(())
}

/// The shortest of several runs, which is the one least disturbed by other programs.
fn fastest<T>(mut work: impl FnMut() -> serial::Result<T>) -> serial::Result<Duration> {
    (0..30).try_fold(Duration::MAX, |best, _| {
        let start = Instant::now();
        let _kept_until_timed = black_box(work()?);
        Ok(best.min(start.elapsed()))
    })
}
