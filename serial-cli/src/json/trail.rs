//! Where a value stands, with its keys as JSON.

use std::fmt::{self, Display};

use super::printer::quote;
use crate::Error;
use crate::text::shorten;

fn is_in_name(character: char) -> bool {
    character.is_alphanumeric() || character == '_'
}

/// The way to the value at hand. It prints in the form that [`Path`](crate::path::Path) parses.
#[derive(Default)]
pub struct Trail {
    text: String,
    /// Where each step starts.
    starts: Vec<usize>,
}

impl Trail {
    pub(crate) fn push_name(&mut self, name: &str) {
        if name.is_empty() || !name.chars().all(is_in_name) {
            return self.push_key(&quote(name));
        }
        self.starts.push(self.text.len());
        if !self.text.is_empty() {
            self.text.push('.');
        }
        self.text.push_str(name);
    }

    pub(crate) fn push_index(&mut self, index: usize) {
        self.push_key(itoa::Buffer::new().format(index));
    }

    pub(crate) fn push_key(&mut self, json: &str) {
        self.starts.push(self.text.len());
        self.text.extend(["[", json, "]"]);
    }

    pub(crate) fn pop(&mut self) {
        self.text.truncate(self.starts.pop().unwrap_or(0));
    }

    pub(crate) fn error(&self, message: impl Display) -> Error {
        Error::new(message).at(shorten(&self.text, 300))
    }
}

impl Display for Trail {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(if self.text.is_empty() { "." } else { &self.text })
    }
}
