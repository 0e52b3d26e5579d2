//! Data of any type, read and written with only its schema.
//!
//! [`Value`] holds a whole message as a tree, and [`Events`] walks one in little memory.
//!
//! ```
//! use serial::schema::Graph;
//! use serial::value::Value;
//! use serial::{Limits, Serialize};
//!
//! #[derive(Serialize)]
//! struct Door {
//!     open: bool,
//! }
//!
//! let (schema, bytes) = (Graph::of::<Door>(), serial::to_vec(&Door { open: true })?);
//! let door = Value::from_bytes(schema.root(), &bytes, &Limits::DEFAULT)?;
//! assert_eq!(door, Value::Struct(vec![("open".into(), Value::Bool(true))]));
//! assert_eq!(door.to_vec(schema.root())?, bytes);
//! # Ok::<(), serial::Error>(())
//! ```

// A new kind of node must not compile until each walk handles it.
#![deny(clippy::wildcard_enum_match_arm, clippy::match_wildcard_for_single_variants)]

mod decode;
pub(crate) mod encode;
mod events;
mod head;
mod keys;
pub(crate) mod padding;
#[cfg(feature = "save")]
mod relocate;
pub(crate) mod scalar;
mod skim;
mod trail;
mod tree;

use alloc::borrow::Cow;
use alloc::boxed::Box;
use alloc::vec::Vec;

pub use events::{Event, Events};
#[doc(hidden)]
pub use {head::Head as __Head, skim::Tally as __Tally};

/// A value of any type. Its text borrows from the bytes, and its names from the schema.
///
/// ```
/// use serial::{Limits, schema::Graph, value::Value};
///
/// let schema = Graph::of::<(u8, bool)>();
/// let value = Value::from_bytes(schema.root(), &[7, 1], &Limits::DEFAULT)?;
/// assert_eq!(value, Value::List(vec![Value::Unsigned(7), Value::Bool(true)]));
/// # Ok::<(), serial::Error>(())
/// ```
#[non_exhaustive]
pub enum Value<'a> {
    /// A `bool`.
    Bool(bool),
    /// A `char`.
    Char(char),
    /// An unsigned integer, fixed or varint.
    Unsigned(u128),
    /// A signed or ranged integer.
    Signed(i128),
    /// An `f32`.
    F32(f32),
    /// An `f64` or a quantized float.
    F64(f64),
    /// A unit quaternion, from a rotation.
    Rotation([f32; 4]),
    /// Text.
    String(Cow<'a, str>),
    /// The bytes of a `#[serial(serde)]` field. They are not checked.
    Cbor(Cow<'a, [u8]>),
    /// The bytes of a `Described` value, with its description. They are not checked.
    Described(Cow<'a, [u8]>),
    /// An option.
    Option(Option<Box<Value<'a>>>),
    /// The elements of an array, sequence, set or tuple.
    List(Vec<Value<'a>>),
    /// The entries of a map, in their stored order.
    Map(Vec<(Value<'a>, Value<'a>)>),
    /// The fields of a struct, bit-packed or not.
    Struct(Vec<(Cow<'a, str>, Value<'a>)>),
    /// The name of a variant and what it holds: an empty list if nothing.
    Variant(Cow<'a, str>, Box<Value<'a>>),
}

crate::schema::kind::patterns! {
    number = Value::Unsigned(_) | Value::Signed(_) | Value::F32(_) | Value::F64(_),
    other_scalar = Value::Bool(_) | Value::Char(_) | Value::Rotation(_) | Value::String(_) | Value::Cbor(_)
        | Value::Described(_),
    container = Value::Option(_) | Value::List(_) | Value::Map(_) | Value::Struct(_) | Value::Variant(..),
}
