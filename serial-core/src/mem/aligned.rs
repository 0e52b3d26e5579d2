//! Aligned bytes on the stack and in the program's image.

use core::ops::{Deref, DerefMut};

/// A value aligned to 16 bytes, so that decoding can borrow any plain slice from it.
///
/// ```
/// use serial::mem::Aligned;
///
/// let packet = Aligned([0u8; 1200]);
/// assert_eq!(packet.as_ptr().addr() % 16, 0);
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[repr(C, align(16))]
pub struct Aligned<T: ?Sized>(pub T);

impl<T: ?Sized> Deref for Aligned<T> {
    type Target = T;

    fn deref(&self) -> &T {
        &self.0
    }
}

impl<T: ?Sized> DerefMut for Aligned<T> {
    fn deref_mut(&mut self) -> &mut T {
        &mut self.0
    }
}

impl<T: AsRef<[u8]> + ?Sized> AsRef<[u8]> for Aligned<T> {
    fn as_ref(&self) -> &[u8] {
        self.0.as_ref()
    }
}

impl<T: AsMut<[u8]> + ?Sized> AsMut<[u8]> for Aligned<T> {
    fn as_mut(&mut self) -> &mut [u8] {
        self.0.as_mut()
    }
}

/// Like [`include_bytes!`], but gives a `&'static [u8]` that is aligned to 16 bytes.
///
/// An asset that is built into the program this way decodes without a copy.
///
/// ```
/// static ASSET: &[u8] = serial::include_aligned!("aligned.rs");
/// assert_eq!(ASSET.as_ptr().addr() % 16, 0);
/// ```
#[macro_export]
macro_rules! include_aligned {
    ($path:expr $(,)?) => {{
        static BYTES: &$crate::mem::Aligned<[::core::primitive::u8]> =
            &$crate::mem::Aligned(*::core::include_bytes!($path));
        &BYTES.0
    }};
}
