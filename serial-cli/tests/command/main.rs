//! Runs the real `serial` binary on good and damaged files.

mod check;
mod conventions;
mod described;
mod diff;
mod dump;
mod engines;
mod hostile;
mod inspect;
mod metadata;
mod pack;
mod replays;
mod round_trip;
mod salvage;
mod support;
