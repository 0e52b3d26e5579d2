//! The tables. Each row is printed as soon as it is measured.

mod chart;
mod growth;
mod peaks;
mod sizes;
mod times;

use std::fmt;

pub use chart::{Bar, chart};
pub use growth::growth;
pub use peaks::peaks;
pub use sizes::sizes;
pub use times::times;

use crate::suite::Planned;
use crate::{Scale, Unavailable};

/// The count of targets met and missed.
#[derive(Default)]
pub struct Score {
    met: usize,
    missed: usize,
}

impl Score {
    pub fn judge(&mut self, met: bool) -> &'static str {
        if met {
            self.met += 1;
            "met"
        } else {
            self.missed += 1;
            "MISSED"
        }
    }

    /// The cells under [`RATIO_HEADING`].
    pub fn ratio(&mut self, ratio: f64, target: Option<f64>) -> String {
        let verdict = target.map_or("", |target| self.judge(ratio <= target));
        let target = target.map_or(String::new(), |target| format!("{target:.2}"));
        format!("{ratio:>7.3} {target:>6} {verdict:<6}")
    }
}

pub const RATIO_HEADING: &str = "  ratio target       ";

impl fmt::Display for Score {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Targets: {} met, {} missed.", self.met, self.missed)
    }
}

/// Builds a row, or says that it is skipped.
pub fn build<R>(planned: &Planned<R>, scale: Scale) -> Result<Option<R>, String> {
    match (planned.build)(scale) {
        Ok(row) => Ok(Some(row)),
        Err(Unavailable::Skipped(reason)) => {
            println!("{:<20} skipped: {reason}", planned.name);
            Ok(None)
        }
        Err(Unavailable::Failed(message)) => Err(message),
    }
}

pub fn duration(seconds: f64) -> String {
    let (amount, unit) = [(1.0, "s"), (1e3, "ms"), (1e6, "µs")]
        .into_iter()
        .map(|(per_second, unit)| (seconds * per_second, unit))
        .find(|&(amount, _)| amount >= 1.0)
        .unwrap_or((seconds * 1e9, "ns"));
    let decimals = if amount < 100.0 { 2 } else { 1 };
    format!("{amount:.decimals$} {unit}")
}
