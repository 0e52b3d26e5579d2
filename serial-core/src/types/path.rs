//! Paths, as text with `/` between components on every system.

use alloc::borrow::Cow;
use alloc::boxed::Box;
use alloc::rc::Rc;
use alloc::sync::Arc;
use std::path::{MAIN_SEPARATOR, Path, PathBuf};

use super::macros::serialize_via;
use crate::traits::Makeup;
use crate::wire::HeapCost;
use crate::{Deserialize, Failed, Reader, Schema, Serialize, Writer};

/// The stored form of a path from a system with this separator.
#[inline]
fn to_stored(path: &str, separator: char) -> Cow<'_, str> {
    if separator != '/' && path.contains(separator) {
        path.replace(separator, "/").into()
    } else {
        path.into()
    }
}

/// The form for a system with this separator, unless that would split a component in two.
#[inline]
fn from_stored(stored: &str, separator: char) -> Option<Cow<'_, str>> {
    match separator {
        '/' => Some(stored.into()),
        _ if stored.contains(separator) => None,
        _ => Some(stored.replace('/', separator.encode_utf8(&mut [0; 4])).into()),
    }
}

impl Schema for Path {
    type Wire = str;
}

impl Serialize for Path {
    const __MAKEUP: Makeup = Makeup::EXACT;

    #[inline]
    fn serialize(&self, writer: &mut Writer<'_>) -> Result<(), Failed> {
        let text = self.to_str().ok_or_else(|| writer.invalid("a path must be valid Unicode"))?;
        writer.write(&*to_stored(text, MAIN_SEPARATOR))
    }
}

impl Schema for PathBuf {
    type Wire = str;
}

impl Serialize for PathBuf {
    serialize_via!(|path| -> Path { path });
}

impl<'de> Deserialize<'de> for PathBuf {
    #[inline]
    fn deserialize(reader: &mut Reader<'de, '_>) -> Result<Self, Failed> {
        let mut path = Self::new();
        path.deserialize_into(reader)?;
        Ok(path)
    }

    #[inline]
    fn deserialize_into(&mut self, reader: &mut Reader<'de, '_>) -> Result<(), Failed> {
        let stored = reader.read_str()?;
        reader.charge(stored.len())?;
        let native = from_stored(stored, MAIN_SEPARATOR).ok_or_else(|| {
            reader.reject(stored.len(), "a name in this path holds this system's separator")
        })?;
        let text = self.as_mut_os_string();
        text.clear();
        text.try_reserve_exact(native.len()).map_err(|_| reader.out_of_memory(native.len()))?;
        text.push(&*native);
        Ok(())
    }
}

impl<'de> Deserialize<'de> for Box<Path> {
    #[inline]
    fn deserialize(reader: &mut Reader<'de, '_>) -> Result<Self, Failed> {
        reader.read().map(PathBuf::into_boxed_path)
    }
}

macro_rules! shared {
    ($($pointer:ident),+) => {$(
        impl<'de> Deserialize<'de> for $pointer<Path> {
            #[inline]
            fn deserialize(reader: &mut Reader<'de, '_>) -> Result<Self, Failed> {
                reader.charge(HeapCost::pointer_header(1))?;
                reader.read::<PathBuf>().map(Self::from)
            }
        }
    )+};
}

shared!(Rc, Arc);

impl<'de> Deserialize<'de> for Cow<'_, Path> {
    #[inline]
    fn deserialize(reader: &mut Reader<'de, '_>) -> Result<Self, Failed> {
        reader.read().map(Cow::Owned)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_windows_path_keeps_its_components_on_unix_and_back() {
        let stored = to_stored(r"mods\winter/maps\ледник.map", '\\');
        assert_eq!(stored, "mods/winter/maps/ледник.map");
        assert_eq!(from_stored(&stored, '/').unwrap(), "mods/winter/maps/ледник.map");
        assert_eq!(from_stored(&stored, '\\').unwrap(), r"mods\winter\maps\ледник.map");
    }

    #[test]
    fn a_backslash_in_a_unix_name_never_becomes_a_separator() {
        let stored = to_stored(r"maps/a\b", '/');
        assert_eq!(from_stored(&stored, '/').unwrap(), r"maps/a\b");
        assert_eq!(from_stored(&stored, '\\'), None);
    }
}
