//! Types that are a few numbers, and are stored as those.

/// Implements `Serialize` and `Deserialize` for a type that converts to a `$wire` and back.
///
/// With `same_memory` it takes the bulk paths of `$wire`, for which `unchecked::cast` must vouch.
macro_rules! convert {
    (
        impl$(<$item:ident $(: $bound:path)?>)? for $ty:ty as $wire:ty,
        |$value:ident| $view:expr, $build:expr, $memory:ident
    ) => {
        impl$(<$item: $crate::Serialize $(+ $bound)?>)? $crate::Serialize for $ty {
            $crate::external::plain::convert!(@serialize $memory |$value| -> $wire { $view });
        }

        impl<'de $(, $item: $crate::Deserialize<'de> $(+ $bound)?)?> $crate::Deserialize<'de> for $ty {
            $crate::external::plain::convert!(@proof $memory $wire);

            #[inline]
            fn deserialize(reader: &mut $crate::Reader<'de, '_>) -> Result<Self, $crate::Failed> {
                reader.read::<$wire>().map($build)
            }
        }
    };
    (@serialize other_memory $($via:tt)+) => { $crate::types::macros::serialize_via!($($via)+); };
    (@serialize same_memory $($via:tt)+) => { $crate::types::macros::serialize_via!(via_same_memory, $($via)+); };
    (@proof other_memory $wire:ty) => {};
    (@proof same_memory $wire:ty) => {
        const __DECODING: $crate::unchecked::Decoding<Self> = $crate::unchecked::Decoding::of_same_memory::<$wire>();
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

        $crate::external::packing::packed_as!(
            impl$(<$item $(: $bound)?>)? for $ty as $wire, |$value| $view, $($rest)+
        );

        $crate::external::plain::convert!(
            impl$(<$item $(: $bound)?>)? for $ty as $wire, |$value| $view, $($rest)+
        );
    };
}

pub(super) use {convert, stored_as};
