//! A world of ten times the memory that the system lets its process have.

use std::process::Command;
use std::{env, fs};

use serial::save::Compression;

use crate::releases::{second, third};
use crate::store::{Result, World};

const CAP: usize = 16 << 20;
/// With the rest of its row and its key, a chunk fills a page of 32 KiB.
const BLOCKS: usize = 16_000;
const SIDE: i32 = 73;
const IS_CAPPED: &str = "SERIAL_TEST_CAPPED";

fn blocks(x: i32, z: i32) -> Vec<u16> {
    [x as u16, z as u16, 7, 300].repeat(BLOCKS / 4)
}

fn write_and_read_back() -> Result<()> {
    assert!(Vec::<u8>::new().try_reserve_exact(CAP).is_err(), "there is no cap");
    let folder = tempfile::tempdir()?;
    let path = folder.path().join("world.redb");

    let world = World::open(&path, second::OPTIONS.compression(Compression::None))?;
    for x in 0..SIDE {
        let chunk = |z| ((x, z), second::Chunk { blocks: blocks(x, z), gold: 5, visits: 1 });
        world.store((0..SIDE).map(chunk))?;
    }
    drop(world);

    let (world, mut bytes) = (World::<third::Chunk>::open(&path, third::OPTIONS)?, 0);
    for (x, z) in (0..SIDE).flat_map(|x| (0..SIDE).map(move |z| (x, z))) {
        let chunk = world.load((x, z))?.ok_or("a chunk is missing")?;
        assert!(chunk.blocks == blocks(x, z) && chunk.coins == 500);
        bytes += size_of_val(&chunk.blocks[..]);
    }
    assert!(bytes >= 10 * CAP);
    let status = fs::read_to_string("/proc/self/status")?;
    let peak = status.lines().find_map(|line| line.strip_prefix("VmHWM:")).unwrap_or("?").trim();
    println!(
        "read back {bytes} bytes of blocks under a cap of {CAP}, with at most {peak} resident"
    );
    Ok(())
}

#[test]
fn a_world_ten_times_the_cap_is_written_and_read_back() -> Result<()> {
    if env::var_os(IS_CAPPED).is_some() {
        return write_and_read_back();
    }
    let output = Command::new("sh")
        .args(["-c", &format!("ulimit -d {} && exec \"$@\"", CAP >> 10), "sh"])
        .arg(env::current_exe()?)
        .args(["--nocapture", "capped::"])
        .env(IS_CAPPED, "1")
        .output()?;
    let report = String::from_utf8(output.stdout)?;
    assert!(report.contains("1 passed"), "{}", String::from_utf8_lossy(&output.stderr));
    println!("{report}");
    Ok(())
}
