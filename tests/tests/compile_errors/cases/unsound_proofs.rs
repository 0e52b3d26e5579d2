//! Safe code that claims a fast path, or mixes up two encodes.

use serial::__private::{Decoding, Encoding};
use serial::{Deserialize, Failed, Reader, Schema, Serialize, Writer};

struct Thief(Box<u64>);

impl Schema for Thief {
    type Wire = u64;
}

impl Serialize for Thief {
    const __ENCODING: Encoding<Self> = u64::__ENCODING;

    fn serialize(&self, _: &mut Writer<'_>) -> Result<(), Failed> {
        Ok(())
    }
}

impl<'de> Deserialize<'de> for Thief {
    const __DECODING: Decoding<Self> = Decoding::OPAQUE.emplaced();

    fn deserialize(reader: &mut Reader<'de, '_>) -> Result<Self, Failed> {
        reader.read().map(Self)
    }
}

type General = for<'a> fn(&'a u8);
type Special = fn(&'static u8);

fn widen(proof: Encoding<General>) -> Encoding<Special> {
    proof
}

fn narrow(proof: Encoding<Special>) -> Encoding<General> {
    proof
}

fn shorten<'a>(proof: Decoding<&'static str>) -> Decoding<&'a str> {
    proof
}

fn lengthen<'a>(proof: Decoding<&'a str>) -> Decoding<&'static str> {
    proof
}

fn swap_writers(outer: &mut Writer<'_>, inner: &mut Writer<'_>) {
    std::mem::swap(outer, inner);
}

fn swap_readers(outer: &mut Reader<'static, '_>, inner: &mut Reader<'static, '_>) {
    std::mem::swap(outer, inner);
}

fn main() {}
