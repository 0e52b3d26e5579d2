use core::marker::PhantomData;

use super::{Adapter, DeserializeWith, Native, SerializeWith, With};
use crate::schema::definition::{Role, Type, wrapper};
use crate::traits::Makeup;
use crate::wire::Leaves;
use crate::{Failed, Reader, Schema, Writer};

pub(super) const COMPLAINT: &str = "a float is NaN or infinite";

/// `#[serial(finite)]`: refuses NaN and infinities anywhere in a value, when encoding and when
/// decoding. The bytes are those of `A`.
#[derive(Debug)]
pub struct Finite<A = Native>(PhantomData<A>);

impl<A: Adapter<T>, T: Schema> Adapter<T> for Finite<A> {
    type Wire = A::Wire;

    fn __type() -> Type {
        wrapper!(With<Self, T>, Role::Finite, <A as Adapter<T>>::__type)
    }
}

impl<A: SerializeWith<T>, T: Schema> SerializeWith<T> for Finite<A> {
    const __MAKEUP: Makeup = A::__MAKEUP;
    const __LEAVES: Leaves = A::__LEAVES;

    #[inline]
    fn serialize(value: &T, writer: &mut Writer<'_>) -> Result<(), Failed> {
        // `all_finite` cannot stop at any depth, so a value that may be deep is encoded first.
        let is_flat = const { A::Wire::__WIRE_SIZE.fixed };
        if !is_flat {
            A::serialize(value, writer)?;
        }
        if !value.all_finite() {
            return Err(writer.invalid(COMPLAINT));
        }
        if is_flat { A::serialize(value, writer) } else { Ok(()) }
    }
}

impl<'de, A: DeserializeWith<'de, T>, T: Schema> DeserializeWith<'de, T> for Finite<A> {
    #[inline]
    fn deserialize(reader: &mut Reader<'de, '_>) -> Result<T, Failed> {
        let start = reader.position();
        let value = A::deserialize(reader)?;
        check(&value, start, reader).map(|()| value)
    }

    #[inline]
    fn deserialize_into(value: &mut T, reader: &mut Reader<'de, '_>) -> Result<(), Failed> {
        // With no allocation to reuse, a refused float need never be stored.
        if !core::mem::needs_drop::<T>() {
            return Self::deserialize(reader).map(|fresh| *value = fresh);
        }
        let start = reader.position();
        A::deserialize_into(value, reader)?;
        check(value, start, reader)
    }
}

#[inline]
fn check<T: Schema>(value: &T, start: usize, reader: &mut Reader<'_, '_>) -> Result<(), Failed> {
    if value.all_finite() || reader.is_unfinished() {
        Ok(())
    } else {
        Err(reader.reject(reader.position() - start, COMPLAINT))
    }
}
