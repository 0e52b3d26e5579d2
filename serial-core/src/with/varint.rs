use core::marker::PhantomData;

use super::{Adapter, DeserializeWith, Elementwise, SerializeWith};
use crate::schema::definition::{Type, definition};
use crate::schema::{Integer, Kind};
use crate::traits::Makeup;
use crate::wire::WireSize;
use crate::wire::varint::{self, unzigzag, zigzag};
use crate::{Failed, Reader, Schema, Writer};

/// `#[serial(varint)]`: an integer in one byte for each seven bits that it needs.
///
/// Signed numbers are zigzagged, so small negative ones are short too.
#[derive(Debug)]
#[non_exhaustive]
pub struct Varint;

impl Elementwise for Varint {}

/// The schema of a `T` as a varint.
pub struct VarintOf<T>(PhantomData<T>);

macro_rules! schemas {
    ($($int:ty = $integer:ident),+) => {$(
        impl Schema for VarintOf<$int> {
            type Wire = Self;
            const __WIRE_SIZE: WireSize = WireSize::VARIABLE;
            const __MAX_LEN: Option<usize> = Some(varint::len(u128::MAX >> (128 - <$int>::BITS)));
            const __SIZE_BY_LEN: Option<crate::schema::bound::SizeByLen> = None;

            fn __type() -> Type {
                definition!(Kind::Varint(Integer::$integer))
            }
        }
    )+};
}

schemas!(u8 = U8, u16 = U16, u32 = U32, u64 = U64, u128 = U128);
schemas!(i8 = I8, i16 = I16, i32 = I32, i64 = I64, i128 = I128);

macro_rules! adapters {
    ($wide:ty, $fold:path, $unfold:path: $($int:ty as $wire:ty),+) => {$(
        impl Adapter<$int> for Varint {
            type Wire = VarintOf<$wire>;
        }

        impl SerializeWith<$int> for Varint {
            const __MAKEUP: Makeup = Makeup::EXACT;

            #[inline]
            fn serialize(value: &$int, writer: &mut Writer<'_>) -> Result<(), Failed> {
                match $fold(*value as $wide) {
                    narrow if <$int>::BITS <= 64 => writer.write_varint(narrow as u64),
                    wide => writer.write_wide_varint(wide),
                }
                Ok(())
            }
        }

        impl<'de> DeserializeWith<'de, $int> for Varint {
            #[inline]
            fn deserialize(reader: &mut Reader<'de, '_>) -> Result<$int, Failed> {
                let raw = match <$int>::BITS {
                    ..=64 => reader.read_varint()?.into(),
                    _ => reader.read_wide_varint()?,
                };
                let complaint = concat!("varint does not fit `", stringify!($int), "`");
                <$int>::try_from($unfold(raw)).map_err(|_| reader.reject(varint::len(raw), complaint))
            }
        }
    )+};
}

adapters!(u128, u128::from, u128::from:
    u8 as u8, u16 as u16, u32 as u32, u64 as u64, u128 as u128, usize as u64);
adapters!(i128, zigzag, unzigzag:
    i8 as i8, i16 as i16, i32 as i32, i64 as i64, i128 as i128, isize as i64);
