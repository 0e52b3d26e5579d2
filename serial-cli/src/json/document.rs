//! Parsed JSON that keeps the location of each value, the digits of numbers and repeated keys.

use std::borrow::Cow;
use std::fmt::{self, Display};

use json_event_parser::{JsonEvent, LowLevelJsonParser, SliceJsonParser};

use super::encoding::location_after;
use crate::text::shorten;
use crate::{Error, Result};

/// A flat index of a text, so that no depth of nesting makes anything recurse.
pub(super) struct Document<'t> {
    text: &'t str,
    /// Every value and key, in the order of the text.
    tokens: Vec<Token>,
}

struct Token {
    offset: usize,
    /// The first token that is not inside this one.
    after: usize,
}

impl<'t> Document<'t> {
    pub(super) fn parse(text: &'t str) -> Result<Self> {
        let mut parser = LowLevelJsonParser::new().with_max_stack_size(usize::MAX);
        let (mut tokens, mut open, mut read) = (Vec::<Token>::new(), Vec::<usize>::new(), 0);
        loop {
            let step = parser.parse_next(&text.as_bytes()[read..], true);
            let Some(event) = step.event else { return Ok(Self { text, tokens }) };
            let event = event.map_err(|error| {
                let offset = usize::try_from(error.location().start.offset).unwrap_or(usize::MAX);
                let end = (0..=offset.min(text.len())).rfind(|&end| text.is_char_boundary(end));
                let (before, after) = text.split_at(end.unwrap_or(0));
                let (why, advice) = (shorten(error.message(), 200), advice(before, after));
                Error::new(format_args!("invalid JSON: {why}{advice}")).at(location_after(before))
            })?;
            if let JsonEvent::EndArray | JsonEvent::EndObject = event {
                let after = tokens.len();
                open.pop().into_iter().for_each(|start| tokens[start].after = after);
            } else {
                if let JsonEvent::StartArray | JsonEvent::StartObject = event {
                    open.push(tokens.len());
                }
                let between = [' ', '\t', '\r', '\n', ',', ':', '\u{feff}'];
                let offset = text.len() - text[read..].trim_start_matches(between).len();
                tokens.push(Token { offset, after: tokens.len() + 1 });
            }
            read += step.consumed_bytes;
        }
    }

    pub(super) fn root(&self) -> Json<'_> {
        Json { document: self, index: 0 }
    }
}

/// The fix for a common syntax error, from the text on either side of it.
fn advice(before: &str, after: &str) -> &'static str {
    if ["NaN", "Infinity", "-Infinity"].iter().any(|name| after.starts_with(name)) {
        r#"; write "NaN", "Infinity" and "-Infinity" in quotes"#
    } else if after.starts_with(['/', '#']) {
        "; JSON has no comments"
    } else if before.trim().is_empty() && after.is_empty() {
        "; the file is empty"
    } else {
        ""
    }
}

/// A value or key in a [`Document`]. It prints as a message mentions it.
#[derive(Clone, Copy)]
pub(super) struct Json<'d> {
    document: &'d Document<'d>,
    index: usize,
}

impl<'d> Json<'d> {
    /// The text from this value to the end of the document.
    fn onwards(self) -> &'d str {
        &self.document.text[self.document.tokens[self.index].offset..]
    }

    pub(super) fn location(self) -> String {
        location_after(&self.document.text[..self.document.tokens[self.index].offset])
    }

    pub(super) fn is_null(self) -> bool {
        self.onwards().starts_with('n')
    }

    pub(super) fn as_bool(self) -> Option<bool> {
        self.onwards().starts_with(['t', 'f']).then(|| self.onwards().starts_with('t'))
    }

    pub(super) fn as_number(self) -> Option<&'d str> {
        let text = self.onwards();
        let is_numeric = |byte: &u8| matches!(byte, b'0'..=b'9' | b'-' | b'+' | b'.' | b'e' | b'E');
        Some(&text[..text.bytes().take_while(is_numeric).count()]).filter(|text| !text.is_empty())
    }

    pub(super) fn as_str(self) -> Option<Cow<'d, str>> {
        let text = Some(self.onwards()).filter(|text| text.starts_with('"'))?;
        match SliceJsonParser::new(text.as_bytes()).next()? {
            Ok(JsonEvent::String(text)) => Some(text),
            _ => None,
        }
    }

    pub(super) fn as_array(self) -> Option<impl Iterator<Item = Self> + Clone> {
        self.onwards().starts_with('[').then(|| self.children())
    }

    /// The elements of an array that has exactly `N`.
    pub(super) fn as_tuple<const N: usize>(self) -> Option<[Self; N]> {
        self.as_array()?.take(N + 1).collect::<Vec<_>>().try_into().ok()
    }

    pub(super) fn as_object(self) -> Option<impl Iterator<Item = Entry<'d>> + Clone> {
        let mut children = self.onwards().starts_with('{').then(|| self.children())?;
        Some(std::iter::from_fn(move || {
            let (key, value) = (children.next()?, children.next()?);
            Some(Entry { name: key.as_str()?, key, value })
        }))
    }

    /// The entry of an object that has exactly one.
    pub(super) fn as_single(self) -> Option<Entry<'d>> {
        let mut entries = self.as_object()?;
        entries.next().filter(|_| entries.next().is_none())
    }

    fn children(self) -> impl Iterator<Item = Self> + Clone {
        let tokens = &self.document.tokens;
        let inside = move |index: usize| (index < tokens[self.index].after).then_some(index);
        std::iter::successors(inside(self.index + 1), move |&index| inside(tokens[index].after))
            .map(move |index| Self { index, ..self })
    }
}

pub(super) struct Entry<'d> {
    pub(super) name: Cow<'d, str>,
    pub(super) key: Json<'d>,
    pub(super) value: Json<'d>,
}

impl Display for Json<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(text) = self.as_str() {
            write!(f, "the string {}", super::printer::quote(&shorten(&text, 60)))
        } else if let Some(number) = self.as_number() {
            f.write_str(&shorten(number, 60))
        } else if let Some(flag) = self.as_bool() {
            write!(f, "{flag}")
        } else if let Some(elements) = self.as_array() {
            write!(f, "an array of {}", elements.count())
        } else if let Some(entries) = self.as_object() {
            write!(f, "an object with {}", crate::text::counted(entries.count(), "key"))
        } else {
            f.write_str("null")
        }
    }
}
