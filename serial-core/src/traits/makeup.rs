//! What a type is made of, as far as that decides whether its bytes are sure to decode.
//!
//! It is all constants, and only saves read them: see `save/survey.rs`.

use core::any::TypeId;
use core::marker::PhantomData;

use super::{DeserializeOwned, Serialize};
use crate::error::Failed;
use crate::wire::{Audit, Reader, Rehearsal, Writer};

/// The parts of a type. A container that adds nothing of its own shares that of its items.
#[derive(Clone, Copy)]
#[cfg_attr(not(feature = "save"), allow(dead_code))]
pub struct Makeup {
    pub(crate) nature: Nature,
    /// Set for the types through which a walk can come back to itself, and those to rehearse.
    pub(crate) id: Option<fn() -> TypeId>,
    pub(crate) parts: &'static [fn() -> Makeup],
    /// The keys of a map or the members of a set, which must still differ once they are decoded.
    pub(crate) keys: Option<fn() -> Makeup>,
    pub(crate) is_validated: bool,
    pub(crate) rehearsal: Option<Rehearsal>,
}

/// What a type's own code does to a value, apart from what its parts do.
#[derive(Clone, Copy)]
pub(crate) enum Nature {
    /// It comes back as it was.
    Exact,
    /// It comes back, though perhaps as another value.
    Lossy,
    /// It goes through a conversion of the user's, which may refuse it on the way back.
    Converted,
    /// A hand-written adapter, `Serialize` or `Deserialize`.
    ByHand,
}

impl Makeup {
    pub(crate) const EXACT: Self = Self::new(Nature::Exact, &[]);
    pub(crate) const LOSSY: Self = Self::new(Nature::Lossy, &[]);

    pub(crate) const fn new(nature: Nature, parts: &'static [fn() -> Self]) -> Self {
        Self { nature, id: None, parts, keys: None, is_validated: false, rehearsal: None }
    }

    /// `T`'s, as a function, so that a type can list parts that hold the type itself.
    pub(crate) fn of<T: Serialize + ?Sized>() -> Self {
        T::__MAKEUP
    }

    /// A set of `K`, or a map from `K` to `values`.
    #[cfg_attr(not(feature = "alloc"), allow(dead_code))]
    pub(crate) const fn keyed<K: Serialize>(values: &'static [fn() -> Self]) -> Self {
        Self { keys: Some(Self::of::<K>), ..Self::new(Nature::Exact, values) }
    }

    /// A map from `K` whose `values` go through an adapter of this makeup.
    #[cfg_attr(not(feature = "alloc"), allow(dead_code))]
    pub(crate) const fn under_keys<K: Serialize>(self, values: &'static [fn() -> Self]) -> Self {
        let nature = if self.is_doubtful_adapter() { self.nature } else { Nature::Exact };
        Self { nature, ..Self::keyed::<K>(values) }
    }

    pub(crate) const fn of_parts(parts: &'static [fn() -> Self]) -> Self {
        Self::new(Nature::Exact, parts)
    }

    /// The same for a container whose parts go through `adapters`.
    pub(crate) const fn around_adapters(mut self, mut adapters: &[Self]) -> Self {
        while let [adapter, rest @ ..] = adapters {
            if adapter.is_doubtful_adapter() {
                self.nature = adapter.nature;
            }
            adapters = rest;
        }
        self
    }

    /// Whether it is an adapter's, and that adapter may write what it will not read.
    pub(crate) const fn is_doubtful_adapter(&self) -> bool {
        matches!(self.nature, Nature::Converted)
    }

    /// A derived type, which `skips` some fields and stores `parts`.
    pub const fn derived<T: ?Sized>(
        parts: &'static [fn() -> Self],
        skips: bool,
        is_decoded_by_hand: bool,
    ) -> Self {
        let nature = match (is_decoded_by_hand, skips) {
            (true, _) => Nature::ByHand,
            (false, true) => Nature::Lossy,
            (false, false) => Nature::Exact,
        };
        Self { id: Some(typeid::of::<T>), ..Self::new(nature, parts) }
    }

