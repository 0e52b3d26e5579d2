//! LEB128 in its shortest form, and the zigzag mapping of signed numbers.

/// The most bytes that a `u64` takes.
pub(crate) const MAX_LEN: usize = 10;

/// The most bytes that a `u128` takes.
pub(crate) const MAX_WIDE_LEN: usize = 19;

/// Why some bytes are not a varint.
pub(crate) enum Flaw {
    Truncated,
    Overlong,
    Overflow,
}

/// The bytes that `value` takes.
pub(crate) const fn len(value: u128) -> usize {
    (value | 1).ilog2() as usize / 7 + 1
}

#[inline]
pub(crate) const fn zigzag(value: i128) -> u128 {
    ((value << 1) ^ (value >> 127)) as u128
}

#[inline]
pub(crate) const fn unzigzag(value: u128) -> i128 {
    (value >> 1) as i128 ^ -((value & 1) as i128)
}

macro_rules! decoder {
    ($name:ident, $uint:ty) => {
        /// The value at the front of `input` and the bytes that it takes.
        #[inline]
        pub(crate) fn $name(input: &[u8]) -> Result<($uint, usize), Flaw> {
            let mut value = 0;
            for (index, shift) in (0..<$uint>::BITS).step_by(7).enumerate() {
                let byte = *input.get(index).ok_or(Flaw::Truncated)?;
                let group = <$uint>::from(byte & 0x7f);
                value |= group << shift;
                match byte {
                    0x80.. => {}
                    0 if index > 0 => return Err(Flaw::Overlong),
                    _ if group.leading_zeros() < shift => return Err(Flaw::Overflow),
                    _ => return Ok((value, index + 1)),
                }
            }
            Err(Flaw::Overflow)
        }
    };
}

decoder!(decode, u64);
decoder!(decode_wide, u128);

/// A value of one or two bytes and what follows it, with no branch on which it is.
#[inline]
pub(crate) fn decode_short(input: &[u8]) -> Option<(usize, &[u8])> {
    let [low, high] = input.first_chunk()?.map(usize::from);
    let goes_on = low >> 7;
    let high = core::hint::select_unpredictable(goes_on == 1, high, 1);
    (1..0x80).contains(&high).then(|| (low & 0x7f | (high * goes_on) << 7, &input[1 + goes_on..]))
}

/// Encodes `value` into `buffer` and returns the part used.
pub(crate) fn encode(mut value: u128, buffer: &mut [u8; MAX_WIDE_LEN]) -> &[u8] {
    let used = &mut buffer[..len(value)];
    for byte in used.iter_mut() {
        let more = if value < 0x80 { 0 } else { 0x80 };
        *byte = value as u8 | more;
        value >>= 7;
    }
    used
}

/// Adds `number` to the end of `out`.
#[cfg(any(feature = "save", feature = "replicate"))]
#[inline]
pub(crate) fn put(out: &mut alloc::vec::Vec<u8>, number: u64) {
    if number < 0x80 {
        out.push(number as u8);
    } else {
        out.extend_from_slice(encode(number.into(), &mut [0; MAX_WIDE_LEN]));
    }
}
