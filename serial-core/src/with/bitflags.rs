use core::fmt::{self, Display, LowerHex};
use core::marker::PhantomData;

use super::{Adapter, DeserializeWith, Native, SerializeWith};
use crate::traits::Makeup;
use crate::{Failed, Reader, Writer};

/// Stores a `bitflags!` type as its bits, which are encoded through `A`.
///
/// A bit that the type does not declare is refused, when encoding and when decoding. A type that
/// declares `const _ = !0;` keeps any bits.
///
/// ```
/// use serial::{Deserialize, Serialize, with::Flags};
///
/// bitflags::bitflags! {
///     struct Status: u8 {
///         const BURNING = 1;
///         const WET = 4;
///     }
/// }
///
/// #[derive(Serialize, Deserialize)]
/// struct Unit {
///     #[serial(with = Flags)]
///     status: Status,
/// }
///
/// assert_eq!(serial::to_vec(&Unit { status: Status::all() })?, [5]);
/// assert!(serial::from_bytes::<Unit>(&[2]).is_err());
/// # Ok::<(), serial::Error>(())
/// ```
#[derive(Debug)]
pub struct Flags<A = Native>(PhantomData<A>);

impl<A: Adapter<F::Bits>, F: bitflags::Flags> Adapter<F> for Flags<A> {
    type Wire = A::Wire;
}

impl<A: SerializeWith<F::Bits>, F: bitflags::Flags<Bits: LowerHex>> SerializeWith<F> for Flags<A> {
    const __MAKEUP: Makeup = A::__MAKEUP;

    #[inline]
    fn serialize(flags: &F, writer: &mut Writer<'_>) -> Result<(), Failed> {
        checked::<F>(flags.bits()).map_err(|why| writer.invalid(why))?;
        A::serialize(&flags.bits(), writer)
    }
}

impl<'de, A, F> DeserializeWith<'de, F> for Flags<A>
where
    A: DeserializeWith<'de, F::Bits>,
    F: bitflags::Flags<Bits: LowerHex>,
{
    #[inline]
    fn deserialize(reader: &mut Reader<'de, '_>) -> Result<F, Failed> {
        let start = reader.position();
        checked(A::deserialize(reader)?).map_err(|why| reader.invalid_at(start, why))
    }
}

#[inline]
fn checked<F: bitflags::Flags>(bits: F::Bits) -> Result<F, Unknown<F::Bits>> {
    F::from_bits(bits).ok_or_else(|| Unknown(bits & !F::all().bits()))
}

struct Unknown<B>(B);

impl<B: LowerHex> Display for Unknown<B> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "unknown flags {:#x} (declare `const _ = !0;` to keep them)", self.0)
    }
}
