//! Arithmetic on upper bounds of encoded sizes. `None` is no bound.

use crate::wire::{WireSize, varint};

/// One value after another.
pub const fn sum(mut bounds: &[Option<usize>]) -> Option<usize> {
    let mut total = Some(0usize);
    while let ([bound, rest @ ..], Some(so_far)) = (bounds, total) {
        total = if let Some(bound) = bound { so_far.checked_add(*bound) } else { None };
        bounds = rest;
    }
    total
}

/// An enum, from each variant's tag and fields.
pub const fn of_variants(mut variants: &[(u32, &[Option<usize>])]) -> Option<usize> {
    let mut largest = 0;
    while let [(tag, fields), rest @ ..] = variants {
        let Some(len) = sum(&[Some(varint::len(*tag as u128)), sum(fields)]) else { return None };
        if len > largest {
            largest = len;
        }
        variants = rest;
    }
    Some(largest)
}

pub(crate) const fn times(bound: Option<usize>, count: usize) -> Option<usize> {
    if let Some(bound) = bound { bound.checked_mul(count) } else { None }
}

/// A pointer's bound comes from the size alone, as the target may be the type that holds it.
pub(crate) const fn behind_pointer(target: WireSize) -> Option<usize> {
    if target.fixed { Some(target.min) } else { None }
}

/// How the size of a string or collection follows from its length.
#[derive(Clone, Copy)]
pub struct SizeByLen {
    /// Padding, and the first bytes of options around it.
    overhead: usize,
    item: usize,
}

impl SizeByLen {
    pub(crate) const fn new(item: Option<usize>, alignment: usize) -> Option<Self> {
        if let Some(item) = item { Some(Self { overhead: alignment - 1, item }) } else { None }
    }

    pub(crate) const fn optional(inner: Option<Self>) -> Option<Self> {
        let Some(inner) = inner else { return None };
        Some(Self { overhead: inner.overhead + 1, ..inner })
    }

    pub(crate) const fn bound(size_by_len: Option<Self>, max_len: usize) -> Option<usize> {
        let Some(Self { overhead, item }) = size_by_len else { return None };
        sum(&[Some(varint::len(max_len as u128) + overhead), item.checked_mul(max_len)])
    }
}
