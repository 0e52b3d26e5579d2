//! `Bytes` and `BytesMut`, with the bytes of `Vec<u8>`.

use alloc::vec::Vec;
use core::mem;

use bytes::{Bytes, BytesMut};

use crate::types::macros::serialize_via;
use crate::with::max_len::by_len;
use crate::{Deserialize, Failed, Reader, Schema, Serialize};

macro_rules! like_slice {
    ($($buffer:ty),+) => {$(
        impl Schema for $buffer {
            type Wire = [u8];
        }

        impl Serialize for $buffer {
            serialize_via!(|buffer| -> [u8] { buffer });
        }

        by_len!(<> $buffer);
    )+};
}

like_slice!(Bytes, BytesMut);

impl<'de> Deserialize<'de> for Bytes {
    fn deserialize(reader: &mut Reader<'de, '_>) -> Result<Self, Failed> {
        reader.read::<Vec<u8>>().map(Self::from)
    }

    fn deserialize_into(&mut self, reader: &mut Reader<'de, '_>) -> Result<(), Failed> {
        let mut unshared = mem::take(self).try_into_mut().unwrap_or_default();
        unshared.deserialize_into(reader)?;
        *self = unshared.freeze();
        Ok(())
    }
}

impl<'de> Deserialize<'de> for BytesMut {
    fn deserialize(reader: &mut Reader<'de, '_>) -> Result<Self, Failed> {
        // Its own constructors abort when memory runs out. This takes over the vector's block.
        reader.read::<Bytes>().map(Self::from)
    }

    fn deserialize_into(&mut self, reader: &mut Reader<'de, '_>) -> Result<(), Failed> {
        let start = reader.remaining();
        let stored: &[u8] = reader.read()?;
        self.clear();
        if self.try_reclaim(stored.len()) {
            self.extend_from_slice(stored);
        } else {
            reader.seek(start);
            *self = reader.read()?;
        }
        Ok(())
    }
}
