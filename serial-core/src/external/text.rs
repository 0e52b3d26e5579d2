//! Strings of fixed capacity, with the bytes of `String`.

/// Implements the traits for a string of up to `N` bytes, to which `$push` appends if it can.
macro_rules! text {
    ([$($generics:tt)+] $text:ty, $push:ident) => {
        impl<$($generics)+> $crate::Schema for $text {
            type Wire = $crate::with::max_len::Bounded<N, str>;
        }

        impl<$($generics)+> $crate::Serialize for $text {
            $crate::types::macros::serialize_via!(|text| -> str { text });
        }

        impl<'de, $($generics)+> $crate::Deserialize<'de> for $text {
            #[inline]
            fn deserialize(reader: &mut $crate::Reader<'de, '_>) -> Result<Self, $crate::Failed> {
                let start = reader.position();
                let (stored, mut text) = (reader.read_str()?, Self::new());
                let too_long = $crate::error::Cause::TooLong { len: stored.len(), max: N };
                text.$push(stored).map_err(|_| reader.fail_at(start, too_long))?;
                Ok(text)
            }

            fn __skip_same(&self, reader: &mut $crate::Reader<'de, '_>) -> bool {
                reader.read_str().is_ok_and(|stored| stored == self.as_str())
            }
        }

        $crate::with::max_len::by_len!([$($generics)+] $text);
    };
}

pub(super) use text;
