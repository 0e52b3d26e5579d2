//! The six peers, each through its fastest safe call.

mod archive;
mod compressed;
mod cursor;
mod fresh;

use speedy::LittleEndian;
use wincode::config::{Configuration, PREALLOCATION_SIZE_LIMIT_DISABLED};
use wincode::int_encoding::{FixInt, LittleEndian as WincodeLittleEndian};
use wincode::len::UseIntLen;

pub use archive::{Rkyv, RkyvSlice, access};
pub use compressed::{BitcodeLz4, BitcodeZstd};
use cursor::Cursor;

use crate::{Decode, Encode, Library};

/// wincode with one-byte tags, lengths of type `Len` and no limit on preallocation.
#[derive(Default)]
pub struct WincodeWith<Len>(std::marker::PhantomData<Len>);
/// wincode with 32-bit lengths.
pub type Wincode = WincodeWith<u32>;
/// wincode with its default 64-bit lengths, which need no range check.
pub type Wincode64 = WincodeWith<u64>;

type WincodeConfig<Len> = Configuration<
    true,
    PREALLOCATION_SIZE_LIMIT_DISABLED,
    UseIntLen<Len>,
    WincodeLittleEndian,
    FixInt,
    u8,
>;

impl Library for Wincode {
    const NAME: &str = "wincode";
}

impl Library for Wincode64 {
    const NAME: &str = "wincode-64";
}

impl<Len, T> Encode<T> for WincodeWith<Len>
where
    Self: Library,
    WincodeConfig<Len>: wincode::config::Config,
    T: wincode::SchemaWrite<WincodeConfig<Len>, Src = T>,
{
    #[inline(always)]
    fn encode<'a>(&'a mut self, value: &T, buffer: &'a mut [u8]) -> Option<&'a [u8]> {
        let mut rest = &mut *buffer;
        wincode::config::serialize_into(&mut rest, value, WincodeConfig::<Len>::new()).ok()?;
        let unused = rest.len();
        buffer.get(..buffer.len() - unused)
    }
}

impl<'de, Len, T> Decode<'de, T> for WincodeWith<Len>
where
    Self: Library,
    WincodeConfig<Len>: wincode::config::Config,
    T: wincode::SchemaRead<'de, WincodeConfig<Len>, Dst = T>,
{
    #[inline(always)]
    fn decode(&mut self, bytes: &'de [u8]) -> Option<T> {
        wincode::config::deserialize(bytes, WincodeConfig::<Len>::new()).ok()
    }
}

/// bitcode with a reused `Buffer`. It cannot write to the shared one.
#[derive(Default)]
pub struct Bitcode(bitcode::Buffer);

impl Library for Bitcode {
    const NAME: &str = "bitcode";
}

impl<T: bitcode::Encode> Encode<T> for Bitcode {
    #[inline(always)]
    fn encode<'a>(&'a mut self, value: &T, _: &'a mut [u8]) -> Option<&'a [u8]> {
        Some(self.0.encode(value))
    }
}

impl<'de, T: bitcode::Decode<'de>> Decode<'de, T> for Bitcode {
    #[inline(always)]
    fn decode(&mut self, bytes: &'de [u8]) -> Option<T> {
        self.0.decode(bytes).ok()
    }
}

/// speedy in one pass: its own `write_to_buffer` first walks the value to size it.
#[derive(Default)]
pub struct Speedy;

impl Library for Speedy {
    const NAME: &str = "speedy";
}

impl<T: speedy::Writable<LittleEndian>> Encode<T> for Speedy {
    #[inline(always)]
    fn encode<'a>(&'a mut self, value: &T, buffer: &'a mut [u8]) -> Option<&'a [u8]> {
        Cursor::fill(buffer, |cursor| value.write_to(cursor).ok())
    }
}

impl<'de, T: speedy::Readable<'de, LittleEndian>> Decode<'de, T> for Speedy {
    #[inline(always)]
    fn decode(&mut self, bytes: &'de [u8]) -> Option<T> {
        T::read_from_buffer_with_ctx(LittleEndian {}, bytes).ok()
    }
}

/// savefile with no header and no schema.
///
/// It reads a `Vec` of padding-free elements in one copy even when they hold a `bool` or an enum,
/// and never checks them. Give its decoder [`Role::Unchecked`](crate::Role::Unchecked) on such data.
#[derive(Default)]
pub struct Savefile;

impl Library for Savefile {
    const NAME: &str = "savefile";
}

impl<T: savefile::Serialize> Encode<T> for Savefile {
    #[inline(always)]
    fn encode<'a>(&'a mut self, value: &T, buffer: &'a mut [u8]) -> Option<&'a [u8]> {
        Cursor::fill(buffer, |cursor| savefile::Serializer::bare_serialize(cursor, 0, value).ok())
    }
}

impl<T: savefile::Deserialize> Decode<'_, T> for Savefile {
    #[inline(always)]
    fn decode(&mut self, mut bytes: &[u8]) -> Option<T> {
        savefile::Deserializer::bare_deserialize(&mut bytes, 0).ok()
    }
}

/// postcard with its usual varints, which the size targets refer to.
#[derive(Default)]
pub struct Postcard;

impl Library for Postcard {
    const NAME: &str = "postcard";
}

impl<T: serde::Serialize> Encode<T> for Postcard {
    #[inline(always)]
    fn encode<'a>(&'a mut self, value: &T, buffer: &'a mut [u8]) -> Option<&'a [u8]> {
        Some(postcard::to_slice(value, buffer).ok()?)
    }
}

impl<'de, T: serde::Deserialize<'de>> Decode<'de, T> for Postcard {
    #[inline(always)]
    fn decode(&mut self, bytes: &'de [u8]) -> Option<T> {
        postcard::from_bytes(bytes).ok()
    }
}
