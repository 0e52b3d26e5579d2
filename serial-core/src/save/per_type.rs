//! What is worked out from a type, where that costs more than a small load or save.

use core::any::TypeId;
use core::ops::Deref;

/// With `std`, each value is made once and kept until the program ends.
#[cfg(feature = "std")]
pub(super) struct PerType<V: 'static>(std::sync::RwLock<alloc::vec::Vec<(TypeId, &'static V)>>);

#[cfg(feature = "std")]
impl<V> PerType<V> {
    pub(super) const fn new() -> Self {
        Self(std::sync::RwLock::new(alloc::vec::Vec::new()))
    }

    pub(super) fn get(&self, id: TypeId, make: impl FnOnce() -> V) -> impl Deref<Target = V> {
        use std::sync::PoisonError;

        // A program saves only a few types.
        let find = |known: &[(TypeId, &'static V)]| {
            known.iter().find(|(other, _)| *other == id).map(|&(_, value)| value)
        };
        if let Some(value) = find(&self.0.read().unwrap_or_else(PoisonError::into_inner)) {
            return value;
        }
        let value = alloc::boxed::Box::new(make());
        let mut known = self.0.write().unwrap_or_else(PoisonError::into_inner);
        find(&known).unwrap_or_else(|| {
            let value = &*alloc::boxed::Box::leak(value);
            known.push((id, value));
            value
        })
    }
}

/// Without `std` there is no lock, so each value is made every time.
#[cfg(not(feature = "std"))]
pub(super) struct PerType<V>(core::marker::PhantomData<fn() -> V>);

#[cfg(not(feature = "std"))]
impl<V> PerType<V> {
    pub(super) const fn new() -> Self {
        Self(core::marker::PhantomData)
    }

    pub(super) fn get(&self, _: TypeId, make: impl FnOnce() -> V) -> impl Deref<Target = V> {
        alloc::boxed::Box::new(make())
    }
}
