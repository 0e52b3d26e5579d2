//! Binary serialization for games.
//!
//! ```
//! use serial::{Deserialize, Serialize};
//!
//! #[derive(Serialize, Deserialize, PartialEq, Debug)]
//! struct Player {
//!     name: String,
//!     position: [f32; 3],
//! }
//!
//! let player = Player { name: "scout".into(), position: [1.0, 0.0, -4.5] };
//! let bytes = serial::to_vec(&player)?;
//! assert_eq!(serial::from_bytes::<Player>(&bytes)?, player);
//! # Ok::<(), serial::Error>(())
//! ```
//!
//! The bytes carry no field names, so they are about as fast as a copy. The derive also records a
//! [`schema`], which a save stores once and a connection compares once.

#![no_std]
#![cfg_attr(docsrs, feature(doc_cfg))]

#[cfg(feature = "alloc")]
extern crate alloc;
#[cfg(feature = "std")]
extern crate std;

#[forbid(unsafe_code)]
mod decode;
#[forbid(unsafe_code)]
mod encode;
#[forbid(unsafe_code)]
mod error;
#[forbid(unsafe_code)]
mod external;
#[forbid(unsafe_code)]
mod limits;
pub mod mem;
#[cfg(feature = "alloc")]
#[forbid(unsafe_code)]
pub mod migrate;
#[forbid(unsafe_code)]
pub mod packet;
#[cfg(feature = "save")]
#[forbid(unsafe_code)]
pub mod save;
#[forbid(unsafe_code)]
pub mod schema;
mod traits;
#[cfg(all(feature = "serde", feature = "std"))]
#[forbid(unsafe_code)]
mod typed;
#[forbid(unsafe_code)]
mod types;
#[allow(unsafe_code)]
mod unchecked;
#[cfg(feature = "alloc")]
#[forbid(unsafe_code)]
pub mod value;
mod wire;
#[forbid(unsafe_code)]
pub mod with;

#[doc(hidden)]
#[path = "private.rs"]
#[forbid(unsafe_code)]
pub mod __private;

pub use decode::{Decoder, from_bytes, from_bytes_in, from_bytes_into, take_from_bytes};
#[cfg(feature = "alloc")]
pub use encode::to_vec;
#[cfg(feature = "std")]
pub use encode::to_writer;
pub use encode::{Encoder, encoded_len, max_len, to_buffer, to_slice};
pub use error::{Error, ErrorKind, Failed, Result};
#[cfg(feature = "derive")]
pub use game_serial_derive::{Delta, Deserialize, Schema, Serialize};
pub use limits::Limits;
pub use packet::delta::Delta;
pub use schema::Schema;
pub use schema::fingerprint::fingerprint;
pub use traits::{Deserialize, DeserializeOwned, Serialize};
#[cfg(all(feature = "serde", feature = "std"))]
pub use unchecked::cast::Typed;
pub use wire::{Context, Reader, Writer};
