use core::fmt::{self, Display};

use super::Text;

/// The way to a value, gathered from the inside out as a failure travels up.
pub(super) struct Path {
    text: Text,
    /// The length of the type name at the front. Only the outermost name is kept.
    ///
    /// `None` once a step has found no room, after which the outer ones would mislead.
    root_len: Option<u32>,
}

impl Default for Path {
    #[inline(always)]
    fn default() -> Self {
        Self { text: Text::default(), root_len: Some(0) }
    }
}

impl Path {
    /// The characters printed from each end of a longer path.
    const SHOWN: usize = 100;
    /// The bytes past which no step is added. Each step moves all the text, and a stored schema can
    /// give thousands of long ones.
    const LONGEST: usize = 1 << 16;

    pub(super) fn as_str(&self) -> &str {
        let text = self.text.as_str();
        text.strip_prefix('.').unwrap_or(text)
    }

    pub(super) fn prepend(&mut self, step: fmt::Arguments<'_>) {
        let is_short = self.text.as_str().len() <= Self::LONGEST;
        self.root_len = (is_short && self.replace_root(&Text::of(&step))).then_some(0);
    }

    pub(super) fn set_root(&mut self, name: &str) {
        let name = Text::of(&name.escape_debug());
        if let Ok(len) = u16::try_from(name.as_str().len())
            && self.replace_root(&name)
        {
            self.root_len = Some(len.into());
        }
    }

    fn replace_root(&mut self, new: &Text) -> bool {
        self.root_len.is_some_and(|len| self.text.replace_front(len as usize, new.as_str()))
    }
}

impl Display for Path {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let path = self.as_str();
        if self.root_len.is_none() {
            f.write_str("…")?;
        }
        let mut starts = path.char_indices().map(|(start, _)| start);
        match (starts.nth(Self::SHOWN), starts.nth_back(Self::SHOWN)) {
            (Some(head), Some(tail)) => write!(f, "{}…{}", &path[..head], &path[tail..]),
            _ => f.write_str(path),
        }
    }
}
