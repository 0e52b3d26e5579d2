//! Turning a payload into blocks, on several threads where that pays.

use alloc::boxed::Box;

use super::pieces::Pieces;
use crate::error::{Error, Result};
use crate::mem::Buffer;
use crate::save::Compression;
use crate::save::format::compression::Codec;
use crate::save::format::layout::BLOCK_LEN;

/// Takes the next bytes of the stored payload.
pub(crate) type Emit<'a, E> = &'a mut dyn FnMut(&[u8]) -> Result<(), E>;

/// Hands `emit` the stored form of `payload`, in order. The number of threads does not change it.
pub(crate) fn store<E: From<Error>>(
    payload: &Pieces,
    method: Compression,
    emit: Emit<'_, E>,
) -> Result<(), E> {
    let Some(mut own) = Compressor::new(method, payload.len())? else {
        return payload.iter().try_for_each(emit);
    };
    let blocks = payload.iter().flat_map(|piece| piece.chunks(BLOCK_LEN));
    #[cfg(feature = "std")]
    if let lanes @ 2.. = threads::worth_having(payload, &mut own) {
        return threads::store(blocks, lanes, own, emit);
    }
    { blocks }.try_for_each(|block| emit_block(own.shrink(block).unwrap_or(block), emit))
}

fn emit_block<E>(stored: &[u8], emit: Emit<'_, E>) -> Result<(), E> {
    emit(&(stored.len() as u32).to_le_bytes())?;
    emit(stored)
}

struct Compressor {
    method: Compression,
    codec: Box<dyn Codec>,
    scratch: Buffer,
}

impl Compressor {
    fn new(method: Compression, payload_len: usize) -> Result<Option<Self>> {
        let Some(codec) = method.codec()? else { return Ok(None) };
        let mut scratch = Buffer::new();
        scratch.resize(codec.room_for(payload_len.min(BLOCK_LEN)), 0)?;
        Ok(Some(Self { method, codec, scratch }))
    }

    /// The compressed form of `block`, unless it is to be stored as it is.
    fn shrink(&mut self, block: &[u8]) -> Option<&[u8]> {
        if !self.is_promising(block) {
            return None;
        }
        let len = self.codec.compress(block, &mut self.scratch).filter(|len| *len < block.len())?;
        Some(&self.scratch[..len])
    }

    /// Whether `block` is likely to shrink by a tenth. LZ4 takes longest over those that do not.
    ///
    /// One who asks for zstd wants the smallest file, and a short block is not worth sampling.
    fn is_promising(&mut self, block: &[u8]) -> bool {
        const SAMPLE: usize = 4 << 10;
        if self.method != Compression::Lz4 || block.len() < 16 * SAMPLE {
            return true;
        }
        [1, 3, 5, 7].into_iter().any(|eighths| {
            let (before, after) = block.split_at(block.len() / 8 * eighths);
            let len = self.codec.compress(&after[..SAMPLE], &mut self.scratch);
            len.is_some_and(|len| len <= SAMPLE / 10 * 9) || repeats_from_afar(before, after)
        })
    }
}

/// Whether `after` starts with bytes that LZ4 can reach back to in `before`, as a sample cannot.
fn repeats_from_afar(before: &[u8], after: &[u8]) -> bool {
    const REACH: usize = 64 << 10;
    let near = &before[before.len().saturating_sub(REACH)..];
    after.first_chunk::<32>().is_some_and(|wanted| memchr::memmem::find(near, wanted).is_some())
}

#[cfg(feature = "std")]
mod threads {
    use alloc::vec::Vec;
    use std::sync::LazyLock;
    use std::sync::mpsc::{Receiver, sync_channel};
    use std::thread::{self, Scope};

    use super::{BLOCK_LEN, Compressor, Emit, Pieces, Result, emit_block};
    use crate::save::Compression;
    use crate::save::write::pieces::reserve;

    /// Each holds up to three blocks.
    const MOST: usize = 32;

    /// From so many blocks on, a thread is worth starting whatever the first one holds.
    const MANY_BLOCKS: usize = 8;

