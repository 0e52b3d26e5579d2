//! Where the numbers lie in a value that is stored as bits.

use alloc::vec::Vec;

use crate::schema::{Kind, Node};
use crate::wire::index_bits;

/// The width of each number in the value at the front of `bytes`, spare bits included.
///
/// With no bytes it gives them only if they are the same for every value.
pub(super) fn widths(node: Node<'_>, bytes: Option<&[u8]>) -> Option<Vec<u8>> {
    let mut scan = Scan { bytes, widths: Vec::new(), position: 0 };
    scan.value(node)?;
    scan.pass(scan.position.wrapping_neg() as u32 % 8);
    Some(scan.widths)
}

struct Scan<'a> {
    bytes: Option<&'a [u8]>,
    widths: Vec<u8>,
    position: usize,
}

impl Scan<'_> {
    /// A valid schema bounds both the depth and the work.
    fn value(&mut self, node: Node<'_>) -> Option<()> {
        match node.kind() {
            Kind::Bool => self.pass(1),
            Kind::Char => self.pass(21),
            Kind::Int(_) | Kind::F32 | Kind::F64 => self.pass(8 * node.wire_size().min as u32),
            Kind::Range { min, max } => self.pass(u128::BITS - max.abs_diff(min).leading_zeros()),
            Kind::Quantize { bits, .. } => self.pass(bits.into()),
            Kind::Rotation { bits } => {
                [2, bits, bits, bits].into_iter().for_each(|it| self.pass(it.into()))
            }
            Kind::Option if self.take(1)? == 0 => {}
            Kind::Option | Kind::Packed => self.value(node.child(0))?,
            Kind::Array(len) => (0..len).try_for_each(|_| self.value(node.child(0)))?,
            Kind::Tuple | Kind::Struct => {
                node.members().try_for_each(|it| self.value(it.node()))?
            }
            Kind::Enum if node.members().all(|it| it.node().wire_size().is_empty()) => {
                self.pass(index_bits(node.members().len()));
            }
            Kind::Enum => {
                let position = self.take(index_bits(node.members().len()))?;
                self.value(node.member(position)?.node())?;
            }
            Kind::Varint(_) | Kind::String | Kind::Cbor | Kind::Described => return None,
            Kind::Seq | Kind::Set | Kind::Map => return None,
        }
        Some(())
    }

    fn pass(&mut self, bits: u32) {
        self.widths.extend(
            [bits.min(64), bits.saturating_sub(64)].map(|it| it as u8).iter().filter(|&&it| it > 0),
        );
        self.position += bits as usize;
    }

    fn take(&mut self, bits: u32) -> Option<usize> {
        let bytes = self.bytes?;
        let bit = |at: usize| Some(usize::from(bytes.get(at / 8)? >> (at % 8) & 1));
        let mut positions = (self.position..self.position + bits as usize).rev();
        let number = positions.try_fold(0, |number, at| Some(number << 1 | bit(at)?))?;
        self.pass(bits);
        Some(number)
    }
}
