//! Packing bytes that use only their low bits, eight at a time in one word.

use alloc::vec::Vec;

use super::word::{Word, combine};

const ONES: u64 = u64::MAX / 0xff;

/// The bytes that `count` codes of `width` bits take.
pub(super) fn packed_len(count: usize, width: u8) -> usize {
    (count * usize::from(width)).div_ceil(8)
}

/// Calls a function whose last parameter is a width, which is 1 to 7, as a constant.
macro_rules! with_width {
    ($width:expr, $function:ident($($argument:expr),*)) => {
        with_width!($width, $function, ($($argument),*), 1 2 3 4 5 6)
    };
    ($width:expr, $function:ident, $arguments:tt, $($each:literal)+) => {
        match $width {
            $($each => $function::<$each> $arguments,)+
            _ => $function::<7> $arguments,
        }
    };
}

/// How many words are worked on together.
const BATCH: usize = 64;

/// The low `used` bits of each lane of twice `half` bits.
const fn low(half: usize, used: usize) -> u64 {
    ((1 << used) - 1) * (u64::MAX / (u64::MAX >> (64 - 2 * half)))
}

/// Appends each of `bytes` less `base`, which leaves it `width` bits.
pub(super) fn pack(bytes: &[u8], base: u8, width: u8, out: &mut Vec<u8>) {
    let (start, len) = (out.len(), packed_len(bytes.len(), width));
    out.resize(start + len + 8, 0);
    with_width!(width, pack_as(bytes, base, &mut out[start..]));
    out.truncate(start + len);
}

fn pack_as<const WIDTH: usize>(bytes: &[u8], base: u8, room: &mut [u8]) {
    let squeeze = |eight: [u8; 8]| {
        let word = u64::from_le_bytes(eight).wrapping_sub(ONES * u64::from(base));
        let join = |word: u64, half, used| {
            word & low(half, used) | (word >> half & low(half, used)) << used
        };
        join(join(join(word, 8, WIDTH), 16, 2 * WIDTH), 32, 4 * WIDTH)
    };
    let ((eights, rest), mut words) = (bytes.as_chunks::<8>(), [0; BATCH]);
    for (batch, eights) in eights.chunks(BATCH).enumerate() {
        combine(&mut words, eights, |_, eight| squeeze(eight));
        let room = &mut room[batch * BATCH * WIDTH..][..eights.len() * WIDTH + 8];
        for (index, word) in words[..eights.len()].iter().enumerate() {
            word.write(&mut room[index * WIDTH..]);
        }
    }
    let mut last = [base; 8];
    last[..rest.len()].copy_from_slice(rest);
    squeeze(last).write(&mut room[eights.len() * WIDTH..]);
}

/// Fills `out` with the codes in `packed`, each plus `base`.
pub(super) fn unpack(packed: &[u8], base: u8, width: u8, out: &mut [u8]) {
    with_width!(width, unpack_as(packed, base, out));
}

fn unpack_as<const WIDTH: usize>(packed: &[u8], base: u8, out: &mut [u8]) {
    const TOPS: u64 = ONES << 7;
    let bases = ONES * u64::from(base);
    let spread = |word: u64| {
        let part = |word: u64, half, used| {
            word & low(half, used) | (word >> used & low(half, used)) << half
        };
        let codes = part(part(part(word, 32, 4 * WIDTH), 16, 2 * WIDTH), 8, WIDTH);
        // No code has its top bit, so this sum carries into no other byte.
        ((codes + (bases & !TOPS)) ^ (bases & TOPS)).to_le_bytes()
    };
    let (mut padded, mut words) = ([0; 8 * BATCH + 8], [0; BATCH]);
    for (batch, out) in out.chunks_mut(8 * BATCH).enumerate() {
        let rest = &packed[batch * BATCH * WIDTH..];
        let codes = rest.get(..BATCH * WIDTH + 8).unwrap_or_else(|| {
            padded[..rest.len()].copy_from_slice(rest);
            &padded[..BATCH * WIDTH + 8]
        });
        for (index, word) in words.iter_mut().enumerate() {
            *word = u64::read(&codes[index * WIDTH..]);
        }
        let (eights, last) = out.as_chunks_mut::<8>();
        combine(eights, &words, |_, word| spread(word));
        last.copy_from_slice(&spread(words[eights.len() % BATCH])[..last.len()]);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_code_lies_at_its_bits_and_comes_back() {
        let mut random = fastrand::Rng::with_seed(1);
        for (width, len) in (1..8u8).flat_map(|it| [0, 1, 7, 8, 9, 300, 2100].map(|len| (it, len)))
        {
            let bytes: Vec<u8> = (0..len).map(|_| 100 + random.u8(..1 << width)).collect();
            let mut expected = alloc::vec![0; packed_len(len, width)];
            for bit in 0..len * usize::from(width) {
                let code = bytes[bit / usize::from(width)] - 100;
                expected[bit / 8] |= (code >> (bit % usize::from(width)) & 1) << (bit % 8);
            }
            let (mut packed, mut back) = (Vec::new(), alloc::vec![0; len]);
            pack(&bytes, 100, width, &mut packed);
            unpack(&packed, 100, width, &mut back);
            assert_eq!((packed, back), (expected, bytes), "{len} codes of {width} bits");
        }
    }
}
