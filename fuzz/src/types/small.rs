//! Types with nothing to drop. Messages, records and options of them each have a fast path.

use serial::{Delta, Deserialize, Serialize};

#[derive(Serialize, Deserialize, Delta, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[repr(u8)]
pub enum Team {
    Red,
    Green,
    Blue,
}

/// Its tags have gaps.
#[derive(Serialize, Deserialize, Clone, Copy)]
#[repr(u8)]
pub enum Tool {
    Hand = 1,
    Axe = 5,
    Rod = 127,
}

/// One of its tags takes two bytes.
#[derive(Serialize, Deserialize, Clone, Copy)]
#[repr(u8)]
pub enum Biome {
    Sea = 0,
    Ice = 200,
}

#[derive(Serialize, Deserialize, Delta, Clone, Copy)]
#[repr(C)]
pub struct Tile {
    pub height: u16,
    pub team: Team,
    pub lit: bool,
}

/// Its size is no power of two.
#[derive(Serialize, Deserialize, Clone, Copy)]
#[repr(C)]
pub struct Slot(bool, Team, u8);

#[derive(Serialize, Deserialize, Clone, Copy)]
#[repr(C)]
pub struct Glyph {
    letter: char,
    tile: Tile,
    size: f32,
    styles: [bool; 4],
}

/// Its memory has gaps that its bytes lack.
#[derive(Serialize, Deserialize, Clone, Copy)]
#[repr(C)]
pub struct Gapped(bool, u32, Tool, u16);

#[derive(Serialize, Deserialize, Clone, Copy)]
#[repr(C, packed)]
pub struct Unaligned(u8, u32, bool);

#[derive(Serialize, Deserialize, Delta, Clone, Copy)]
#[repr(C)]
pub struct Vertex {
    position: [f32; 3],
    color: u32,
}

#[derive(Serialize, Deserialize, Delta, Clone, Copy)]
pub struct Options(Option<u8>, Option<u16>, Option<i32>, Option<f32>, Option<u64>, Option<bool>);

#[derive(Serialize, Deserialize, Delta, Clone, Copy)]
pub struct Controls {
    tick: u32,
    aim: [f32; 2],
    firing: bool,
    team: Team,
    target: Option<u16>,
    #[serial(varint)]
    sequence: u64,
}

#[derive(Serialize, Deserialize, Delta, Clone, Copy)]
pub enum Command {
    Stop,
    Move(i16, i16),
    Build {
        tile: Tile,
        tool: Option<Tool>,
    },
    Type(char),
    #[serial(tag = 300)]
    Steer(Controls),
}
