//! Times serial beside other serializers. `--help` lists the modes.
//!
//! ```sh
//! cargo run --release -p serial-benches -- [filter]
//! cargo run --release -p serial-benches -- --chart ratios.svg
//! cargo run --release -p serial-benches -- --growth
//! cargo run --release -p serial-benches -- --peaks
//! cargo run --release -p serial-benches -- world/decode --spin serial
//! cargo run --release -p serial-benches -- build-cost
//! cargo run --profile lto -p serial-benches
//! ```

#[macro_use]
mod derives;
#[macro_use]
mod workload;

mod groups;
mod subject;
#[path = "../workloads/mod.rs"]
mod workloads;

use derives::List;

fn main() -> std::process::ExitCode {
    harness::run(groups::suite())
}
