//! The compression methods, and the codecs that this build has for them.

use alloc::boxed::Box;
use core::fmt;

use crate::error::{Error, ErrorKind, Result};

/// How the payload of a save is stored.
///
/// Any build can read the header and metadata of any save. To write or read a payload without the
/// method's feature is an [`Unsupported`](ErrorKind::Unsupported) error.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Compression {
    /// As it is, and aligned so that a load can borrow from it.
    None,
    /// Fast in both directions. Needs the `lz4` feature, and is then the default.
    Lz4,
    /// Smaller and slower. Needs the `zstd` feature.
    Zstd,
}

impl Compression {
    pub(crate) const DEFAULT: Self = if cfg!(feature = "lz4") { Self::Lz4 } else { Self::None };

    pub(crate) fn code(self) -> u16 {
        match self {
            Self::None => 0,
            Self::Lz4 => 1,
            Self::Zstd => 2,
        }
    }

    pub(crate) fn from_code(code: u16) -> Option<Self> {
        [Self::None, Self::Lz4, Self::Zstd].into_iter().find(|method| method.code() == code)
    }

    #[cfg(feature = "std")]
    pub(crate) fn is_available(self) -> bool {
        match self {
            Self::None => true,
            Self::Lz4 => cfg!(feature = "lz4"),
            Self::Zstd => cfg!(feature = "zstd"),
        }
    }

    /// The codec for this method, if it is one that compresses.
    pub(crate) fn codec(self) -> Result<Option<Box<dyn Codec>>> {
        match self {
            Self::None => Ok(None),
            #[cfg(feature = "lz4")]
            Self::Lz4 => Ok(Some(Box::new(Lz4))),
            #[cfg(feature = "zstd")]
            Self::Zstd => Ok(Some(Box::new(Zstd::new()?))),
            #[cfg_attr(all(feature = "lz4", feature = "zstd"), expect(unreachable_patterns))]
            _ => Err(Error::new(
                ErrorKind::Unsupported,
                format_args!(
                    "this build has no {self} compression; enable the `{self}` feature of game-serial"
                ),
            )),
        }
    }
}

/// Prints `none`, `lz4` or `zstd`.
impl fmt::Display for Compression {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::None => "none",
            Self::Lz4 => "lz4",
            Self::Zstd => "zstd",
        })
    }
}

/// Works on one block at a time. Each call gives the length of its output, or `None` if it fails.
pub(crate) trait Codec {
    /// The room that `compress` needs for a block of `len` bytes.
    fn room_for(&self, len: usize) -> usize;

    fn compress(&mut self, block: &[u8], out: &mut [u8]) -> Option<usize>;

    fn decompress(&mut self, stored: &[u8], out: &mut [u8]) -> Option<usize>;

    /// Decompresses as much as it can of a block that is cut short or damaged.
    #[cfg(feature = "std")]
    fn salvage(&mut self, stored: &[u8], out: &mut [u8]) -> usize;
}

#[cfg(feature = "lz4")]
struct Lz4;

#[cfg(feature = "lz4")]
impl Codec for Lz4 {
    fn room_for(&self, len: usize) -> usize {
        lz4_flex::block::get_maximum_output_size(len)
    }

    fn compress(&mut self, block: &[u8], out: &mut [u8]) -> Option<usize> {
        lz4_flex::block::compress_into(block, out).ok()
    }

    fn decompress(&mut self, stored: &[u8], out: &mut [u8]) -> Option<usize> {
        lz4_flex::block::decompress_into(stored, out).ok()
    }

    /// The crate does not say how far it got, so this follows the block format itself.
    #[cfg(feature = "std")]
    fn salvage(&mut self, stored: &[u8], out: &mut [u8]) -> usize {
        const SHORTEST_MATCH: usize = 4;

        /// Four bits of a token. At their highest they go on in bytes, until one is below 255.
        fn length(bits: u8, input: &mut impl Iterator<Item = u8>) -> Option<usize> {
            let (mut total, mut goes_on) = (usize::from(bits), bits == 15);
            while goes_on {
                let byte = input.next()?;
                (total, goes_on) = (total + usize::from(byte), byte == u8::MAX);
            }
            Some(total)
        }

        let (mut input, mut len) = (stored.iter().copied(), 0);
        let mut sequence = || {
            let token = input.next()?;
            for _ in 0..length(token >> 4, &mut input)? {
                *out.get_mut(len)? = input.next()?;
                len += 1;
            }
            let back = usize::from(u16::from_le_bytes([input.next()?, input.next()?]));
            let start = len.checked_sub(back).filter(|_| back > 0)?;
            for from in start..start + SHORTEST_MATCH + length(token & 15, &mut input)? {
                *out.get_mut(len)? = out[from];
                len += 1;
            }
            Some(())
        };
        while sequence().is_some() {}
        len
    }
}

#[cfg(feature = "zstd")]
struct Zstd {
    compressor: zstd::zstd_safe::CCtx<'static>,
    decompressor: zstd::zstd_safe::DCtx<'static>,
}

#[cfg(feature = "zstd")]
impl Zstd {
    const LEVEL: i32 = 3;

    fn new() -> Result<Self> {
        use zstd::zstd_safe::{CCtx, DCtx};
        let (compressor, decompressor) = CCtx::try_create()
            .zip(DCtx::try_create())
            .ok_or_else(|| Error::new(ErrorKind::OutOfMemory, "out of memory for zstd"))?;
        Ok(Self { compressor, decompressor })
    }
}

#[cfg(feature = "zstd")]
impl Codec for Zstd {
    fn room_for(&self, len: usize) -> usize {
        zstd::zstd_safe::compress_bound(len)
    }

    fn compress(&mut self, block: &[u8], out: &mut [u8]) -> Option<usize> {
        self.compressor.compress(out, block, Self::LEVEL).ok()
    }

    fn decompress(&mut self, stored: &[u8], out: &mut [u8]) -> Option<usize> {
        self.decompressor.decompress(out, stored).ok()
    }

    /// A frame has blocks of its own, of up to 128 KiB, and each gives all of its bytes or none.
    fn salvage(&mut self, stored: &[u8], out: &mut [u8]) -> usize {
        use zstd::zstd_safe::{InBuffer, OutBuffer, ResetDirective};
        /// A call that fails does not report what it gave before that.
        const STEP: usize = 256;
        let (mut out, mut len) = (OutBuffer::around(out), 0);
        let _ = self.decompressor.reset(ResetDirective::SessionOnly);
        for piece in stored.chunks(STEP) {
            if self.decompressor.decompress_stream(&mut out, &mut InBuffer::around(piece)).is_err()
            {
                break;
            }
            len = out.pos();
        }
        len
    }
}
