//! Records in real databases. `.ci/databases` starts the server that `postgres` needs.

#![cfg(target_os = "linux")]

mod capped;
mod postgres;
#[path = "../../examples/world/releases.rs"]
mod releases;
#[path = "../../examples/world/store.rs"]
mod store;
