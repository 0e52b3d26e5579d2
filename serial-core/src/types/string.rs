use alloc::string::String;

use super::macros::relay;
use crate::unchecked::{Decoding, Encoding, heap};
use crate::{Deserialize, Failed, Reader, Schema, Serialize, Writer};

impl Schema for String {
    type Wire = str;
}

impl Serialize for String {
    relay!(str, Encoding::via::<str>().with_runs(), |string, relay| relay.value::<str>(string, 0));

    #[inline]
    fn __write_run(strings: &[Self], writer: &mut Writer<'_>) -> Result<usize, Failed> {
        Ok(writer.write_texts(strings))
    }
}

impl<'de> Deserialize<'de> for String {
    const __DECODING: Decoding<Self> = Decoding::OPAQUE.short_if(true);

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn deserialize(reader: &mut Reader<'de, '_>) -> Result<Self, Failed> {
        heap::string(reader.read_str()?, reader)
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn deserialize_into(&mut self, reader: &mut Reader<'de, '_>) -> Result<(), Failed> {
        heap::string_into(self, reader.read_str()?, reader)
    }

    fn __skip_same(&self, reader: &mut Reader<'de, '_>) -> bool {
        reader.read_str().is_ok_and(|text| text == self)
    }
}
