//! Turning a payload into blocks or groups, on several threads where that pays.

use alloc::borrow::Cow;
use alloc::vec::Vec;

use super::pieces::{Pieces, reserve};
use crate::error::{Error, Result};
use crate::save::Compression;
use crate::save::columns::{self, Group, Packer, Splitter};
use crate::save::format::block::Compressor;
use crate::save::format::crew::{self, Worker};
use crate::save::format::layout::BLOCK_LEN;
use crate::save::format::section::Section;
use crate::schema::Graph;

/// Takes the next bytes of the stored payload.
pub(crate) type Emit<'a, E> = &'a mut dyn FnMut(&[u8]) -> Result<(), E>;

/// Hands `emit` the stored form of `payload`, in order. The number of threads does not change it.
pub(crate) fn store<E: From<Error>>(
    payload: &Section,
    method: Compression,
    emit: Emit<'_, E>,
) -> Result<(), E> {
    let (Section { schema, bytes }, len) = (payload, payload.bytes.len());
    match method {
        Compression::None => bytes.iter().try_for_each(emit),
        Compression::Lz4 | Compression::Zstd => {
            let mut own = Compressor::new(method)?;
            in_blocks(bytes, method, crew::size_for(slow_blocks(bytes, &mut own)), own, emit)
        }
        Compression::Columns | Compression::ColumnsZstd => {
            let schema =
                Splitter::is_worth_it(len).then(|| Graph::from_bytes(schema).ok()).flatten();
            in_groups(
                bytes,
                schema.as_ref(),
                method,
                crew::size_for(Splitter::groups_in(len)),
                emit,
            )
        }
    }
}

/// How many blocks there are, unless they are few and quick, and not worth a thread.
fn slow_blocks(payload: &Pieces, compressor: &mut Compressor) -> usize {
    const MANY: usize = 8;
    let mut is_slow = |piece: &[u8]| compressor.is_promising(&piece[..BLOCK_LEN]);
    match (payload.len() + BLOCK_LEN / 2) / BLOCK_LEN {
        0 | 1 => 1,
        2..MANY if !payload.iter().take(1).any(&mut is_slow) => 1,
        blocks => blocks,
    }
}

fn in_blocks<E: From<Error>>(
    payload: &Pieces,
    method: Compression,
    threads: usize,
    own: Compressor,
    emit: Emit<'_, E>,
) -> Result<(), E> {
    let blocks = payload.iter().flat_map(|piece| piece.chunks(BLOCK_LEN));
    crew::run(blocks, threads, own, &|| Compressor::new(method), &mut |stored| {
        emit(&(stored.len() as u32).to_le_bytes())?;
        emit(&stored)
    })
}

impl<'a, Blocks: Iterator<Item = &'a [u8]>> Worker<Blocks> for Compressor {
    type Job = &'a [u8];
    type Done = Cow<'a, [u8]>;

    fn take(&mut self, blocks: &mut Blocks) -> Option<&'a [u8]> {
        blocks.next()
    }

    fn work(&mut self, block: &'a [u8]) -> Result<Self::Done> {
        let Some(shrunk) = self.shrink(block) else { return Ok(Cow::Borrowed(block)) };
        let mut copy = Vec::new();
        reserve(&mut copy, shrunk.len())?;
        copy.extend_from_slice(shrunk);
        Ok(Cow::Owned(copy))
    }
}

fn in_groups<E: From<Error>>(
    payload: &Pieces,
    schema: Option<&Graph>,
    method: Compression,
    threads: usize,
    emit: Emit<'_, E>,
) -> Result<(), E> {
    let hire = || {
        columns::check_room(payload.len() / Splitter::groups_in(payload.len()))?;
        let packer = Packer::for_save(Compressor::new(method)?);
        Ok(GroupWorker { payload, packer, group: Group::default() })
    };
    let splitter = Splitter::new(schema, payload.len());
    crew::run(splitter, threads, hire()?, &hire, &mut |stored| emit(&stored))
}

struct GroupWorker<'a> {
    payload: &'a Pieces,
    packer: Packer,
    group: Group,
}

impl<'a> Worker<Splitter<'_>> for GroupWorker<'a> {
    type Job = Cow<'a, [u8]>;
    type Done = Vec<u8>;

    fn take(&mut self, splitter: &mut Splitter<'_>) -> Option<Self::Job> {
        let window = self.payload.range(splitter.window()?);
        splitter.split(&window, &mut self.group);
        Some(window)
    }

    fn work(&mut self, window: Self::Job) -> Result<Vec<u8>> {
        let mut stored = Vec::new();
        self.packer.pack(&self.group, &window, &mut stored).map(|()| stored)
    }
}

#[cfg(all(test, feature = "lz4", feature = "std"))]
mod tests {
    use super::*;

    type Row = (u32, Option<u8>, alloc::string::String);

    fn stored(
        payload: &Pieces,
        method: Compression,
        threads: usize,
        most: usize,
    ) -> Result<Vec<u8>> {
        let mut out = Vec::new();
        let emit = &mut |bytes: &[u8]| {
            out.extend_from_slice(bytes);
            let full = || std::io::Error::from(std::io::ErrorKind::StorageFull).into();
            if out.len() > most { Err(full()) } else { Ok::<_, Error>(()) }
        };
        match method == Compression::Lz4 {
            true => in_blocks(payload, method, threads, Compressor::new(method)?, emit)?,
            false => in_groups(payload, Some(&Graph::of::<Vec<Row>>()), method, threads, emit)?,
        }
        Ok(out)
    }

    #[test]
    #[cfg_attr(target_family = "wasm", ignore = "it has no threads")]
    fn any_number_of_threads_gives_the_same_bytes_and_stops_at_an_error() {
        let mut random = fastrand::Rng::with_seed(1);
        let row = |id| (id, random.bool().then_some(1), "ab".repeat(random.usize(..90)));
        let payload =
            Pieces::from(crate::to_vec(&(0..12_000).map(row).collect::<Vec<Row>>()).unwrap());
        assert!(payload.len() > 4 * BLOCK_LEN);
        for method in [Compression::Lz4, Compression::Columns] {
            let alone = stored(&payload, method, 1, usize::MAX).unwrap();
            assert!(alone.len() < payload.len() / 2);
            for threads in [2, 9] {
                assert!(stored(&payload, method, threads, usize::MAX).unwrap() == alone);
                let error = stored(&payload, method, threads, 10).unwrap_err();
                assert_eq!(error.kind(), crate::ErrorKind::Io);
            }
        }
    }
}
