//! One message of a stream: its length as a `u32`, then its bytes.
//!
//! With a prefix of fixed width no bytes are a malformed prefix, so a reader never loses its place.

use core::ops::Deref;

use crate::error::Result;
use crate::mem::Region;
use crate::{Context, Decoder, Deserialize, Limits};

pub(super) const PREFIX_LEN: usize = size_of::<u32>();

/// A whole message from a [`FrameReader`](super::FrameReader), which decodes under that reader's
/// limits. It derefs to its bytes, which are aligned to 16.
#[derive(Clone, Copy, Debug)]
pub struct Frame<'a> {
    pub(super) bytes: &'a [u8],
    pub(super) limits: Limits,
}

impl<'a> Frame<'a> {
    /// Decodes the message, which may borrow from the frame.
    #[inline]
    pub fn decode<T: Deserialize<'a>>(self) -> Result<T> {
        self.decoder().from_bytes(self.bytes)
    }

    /// As [`decode`](Self::decode), and a reference that cannot borrow points into `arena`.
    #[inline]
    pub fn decode_in<T: Deserialize<'a>>(self, arena: &'a impl Region) -> Result<T> {
        self.decoder().arena(arena).from_bytes(self.bytes)
    }

    /// As [`decode`](Self::decode), in a [`Context`].
    #[inline]
    pub fn decode_with_context<T: Deserialize<'a>>(self, context: Context<'a>) -> Result<T> {
        self.decoder().context(context).from_bytes(self.bytes)
    }

    /// Decodes over `value`, as [`from_bytes_into`](crate::from_bytes_into) does.
    #[inline]
    pub fn decode_into<T: Deserialize<'a>>(self, value: &mut T) -> Result<()> {
        self.decoder().from_bytes_into(value, self.bytes)
    }

    #[inline]
    fn decoder(self) -> Decoder<'a> {
        Decoder::new().limits(self.limits)
    }
}

impl Deref for Frame<'_> {
    type Target = [u8];

    #[inline]
    fn deref(&self) -> &[u8] {
        self.bytes
    }
}
