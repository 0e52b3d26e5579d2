//! JSON syntax and layout.

use std::io::{self, Write};

use super::number::{Float, Whole};
use crate::text::is_unprintable;

/// Deeper levels are not indented further, so that the text grows in step with the value.
const INDENT: [u8; 128] = [b' '; 128];
const ITEMS_PER_ROW: usize = 16;

pub(super) const ONE_LINE: Style = Style { compact: true, ascii: false };

#[derive(Clone, Copy, Default)]
pub struct Style {
    /// Everything on one line.
    pub compact: bool,
    /// Escapes for all but ASCII.
    pub ascii: bool,
}

/// Where the items of an array or object go.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Layout {
    /// One on each line.
    Column,
    /// Several on each line.
    Rows,
    /// On the line that opened it.
    Inline,
}

/// An array or object that is being printed.
pub(super) struct Group {
    layout: Layout,
    closer: u8,
    items: usize,
}

pub struct Printer<W> {
    out: W,
    style: Style,
    depth: usize,
}

impl<W: Write> Printer<W> {
    pub fn new(out: W, style: Style) -> Self {
        Self { out, style, depth: 0 }
    }

    pub(super) fn array(&mut self, layout: Layout) -> io::Result<Group> {
        self.open(*b"[]", layout)
    }

    /// An array of `len` short values, which is on one line if they fit a row.
    pub(super) fn rows(&mut self, len: usize) -> io::Result<Group> {
        self.array(if len > ITEMS_PER_ROW { Layout::Rows } else { Layout::Inline })
    }

    pub(super) fn object(&mut self) -> io::Result<Group> {
        self.open(*b"{}", Layout::Column)
    }

    /// An object whose only key is `name`. Its value comes next.
    pub(super) fn wrapper(&mut self, name: &str) -> io::Result<Group> {
        let mut group = self.open(*b"{}", Layout::Inline)?;
        self.key(&mut group, name).map(|()| group)
    }

    fn open(&mut self, [opener, closer]: [u8; 2], layout: Layout) -> io::Result<Group> {
        let layout = if self.style.compact { Layout::Inline } else { layout };
        self.depth += usize::from(layout != Layout::Inline);
        self.out.write_all(&[opener]).map(|()| Group { layout, closer, items: 0 })
    }

    /// Writes what comes before an element.
    pub(super) fn item(&mut self, group: &mut Group) -> io::Result<()> {
        let before = group.items;
        group.items += 1;
        if before > 0 {
            self.out.write_all(b",")?;
        }
        match group.layout {
            Layout::Column => self.new_line(),
            Layout::Rows if before.is_multiple_of(ITEMS_PER_ROW) => self.new_line(),
            _ if before > 0 => self.space(),
            Layout::Rows | Layout::Inline => Ok(()),
        }
    }

    pub(super) fn key(&mut self, group: &mut Group, name: &str) -> io::Result<()> {
        self.item(group)?;
        self.string(name)?;
        self.out.write_all(b":")?;
        self.space()
    }

    pub(super) fn close(&mut self, group: Group) -> io::Result<()> {
        if group.layout != Layout::Inline {
            self.depth -= 1;
            if group.items > 0 {
                self.new_line()?;
            }
        }
        self.out.write_all(&[group.closer])
    }

    fn space(&mut self) -> io::Result<()> {
        if self.style.compact { Ok(()) } else { self.out.write_all(b" ") }
    }

    fn new_line(&mut self) -> io::Result<()> {
        self.out.write_all(b"\n")?;
        self.out.write_all(&INDENT[..INDENT.len().min(2 * self.depth)])
    }

    pub(super) fn word(&mut self, word: &str) -> io::Result<()> {
        self.out.write_all(word.as_bytes())
    }

    pub(super) fn whole(&mut self, number: Whole) -> io::Result<()> {
        match number {
            _ if !number.is_safe() => write!(self.out, "\"{number}\""),
            Whole::Negative(number) => self.word(itoa::Buffer::new().format(number as i64)),
            Whole::Natural(number) => self.word(itoa::Buffer::new().format(number as u64)),
        }
    }

    pub(super) fn float(&mut self, float: impl Float) -> io::Result<()> {
        match float.name() {
            Some(name) => self.string(&name),
            None => self.word(zmij::Buffer::new().format_finite(float)),
        }
    }

    pub(super) fn hex(&mut self, bytes: &[u8]) -> io::Result<()> {
        self.word("\"")?;
        bytes.chunks(4096).try_for_each(|chunk| self.word(&hex::encode(chunk)))?;
        self.word("\"")
    }

    pub(super) fn string(&mut self, text: &str) -> io::Result<()> {
        self.word("\"")?;
        let mut written = 0;
        for (at, character) in text.char_indices() {
            let is_plain = match character {
                '"' | '\\' => false,
                ' '..='~' => true,
                _ => !self.style.ascii && !is_unprintable(character),
            };
            if !is_plain {
                self.word(&text[written..at])?;
                self.escape(character)?;
                written = at + character.len_utf8();
            }
        }
        self.word(&text[written..])?;
        self.word("\"")
    }

    fn escape(&mut self, character: char) -> io::Result<()> {
        match character {
            '"' | '\\' | '\n' | '\r' | '\t' => write!(self.out, "{}", character.escape_default()),
            _ => (character.encode_utf16(&mut [0; 2]).iter())
                .try_for_each(|unit| write!(self.out, "\\u{unit:04x}")),
        }
    }
}

/// `text` as a JSON string.
pub(crate) fn quote(text: &str) -> String {
    let mut bytes = Vec::new();
    Printer::new(&mut bytes, ONE_LINE).string(text).expect("a vector takes every write");
    String::from_utf8_lossy(&bytes).into_owned()
}
