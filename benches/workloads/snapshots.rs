//! A server's updates: small numbers, options and many very short sequences.

use harness::{Generated, Random, Scale};

with_view! {
    arena_view:
    Snapshot { entities: Vec<Entity>, removed: Vec<u16>, }
    SnapshotView { entities: &'a [EntityView<'a>], removed: &'a [u16], }
    both { tick: u32, score: u16, }
}

with_view! {
    arena_view:
    Entity { turrets: Vec<bool>, cooldowns: Vec<u16>, }
    EntityView { turrets: &'a [bool], cooldowns: &'a [u16], }
    both {
        id: u16,
        kind: u8,
        x: i16,
        y: i16,
        heading: u8,
        health: Option<u8>,
        owner: Option<u16>,
        speed: Option<f32>,
    }
}

pub fn generate(scale: Scale) -> Generated<Vec<Snapshot>> {
    Ok(Random::seeded(3).repeat(scale.of(1_000), |random| Snapshot {
        tick: random.u32(..1_000_000),
        score: random.u16(..5_000),
        entities: random.list(20..=40, entity),
        removed: random.list(0..=3, |random| random.u16(..4_096)),
    }))
}

fn entity(random: &mut Random) -> Entity {
    Entity {
        id: random.u16(..4_096),
        kind: random.u8(..40),
        x: random.i16(-2_000..2_000),
        y: random.i16(-2_000..2_000),
        heading: random.u8(..),
        health: random.maybe(0.6, |random| random.u8(..=100)),
        owner: random.maybe(0.5, |random| random.u16(..500)),
        speed: random.maybe(0.4, |random| random.within(30.0)),
        turrets: random.list(0..=8, |random| random.bool()),
        cooldowns: random.list(0..=4, |random| random.u16(..3_000)),
    }
}
