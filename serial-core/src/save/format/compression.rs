//! The compression methods, and the codecs that this build has for them.

use alloc::boxed::Box;
use core::fmt;

use crate::error::{Error, ErrorKind, Result};

/// How the payload of a save is stored.
///
/// Any build can read the header and metadata of any save. To write or read a payload without the
/// method's feature, or the schema of one in columns, is an [`Unsupported`](ErrorKind::Unsupported) error.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Compression {
    /// As it is, and aligned so that a load can borrow from it.
    None,
    /// Fast in both directions. Needs the `lz4` feature, and is then the default.
    Lz4,
    /// Smaller and slower. Needs the `zstd` feature.
    Zstd,
    /// Each field is stored with its like, and then compressed with LZ4. The file is much smaller
    /// than with [`Lz4`](Self::Lz4), and takes a little longer. Needs the `lz4` feature.
    Columns,
    /// The same with zstd, which gives the smallest file. Needs the `zstd` feature.
    ColumnsZstd,
}

impl Compression {
    pub(crate) const DEFAULT: Self = if cfg!(feature = "lz4") { Self::Lz4 } else { Self::None };

    pub(crate) fn code(self) -> u16 {
        match self {
            Self::None => 0,
            Self::Lz4 => 1,
            Self::Zstd => 2,
            Self::Columns => 3,
            Self::ColumnsZstd => 4,
        }
    }

    pub(crate) fn from_code(code: u16) -> Option<Self> {
        let all = [Self::None, Self::Lz4, Self::Zstd, Self::Columns, Self::ColumnsZstd];
        all.into_iter().find(|method| method.code() == code)
    }

    pub(crate) fn has_columns(self) -> bool {
        matches!(self, Self::Columns | Self::ColumnsZstd)
    }

    /// The same without columns.
    fn of_blocks(self) -> Self {
        match self {
            Self::None | Self::Lz4 | Self::Zstd => self,
            Self::Columns => Self::Lz4,
            Self::ColumnsZstd => Self::Zstd,
        }
    }

    pub(crate) fn is_available(self) -> bool {
        match self {
            Self::None => true,
            Self::Lz4 | Self::Columns => cfg!(feature = "lz4"),
            Self::Zstd | Self::ColumnsZstd => cfg!(feature = "zstd"),
        }
    }

    /// The codec for this method, if it is one that compresses.
    pub(crate) fn codec(self) -> Result<Option<Box<dyn Codec>>> {
        (self != Self::None).then(|| self.required_codec()).transpose()
    }

    pub(crate) fn required_codec(self) -> Result<Box<dyn Codec>> {
        let feature = self.of_blocks();
        #[cfg(feature = "lz4")]
        if feature == Self::Lz4 {
            return Ok(Box::new(Lz4));
        }
        #[cfg(feature = "zstd")]
        if feature == Self::Zstd {
            return Ok(Box::new(Zstd::new()?));
        }
        let message = format_args!(
            "this build has no {self} compression; enable the `{feature}` feature of game-serial"
        );
        Err(Error::new(ErrorKind::Unsupported, message))
    }
}

/// Prints `none`, `lz4`, `zstd`, `columns` or `columns-zstd`.
impl fmt::Display for Compression {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::None => "none",
            Self::Lz4 => "lz4",
            Self::Zstd => "zstd",
            Self::Columns => "columns",
            Self::ColumnsZstd => "columns-zstd",
        })
    }
}

/// What a sample of a block has shown.
#[derive(Clone, Copy)]
pub(crate) enum Repeats {
    Few,
    Many,
}

/// Works on one block at a time. Each call gives the length of its output, or `None` if it fails.
pub(crate) trait Codec {
    /// The room that `compress` needs for a block of `len` bytes.
    fn room_for(&self, len: usize) -> usize;

    fn compress(&mut self, block: &[u8], out: &mut [u8]) -> Option<usize>;

    /// The same for bytes that are all of one kind, where a long search gains little.
    fn compress_plane(&mut self, block: &[u8], _: Repeats, out: &mut [u8]) -> Option<usize> {
        self.compress(block, out)
    }

    /// The same with a long search, if the method has one.
    fn compress_thoroughly(&mut self, block: &[u8], out: &mut [u8]) -> Option<usize> {
        self.compress(block, out)
    }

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
    const THOROUGH_LEVEL: i32 = 15;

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

    /// The search for matches cannot be turned off, but speeds up for as long as it finds none.
    fn compress_plane(&mut self, block: &[u8], repeats: Repeats, out: &mut [u8]) -> Option<usize> {
        use zstd::zstd_safe::CParameter::{CompressionLevel, HashLog, MinMatch};
        let (shortest, table) = match repeats {
            Repeats::Few => (7, 6),
            Repeats::Many => (5, 14),
        };
        for parameter in [CompressionLevel(1), MinMatch(shortest), HashLog(table)] {
            self.compressor.set_parameter(parameter).ok()?;
        }
        self.compressor.compress2(out, block).ok()
    }

    fn compress_thoroughly(&mut self, block: &[u8], out: &mut [u8]) -> Option<usize> {
        self.compressor.compress(out, block, Self::THOROUGH_LEVEL).ok()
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
