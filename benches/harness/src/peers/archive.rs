//! rkyv, validated. Its low-level calls keep no table of shared pointers, and `Failure` is its
//! cheapest error.

use std::hint::black_box;

use rkyv::api::low::{self, LowDeserializer, LowSerializer, LowValidator};
use rkyv::bytecheck::CheckBytes;
use rkyv::rancor::Failure;
use rkyv::ser::allocator::{Arena, ArenaHandle};
use rkyv::ser::writer::Buffer;
use rkyv::util::AlignedVec;
use rkyv::{Archive, Deserialize, Serialize};

use crate::{Contender, Decode, Encode, Library, Role, encoded};

/// rkyv with a reused arena and `AlignedVec`.
#[derive(Default)]
pub struct Rkyv {
    arena: Arena,
    bytes: AlignedVec,
}

impl Library for Rkyv {
    const NAME: &str = "rkyv";
}

impl<T> Encode<T> for Rkyv
where
    T: for<'w, 'a> Serialize<LowSerializer<&'w mut AlignedVec, ArenaHandle<'a>, Failure>>,
{
    #[inline(always)]
    fn encode<'a>(&'a mut self, value: &T, _: &'a mut [u8]) -> Option<&'a [u8]> {
        self.bytes.clear();
        low::to_bytes_in_with_alloc(value, &mut self.bytes, self.arena.acquire()).ok()?;
        Some(&self.bytes)
    }
}

impl<T: Archive> Decode<'_, T> for Rkyv
where
    T::Archived:
        for<'a> CheckBytes<LowValidator<'a, Failure>> + Deserialize<T, LowDeserializer<Failure>>,
{
    #[inline(always)]
    fn decode(&mut self, bytes: &[u8]) -> Option<T> {
        low::deserialize(low::access::<T::Archived, Failure>(bytes).ok()?).ok()
    }
}

/// rkyv with a reused arena, writing to the shared buffer. Which writer wins depends on the data.
#[derive(Default)]
pub struct RkyvSlice(Rkyv);

impl Library for RkyvSlice {
    const NAME: &str = "rkyv-slice";
}

impl<T> Encode<T> for RkyvSlice
where
    T: for<'w, 'a> Serialize<LowSerializer<Buffer<'w>, ArenaHandle<'a>, Failure>>,
{
    #[inline(always)]
    fn encode<'a>(&'a mut self, value: &T, buffer: &'a mut [u8]) -> Option<&'a [u8]> {
        let writer = Buffer::from(&mut *buffer);
        let len = low::to_bytes_in_with_alloc(value, writer, self.0.arena.acquire()).ok()?.len();
        buffer.get(..len)
    }
}

impl<'de, T> Decode<'de, T> for RkyvSlice
where
    Rkyv: Decode<'de, T>,
{
    fn decode(&mut self, bytes: &'de [u8]) -> Option<T> {
        self.0.decode(bytes)
    }
}

/// Times rkyv's validated access to `value`, having checked what it gives.
pub fn access<T: Archive + PartialEq>(value: &T) -> Contender
where
    Rkyv: Encode<T>,
    T::Archived:
        for<'a> CheckBytes<LowValidator<'a, Failure>> + Deserialize<T, LowDeserializer<Failure>>,
{
    let bytes = encoded::<Rkyv, T>(value);
    let seen: Option<T> = Rkyv::default().decode(&bytes);
    assert!(seen.as_ref() == Some(value), "rkyv's access fails its round trip");
    Contender::reading("rkyv-access", Role::Access, &bytes, |bytes| {
        assert!(black_box(low::access::<T::Archived, Failure>(bytes)).is_ok());
    })
}
