//! A UUID is its 16 bytes, in the order in which they print.

use uuid::{NonNilUuid, Uuid};

use super::plain::stored_as;
use crate::types::macros::serialize_via;
use crate::{Deserialize, Failed, Reader, Schema, Serialize};

stored_as!(
    impl for Uuid as [u8; 16],
    |id| id.as_bytes(),
    Self::from_bytes,
    same_memory
);

impl Schema for NonNilUuid {
    type Wire = Uuid;
}

impl Serialize for NonNilUuid {
    serialize_via!(|id| -> Uuid { &id.get() });
}

impl<'de> Deserialize<'de> for NonNilUuid {
    #[inline]
    fn deserialize(reader: &mut Reader<'de, '_>) -> Result<Self, Failed> {
        Self::new(reader.read()?).ok_or_else(|| reader.reject(16, "a `NonNilUuid` is nil"))
    }
}
