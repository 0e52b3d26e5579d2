//! The traits for a value that is seen through an adapter.

use core::fmt;

use super::{Adapter, DeserializeWith, SerializeWith, With};
use crate::schema::definition::Type;
use crate::traits::Makeup;
use crate::wire::Leaves;
use crate::{Deserialize, Failed, Reader, Schema, Serialize, Writer};

impl<A, T: fmt::Debug> fmt::Debug for With<A, T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

impl<A: Adapter<T>, T> Schema for With<A, T> {
    type Wire = A::Wire;

    fn __type() -> Type {
        <A as Adapter<T>>::__type()
    }
}

impl<A: SerializeWith<T>, T> Serialize for With<A, T> {
    const __MAKEUP: Makeup = A::__MAKEUP;
    const __LEAVES: Leaves = A::__LEAVES;

    #[inline]
    fn serialize(&self, writer: &mut Writer<'_>) -> Result<(), Failed> {
        if const { A::__MAKEUP.is_doubtful_adapter() } {
            writer.rehearse_value(self)?;
        }
        A::serialize(&self.0, writer)
    }
}

impl<'de, A: DeserializeWith<'de, T>, T> Deserialize<'de> for With<A, T> {
    const __MAY_REFUSE: bool = A::__MAY_REFUSE;

    #[inline]
    fn deserialize(reader: &mut Reader<'de, '_>) -> Result<Self, Failed> {
        A::deserialize(reader).map(Self::new)
    }

    #[inline]
    fn deserialize_into(&mut self, reader: &mut Reader<'de, '_>) -> Result<(), Failed> {
        A::deserialize_into(&mut self.0, reader)
    }
}
