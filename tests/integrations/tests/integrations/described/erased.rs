//! Stands in for every `Described<T>` at the root, so that the code of saves is compiled only once.

use std::any::Any;
use std::cell::Cell;

use serde::de::DeserializeOwned;
use serial::save::Options;
use serial::{Described, Deserialize, Failed, Reader, Result, Schema, Serialize, Writer};

type Read = fn(&mut Reader<'_, '_>) -> Result<Box<dyn Any>, Failed>;

thread_local! {
    static READ: Cell<Read> = const { Cell::new(|reader| Err(reader.invalid("no type is set"))) };
}

struct Erased<T>(T);

impl<T> Schema for Erased<T> {
    type Wire = Described<()>;
}

impl Serialize for Erased<&dyn Fn(&mut Writer<'_>) -> Result<(), Failed>> {
    fn serialize(&self, writer: &mut Writer<'_>) -> Result<(), Failed> {
        self.0(writer)
    }
}

impl<'de> Deserialize<'de> for Erased<Box<dyn Any>> {
    fn deserialize(reader: &mut Reader<'de, '_>) -> Result<Self, Failed> {
        READ.get()(reader).map(Self)
    }
}

pub fn to_vec(options: Options, value: &impl serde::Serialize) -> Result<Vec<u8>> {
    let write: &dyn Fn(&mut Writer<'_>) -> _ = &|writer| Described(value).serialize(writer);
    options.to_vec(&Erased(write))
}

pub fn from_bytes<T: DeserializeOwned + 'static>(
    options: Options,
    file: &[u8],
) -> Result<(T, Vec<serial::migrate::Change>)> {
    READ.set(|reader| Ok(Box::new(Described::<T>::deserialize(reader)?.0)));
    let loaded = options.from_bytes::<Erased<Box<dyn Any>>>(file)?;
    Ok((*loaded.value.0.downcast().unwrap(), loaded.changes))
}
