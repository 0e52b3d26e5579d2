//! Types that have no parts, and are sent whole.

use super::Delta;

macro_rules! leaves {
    ($($ty:ty),+ $(,)? $(; |$old:ident, $new:ident| $same:expr)?) => {
        leaves!(@each [$($ty),+] {$(
            #[inline]
            fn __same($old: &Self, $new: &Self, _: crate::Context<'_>) -> bool {
                $same
            }
        )?});
    };
    (@each [$($ty:ty),+] $items:tt) => {
        $(impl Delta for $ty $items)+
    };
}

leaves!(u8, u16, u32, u64, u128, usize, i8, i16, i32, i64, i128, isize; |old, new| old == new);
leaves!((), bool, char, core::time::Duration, core::convert::Infallible; |old, new| old == new);
leaves!(f32, f64; |old, new| old.to_bits() == new.to_bits());
#[cfg(feature = "alloc")]
leaves!(alloc::string::String, alloc::boxed::Box<str>; |old, new| old == new);
