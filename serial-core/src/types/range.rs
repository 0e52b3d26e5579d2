use core::ops::{Bound, Range, RangeBounds, RangeFrom, RangeInclusive, RangeTo, RangeToInclusive};

use super::macros::{record_schema, variants_schema};
use crate::traits::Makeup;
use crate::{Deserialize, Failed, Reader, Schema, Serialize, Writer};

macro_rules! ranges {
    ($($range:ident $name:literal { $($end:ident as $stored:ident),+ })+) => {$(
        impl<T: Schema> Schema for $range<T> {
            record_schema!($name { $($stored: T),+ });

            fn all_finite(&self) -> bool {
                $(self.$end.all_finite())&&+
            }
        }

        impl<T: Serialize> Serialize for $range<T> {
            const __MAKEUP: Makeup = T::__MAKEUP;

            #[inline]
            fn serialize(&self, writer: &mut Writer<'_>) -> Result<(), Failed> {
                $(writer.write(&self.$end)?;)+
                Ok(())
            }
        }

        impl<'de, T: Deserialize<'de>> Deserialize<'de> for $range<T> {
            #[inline]
            fn deserialize(reader: &mut Reader<'de, '_>) -> Result<Self, Failed> {
                Ok(Self { $($end: reader.read()?),+ })
            }
        }
    )+};
}

// An included end is stored as `last`, so that no save takes it for an excluded one.
ranges! {
    Range "Range" { start as start, end as end }
    RangeFrom "RangeFrom" { start as start }
    RangeTo "RangeTo" { end as end }
    RangeToInclusive "RangeToInclusive" { end as last }
}

impl<T: Schema> Schema for RangeInclusive<T> {
    record_schema!("RangeInclusive" { start: T, last: T });

    fn all_finite(&self) -> bool {
        self.start().all_finite() && self.end().all_finite()
    }
}

impl<T: Serialize> Serialize for RangeInclusive<T> {
    const __MAKEUP: Makeup = T::__MAKEUP;

    fn serialize(&self, writer: &mut Writer<'_>) -> Result<(), Failed> {
        // Such a range keeps its last ends, and would come back holding one value.
        if let Bound::Excluded(_) = self.end_bound() {
            return Err(writer.invalid("a `RangeInclusive` has been iterated to its end"));
        }
        writer.write(self.start())?;
        writer.write(self.end())
    }
}

impl<'de, T: Deserialize<'de>> Deserialize<'de> for RangeInclusive<T> {
    fn deserialize(reader: &mut Reader<'de, '_>) -> Result<Self, Failed> {
        Ok(reader.read()?..=reader.read()?)
    }
}

impl<T: Schema> Schema for Bound<T> {
    variants_schema!("Bound" { Included(T) = 0, Excluded(T) = 1, Unbounded(()) = 2 });

    fn all_finite(&self) -> bool {
        !matches!(self, Self::Included(end) | Self::Excluded(end) if !end.all_finite())
    }
}

impl<T: Serialize> Serialize for Bound<T> {
    const __MAKEUP: Makeup = T::__MAKEUP;

    fn serialize(&self, writer: &mut Writer<'_>) -> Result<(), Failed> {
        let (tag, end) = match self {
            Self::Included(end) => (0, Some(end)),
            Self::Excluded(end) => (1, Some(end)),
            Self::Unbounded => (2, None),
        };
        writer.write_varint(tag);
        end.map_or(Ok(()), |end| writer.write(end))
    }
}

impl<'de, T: Deserialize<'de>> Deserialize<'de> for Bound<T> {
    fn deserialize(reader: &mut Reader<'de, '_>) -> Result<Self, Failed> {
        match reader.read_varint()? {
            0 => reader.read().map(Self::Included),
            1 => reader.read().map(Self::Excluded),
            2 => Ok(Self::Unbounded),
            tag => Err(reader.unknown_tag(tag)),
        }
    }
}
