//! Saves that the first release of the library wrote, which name no newtype, adapter or check.
//!
//! `tests/golden/migration/unnamed-N.sav` has the types of release N of a game. Never regenerate the files.

use std::num::NonZero;

use serial::save::Options;
use serial::with::Via;

use super::checks::Percent;

types! {
    struct Meters(u32);
    struct Tile { x: i16 }
    struct Pixel { x: i16 }

    // Release 1 had `seconds: u32`, `money: u16` in coins, `rank: String` and `at: Tile`.
    #[serial(validate = |game: &Self| game.money < 1000)]
    struct Second {
        #[serial(alias = "seconds", migrate(from = u32, with = |seconds| seconds * 1000))]
        milliseconds: u32,
        #[serial(migrate(from = u16, with = |coins| u32::from(coins) * 100))]
        money: u32,
        #[serial(migrate(from = String, with = |text: String| text.parse::<u8>()))]
        rank: u8,
        #[serial(migrate(from = Tile, with = |tile: Tile| Pixel { x: tile.x * 16 }))]
        at: Pixel,
        #[serial(migrate(from = Meters, with = |it: Meters| it.0 as f32))]
        height: f32,
        depth: Meters,
        #[serial(with = Percent)]
        volume: f32,
        #[serial(with = Via<u8>)]
        count: usize,
        #[serial(max_len = 8)]
        name: String,
        lives: NonZero<u8>,
    }
}

#[test]
fn they_load_as_they_did_and_unchanged_types_have_no_changes() {
    let expected = Second {
        milliseconds: 5000,
        money: 300,
        rank: 4,
        at: Pixel { x: 32 },
        height: 9.0,
        depth: Meters(6),
        volume: 0.5,
        count: 7,
        name: "scout".into(),
        lives: NonZero::new(3).unwrap(),
    };
    let files = [
        &include_bytes!("../../golden/migration/unnamed-1.sav")[..],
        include_bytes!("../../golden/migration/unnamed-2.sav"),
    ];
    let [first, second] = files.map(|file| Options::new().from_bytes::<Second>(file).unwrap());
    assert_eq!([first.value, second.value], [expected.clone(), expected]);
    assert_eq!(second.changes, []);
}
