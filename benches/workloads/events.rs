//! A log: records that are mostly short ASCII strings.

use harness::{Generated, Random, Scale};

with_view! {
    Event { actor: String, action: String, target: String, detail: String, }
    EventView { actor: &'a str, action: &'a str, target: &'a str, detail: &'a str, }
    both { time: u64, session: u32, code: u16, severity: u8, }
}

pub fn generate(scale: Scale) -> Generated<Vec<Event>> {
    Ok(Random::seeded(1).repeat(scale.of(10_000), |random| Event {
        time: random.timestamp(),
        session: random.u32(..),
        code: random.u16(100..600),
        severity: random.u8(..5),
        actor: random.ascii(1..=60),
        action: random.ascii(1..=60),
        target: random.ascii(1..=60),
        detail: random.ascii(1..=60),
    }))
}
