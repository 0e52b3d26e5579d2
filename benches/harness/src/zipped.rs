//! Serde types as most games save them today: bincode with varints, and zlib at its fastest level.

use std::io::{Read, Write};

use bincode::Options;
use flate2::read::ZlibDecoder;
use flate2::write::ZlibEncoder;
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use crate::rivals::Calls;
use crate::roster::{self, Roster};
use crate::workloads::town;
use crate::{Contender, Decode, Generated, Library, Random, Scale, ToVec, rivals};

pub use crate::workloads::town::Town;

/// It has no schema.
#[derive(Default)]
pub struct BincodeZlib;

impl Library for BincodeZlib {
    const NAME: &str = "bincode+zlib";
}

impl<T: Serialize> ToVec<T> for BincodeZlib {
    fn to_vec(value: &T) -> Option<impl AsRef<[u8]>> {
        let mut encoder = ZlibEncoder::new(Vec::new(), flate2::Compression::new(1));
        encoder.write_all(&bincode::options().serialize(value).ok()?).ok()?;
        encoder.finish().ok()
    }
}

impl<T: DeserializeOwned> Decode<'_, T> for BincodeZlib {
    fn decode(&mut self, bytes: &[u8]) -> Option<T> {
        let mut message = Vec::new();
        ZlibDecoder::new(bytes).read_to_end(&mut message).ok()?;
        bincode::options().deserialize(&message).ok()
    }
}

/// A serde type that a game saves.
pub trait Saved: Serialize + DeserializeOwned + Clone + PartialEq + 'static {
    /// Its name in the tables.
    const NAME: &str;

    /// Makes the workload.
    fn generate(scale: Scale) -> Generated<Self>;

    /// [`BincodeZlib`] on it.
    fn rival(calls: Calls, scale: Scale) -> Generated<Contender>;
}

macro_rules! saved {
    ($($name:literal: $ty:ty = $generate:path;)*) => {$(
        impl Saved for $ty {
            const NAME: &str = $name;

            fn generate(scale: Scale) -> Generated<Self> {
                $generate(scale)
            }

            fn rival(calls: Calls, scale: Scale) -> Generated<Contender> {
                Ok(rivals::compressed::with::<BincodeZlib, _>(calls, &scale.generate($generate)?))
            }
        }
    )*};
}

saved! {
    "town": Town = town::generate;
    "roster": Roster = roster::generate;
    "console": Console = console;
}

/// An emulator's state: some dozens of registers, and memory that is mostly tiles, tables and zeros.
#[derive(Clone, PartialEq, Serialize, Deserialize)]
pub struct Console {
    cycle: u64,
    processor: Processor,
    channels: Vec<Channel>,
    work_ram: Vec<u8>,
    video_ram: Vec<u8>,
    sprites: Vec<[u8; 4]>,
    /// Each pixel is a place in the palette.
    screen: Vec<u16>,
}

#[derive(Clone, PartialEq, Serialize, Deserialize)]
struct Processor {
    counter: u16,
    stack: u8,
    accumulator: u8,
    indexes: (u8, u8),
    status: u8,
    pending_interrupt: Option<u16>,
    stalled_cycles: usize,
}

#[derive(Clone, PartialEq, Serialize, Deserialize)]
struct Channel {
    is_enabled: bool,
    period: u32,
    timer: u32,
    volume: u8,
    envelope_step: usize,
    sweep_shift: u8,
    last_sample: f32,
}

fn console(scale: Scale) -> Generated<Console> {
    let random = &mut Random::seeded(23);
    let tiles = random.repeat(48, |random| {
        let shades = [0, 1, 2].map(|_| random.u16(..64));
        let mut shade = shades[0];
        random.repeat(64, |random| {
            shade = if random.chance(0.7) { shade } else { random.pick(&shades) };
            shade
        })
    });
    let map = random.repeat(scale.of(960), |it| if it.chance(0.6) { 0 } else { it.u8(..48) });
    let pixel = |at: usize| {
        let (x, y) = (at % 256, at / 256);
        map.get(y / 8 * 32 + x / 8).map_or(0, |&tile| tiles[usize::from(tile)][y % 8 * 8 + x % 8])
    };
    let page = |random: &mut Random| match random.u8(..4) {
        0 => random.repeat(256, |random| random.u8(..)),
        1 => random.repeat(256, |random| if random.chance(0.7) { 0 } else { random.u8(..32) }),
        _ => vec![0; 256],
    };
    Ok(Console {
        cycle: random.u64(..1 << 34),
        processor: Processor {
            counter: random.u16(..),
            stack: random.u8(..),
            accumulator: random.u8(..),
            indexes: (random.u8(..), random.u8(..)),
            status: random.u8(..),
            pending_interrupt: None,
            stalled_cycles: 0,
        },
        channels: random.repeat(5, |random| Channel {
            is_enabled: random.bool(),
            period: random.u32(..2_048),
            timer: random.u32(..2_048),
            volume: random.u8(..16),
            envelope_step: random.usize(..16),
            sweep_shift: random.u8(..8),
            last_sample: random.f32(),
        }),
        work_ram: random.repeat(scale.of(40), page).concat(),
        sprites: random
            .repeat(64, |it| it.maybe(0.3, |it| it.u32(..).to_le_bytes()).unwrap_or([0xf8; 4])),
        screen: (0..map.len() * 64).map(pixel).collect(),
        video_ram: map,
    })
}
