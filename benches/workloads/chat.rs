//! Short messages that are not ASCII.

use std::ops::RangeInclusive;

use harness::{Generated, Random, Scale};

const CYRILLIC: RangeInclusive<char> = 'а'..='я';
const CJK: RangeInclusive<char> = '\u{4e00}'..='\u{9fa5}';
const EMOJI: RangeInclusive<char> = '\u{1f600}'..='\u{1f64f}';

with_view! {
    Message { text: String, }
    MessageView { text: &'a str, }
    both { time: u64, sender: u32, channel: u8, }
}

pub fn generate(scale: Scale) -> Generated<Vec<Message>> {
    Ok(Random::seeded(6).repeat(scale.of(40_000), |random| Message {
        time: random.timestamp(),
        sender: random.u32(..),
        channel: random.u8(..8),
        text: sentence(random),
    }))
}

/// A few words in one script, with an emoji here and there.
fn sentence(random: &mut Random) -> String {
    let (script, letters, separator) =
        if random.bool() { (CYRILLIC, 2..=8, " ") } else { (CJK, 1..=4, "") };
    let words = random.list(1..=8, |random| {
        if random.chance(0.15) {
            random.text(1..=2, EMOJI)
        } else {
            random.text(letters.clone(), script.clone())
        }
    });
    words.join(separator)
}
