//! A world in a redb file: one table of chunks, and one of the schemas that they were written with.

use std::path::Path;

use redb::{Database, ReadableDatabase, ReadableTable, TableDefinition};
use serial::save::Options;
use serial::{DeserializeOwned, Records, Serialize};

pub type Result<T> = std::result::Result<T, Box<dyn std::error::Error>>;
pub type Position = (i32, i32);

const SCHEMAS: TableDefinition<u64, &[u8]> = TableDefinition::new("chunk schemas");
const CHUNKS: TableDefinition<Position, &[u8]> = TableDefinition::new("chunks");
const CACHE_BYTES: usize = 2 << 20;

pub struct World<Chunk> {
    database: Database,
    records: Records<Chunk>,
}

impl<Chunk: Serialize + DeserializeOwned> World<Chunk> {
    /// Stores this release's schema, and learns those of all others.
    pub fn open(path: &Path, options: Options) -> Result<Self> {
        let database = Database::builder().set_cache_size(CACHE_BYTES).create(path)?;
        let (records, transaction) = (Records::new(options), database.begin_write()?);
        {
            transaction.open_table(CHUNKS)?;
            let mut schemas = transaction.open_table(SCHEMAS)?;
            schemas.insert(records.schema_id(), records.schema())?;
            for entry in schemas.iter()? {
                records.learn(entry?.1.value())?;
            }
        }
        transaction.commit()?;
        Ok(Self { database, records })
    }

    /// `None` if the chunk has never been stored. After an error, do not generate it anew.
    pub fn load(&self, position: Position) -> Result<Option<Chunk>> {
        let row = self.database.begin_read()?.open_table(CHUNKS)?.get(position)?;
        Ok(row.map(|row| self.records.decode(row.value())).transpose()?)
    }

    /// Stores all of the chunks, or none.
    pub fn store(&self, chunks: impl IntoIterator<Item = (Position, Chunk)>) -> Result<()> {
        let transaction = self.database.begin_write()?;
        {
            let mut table = transaction.open_table(CHUNKS)?;
            for (position, chunk) in chunks {
                table.insert(position, &self.records.encode(&chunk)?[..])?;
            }
        }
        Ok(transaction.commit()?)
    }
}
