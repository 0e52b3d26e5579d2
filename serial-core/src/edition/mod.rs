//! What rows and replays share: a schema that is stored once, for many values.

pub(crate) mod loader;
pub(crate) mod packing;

use alloc::vec::Vec;
use std::sync::OnceLock;

use crate::error::{Error, ErrorKind, Result};
use crate::save::Options;
use crate::save::format::section::{self, Current};
use crate::schema::Graph;

const MAGIC: [u8; 4] = *b"\x89SCH";
/// The magic, the checksum and the version.
const HEAD_LEN: usize = 12;

/// A schema, and the version of the game that writes it.
pub struct Edition {
    bytes: Vec<u8>,
    version: u32,
    graph: OnceLock<Graph>,
    options: Options,
}

impl Edition {
    pub(crate) fn of(current: Current, options: &Options) -> Self {
        let version = options.current_version();
        let checked = [&version.to_le_bytes(), &current.schema()[..]].concat();
        let bytes = [&MAGIC, &crc32fast::hash(&checked).to_le_bytes(), &checked[..]].concat();
        Self { bytes, version, graph: OnceLock::from(current.graph().clone()), options: *options }
    }

    /// A schema that only a later build can read is no error until a value needs it.
    pub(crate) fn from_bytes(bytes: &[u8], options: &Options) -> Result<Self> {
        let word = |at: usize| bytes.get(at..)?.first_chunk().copied().map(u32::from_le_bytes);
        let (true, Some(checksum), Some(version)) = (bytes.starts_with(&MAGIC), word(4), word(8))
        else {
            return Err(Error::invalid("these are not the bytes of `Records::schema`"));
        };
        if crc32fast::hash(&bytes[8..]) != checksum {
            return Err(Error::new(ErrorKind::Corrupt, "the stored schema fails its checksum"));
        }
        let edition =
            Self { bytes: bytes.into(), version, graph: OnceLock::new(), options: *options };
        match edition.schema().map(drop) {
            Err(error) if error.kind() != ErrorKind::TooNew => Err(error),
            _ => Ok(edition),
        }
    }

    pub(crate) fn as_bytes(&self) -> &[u8] {
        &self.bytes
    }

    fn schema_bytes(&self) -> &[u8] {
        &self.bytes[HEAD_LEN..]
    }

    /// The version of the game.
    pub fn version(&self) -> u32 {
        self.version
    }

    /// The schema of each value.
    pub fn schema(&self) -> Result<&Graph> {
        if let Some(graph) = self.graph.get() {
            return Ok(graph);
        }
        let graph = section::read_schema(self.schema_bytes(), &self.options)?;
        Ok(self.graph.get_or_init(|| graph))
    }

    /// Fails if it is from a later version than the game's. `holder` is what the message calls the data.
    pub(crate) fn check_version(&self, holder: &str) -> Result<()> {
        self.options.check_version_of(holder, self.version)
    }
}
