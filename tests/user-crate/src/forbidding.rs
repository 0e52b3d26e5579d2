//! Under `forbid`, where an `allow` in the derives' output would be an error.

#![forbid(warnings, deprecated, single_use_lifetimes, unreachable_patterns, unused_imports)]

/// A type that borrows.
#[derive(packing::Serialize, packing::Deserialize)]
#[serial(crate = packing, validate = |_: &Self| true)]
pub struct Line<'a, T>(&'a str, T);

/// A type on its way out.
#[derive(packing::Serialize, packing::Deserialize, packing::Delta)]
#[serial(crate = packing)]
#[deprecated]
pub struct Legacy(u8, Vec<Self>);

/// A struct with a field on its way out, which is still copied.
#[derive(packing::Serialize, packing::Deserialize, packing::Delta)]
#[serial(crate = packing, plain)]
#[repr(C)]
pub struct Stats {
    health: u16,
    #[deprecated]
    mana: u16,
}

/// An enum with one variant, whose patterns cannot fail.
#[derive(packing::Serialize, packing::Deserialize, packing::Delta)]
#[serial(crate = packing)]
pub enum Single<T> {
    /// It holds another generic type.
    Only(Wide<T, 3>),
}

macro_rules! wide {
    ($first:expr, $($variant:ident)+) => {
        /// An enum whose arms are closures.
        #[derive(packing::Serialize, packing::Deserialize, packing::Delta)]
        #[serial(crate = packing)]
        #[repr(u8)]
        pub enum Wide<T, const N: usize> {
            /// On its way out.
            #[deprecated]
            Old(#[serial(range(min = 0, max = N))] u8) = $first,
            /// Not stored.
            #[serial(skip)]
            Live(std::fs::File),
            /// Never there.
            Impossible(std::convert::Infallible, u8),
            /// No fields.
            Unit,
            $(#[doc = "One of many."] $variant(T, String),)+
        }
    };
}

wide!(1 + 1, A B C D E F G H I J K L);
