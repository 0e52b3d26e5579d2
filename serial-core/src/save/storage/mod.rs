//! What saves need of a key-value store.

#[cfg(feature = "web")]
pub(super) mod browser;
#[cfg(feature = "web")]
pub(super) mod text;

use alloc::collections::BTreeMap;
use alloc::string::String;
use alloc::sync::Arc;
use alloc::vec::Vec;
use std::io;
use std::sync::Mutex;
use std::time::SystemTime;

use super::ledger::lock;

/// A key-value store for [`Slots::in_storage`](super::Slots::in_storage), such as a console's save
/// data or a table in a database. [The manual](crate::manual::storage) has an example.
///
/// It needs no transactions. It must change one key at once or not at all, and must keep changes in
/// their order. A `Mutex<BTreeMap<String, Vec<u8>>>` is one, for tests.
pub trait Storage: Send + Sync {
    /// The value of `key`. It is `None` only if the key is known not to be there.
    ///
    /// # Errors
    ///
    /// Any error fails the save or load. It is not tried again, and the value is not replaced. For a
    /// value that is damaged beyond repair, give an empty one: a load then takes a backup.
    fn get(&self, key: &str) -> io::Result<Option<Vec<u8>>>;

    /// Gives `key` this value, in place of any other.
    ///
    /// # Errors
    ///
    /// [`StorageFull`](io::ErrorKind::StorageFull) if there is no room, or any other.
    fn set(&self, key: &str, value: &[u8]) -> io::Result<()>;

    /// Removes `key`.
    ///
    /// # Errors
    ///
    /// Any, but none for a key that is not there.
    fn remove(&self, key: &str) -> io::Result<()>;

    /// The keys that start with `prefix`, whole and in any order. It may list others too.
    ///
    /// # Errors
    ///
    /// Any.
    fn keys(&self, prefix: &str) -> io::Result<Vec<String>>;

    /// Changes `key` to `new` if it still has `old`, and tells whether it had. `None` is no value.
    ///
    /// Each change is made through this. If several processes share the store and it can do this in
    /// one step, implement it: then no write is missed that comes between the look and the change.
    ///
    /// # Errors
    ///
    /// Those of [`get`](Self::get), [`set`](Self::set) and [`remove`](Self::remove).
    fn swap(&self, key: &str, old: Option<&[u8]>, new: Option<&[u8]>) -> io::Result<bool> {
        if self.get(key)?.as_deref() != old {
            return Ok(false);
        }
        new.map_or_else(|| self.remove(key), |value| self.set(key, value)).map(|()| true)
    }

    /// The time for [`Slot::modified`](super::Slot::modified). By default it is the system's, or
    /// `None` where the standard library has no clock.
    fn now(&self) -> Option<SystemTime> {
        let has_clock = !cfg!(all(target_family = "wasm", target_os = "unknown"));
        has_clock.then(SystemTime::now)
    }
}

impl<S: Storage + ?Sized> Storage for Arc<S> {
    fn get(&self, key: &str) -> io::Result<Option<Vec<u8>>> {
        S::get(self, key)
    }

    fn set(&self, key: &str, value: &[u8]) -> io::Result<()> {
        S::set(self, key, value)
    }

    fn remove(&self, key: &str) -> io::Result<()> {
        S::remove(self, key)
    }

    fn keys(&self, prefix: &str) -> io::Result<Vec<String>> {
        S::keys(self, prefix)
    }

    fn swap(&self, key: &str, old: Option<&[u8]>, new: Option<&[u8]>) -> io::Result<bool> {
        S::swap(self, key, old, new)
    }

    fn now(&self) -> Option<SystemTime> {
        S::now(self)
    }
}

impl Storage for Mutex<BTreeMap<String, Vec<u8>>> {
    fn get(&self, key: &str) -> io::Result<Option<Vec<u8>>> {
        Ok(lock(self).get(key).cloned())
    }

    fn set(&self, key: &str, value: &[u8]) -> io::Result<()> {
        lock(self).insert(key.into(), value.into());
        Ok(())
    }

    fn remove(&self, key: &str) -> io::Result<()> {
        lock(self).remove(key);
        Ok(())
    }

    fn keys(&self, prefix: &str) -> io::Result<Vec<String>> {
        Ok(lock(self).keys().filter(|key| key.starts_with(prefix)).cloned().collect())
    }

    fn swap(&self, key: &str, old: Option<&[u8]>, new: Option<&[u8]>) -> io::Result<bool> {
        let mut map = lock(self);
        if map.get(key).map(Vec::as_slice) != old {
            return Ok(false);
        }
        match new {
            Some(value) => map.insert(key.into(), value.into()),
            None => map.remove(key),
        };
        Ok(true)
    }
}
