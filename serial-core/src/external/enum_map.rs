//! `EnumMap`, stored as a map. So its keys migrate by name, and a new one gets the default value.

use crate::traits::Makeup;
use crate::traits::sequence::{DUPLICATE, entry_size};
use crate::types::macros::counted_schema;
use crate::wire::HeapCost;
use crate::{Deserialize, Failed, Reader, Schema, Serialize, Writer};

/// `$flags` is what `K` needs in order to key a map of `bool`.
macro_rules! enum_map {
    ($krate:ident, K: $key:path, $flags:path) => {
        impl<K: $key + Schema, V: Schema> Schema for $krate::EnumMap<K, V> {
            counted_schema!(crate::schema::Kind::Map, [K, V], item = None, alignment = 1);

            fn all_finite(&self) -> bool {
                self.values().all(V::all_finite)
            }
        }

        impl<K: $key + Serialize, V: Serialize> Serialize for $krate::EnumMap<K, V> {
            const __MAKEUP: Makeup = Makeup::keyed::<K>(&[Makeup::of::<V>]);

            fn serialize(&self, writer: &mut Writer<'_>) -> Result<(), Failed> {
                if writer.manner.is_canonical {
                    return writer.unordered::<crate::traits::digest::Xxh3, _>(
                        self.iter(),
                        |writer, (key, value)| writer.write_entry::<K, V, true>((&key, value)),
                    );
                }
                writer.nested(|writer| {
                    writer.write_varint(self.len() as u64);
                    self.iter().enumerate().try_for_each(|(index, (key, value))| {
                        (writer.write(&key).and_then(|()| writer.write(value)))
                            .map_err(|Failed| writer.trace_item(index))
                    })
                })
            }
        }

        impl<'de, K: $key + $flags + Deserialize<'de>, V: Deserialize<'de> + Default>
            Deserialize<'de> for $krate::EnumMap<K, V>
        {
            fn deserialize(reader: &mut Reader<'de, '_>) -> Result<Self, Failed> {
                let mut is_read = $krate::EnumMap::<K, bool>::default();
                let read = |reader: &mut Reader<'de, '_>, map: &mut Self| {
                    let (start, key) = (reader.position(), reader.read::<K>()?.into_usize());
                    let slots =
                        is_read.as_mut_slice().get_mut(key).zip(map.as_mut_slice().get_mut(key));
                    let Some((is_read @ false, value)) = slots else {
                        return Err(reader.reject(reader.position() - start, DUPLICATE));
                    };
                    *is_read = true;
                    reader.read_into(value)
                };
                reader.read_each(
                    entry_size::<K, V>(),
                    HeapCost::inline::<u8>(),
                    |_, _| Ok(Self::default()),
                    read,
                )
            }
        }
    };
}

#[cfg(feature = "enum-map")]
enum_map!(enum_map, K: enum_map::EnumArray<V>, enum_map::EnumArray<bool>);
#[cfg(feature = "enum-map-3")]
enum_map!(enum_map_3, K: enum_map_3::Enum, Sized);
