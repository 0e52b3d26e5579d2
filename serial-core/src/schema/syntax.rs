//! The numbers, blocks and names that a stored schema is made of.

use alloc::borrow::Cow;
use alloc::string::String;
use alloc::vec::Vec;

use crate::error::Failed;
use crate::wire::{Reader, varint};

const MAX_NAME_LEN: usize = 1024;

#[derive(Default)]
pub(super) struct Bytes(pub(super) Vec<u8>);

impl Bytes {
    pub(super) fn number(&mut self, number: usize) {
        self.wide_number(number as u64);
    }

    pub(super) fn wide_number(&mut self, number: u64) {
        self.0.extend(varint::encode(number.into(), &mut [0; varint::MAX_WIDE_LEN]));
    }

    pub(super) fn counted(&mut self, bytes: &[u8]) {
        self.number(bytes.len());
        self.0.extend(bytes);
    }
}

pub(super) fn read_index(count: usize, reader: &mut Reader<'_, '_>) -> Result<usize, Failed> {
    let (start, index) = (reader.position(), reader.read_len()?);
    if index < count {
        Ok(index)
    } else {
        Err(reader.invalid_at(start, "an index is out of range"))
    }
}

pub(super) fn read_name<'de>(reader: &mut Reader<'de, '_>) -> Result<&'de str, Failed> {
    match reader.read_str()? {
        name if name.len() > MAX_NAME_LEN => Err(reader.reject(name.len(), "a name is too long")),
        name => Ok(name),
    }
}

pub(super) fn owned(name: &str) -> Cow<'static, str> {
    String::from(name).into()
}
