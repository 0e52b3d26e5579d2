//! Each peer's call for encoding into a new vector, with nothing kept between calls.

use rkyv::api::high::HighSerializer;
use rkyv::rancor::Failure;
use rkyv::ser::allocator::ArenaHandle;
use rkyv::util::AlignedVec;
use speedy::LittleEndian;

use super::{Bitcode, Postcard, Rkyv, Savefile, Speedy, WincodeConfig, WincodeWith};
use crate::{Library, ToVec};

impl<Len, T> ToVec<T> for WincodeWith<Len>
where
    Self: Library,
    WincodeConfig<Len>: wincode::config::Config,
    T: wincode::SchemaWrite<WincodeConfig<Len>, Src = T>,
{
    #[inline(always)]
    fn to_vec(value: &T) -> Option<impl AsRef<[u8]>> {
        wincode::config::serialize(value, WincodeConfig::<Len>::new()).ok()
    }
}

impl<T: bitcode::Encode> ToVec<T> for Bitcode {
    #[inline(always)]
    fn to_vec(value: &T) -> Option<impl AsRef<[u8]>> {
        Some(bitcode::encode(value))
    }
}

impl<T: speedy::Writable<LittleEndian>> ToVec<T> for Speedy {
    #[inline(always)]
    fn to_vec(value: &T) -> Option<impl AsRef<[u8]>> {
        value.write_to_vec().ok()
    }
}

impl<T> ToVec<T> for Rkyv
where
    T: for<'a> rkyv::Serialize<HighSerializer<AlignedVec, ArenaHandle<'a>, Failure>>,
{
    #[inline(always)]
    fn to_vec(value: &T) -> Option<impl AsRef<[u8]>> {
        rkyv::to_bytes::<Failure>(value).ok()
    }
}

impl<T: savefile::Serialize> ToVec<T> for Savefile {
    #[inline(always)]
    fn to_vec(value: &T) -> Option<impl AsRef<[u8]>> {
        let mut bytes = Vec::new();
        savefile::Serializer::bare_serialize(&mut bytes, 0, value).ok()?;
        Some(bytes)
    }
}

impl<T: serde::Serialize> ToVec<T> for Postcard {
    #[inline(always)]
    fn to_vec(value: &T) -> Option<impl AsRef<[u8]>> {
        postcard::to_stdvec(value).ok()
    }
}
