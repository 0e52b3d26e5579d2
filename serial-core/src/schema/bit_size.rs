use crate::wire::{Leaves, WireSize, index_bits};

/// The size of a type's bit form, and of its schema with every array multiplied out.
#[derive(Clone, Copy)]
pub struct BitSize {
    min_bits: usize,
    max_bits: usize,
    nodes: usize,
    depth: usize,
    leaves: Leaves,
}

impl BitSize {
    /// How deep the schema below a packed node may be, so that it can be walked by recursion.
    pub(crate) const MAX_DEPTH: usize = 64;
    /// How many nodes it may have, so that a value can be unpacked whole.
    pub(crate) const MAX_NODES: usize = 1 << 16;

    const NOTHING: Self =
        Self { min_bits: 0, max_bits: 0, nodes: 0, depth: 0, leaves: Leaves::EMPTY };

    pub(crate) const fn leaf(bits: u32) -> Self {
        let leaves = Leaves::plain(bits);
        Self { min_bits: bits as usize, max_bits: bits as usize, leaves, ..Self::NOTHING }.in_node()
    }

    /// The same leaf, as a code that is near its last one when the value is.
    pub(crate) const fn number(bits: u32) -> Self {
        Self { leaves: Leaves::number(bits), ..Self::leaf(bits) }
    }

    /// Where its numbers lie.
    pub const fn leaves(self) -> Leaves {
        self.leaves
    }

    /// A struct or tuple.
    pub const fn of_members(mut members: &[Self]) -> Self {
        let mut sum = Self::NOTHING;
        while let [member, rest @ ..] = members {
            sum = Self {
                min_bits: sum.min_bits.saturating_add(member.min_bits),
                max_bits: sum.max_bits.saturating_add(member.max_bits),
                leaves: sum.leaves.then(member.leaves),
                ..sum.beside(*member)
            };
            members = rest;
        }
        sum.in_node()
    }

    /// An enum.
    pub const fn of_variants(variants: &[Self]) -> Self {
        let [first, rest @ ..] = variants else { return Self::leaf(0) };
        let (mut any, mut others) = (*first, rest);
        while let [variant, rest @ ..] = others {
            any = any.beside(*variant);
            others = rest;
        }
        let choice = index_bits(variants.len()) as usize;
        any.min_bits = any.min_bits.saturating_add(choice);
        any.max_bits = any.max_bits.saturating_add(choice);
        Self { leaves: Leaves::UNKNOWN, ..any }.in_node()
    }

    /// An enum of `count` variants with no fields.
    pub const fn of_tags(count: usize) -> Self {
        Self { nodes: count + 1, depth: 2, ..Self::leaf(index_bits(count)) }
    }

    pub(crate) const fn optional(self) -> Self {
        Self {
            min_bits: 1,
            max_bits: self.max_bits.saturating_add(1),
            leaves: Leaves::UNKNOWN,
            ..self
        }
        .in_node()
    }

    pub(crate) const fn repeated(self, count: usize) -> Self {
        let (min_bits, max_bits) =
            (self.min_bits.saturating_mul(count), self.max_bits.saturating_mul(count));
        Self {
            min_bits,
            max_bits,
            nodes: self.nodes.saturating_mul(count),
            leaves: self.leaves.repeated(count),
            ..self
        }
        .in_node()
    }

    /// The packed node around it. Fails the build for one that a save could not hold.
    #[track_caller]
    pub const fn packed(self) -> Self {
        assert!(self.depth <= Self::MAX_DEPTH, "`bit_packed` types nest more than 64 levels deep");
        assert!(
            self.nodes <= Self::MAX_NODES,
            "a `bit_packed` type has more than 65,536 fields, elements and variants; \
             split it into an array of smaller packed types"
        );
        self.in_node()
    }

    /// The size of the bits in whole bytes.
    pub const fn wire_size(self) -> WireSize {
        let min = self.min_bits.div_ceil(8);
        WireSize { min, fixed: min == self.max_bytes(), ..WireSize::VARIABLE }
    }

    /// The most bytes that the bits take.
    pub const fn max_bytes(self) -> usize {
        self.max_bits.div_ceil(8)
    }

    /// The nodes of both, and the bits of either.
    const fn beside(self, other: Self) -> Self {
        Self {
            min_bits: if self.min_bits < other.min_bits { self.min_bits } else { other.min_bits },
            max_bits: if self.max_bits > other.max_bits { self.max_bits } else { other.max_bits },
            nodes: self.nodes.saturating_add(other.nodes),
            depth: if self.depth > other.depth { self.depth } else { other.depth },
            leaves: Leaves::UNKNOWN,
        }
    }

    const fn in_node(self) -> Self {
        Self { nodes: self.nodes.saturating_add(1), depth: self.depth + 1, ..self }
    }
}
