//! `Infallible`, which is stored as any enum with no variants.

use core::convert::Infallible;

use crate::schema::Kind;
use crate::schema::bound::SizeByLen;
use crate::schema::definition::{Type, definition};
use crate::traits::Makeup;
use crate::wire::WireSize;
use crate::{Deserialize, Failed, Reader, Schema, Serialize, Writer};

impl Schema for Infallible {
    type Wire = Self;
    const __WIRE_SIZE: WireSize = WireSize::of_tags(&[]);
    const __MAX_LEN: Option<usize> = Some(0);
    const __SIZE_BY_LEN: Option<SizeByLen> = None;

    fn __type() -> Type {
        definition!("Infallible", Kind::Enum, [])
    }
}

impl Serialize for Infallible {
    const __MAKEUP: Makeup = Makeup::EXACT;

    fn serialize(&self, _: &mut Writer<'_>) -> Result<(), Failed> {
        match *self {}
    }
}

impl<'de> Deserialize<'de> for Infallible {
    fn deserialize(reader: &mut Reader<'de, '_>) -> Result<Self, Failed> {
        let tag = reader.read_varint()?;
        Err(reader.unknown_tag(tag))
    }
}
