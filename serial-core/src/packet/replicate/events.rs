//! What a client is told of a datagram.

use core::fmt;
use core::iter::FusedIterator;

use super::history::History;
use super::pool::Handle;

/// What a datagram has done to a [`Replica`](super::Replica). `tick` is the server's when it sent the datagram.
#[derive(Debug, PartialEq, Eq)]
#[non_exhaustive]
#[expect(missing_docs, reason = "the fields say what they are")]
pub enum Event<'a, K, T> {
    /// An entity is new, or has come into view.
    Added { key: &'a K, value: &'a T, tick: u32 },
    /// An entity has another value.
    Changed { key: &'a K, value: &'a T, tick: u32 },
    /// An entity is gone, or out of view.
    Removed { key: &'a K, tick: u32 },
}

/// An [`Event`] that borrows nothing.
pub(super) enum Note<K> {
    Added(K, Handle),
    Changed(K, Handle),
    Removed(K),
}

/// The iterator of [`Replica::receive`](super::Replica::receive). The datagram has been applied whether or
/// not it is read.
pub struct Events<'a, K, T> {
    pub(super) notes: core::slice::Iter<'a, Note<K>>,
    pub(super) history: &'a History<T>,
    pub(super) tick: u32,
}

impl<'a, K, T> Iterator for Events<'a, K, T> {
    type Item = Event<'a, K, T>;

    fn next(&mut self) -> Option<Self::Item> {
        let (history, tick) = (self.history, self.tick);
        let value =
            |version: &Handle| history.value(*version).expect("a datagram sets a slot only once");
        Some(match self.notes.next()? {
            Note::Added(key, version) => Event::Added { key, value: value(version), tick },
            Note::Changed(key, version) => Event::Changed { key, value: value(version), tick },
            Note::Removed(key) => Event::Removed { key, tick },
        })
    }

    fn size_hint(&self) -> (usize, Option<usize>) {
        self.notes.size_hint()
    }
}

impl<K, T> ExactSizeIterator for Events<'_, K, T> {}

impl<K, T> FusedIterator for Events<'_, K, T> {}

impl<K, T> fmt::Debug for Events<'_, K, T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Events").field("left", &self.len()).field("tick", &self.tick).finish()
    }
}
