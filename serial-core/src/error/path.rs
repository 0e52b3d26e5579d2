use core::fmt::{self, Display};

use super::Text;

/// The way to a value, gathered from the inside out as a failure travels up.
#[derive(Default)]
pub(super) struct Path {
    text: Text,
    /// The length of the type name at the front. Only the outermost name is kept.
    root_len: u16,
    /// Whether a step found no room, after which the outer ones would mislead.
    cut: bool,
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
        let root_len = core::mem::take(&mut self.root_len);
        self.cut |= self.text.as_str().len() > Self::LONGEST;
        self.cut = self.cut || !self.text.replace_front(root_len.into(), Text::of(&step).as_str());
    }

    pub(super) fn set_root(&mut self, name: &str) {
        let name = Text::of(&name.escape_debug());
        if let Ok(len) = u16::try_from(name.as_str().len())
            && !self.cut
            && self.text.replace_front(self.root_len.into(), name.as_str())
        {
            self.root_len = len;
        }
    }
}

impl Display for Path {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let path = self.as_str();
        if self.cut {
            f.write_str("…")?;
        }
        let mut starts = path.char_indices().map(|(start, _)| start);
        match (starts.nth(Self::SHOWN), starts.nth_back(Self::SHOWN)) {
            (Some(head), Some(tail)) => write!(f, "{}…{}", &path[..head], &path[tail..]),
            _ => f.write_str(path),
        }
    }
}