    /// The same type with a `validate` function.
    pub const fn validated(self, rehearsal: Option<Rehearsal>) -> Self {
        Self { is_validated: true, rehearsal, ..self }
    }

    /// A field whose type with its adapter is `W`, where the derive has found its decoder.
    pub const fn in_field<W>(self, rehearsal: Option<Rehearsal>, may_refuse: bool) -> Self {
        match self.nature {
            _ if rehearsal.is_none() || !self.is_doubtful_adapter() => self,
            _ if !may_refuse => Self { nature: Nature::Lossy, ..self },
            _ => Self { id: Some(typeid::of::<W>), rehearsal, ..self },
        }
    }
}

/// Finds the impls of a type that derived code cannot require of it.
///
/// Where the bound of an impl below does not hold, the compiler takes the item from [`Lacking`].
/// A user's trait with an item of the same name would make that ambiguous, and could not capture it.
pub struct ImplsOf<T>(PhantomData<T>);

impl<T: DeserializeOwned> ImplsOf<T> {
    /// Its decoder.
    pub const __SERIAL_REHEARSAL: Option<Rehearsal> = Some(rehearsal::<T>());

    /// Whether its decoder has rules that its encoder does not know.
    pub const __SERIAL_MAY_REFUSE: bool = T::__MAY_REFUSE;
}

impl<T: Serialize> ImplsOf<T> {
    /// Its makeup.
    pub fn __serial_makeup() -> Makeup {
        T::__MAKEUP
    }

    /// Whether their memory shows the two to be one value.
    #[inline(always)]
    pub fn __serial_are_identical(left: &T, right: &T) -> bool {
        crate::unchecked::put::same_memory(left, right) == Some(true)
    }
}

impl<T: crate::Schema> ImplsOf<T> {
    /// What the type says of the floats in `value`.
    pub fn __serial_all_finite(value: &T) -> bool {
        value.all_finite()
    }
}

/// The items of an [`ImplsOf`] that has found nothing.
pub trait Lacking {
    /// Its memory is not known.
    #[inline(always)]
    fn __serial_are_identical<T>(_: &T, _: &T) -> bool {
        false
    }

    /// No float is known.
    fn __serial_all_finite<T>(_: &T) -> bool {
        true
    }

    /// There is no decoder to try.
    const __SERIAL_REHEARSAL: Option<Rehearsal> = None;

    /// Nothing speaks against it.
    const __SERIAL_MAY_REFUSE: bool = false;

    /// Only an enum with no fields can be bit-packed without being `Serialize`.
    fn __serial_makeup() -> Makeup {
        Makeup::EXACT
    }
}

impl<T> Lacking for ImplsOf<T> {}

const fn rehearsal<T: DeserializeOwned>() -> Rehearsal {
    // The value may be in a box because it is too large for the stack.
    #[cfg(feature = "alloc")]
    if size_of::<T>() > 4096 {
        return Rehearsal { decode: decode::<alloc::boxed::Box<T>>, added_levels: 1 };
    }
    Rehearsal { decode: decode::<T>, added_levels: 0 }
}

fn decode<T: DeserializeOwned>(reader: &mut Reader<'_, '_>) -> Result<(), Failed> {
    reader.read::<T>().map(drop)
}

impl Writer<'_> {
    /// On the way into a save, decodes `value` once if its type leaves a doubt that it will load.
    #[inline]
    pub(crate) fn rehearse_value<T: Serialize + ?Sized>(
        &mut self,
        value: &T,
    ) -> Result<(), Failed> {
        if self.audit().is_some_and(Audit::rehearses) {
            self.rehearse_if_listed(value)
        } else {
            Ok(())
        }
    }

    /// Out of line, so that an encode with no audit does not prepare the closure.
    #[cold]
    #[inline(never)]
    fn rehearse_if_listed<T: Serialize + ?Sized>(&mut self, value: &T) -> Result<(), Failed> {
        self.rehearse_as(typeid::of::<T>(), &|aside| aside.write(value))
    }

    /// Lets derived code pass over all of a save's checks with one branch.
    #[doc(hidden)]
    #[inline]
    pub fn __is_auditing(&self) -> bool {
        self.is_auditing()
    }
}
