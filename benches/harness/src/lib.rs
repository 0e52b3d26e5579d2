//! The benchmark's timing, tables and peers.
//!
//! Nothing here depends on serial, so an edit to serial rebuilds none of it.

extern crate self as harness;

#[macro_use]
mod derives;

mod build_cost;
pub mod by_hand;
mod cli;
mod codec;
mod contender;
mod data;
mod heap;
pub mod peers;
mod race;
mod random;
mod report;
pub mod rivals;
pub mod roster;
pub mod shifting;
mod suite;
#[path = "../../workloads/mod.rs"]
mod workloads;
pub mod zipped;

pub use cli::run;
pub use codec::{
    Decode, Encode, Library, ToVec, decoder, decoder_of_each, encoded, encoder, encoder_of_each,
    vec_encoder,
};
pub use contender::{Contender, Role};
pub use data::{Generated, Scale, Unavailable, read_data};
pub use heap::{Usage, meter};
pub use random::Random;
pub use serde_json::Value as Json;
pub use suite::{Panel, Peak, Row, SizeRow, Suite};

use derives::List;
