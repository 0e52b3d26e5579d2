//! What is worked out from a type, where that costs more than a small load or save.

#[cfg(feature = "std")]
pub(crate) use kept::*;

#[cfg(feature = "std")]
mod kept {
    use alloc::boxed::Box;
    use core::any::TypeId;
    use core::hash::{Hash, Hasher};
    use std::sync::OnceLock;

    /// Each value is made once and kept until the program ends. Finding one takes no lock.
    pub(crate) struct PerType<V: 'static, const LISTS: usize = 1>([Link<V>; LISTS]);

    type Link<V> = OnceLock<Box<Entry<V>>>;

    struct Entry<V> {
        id: TypeId,
        value: V,
        next: Link<V>,
    }

    impl<V, const LISTS: usize> PerType<V, LISTS> {
        pub(crate) const fn new() -> Self {
            Self([const { OnceLock::new() }; LISTS])
        }

        #[inline]
        pub(crate) fn get(&'static self, id: TypeId, make: impl Fn() -> V) -> &'static V {
            let mut link = &self.0[short_hash(&id) as usize % LISTS];
            while let Some(entry) = link.get() {
                if entry.id == id {
                    return &entry.value;
                }
                link = &entry.next;
            }
            append(link, id, &make)
        }
    }

    /// `make` runs under no lock, as it may be the user's code and come here again.
    #[cold]
    fn append<'a, V>(mut link: &'a Link<V>, id: TypeId, make: &dyn Fn() -> V) -> &'a V {
        let mut new = Some(Box::new(Entry { id, value: make(), next: Link::new() }));
        loop {
            new = new.and_then(|new| link.set(new).err());
            let entry = link.wait();
            if entry.id == id {
                return &entry.value;
            }
            link = &entry.next;
        }
    }

    /// For values that are well mixed already, or few.
    #[inline]
    pub(crate) fn short_hash(value: &impl Hash) -> u64 {
        struct Folded(u64);

        impl Hasher for Folded {
            #[inline]
            fn write(&mut self, bytes: &[u8]) {
                self.0 =
                    bytes.iter().fold(self.0, |hash, &byte| hash.rotate_left(8) ^ u64::from(byte));
            }

            #[inline]
            fn write_u64(&mut self, word: u64) {
                self.0 ^= word;
            }

            fn finish(&self) -> u64 {
                self.0
            }
        }

        let mut hasher = Folded(0);
        value.hash(&mut hasher);
        hasher.finish()
    }
}

/// Without `std` there is no lock, so each value is made every time.
#[cfg(not(feature = "std"))]
pub(crate) struct PerType<V>(core::marker::PhantomData<fn() -> V>);

#[cfg(not(feature = "std"))]
impl<V> PerType<V> {
    pub(crate) const fn new() -> Self {
        Self(core::marker::PhantomData)
    }

    pub(crate) fn get(
        &self,
        _: core::any::TypeId,
        make: impl FnOnce() -> V,
    ) -> impl core::ops::Deref<Target = V> {
        alloc::boxed::Box::new(make())
    }
}
