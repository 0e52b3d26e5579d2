//! Types that are a few numbers, and are stored as those.

/// Implements `Serialize` and `Deserialize` for a type that converts to a `$wire` and back.
///
/// Where `$same_memory` is true and the sizes are equal, the type takes the bulk path of `$wire`.
/// That is unsafe: the type must then have the memory of a `$wire`, and allow all its values.
macro_rules! convert {
    (
        impl$(<$item:ident $(: $bound:path)?>)? for $ty:ty as $wire:ty,
        |$value:ident| $view:expr, $build:expr, unsafe { same_memory: $same_memory:expr }
    ) => {
        impl$(<$item: $crate::Serialize $(+ $bound)?>)? $crate::Serialize for $ty {
            $crate::traits::put::serialize_via!(
                |$value| -> $wire { $view },
                copy_out = $same_memory && size_of::<Self>() == size_of::<$wire>()
            );
        }

        impl<'de $(, $item: $crate::Deserialize<'de> $(+ $bound)?)?> $crate::Deserialize<'de> for $ty {
            #[inline]
            fn deserialize(reader: &mut $crate::Reader<'de, '_>) -> Result<Self, $crate::Failed> {
                reader.read::<$wire>().map($build)
            }

            #[allow(unsafe_code)]
            const __DECODING: $crate::traits::Decoding<Self> =
                if $same_memory && size_of::<Self>() == size_of::<$wire>() {
                    // SAFETY: the promise of the macro's caller.
                    unsafe { $crate::traits::Decoding::copying(<$wire>::__DECODING.copy_in) }
                } else {
                    $crate::traits::Decoding::OPAQUE
                };
        }
    };
}

/// As [`convert`], and the type has the schema of `$wire` too.
macro_rules! stored_as {
    (
        impl$(<$item:ident $(: $bound:path)?>)? for $ty:ty as $wire:ty,
        |$value:ident| $view:expr, $($rest:tt)+
    ) => {
        impl$(<$item: $crate::Schema $(+ $bound)?>)? $crate::Schema for $ty {
            type Wire = $wire;

            #[inline]
            fn all_finite(&self) -> bool {
                let $value = self;
                <$wire as $crate::Schema>::all_finite($view)
            }
        }

        $crate::types::external::packing::packed_as!(
            impl$(<$item $(: $bound)?>)? for $ty as $wire, |$value| $view, $($rest)+
        );

        $crate::types::external::plain::convert!(
            impl$(<$item $(: $bound)?>)? for $ty as $wire, |$value| $view, $($rest)+
        );
    };
}

pub(super) use {convert, stored_as};
