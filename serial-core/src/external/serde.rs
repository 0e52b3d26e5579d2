//! `#[serial(serde)]` fields, which are stored as CBOR.

use core::marker::PhantomData;
use serde::de::DeserializeOwned;

use crate::cbor::{read_cbor, write_cbor};
#[cfg(feature = "std")]
use crate::described::marks::Standin;
#[cfg(feature = "std")]
use crate::described::marks::take_mark;
use crate::schema::Kind;
use crate::schema::bound::SizeByLen;
use crate::schema::definition::{Role, Type, definition, wrapper};
use crate::traits::Makeup;
use crate::wire::WireSize;
use crate::with::{Adapter, DeserializeWith, Serde, SerializeWith, With};
use crate::{Failed, Reader, Schema, Writer};

/// The schema of any value that went through serde.
pub struct Cbor;

impl Schema for Cbor {
    type Wire = Self;
    const __WIRE_SIZE: WireSize = WireSize::VARIABLE;
    const __MAX_LEN: Option<usize> = None;
    const __SIZE_BY_LEN: Option<SizeByLen> = None;

    fn __type() -> Type {
        definition!(Kind::Cbor)
    }
}

impl<T> Adapter<T> for Serde {
    type Wire = Cbor;

    fn __type() -> Type {
        wrapper!(With<Self, T>, Role::Named, Cbor::__type, named after T)
    }
}

impl<T: serde::Serialize + DeserializeOwned> SerializeWith<T> for Serde {
    // It rehearses each value itself.
    const __MAKEUP: Makeup = Makeup::LOSSY;

    fn serialize(value: &T, writer: &mut Writer<'_>) -> Result<(), Failed> {
        write_cbor(value, writer, |cbor, writer| {
            writer
                .rehearse(cbor, |reader| read_cbor(PhantomData::<T>, cbor.len(), reader).map(drop))
        })
    }
}

impl<'de, T: DeserializeOwned> DeserializeWith<'de, T> for Serde {
    fn deserialize(reader: &mut Reader<'de, '_>) -> Result<T, Failed> {
        #[cfg(feature = "std")]
        let _version = match take_mark(reader) {
            Some(mark) if matches!(mark.standin, Standin::Cbor) => mark.date(),
            mark @ Some(_) => return crate::described::read(mark, None, reader),
            None => None,
        };
        read_cbor(PhantomData, reader.read_len()?, reader)
    }
}
