/// An upper estimate of the heap that a collection takes, for the memory limit.
///
/// The reader charges it before allocating. The writer adds it up, so that a save too large to
/// load is refused.
#[derive(Clone, Copy)]
pub(crate) struct HeapCost {
    base: usize,
    each: usize,
}

impl HeapCost {
    /// The counts of an `Rc`, and their padding up to the alignment of its target. Every pointer
    /// is charged for them, so that all kinds agree.
    #[inline]
    pub(crate) const fn pointer_header(align: usize) -> usize {
        size_of::<[usize; 2]>().next_multiple_of(align)
    }

    /// Elements side by side. One of no size still costs a byte, since it takes time.
    pub(crate) const fn dense<T>() -> Self {
        Self { base: 0, each: if size_of::<T>() == 0 { 1 } else { size_of::<T>() } }
    }

    /// Elements of `size` bytes in a vector that grows by doubling.
    #[cfg(all(feature = "serde", feature = "std"))]
    pub(crate) const fn doubling(size: usize) -> Self {
        Self { base: 0, each: if size == 0 { 1 } else { size.saturating_mul(2) } }
    }

    /// An allocation for each element, with two words beside it.
    #[cfg(feature = "alloc")]
    pub(crate) const fn linked<T>() -> Self {
        Self { base: 0, each: size_of::<(T, [usize; 2])>() }
    }

    /// A hash table or B-tree: as little as two fifths full, with a smallest size.
    pub(crate) const fn sparse<T>() -> Self {
        Self::sparse_of(size_of::<T>())
    }

    /// The same for entries of `size` bytes.
    pub(crate) const fn sparse_of(size: usize) -> Self {
        let slot = size + 4;
        Self { base: slot.saturating_mul(12), each: slot.saturating_mul(5) / 2 }
    }

    /// Entries side by side, each with its hash, and a hash table of their positions.
    #[cfg(feature = "indexmap")]
    pub(crate) const fn indexed<T>() -> Self {
        let (table, entry) = (Self::sparse::<usize>(), size_of::<(usize, T)>());
        Self { base: table.base, each: table.each.saturating_add(entry) }
    }

    /// Elements inside the collection itself, which cost only if they have no size.
    #[allow(dead_code, reason = "only integrations use it")]
    pub(crate) const fn inline<T>() -> Self {
        Self { base: 0, each: (size_of::<T>() == 0) as usize }
    }

    #[inline]
    pub(crate) const fn of(self, count: usize) -> usize {
        self.each.saturating_mul(count).saturating_add(if count == 0 { 0 } else { self.base })
    }
}
