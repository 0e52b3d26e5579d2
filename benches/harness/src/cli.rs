//! The command line.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::ExitCode;
use std::time::Duration;

use clap::builder::RangedU64ValueParser;
use clap::{Parser, Subcommand};

use crate::report::{self, Bar, Score};
use crate::suite::Planned;
use crate::{Row, Scale, Suite, build_cost, heap, race};

/// Times serial beside other serializers.
///
/// Set SERIAL_DATA to a folder with blocks.json and spot.obj to run the rows on real files.
#[derive(Parser)]
#[command(name = "serial-benches", args_conflicts_with_subcommands = true)]
struct Options {
    /// Run only the rows whose names contain one of these, as in `events/encode` or `/arena`
    filters: Vec<String>,
    /// Show every contender's time and allocations
    #[arg(long, short)]
    all: bool,
    /// Also draw the headline ratios into this SVG file
    #[arg(long, value_name = "FILE", conflicts_with_all = ["growth", "spin"])]
    chart: Option<PathBuf>,
    /// Report how time and peak memory per byte grow at ten times the size
    #[arg(long, conflicts_with_all = ["all", "spin"])]
    growth: bool,
    /// Report the peak memory of saving and loading 50 MB and 500 MB, which takes about 4 GB
    #[arg(long, conflicts_with_all = ["all", "chart", "growth", "spin"])]
    peaks: bool,
    /// Repeat one contender of one row, for a profiler
    #[arg(long, value_name = "CONTENDER", conflicts_with = "all")]
    spin: Option<String>,
    /// How long to spin
    #[arg(long, default_value_t = 5, requires = "spin", value_parser = at_least(1))]
    seconds: usize,
    /// Turns that each contender takes
    #[arg(long, default_value_t = 15, value_parser = at_least(15))]
    rounds: usize,
    #[command(subcommand)]
    command: Option<Command>,
}

#[derive(Subcommand)]
enum Command {
    /// Compare the build time and code size of 300 derived types with serde and postcard's
    BuildCost {
        /// Build in this profile alone
        profile: Option<build_cost::Profile>,
        /// Times that each crate is built
        #[arg(long, default_value_t = 3, value_parser = at_least(1))]
        rounds: usize,
    },
}

fn at_least(least: u64) -> RangedU64ValueParser<usize> {
    RangedU64ValueParser::new().range(least..)
}

/// Does what the command line asks. A missed target is reported and is not a failure.
pub fn run(suite: Suite) -> ExitCode {
    match execute(suite, Options::parse()) {
        Ok(()) => ExitCode::SUCCESS,
        Err(message) => {
            eprintln!("error: {message}");
            ExitCode::FAILURE
        }
    }
}

fn execute(mut suite: Suite, options: Options) -> Result<(), String> {
    suite.select(&options.filters)?;
    heap::settle();
    let mut score = Score::default();
    if let Some(Command::BuildCost { profile, rounds }) = options.command {
        build_cost::compare(profile, rounds, &mut score)?;
    } else if cfg!(debug_assertions) {
        return Err("times mean nothing in a debug build: pass --release to cargo".to_owned());
    } else if let Some(contender) = &options.spin {
        return spin(&suite.times, contender, Duration::from_secs(options.seconds as u64));
    } else if options.peaks {
        report::peaks(&suite.peaks, &mut score)?;
    } else if options.growth {
        report::growth(&suite.times, options.rounds, &mut score)?;
    } else {
        let bars = report::times(&suite.times, options.rounds, options.all, &mut score)?;
        report::sizes(&suite.sizes, &mut score)?;
        if let Some(path) = &options.chart {
            save_chart(path, &bars, options.rounds)?;
        }
    }
    println!("{score}");
    Ok(())
}

fn save_chart(path: &Path, bars: &[Bar], rounds: usize) -> Result<(), String> {
    if bars.is_empty() {
        return Err("no headline row ran, so there is no chart: widen the filter".to_owned());
    }
    fs::write(path, report::chart(bars, rounds))
        .map_err(|error| format!("cannot write {}: {error}", path.display()))?;
    println!("The chart is in {}.", path.display());
    Ok(())
}

fn spin(rows: &[Planned<Row>], name: &str, duration: Duration) -> Result<(), String> {
    let [planned] = rows else {
        let count = rows.len();
        return Err(format!("--spin needs a filter that matches one timed row, not {count}"));
    };
    let Some(Row { mut contenders, .. }) = report::build(planned, Scale::USUAL)? else {
        return Ok(());
    };
    let names: Vec<_> = contenders.iter().map(|contender| contender.name.as_str()).collect();
    let Some(index) = names.iter().position(|known| *known == name) else {
        return Err(format!(
            "{} has no contender {name:?}. It has: {}",
            planned.name,
            names.join(", ")
        ));
    };
    let seconds = race::spin(contenders.swap_remove(index), duration);
    println!("{}: {name} takes {} a call", planned.name, report::duration(seconds));
    Ok(())
}
