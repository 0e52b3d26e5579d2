//! Two releases share one PostgreSQL, as in a rolling update.
//!
//! Each connection is a `psql`, since a client crate takes longer to build than all the rest.

use std::io::{BufRead, BufReader, Write};
use std::process::{Child, Command, Stdio};
use std::sync::Barrier;
use std::{env, thread};

use serial::save::Options;
use serial::{DeserializeOwned, ErrorKind, Records, Serialize};

use crate::releases::{first, second, third};

struct Connection(Child);

impl Connection {
    fn open() -> Self {
        let folder = env::var("SERIAL_TEST_POSTGRES").expect("run this through .ci/databases");
        assert!(folder.starts_with('/'), "it must be the folder of a socket");
        let mut psql = Command::new("psql");
        // No setting of the user's may lead to another server.
        psql.env_clear().envs(env::var_os("PATH").map(|path| ("PATH", path)));
        psql.args(["-XqAt", "-v", "ON_ERROR_STOP=1", "-h", &folder, "-U", "game", "postgres"]);
        Self(psql.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap())
    }

    /// The values of the one column that `sql` gives, which is a `bytea`.
    fn query(&mut self, sql: &str) -> Vec<Vec<u8>> {
        writeln!(self.0.stdin.as_mut().unwrap(), "{sql};\n\\echo end").unwrap();
        let mut values = Vec::new();
        for line in BufReader::new(self.0.stdout.as_mut().unwrap()).lines().map(Result::unwrap) {
            let Some(digits) = line.strip_prefix("\\x") else { return values };
            let byte = |at| u8::from_str_radix(&digits[at..at + 2], 16).unwrap();
            values.push((0..digits.len()).step_by(2).map(byte).collect());
        }
        panic!("the query has failed: {sql}");
    }
}

impl Drop for Connection {
    fn drop(&mut self) {
        _ = self.0.wait();
    }
}

fn bytea(bytes: &[u8]) -> String {
    format!("'\\x{}'", String::from_iter(bytes.iter().map(|byte| format!("{byte:02x}"))))
}

struct Server<Chunk> {
    sql: Connection,
    records: Records<Chunk>,
    lookups: usize,
}

impl<Chunk: Serialize + DeserializeOwned> Server<Chunk> {
    fn start(options: Options) -> Self {
        let (mut sql, records) = (Connection::open(), Records::new(options));
        let (id, schema) = (records.schema_id(), bytea(records.schema()));
        sql.query(&format!("INSERT INTO schemas VALUES ({id}, {schema}) ON CONFLICT DO NOTHING"));
        Self { sql, records, lookups: 0 }
    }

    fn decode(&mut self, row: &[u8]) -> serial::Result<Chunk> {
        self.records.decode(row).or_else(|error| {
            let id = error.unknown_schema().ok_or(error)?;
            self.lookups += 1;
            let found = self.sql.query(&format!("SELECT bytes FROM schemas WHERE id = {id}"));
            self.records.learn(&found[0])?;
            self.records.decode(row)
        })
    }

    fn insert(&mut self, id: u32, chunk: &Chunk) {
        let row = bytea(&self.records.encode(chunk).unwrap());
        self.sql.query(&format!("INSERT INTO chunks VALUES ({id}, {row})"));
    }

    /// Holds the row's lock from the read to the write, so it replaces only what it has loaded.
    fn update<R>(&mut self, id: u32, change: impl FnOnce(&mut Chunk) -> R) -> serial::Result<R> {
        let select = format!("BEGIN; SELECT bytes FROM chunks WHERE id = {id} FOR UPDATE");
        let row = self.sql.query(&select).remove(0);
        let outcome = self.decode(&row).and_then(|mut chunk| {
            let answer = change(&mut chunk);
            let row = bytea(&self.records.encode(&chunk)?);
            self.sql.query(&format!("UPDATE chunks SET bytes = {row} WHERE id = {id}"));
            Ok(answer)
        });
        self.sql.query("COMMIT");
        outcome
    }
}

const CHUNKS: u32 = 60;

/// Adds a piece of gold to each chunk, and tells for each whether the old release could.
fn mine(old: &mut Server<second::Chunk>) -> Vec<bool> {
    let mine = |id| match old.update(id, |chunk| chunk.gold += 1) {
        Err(error) if error.kind() == ErrorKind::TooNew => false,
        outcome => outcome.map(|()| true).unwrap(),
    };
    (0..CHUNKS).map(mine).collect()
}

#[test]
fn two_releases_share_a_table_and_no_update_is_lost() {
    let mut admin = Connection::open();
    admin.query(
        "CREATE TABLE schemas (id bigint PRIMARY KEY, bytes bytea NOT NULL);
         CREATE TABLE chunks (id integer PRIMARY KEY, bytes bytea NOT NULL)",
    );
    let mut retired = Server::start(first::OPTIONS);
    for id in 0..=CHUNKS {
        retired.insert(id, &first::Chunk { blocks: vec![id as u8; 500], gold: 5 });
    }

    // The old release is running before the new one's schema exists.
    let mut old = Server::start(second::OPTIONS);
    assert_eq!(mine(&mut old), [true; CHUNKS as usize]);
    let (mut new, start) = (Server::<third::Chunk>::start(third::OPTIONS), Barrier::new(2));
    new.update(0, |chunk| chunk.coins += 1).unwrap();
    let mined = thread::scope(|scope| {
        scope.spawn(|| {
            start.wait();
            (1..CHUNKS).rev().for_each(|id| new.update(id, |chunk| chunk.coins += 1).unwrap());
        });
        start.wait();
        mine(&mut old)
    });
    assert!(!mined[0]);
    assert_eq!(mine(&mut old), [false; CHUNKS as usize]);

    // Each row was converted once, whichever release came to it first. The last is still the first's.
    let expected = mined.iter().map(|&mined| 601 + 100 * u32::from(mined)).chain([500]);
    for (id, coins) in (0..).zip(expected) {
        let found = new.update(id, |chunk| (chunk.coins, chunk.blocks.clone()));
        assert_eq!(found.unwrap(), (coins, vec![id as u16; 500]));
    }
    assert_eq!((old.lookups, new.lookups), (2, 2));

    admin
        .query("UPDATE chunks SET bytes = set_byte(bytes, 4, get_byte(bytes, 4) # 1) WHERE id = 7");
    assert_eq!(new.update(7, |_| ()).unwrap_err().kind(), ErrorKind::Corrupt);
}
