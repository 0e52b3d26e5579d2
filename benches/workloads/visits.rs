//! A web server's log: text that is put together from a few parts, and random addresses.

use harness::{Generated, Random, Scale};
use macro_rules_attribute::apply;

#[apply(record!)]
pub struct Visit {
    address: [u8; 4],
    user: String,
    date: String,
    request: String,
    status: u16,
    bytes: u64,
}

pub fn generate(scale: Scale) -> Generated<Vec<Visit>> {
    let random = &mut Random::seeded(22);
    let [users, months, pages] = [(10, 3..=8), (12, 3..=3), (8, 6..=16)]
        .map(|(count, len)| random.repeat(count, |it| it.text(len.clone(), 'a'..='z')));
    let any = |names: &[String], random: &mut Random| names[random.usize(..names.len())].clone();
    Ok(random.repeat(scale.of(10_000), |random| Visit {
        address: random.u32(..).to_le_bytes(),
        user: any(&users, random),
        date: format!(
            "{} {} {} {}:{}:{} +{:02}00",
            random.u8(1..=28),
            any(&months, random),
            random.u16(1980..2030),
            random.u8(..24),
            random.u8(..60),
            random.u8(..60),
            random.u8(..13),
        ),
        request: format!(
            "{} /{} HTTP/{}",
            random.pick(&["GET", "HEAD", "POST", "PUT"]),
            any(&pages, random),
            random.pick(&["1.0", "1.1", "2", "3"]),
        ),
        status: 100 * random.u16(1..=5) + random.u16(..12),
        bytes: random.u64(..50_000_000),
    }))
}
