//! Binary serialization for games: saves that survive crashes and changes to your structs, small
//! packets, and plain data at the speed of `memcpy`.
//!
//! ```
//! use serial::save::Options;
//! use serial::{Deserialize, Serialize};
//!
//! const SAVES: Options = Options::new().version(1).backups(2);
//!
//! #[derive(Serialize, Deserialize, PartialEq, Debug)]
//! struct Player {
//!     name: String,
//!     position: [f32; 3],
//! }
//!
//! let player = Player { name: "scout".into(), position: [1.0, 0.0, -4.5] };
//!
//! // A save describes its own types, so later releases can load it. `write` and `read` use a file.
//! let save = SAVES.to_vec(&player)?;
//! assert_eq!(SAVES.from_bytes::<Player>(&save)?.value, player);
//!
//! // A packet is the value alone: 18 bytes here.
//! let packet = serial::to_vec(&player)?;
//! assert_eq!(serial::from_bytes::<Player>(&packet)?, player);
//! # Ok::<(), serial::Error>(())
//! ```
//!
//! New here? The [guide](manual::guide) follows a small game from its first save to its first
//! networked tick. A game on serde and bincode can [switch by changing two calls](manual::from_bincode),
//! and there is a [plugin for Bevy](manual::bevy).
//!
//! # A tour
//!
//! | To | Use | And read |
//! |---|---|---|
//! | Encode and decode a value | [`to_vec`], [`to_slice`], [`from_bytes`] | [Types](manual::types) |
//! | Keep a player's progress | [`save`] | [Saves](manual::saves) |
//! | Load old saves into changed types, and test that | [Attributes](#loading-older-saves), [`migrate`] | [Migration](manual::migration) |
//! | Keep a world in a database, or record a match | `Records`, `replay` | [Records](manual::records), [replays](manual::replays) |
//! | Talk over a network, and send only what changed | [`packet`], [`Delta`](trait@Delta) | [Packets](manual::packets), [packing](manual::packing) |
//! | Find a desync in lockstep or rollback | [`digest`] | [Packets](manual::packets#lockstep-and-rollback) |
//! | Run a frame with no allocation | [`mem`], [`from_bytes_in`], [`from_bytes_into`] | [Memory](manual::memory) |
//! | Store a type that has only serde's traits | `Described`, `Typed` | [Serde types](manual::serde) |
//! | Store another crate's type, or store one another way | [Features](#features), [`with`] | [Other crates](manual::integrations), [adapters](manual::adapters) |
//! | Bound what hostile input may cost | [`Limits`], [`Decoder`], [`Encoder`] | [Limits](manual::limits), [safety](manual::safety) |
//! | Write a tool that reads data of any type | [`schema`], [`value`] | [The command](manual::command) |
//!
#![cfg_attr(all(doc, not(doctest), feature = "derive"), doc = game_serial_derive::__page!("features.md"))]
#![cfg_attr(all(doc, not(doctest), feature = "derive"), doc = game_serial_derive::__page!("attributes.md"))]
#![no_std]
#![cfg_attr(docsrs, feature(doc_cfg))]

#[cfg(feature = "alloc")]
extern crate alloc;
#[cfg(feature = "std")]
extern crate std;

#[cfg(feature = "serde")]
#[forbid(unsafe_code)]
mod cbor;
#[forbid(unsafe_code)]
mod decode;
#[cfg(all(feature = "serde", feature = "std"))]
#[forbid(unsafe_code)]
pub mod described;
#[cfg(any(feature = "records", feature = "replay"))]
#[forbid(unsafe_code)]
mod edition;
#[forbid(unsafe_code)]
mod encode;
#[forbid(unsafe_code)]
mod error;
#[forbid(unsafe_code)]
mod external;
#[forbid(unsafe_code)]
mod limits;
#[cfg(feature = "alloc")]
#[forbid(unsafe_code)]
mod loading;
#[forbid(unsafe_code)]
pub mod manual;
pub mod mem;
#[cfg(feature = "alloc")]
#[forbid(unsafe_code)]
pub mod migrate;
#[forbid(unsafe_code)]
pub mod packet;
#[cfg(feature = "records")]
#[forbid(unsafe_code)]
mod records;
#[cfg(feature = "std")]
#[forbid(unsafe_code)]
mod releases;
#[cfg(feature = "replay")]
#[forbid(unsafe_code)]
pub mod replay;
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
#[cfg(all(feature = "serde", feature = "std"))]
pub use described::Described;
#[cfg(feature = "alloc")]
pub use encode::to_vec;
#[cfg(feature = "std")]
pub use encode::to_writer;
pub use encode::{Encoder, digest, encoded_len, max_len, to_buffer, to_slice};
pub use error::{Error, ErrorKind, Failed, Result};
/// Its [attributes](manual::attributes) are written `#[serial(..)]`.
///
#[cfg(feature = "derive")]
pub use game_serial_derive::{Delta, Deserialize, Schema, Serialize};
pub use limits::Limits;
pub use packet::delta::Delta;
#[cfg(feature = "records")]
pub use records::Records;
pub use schema::Schema;
pub use schema::fingerprint::fingerprint;
pub use traits::{Deserialize, DeserializeOwned, Serialize};
#[cfg(all(feature = "serde", feature = "std"))]
pub use unchecked::cast::Typed;
pub use wire::{Context, Reader, Writer};
