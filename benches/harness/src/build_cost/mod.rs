//! Compares what the same types cost to build with serial and with serde and postcard.
//!
//! The time is that of the crate itself, linking included, with its dependencies already built
//! and incremental compilation off. The size is that of the stripped executable, so it counts the
//! library's code and the schemas too.

mod source;

use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::Instant;
use std::{env, fs};

use crate::race::median;
use crate::report::{RATIO_HEADING, Score, duration};

#[derive(Clone, Copy, clap::ValueEnum)]
pub enum Profile {
    Debug,
    Release,
}

impl Profile {
    fn name(self) -> &'static str {
        match self {
            Self::Debug => "debug",
            Self::Release => "release",
        }
    }
}

/// A generated crate, in `target/build-cost/<name>`.
struct Candidate {
    name: &'static str,
    dependencies: &'static str,
    prelude: &'static str,
}

const CANDIDATES: [Candidate; 2] = [
    Candidate {
        name: "with-serial",
        dependencies: r#"game-serial = { path = "../../../serial-core" }"#,
        prelude: "use serial::{Deserialize, Serialize};

fn round_trip<'a, T: Serialize + Deserialize<'a>>(bytes: &'a [u8]) -> Option<Vec<u8>> {
    serial::to_vec(&serial::from_bytes::<T>(bytes).ok()?).ok()
}
",
    },
    Candidate {
        name: "with-postcard",
        dependencies: r#"postcard = { version = "1", default-features = false, features = ["use-std"] }
serde = { version = "1", features = ["derive"] }"#,
        prelude: "use serde::{Deserialize, Serialize};

fn round_trip<'a, T: Serialize + Deserialize<'a>>(bytes: &'a [u8]) -> Option<Vec<u8>> {
    postcard::to_stdvec(&postcard::from_bytes::<T>(bytes).ok()?).ok()
}
",
    },
];

pub fn compare(only: Option<Profile>, rounds: usize, score: &mut Score) -> Result<(), String> {
    println!(
        "300 derived types, nested five deep. Median of {rounds} builds, and stripped bytes.\n"
    );
    let heading = RATIO_HEADING.trim_end();
    println!("{:<14} {:>10} {:>15} {heading}", "", "serial", "serde+postcard");
    for profile in only.map_or(vec![Profile::Debug, Profile::Release], |only| vec![only]) {
        for candidate in &CANDIDATES {
            candidate.create()?;
            candidate.build("fn main() {}\n", profile)?;
        }
        let mut samples = [Vec::new(), Vec::new()];
        for _ in 0..rounds {
            for (candidate, samples) in CANDIDATES.iter().zip(&mut samples) {
                samples.push(candidate.build(&source::program(candidate.prelude), profile)?);
            }
        }
        let times = samples.map(|mut samples| median(&mut samples));
        let sizes = [CANDIDATES[0].size(profile)?, CANDIDATES[1].size(profile)?];
        let mut line = |what: &str, [ours, theirs]: [f64; 2], show: fn(f64) -> String| {
            let label = format!("{} {what}", profile.name());
            let ratio = score.ratio(ours / theirs, Some(1.0));
            println!("{label:<14} {:>10} {:>15} {}", show(ours), show(theirs), ratio.trim_end());
        };
        line("time", times, duration);
        line("size", sizes, |bytes| bytes.to_string());
    }
    println!();
    Ok(())
}

impl Candidate {
    fn folder(&self) -> PathBuf {
        workspace().join("target/build-cost").join(self.name)
    }

    fn create(&self) -> Result<(), String> {
        let Self { name, dependencies, .. } = self;
        let sources = self.folder().join("src");
        at(&sources, fs::create_dir_all)?;
        let manifest = format!(
            "[package]\nname = \"{name}\"\nedition = \"2024\"\n\n[dependencies]\n{dependencies}\n\n\
             [profile.dev]\nstrip = true\n\n[profile.release]\nstrip = true\n\n[workspace]\n"
        );
        at(&self.folder().join("Cargo.toml"), |path| fs::write(path, manifest))?;
        // The workspace's versions are the ones that are timed, and are already downloaded.
        let lock = at(&workspace().join("Cargo.lock"), fs::read)?;
        at(&self.folder().join("Cargo.lock"), |path| fs::write(path, lock))
    }

    /// Builds `program` and returns the seconds that it took.
    fn build(&self, program: &str, profile: Profile) -> Result<f64, String> {
        at(&self.folder().join("src/main.rs"), |path| fs::write(path, program))?;
        let mut cargo = Command::new(env::var_os("CARGO").unwrap_or_else(|| "cargo".into()));
        cargo
            .args(["build", "--quiet", "--offline", "--target-dir", "target"])
            .args(matches!(profile, Profile::Release).then_some("--release"))
            .env("CARGO_INCREMENTAL", "0")
            .current_dir(self.folder());
        let start = Instant::now();
        let status = cargo.status().map_err(|error| format!("cannot run cargo: {error}"))?;
        if !status.success() {
            return Err(format!("{} does not build", self.folder().display()));
        }
        Ok(start.elapsed().as_secs_f64())
    }

    fn size(&self, profile: Profile) -> Result<f64, String> {
        let file = format!("target/{}/{}{}", profile.name(), self.name, env::consts::EXE_SUFFIX);
        Ok(at(&self.folder().join(file), fs::metadata)?.len() as f64)
    }
}

fn workspace() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../..")
}

/// Does something with a file, and names the file if that fails.
fn at<'a, T>(
    path: &'a Path,
    action: impl FnOnce(&'a Path) -> std::io::Result<T>,
) -> Result<T, String> {
    action(path).map_err(|error| format!("{}: {error}", path.display()))
}