    /// How many threads should work on `payload`, the caller's included.
    pub(crate) fn worth_having(payload: &Pieces, compressor: &mut Compressor) -> usize {
        static CORES: LazyLock<usize> =
            LazyLock::new(|| thread::available_parallelism().map_or(1, |cores| cores.get()));

        let blocks = (payload.len() + BLOCK_LEN / 2) / BLOCK_LEN;
        let mut is_slow = |piece: &[u8]| compressor.is_promising(&piece[..BLOCK_LEN]);
        match blocks {
            0 | 1 => 1,
            2..MANY_BLOCKS if !payload.iter().take(1).any(&mut is_slow) => 1,
            _ => blocks.min(*CORES).min(MOST),
        }
    }

    /// Deals the blocks out to `lanes` threads in turn. The caller is the first, and stands in for
    /// any that could not start or ran out of memory.
    pub(crate) fn store<'a, E>(
        blocks: impl Iterator<Item = &'a [u8]> + Clone + Send,
        lanes: usize,
        mut own: Compressor,
        emit: Emit<'_, E>,
    ) -> Result<(), E> {
        thread::scope(|scope| {
            let share = |lane| blocks.clone().skip(lane).step_by(lanes);
            let helpers: Vec<_> =
                (1..lanes).map(|lane| helper(scope, share(lane), own.method)).collect();
            for (block, lane) in blocks.zip((0..lanes).cycle()) {
                match lane.checked_sub(1).and_then(|helper| helpers[helper].recv().ok()) {
                    Some(shrunk) => emit_block(shrunk.as_deref().unwrap_or(block), emit)?,
                    None => emit_block(own.shrink(block).unwrap_or(block), emit)?,
                }
            }
            Ok(())
        })
    }

    /// Starts a thread that shrinks `blocks`. It ends early once the receiver is dropped.
    fn helper<'scope, 'a: 'scope>(
        scope: &'scope Scope<'scope, '_>,
        blocks: impl Iterator<Item = &'a [u8]> + Send + 'scope,
        method: Compression,
    ) -> Receiver<Option<Vec<u8>>> {
        let (sender, receiver) = sync_channel(1);
        let work = move || {
            let mut compressor = Compressor::new(method, BLOCK_LEN).ok()??;
            for block in blocks {
                let mut copy = None;
                if let Some(shrunk) = compressor.shrink(block) {
                    let copy = copy.insert(Vec::new());
                    reserve(copy, shrunk.len()).ok()?;
                    copy.extend_from_slice(shrunk);
                }
                sender.send(copy).ok()?;
            }
            Some(())
        };
        _ = thread::Builder::new().name("serial-save".into()).spawn_scoped(scope, work);
        receiver
    }

    #[cfg(all(test, feature = "lz4"))]
    mod tests {
        use super::*;

        fn stored(payload: &[u8], lanes: usize, most_bytes: usize) -> Result<Vec<u8>> {
            let own = Compressor::new(Compression::Lz4, payload.len())?.unwrap();
            let mut out = Vec::new();
            store::<crate::Error>(payload.chunks(BLOCK_LEN), lanes, own, &mut |bytes| {
                out.extend_from_slice(bytes);
                let full = || std::io::Error::from(std::io::ErrorKind::StorageFull).into();
                if out.len() > most_bytes { Err(full()) } else { Ok(()) }
            })?;
            Ok(out)
        }

        #[test]
        #[cfg_attr(target_family = "wasm", ignore = "it has no threads")]
        fn any_number_of_threads_gives_the_same_bytes_and_stops_at_an_error() {
            let mut random = fastrand::Rng::with_seed(1);
            let mut payload = alloc::vec![7; 7 * BLOCK_LEN + 5];
            random.fill(&mut payload[BLOCK_LEN + 9..3 * BLOCK_LEN + 1000]);
            let alone = stored(&payload, 1, usize::MAX).unwrap();
            assert!((2 * BLOCK_LEN..3 * BLOCK_LEN).contains(&alone.len()));
            for lanes in [2, 3, 9] {
                assert!(stored(&payload, lanes, usize::MAX).unwrap() == alone);
                assert_eq!(stored(&payload, lanes, 10).unwrap_err().kind(), crate::ErrorKind::Io);
            }
        }
    }
}
