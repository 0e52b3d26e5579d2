//! Text that is safe to show and easy to read.

use std::fmt::{self, Display, Write};

/// Whether a terminal or editor would act on the character, or reorder text around it.
pub fn is_unprintable(character: char) -> bool {
    character.is_control()
        || matches!(
            character,
            '\u{61c}' | '\u{200e}' | '\u{200f}' | '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}' | '\u{feff}'
        )
}

/// Prints with escapes in place of the characters that are [unprintable](is_unprintable).
pub struct Printable<T>(pub T);

impl<T: Display> Display for Printable<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.to_string().chars().try_for_each(|character| match is_unprintable(character) {
            true => character.escape_default().fmt(f),
            false => f.write_char(character),
        })
    }
}

/// `text`, with `...` in place of its middle if it has over `most` characters.
pub fn shorten(text: &str, most: usize) -> String {
    let starts = || text.char_indices().map(|(start, _)| start);
    match (starts().nth(most), starts().nth(most / 2), starts().nth_back(most / 2)) {
        (Some(_), Some(head), Some(tail)) => format!("{}...{}", &text[..head], &text[tail..]),
        _ => text.into(),
    }
}

/// `count` and `noun`, in the plural if need be.
pub fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

/// The end of a message about an unknown name: the likely one, or else the first few.
pub fn suggest<'a>(unknown: &str, names: impl Iterator<Item = &'a str> + Clone) -> String {
    const MOST_LISTED: usize = 12;
    let unknown = shorten(unknown, 100).to_lowercase();
    let likeness = |name: &str| strsim::jaro(&unknown, &name.to_lowercase());
    let scored = names.clone().map(|name| (likeness(name), name));
    if let Some((0.8.., name)) = scored.max_by(|left, right| left.0.total_cmp(&right.0)) {
        return format!("did you mean `{name}`?");
    }
    let listed: Vec<_> = names.clone().take(MOST_LISTED).map(|name| format!("`{name}`")).collect();
    match names.count() {
        0 => "it has none".into(),
        count if count > MOST_LISTED => format!("it has {}, ...", listed.join(", ")),
        _ => format!("it has {}", listed.join(", ")),
    }
}
