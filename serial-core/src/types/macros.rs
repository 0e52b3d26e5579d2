//! The items of impls that many types have in common.

/// A node with no members that always takes the same room.
macro_rules! leaf_schema {
    ($kind:expr, $wire_size:expr) => {
        type Wire = Self;
        const __WIRE_SIZE: $crate::wire::WireSize = $wire_size;
        const __MAX_LEN: Option<usize> = Some($wire_size.min);
        const __SIZE_BY_LEN: Option<$crate::schema::bound::SizeByLen> = None;

        fn __type() -> $crate::schema::definition::Type {
            $crate::schema::definition::definition!($kind)
        }
    };
}

/// A struct with named fields.
macro_rules! record_schema {
    ($name:literal { $($field:ident: $ty:ty),+ }) => {
        type Wire = ($($ty,)+);

        fn __type() -> $crate::schema::definition::Type {
            $crate::schema::definition::definition!(
                $name,
                $crate::schema::Kind::Struct,
                [$($crate::schema::definition::Entry::of::<$ty>(stringify!($field))),+]
            )
        }
    };
}

/// An enum whose variants each hold one type.
macro_rules! variants_schema {
    ($name:literal { $($variant:ident($ty:ty) = $tag:literal),+ }) => {
        type Wire = Self;
        const __WIRE_SIZE: $crate::wire::WireSize = $crate::wire::WireSize::VARIABLE;
        const __MAX_LEN: Option<usize> =
            $crate::schema::bound::of_variants(&[$(($tag, &[<$ty as $crate::Schema>::__MAX_LEN])),+]);
        const __SIZE_BY_LEN: Option<$crate::schema::bound::SizeByLen> = None;

        fn __type() -> $crate::schema::definition::Type {
            use $crate::schema::definition::Entry;
            $crate::schema::definition::definition!(
                $name,
                $crate::schema::Kind::Enum,
                [$(Entry::of::<$ty>(stringify!($variant)).tagged($tag)),+]
            )
        }
    };
}

/// A string or collection: a count, then items.
macro_rules! counted_schema {
    ($kind:expr, [$($member:ty),*], item = $item:expr, alignment = $alignment:expr) => {
        type Wire = Self;
        const __WIRE_SIZE: $crate::wire::WireSize = $crate::wire::WireSize::VARIABLE;
        const __MAX_LEN: Option<usize> = None;
        const __SIZE_BY_LEN: Option<$crate::schema::bound::SizeByLen> =
            $crate::schema::bound::SizeByLen::new($item, $alignment);

        fn __type() -> $crate::schema::definition::Type {
            $crate::schema::definition::definition!($kind $(, $member)*)
        }
    };
}

/// A sequence or set of `$item`, which `self.iter()` walks.
macro_rules! items_schema {
    ($kind:ident<$item:ty>) => {
        $crate::types::macros::counted_schema!(
            $crate::schema::Kind::$kind,
            [$item],
            item = <$item>::__MAX_LEN,
            alignment = <$item>::__WIRE_SIZE.alignment()
        );

        fn all_finite(&self) -> bool {
            self.iter().all(<$item>::all_finite)
        }
    };
}

/// A map, which `self.iter()` walks.
#[cfg(feature = "alloc")]
macro_rules! map_schema {
    ($key:ty, $value:ty) => {
        $crate::types::macros::counted_schema!(
            $crate::schema::Kind::Map,
            [$key, $value],
            item = $crate::schema::bound::sum(&[<$key>::__MAX_LEN, <$value>::__MAX_LEN]),
            alignment = 1
        );

        fn all_finite(&self) -> bool {
            self.iter().all(|(key, value)| key.all_finite() && value.all_finite())
        }
    };
}

/// A pointer to `$target`.
macro_rules! pointer_schema {
    ($target:ty) => {
        type Wire = $target;
        const __MAX_LEN: Option<usize> =
            $crate::schema::bound::behind_pointer(<$target>::__WIRE_SIZE);

        fn all_finite(&self) -> bool {
            <$target>::all_finite(self)
        }
    };
}

/// The items of a `Serialize` impl for a type that is written as a `$proxy`, at its speed.
///
/// `$proof` makes its `Encoding`. `$refund` is the heap that the proxy counts and the type does not take.
macro_rules! serialize_via {
    ($proof:ident, |$value:pat_param| -> $proxy:ty $view:block $(, refund = $refund:expr)?) => {
        $crate::types::macros::relay!($proxy, $crate::unchecked::Encoding::$proof::<$proxy>(),
            |$value, relay| { let proxy: &$proxy = $view; relay.value(proxy, 0 $(+ $refund)?) });
    };
    (| $($rest:tt)+) => {
        $crate::types::macros::serialize_via!(via, | $($rest)+);
    };
}

/// The items of a `Serialize` impl for a pointer to a `T`. Unless it `owns` that, a decoder may borrow it.
macro_rules! serialize_pointer {
    (owns = $owns:literal) => {
        const __REHEARSAL: Option<$crate::wire::Rehearsal> = T::__REHEARSAL;

        #[inline]
        fn __write_run(
            run: &[Self],
            writer: &mut $crate::Writer<'_>,
        ) -> Result<usize, $crate::Failed> {
            writer.write_targets(run, $owns)
        }

        $crate::types::macros::relay!(
            T,
            $crate::unchecked::Encoding::POINTER.with_runs(),
            |pointer, relay| { relay.target::<T>(&**pointer, $owns) }
        );
    };
}

macro_rules! relay {
    ($proxy:ty, $proof:expr, |$value:pat_param, $relay:ident| $hand_on:expr) => {
        const __MAKEUP: $crate::traits::Makeup = <$proxy as $crate::Serialize>::__MAKEUP;
        const __ENCODING: $crate::unchecked::Encoding<Self> = $proof;

        #[inline]
        fn serialize(&self, writer: &mut $crate::Writer<'_>) -> Result<(), $crate::Failed> {
            writer.write(self)
        }

        #[cfg_attr(not(debug_assertions), inline(always))]
        fn __relay<'relay, const DIGEST: bool>(
            &self,
            $relay: $crate::unchecked::put::Relay<'relay, '_, Self, DIGEST>,
        ) -> Result<$crate::unchecked::put::Relayed<'relay>, $crate::Failed> {
            let $value = self;
            $hand_on
        }
    };
}

#[cfg(feature = "alloc")]
pub(crate) use map_schema;
pub(crate) use {
    counted_schema, items_schema, leaf_schema, pointer_schema, record_schema, relay,
    serialize_pointer, serialize_via, variants_schema,
};
