//! The size of a workload, and the real files.

use std::path::Path;
use std::rc::Rc;
use std::{env, fs};

/// A workload's size as a multiple of its usual one.
#[derive(Clone, Copy)]
pub struct Scale(f64);

impl Scale {
    pub(crate) const USUAL: Self = Self(1.0);

    /// This scale, `factor` times as large.
    pub fn times(self, factor: f64) -> Self {
        Self(self.0 * factor)
    }

    /// The count to use in place of `usual`.
    pub fn of(self, usual: usize) -> usize {
        (usual as f64 * self.0).ceil() as usize
    }

    /// Repeats or cuts real data to this scale.
    pub fn resize<T: Clone>(self, usual: &[T]) -> Vec<T> {
        let count = self.of(usual.len());
        usual.iter().cycle().take(count).cloned().collect()
    }

    /// Generates a value and clones it, so that it lies in the heap in order whatever the
    /// generator allocated on the way.
    pub fn generate<T: Clone>(self, generator: fn(Self) -> Generated<T>) -> Generated<Rc<T>> {
        Ok(Rc::new(generator(self)?.clone()))
    }
}

/// A workload's value, or something that is built from it.
pub type Generated<T> = Result<T, Unavailable>;

/// Why a row cannot run.
pub enum Unavailable {
    /// The row is left out, for this reason, and the run goes on.
    Skipped(String),
    /// The run stops with this message.
    Failed(String),
}

/// Reads and parses a file of the folder that `SERIAL_DATA` names.
pub fn read_data<T>(file: &str, parse: fn(&str) -> Option<T>) -> Generated<T> {
    let Some(folder) = env::var_os("SERIAL_DATA") else {
        let reason = format!("set SERIAL_DATA to the folder that holds {file}");
        return Err(Unavailable::Skipped(reason));
    };
    let path = Path::new(&folder).join(file);
    let failed = |cause: &str| Unavailable::Failed(format!("{}: {cause}", path.display()));
    let text = fs::read_to_string(&path).map_err(|error| failed(&error.to_string()))?;
    parse(&text).ok_or_else(|| failed("the content is not what this workload reads"))
}
