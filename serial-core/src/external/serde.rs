//! `#[serial(serde)]` fields, which are stored as CBOR.

use core::marker::PhantomData;
use serde::de::DeserializeOwned;

use crate::cbor::{read_cbor, write_cbor};
#[cfg(feature = "std")]
use crate::described;
#[cfg(feature = "std")]
use crate::described::marks::{self, Mark, Standin, Unwrapped};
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
        if let Some(mark) = marks::take_mark(reader) {
            return read_marked(mark, reader);
        }
        read_cbor(PhantomData, reader.read_len()?, reader)
    }
}

#[cfg(feature = "std")]
#[inline(never)]
fn read_marked<T: DeserializeOwned>(mark: Mark, reader: &mut Reader<'_, '_>) -> Result<T, Failed> {
    let (len, _version) = match mark.standin {
        Standin::Cbor => (reader.read_len()?, mark.date()),
        Standin::Todays => match marks::unwrap_cbor(reader)? {
            Unwrapped::Cbor(len, version) => (len, Some(version)),
            Unwrapped::Described(mark) => return described::read(Some(mark), None, reader),
        },
        _ => return described::read(Some(mark), None, reader),
    };
    read_cbor(PhantomData, len, reader)
}
