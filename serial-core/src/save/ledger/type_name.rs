//! Tells apart two Rust types that have one schema, such as two with different `validate` rules.

/// The name of a type, in which only the types from outside the standard library count.
///
/// A `TypeId` would be too strict: a game loads a `Box<Game>` or a `Described<Game>`, and writes a
/// `Game` or a `Described<&Game>`.
#[derive(Clone, Copy, Debug)]
pub(crate) struct TypeName(fn() -> &'static str);

impl TypeName {
    pub(crate) fn of<T: ?Sized>() -> Self {
        Self(core::any::type_name::<T>)
    }

    /// A cheap key. One type may have several.
    pub(crate) fn address(self) -> usize {
        self.0 as usize
    }

    /// Whether it has a lifetime parameter, as a struct of references does. Older compilers leave
    /// those out of the name, which only makes a write keep more.
    pub(crate) fn borrows(self) -> bool {
        self.0().contains("'_")
    }

    /// Its paths and its constant arguments.
    fn words(self) -> impl Iterator<Item = &'static str> {
        self.0().split(|mark| "<>()[],;& ".contains(mark)).filter(|word| {
            match word.split_once("::") {
                Some((library, _)) => !["alloc", "core", "std"].contains(&library),
                None => word.parse::<i128>().is_ok() || word.parse::<bool>().is_ok(),
            }
        })
    }
}

impl PartialEq for TypeName {
    fn eq(&self, other: &Self) -> bool {
        self.0() == other.0() || self.words().eq(other.words())
    }
}

#[cfg(test)]
mod tests {
    use alloc::boxed::Box;
    use alloc::vec::Vec;

    use super::TypeName;

    struct Game<const MOST: u8>;
    struct Other;
    type Holder<T> = crate::with::With<Other, T>;

    #[test]
    fn references_and_standard_containers_do_not_count() {
        assert_eq!(TypeName::of::<&Game<1>>(), TypeName::of::<Box<Game<1>>>());
        assert_eq!(TypeName::of::<Holder<&mut [Other]>>(), TypeName::of::<Holder<Vec<Other>>>());
        assert_ne!(TypeName::of::<Game<1>>(), TypeName::of::<Game<2>>());
        assert_ne!(TypeName::of::<Holder<Game<1>>>(), TypeName::of::<Holder<Other>>());
    }
}
