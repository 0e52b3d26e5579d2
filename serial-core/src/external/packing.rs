//! Adapters and bit packing for the types that are stored as arrays of numbers.

/// Gives `$ty` the bit form of `$wire`, and lets every elementwise adapter for `$wire` take it.
macro_rules! packed_as {
    (
        impl$(<$item:ident $(: $bound:path)?>)? for $ty:ty as $wire:ty,
        |$value:ident| $view:expr, $build:expr, $($rest:tt)+
    ) => {
        const _: () = {
            use $crate::with::{Adapter, BitsWith, DeserializeWith, Elementwise, SerializeWith, With};
            use $crate::{Failed, Reader, Writer};

            /// `$build` names the type `Self`, which in an adapter's impl is the adapter.
            trait Build<Wire> {
                fn build(wire: Wire) -> Self;
            }

            impl$(<$item $(: $bound)?>)? Build<$wire> for $ty {
                #[inline(always)]
                fn build(wire: $wire) -> Self {
                    let build: fn($wire) -> Self = $build;
                    build(wire)
                }
            }

            $crate::types::bits::bits_via!([$($item $(: $bound)?)?] $ty as $wire, |$value| $view, $build);

            $crate::with::bits_with_via!(
                [A: Elementwise + BitsWith<$wire> $(, $item $(: $bound)?)?] A: $ty as With<A, $wire>,
                |$value| With::from_ref($view), |wire| Build::build(wire.into_inner())
            );

            #[diagnostic::do_not_recommend]
            impl<A: Elementwise + Adapter<$wire> $(, $item $(: $bound)?)?> Adapter<$ty> for A {
                type Wire = A::Wire;
            }

            #[diagnostic::do_not_recommend]
            impl<A: Elementwise + SerializeWith<$wire> $(, $item $(: $bound)?)?> SerializeWith<$ty> for A {
                const __MAKEUP: $crate::traits::Makeup = <A as SerializeWith<$wire>>::__MAKEUP;
                const __LEAVES: $crate::wire::Leaves = <A as SerializeWith<$wire>>::__LEAVES;

                #[inline]
                fn serialize($value: &$ty, writer: &mut Writer<'_>) -> Result<(), Failed> {
                    <A as SerializeWith<$wire>>::serialize($view, writer)
                }
            }

            #[diagnostic::do_not_recommend]
            impl<'de, A: Elementwise + DeserializeWith<'de, $wire> $(, $item $(: $bound)?)?>
                DeserializeWith<'de, $ty> for A
            {
                #[inline]
                fn deserialize(reader: &mut Reader<'de, '_>) -> Result<$ty, Failed> {
                    <A as DeserializeWith<'de, $wire>>::deserialize(reader).map(Build::build)
                }
            }
        };
    };
}

pub(super) use packed_as;
