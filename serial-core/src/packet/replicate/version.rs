//! A value that an entity has had on the server.

use std::sync::Mutex;

use super::pool::Handle;
use crate::error::Result;
use crate::{Delta, Encoder};

/// A short change, and the version that it leads to.
struct Known {
    to: Handle,
    len: u8,
    bytes: [u8; 23],
}

pub(super) struct Version<T> {
    pub(super) value: T,
    /// The last change from it, since many clients have the same baseline. Their datagrams may be made
    /// on several threads.
    known: Mutex<Option<Known>>,
}

impl<T: Delta> Version<T> {
    pub(super) fn new(value: T) -> Self {
        Self { value, known: Mutex::new(None) }
    }

    /// Writes the change to a later version and gives its length, unless they are the same.
    pub(super) fn change_to(
        &self,
        (to, value): (Handle, &T),
        encoder: &Encoder<'_>,
        buffer: &mut [u8],
    ) -> Result<Option<usize>> {
        let mut lock = self.known.try_lock().ok();
        if let Some(Some(known)) = lock.as_deref()
            && known.to == to
        {
            let len = usize::from(known.len);
            buffer[..len].copy_from_slice(&known.bytes[..len]);
            return Ok(Some(len));
        }
        let Some(change) = encoder.write_change(&self.value, value, buffer)? else {
            return Ok(None);
        };
        let mut known = Known { to, len: change.len() as u8, bytes: [0; _] };
        if let (Some(place), Some(bytes)) = (&mut lock, known.bytes.get_mut(..change.len())) {
            bytes.copy_from_slice(change);
            **place = Some(known);
        }
        Ok(Some(change.len()))
    }
}
