//! The bytes of datagrams and acknowledgements, apart from the entities in them.

use alloc::vec::Vec;

use crate::error::{Cause, Error, ErrorKind, Failed, Result};
use crate::wire::varint;
use crate::{Reader, Schema};

/// Overlong varints, as a handshake starts with, so that no enum starts like either.
const DATAGRAM: [u8; 2] = [0x81, 0];
const ACKNOWLEDGEMENT: [u8; 2] = [0x82, 0];

const BAD_CHECKSUM: &str =
    "wrong checksum: the packet is damaged, or the two ends differ in their session or their types";

pub(super) const HEADER_LEN: usize = 10;
pub(super) const CHECKSUM_LEN: usize = 4;
pub(super) const ACKNOWLEDGEMENT_LEN: usize = 26;
/// The most that a datagram of one record takes beyond the entity: a slot, a form and an age.
pub(super) const MAX_OVERHEAD: usize = HEADER_LEN + 5 + 1 + varint::MAX_LEN + CHECKSUM_LEN;

/// The datagrams that one acknowledgement covers. A client drops any older one.
pub(super) const WINDOW: u64 = u128::BITS as u64;
/// A client can still find a baseline if fewer records than this have followed it in its slot.
pub(super) const HISTORY: u32 = 32;

/// Whether `bytes` start like a datagram of a [`Replicator`](super::Replicator) or an acknowledgement
/// of a [`Replica`](super::Replica).
///
/// It tells them from your own messages on one socket, and is never wrong if those start with an enum.
pub fn is_replication(bytes: &[u8]) -> bool {
    bytes.starts_with(&DATAGRAM) || bytes.starts_with(&ACKNOWLEDGEMENT)
}

/// What a record says of its slot.
#[derive(Clone, Copy)]
pub(super) enum Form {
    Empty,
    /// A key and a value follow. The generation tells a new entity from an earlier one with its key.
    Whole {
        generation: u32,
    },
    /// The value is again the one that this datagram gave.
    Again {
        baseline: u64,
    },
    /// A change follows, from the value that this datagram gave.
    Changed {
        baseline: u64,
    },
}

/// A record up to its entity. `next` is the slot after that of the record before, or 0.
pub(super) fn write_head(slot: u32, next: u32, form: Form, sequence: u64, out: &mut Vec<u8>) {
    let mut put = |number| varint::put(out, number);
    put(varint::zigzag(i128::from(slot) - i128::from(next)) as u64);
    match form {
        Form::Empty => put(0),
        Form::Whole { generation } => [1, generation.into()].into_iter().for_each(put),
        Form::Again { baseline } => [2, sequence - baseline].into_iter().for_each(put),
        Form::Changed { baseline } => put(2 + sequence - baseline),
    }
}

/// Reads what [`write_head`] wrote.
pub(super) fn read_head(
    next: u32,
    sequence: u64,
    slots: usize,
    reader: &mut Reader<'_, '_>,
) -> Result<(u32, Form), Failed> {
    let slot = i128::from(next) + varint::unzigzag(reader.read_varint()?.into());
    let Some(slot) = u32::try_from(slot).ok().filter(|slot| (*slot as usize) < slots) else {
        return Err(reader.fail_at(0, Cause::Invalid("an entity is beyond `max_entities`")));
    };
    let form = match reader.read_varint()? {
        0 => Some(Form::Empty),
        1 => reader.read_varint()?.try_into().ok().map(|generation| Form::Whole { generation }),
        2 => sequence.checked_sub(reader.read_varint()?).map(|baseline| Form::Again { baseline }),
        code => sequence.checked_sub(code - 2).map(|baseline| Form::Changed { baseline }),
    };
    let impossible = Cause::Invalid("a record has an impossible generation or baseline");
    form.map(|form| (slot, form)).ok_or_else(|| reader.fail_at(0, impossible))
}

/// One connection, as its checksums and its wire numbers know it.
pub(super) struct Session {
    /// Has taken in the fingerprint and the session's number.
    crc: crc32fast::Hasher,
    /// The wire number of datagram 0, which is never sent.
    origin: u32,
}

impl Session {
    pub(super) fn new<K: Schema, T: Schema>(number: u64) -> Self {
        let mut crc = crc32fast::Hasher::new();
        crc.update(&crate::fingerprint::<(K, T)>().to_le_bytes());
        crc.update(&number.to_le_bytes());
        Self { crc, origin: number as u32 }
    }

    pub(super) fn checksum(&self, bytes: &[u8]) -> [u8; CHECKSUM_LEN] {
        let mut crc = self.crc.clone();
        crc.update(bytes);
        crc.finalize().to_le_bytes()
    }

    fn number(&self, sequence: u64) -> [u8; 4] {
        self.origin.wrapping_add(sequence as u32).to_le_bytes()
    }

    /// The datagram with this wire `number` that is closest to `near`, or 0 if there can be none.
    fn sequence(&self, number: u32, near: u64) -> u64 {
        let ahead = number.wrapping_sub(self.origin).wrapping_sub(near as u32) as i32;
        near.saturating_add_signed(ahead.into())
    }

    /// The bytes before the checksum, which have passed it and start with `mark`.
    fn open<'b>(&self, bytes: &'b [u8], mark: [u8; 2]) -> Result<&'b [u8]> {
        match bytes.split_last_chunk() {
            Some((body, stored)) if *stored != self.checksum(body) => {
                Err(Error::new(ErrorKind::Corrupt, BAD_CHECKSUM))
            }
            Some((body, _)) if body.starts_with(&mark) => Ok(body),
            Some(_) => {
                Err(Cause::Invalid("this packet is not for this end of a replication").into())
            }
            None => Err(Error::from(Cause::Truncated).at(bytes.len())),
        }
    }

    pub(super) fn write_header(&self, sequence: u64, tick: u32, out: &mut Vec<u8>) {
        out.extend(DATAGRAM);
        out.extend(self.number(sequence));
        out.extend(tick.to_le_bytes());
    }

    /// The datagram's place, its tick and its records.
    pub(super) fn read_datagram<'b>(
        &self,
        bytes: &'b [u8],
        newest: u64,
    ) -> Result<(u64, u32, &'b [u8])> {
        let ((_, number, tick), records) =
            crate::take_from_bytes::<(u16, u32, u32)>(self.open(bytes, DATAGRAM)?)?;
        Ok((self.sequence(number, newest), tick, records))
    }

    pub(super) fn write_acknowledgement(&self, received: Received) -> [u8; ACKNOWLEDGEMENT_LEN] {
        let mut bytes = [0; ACKNOWLEDGEMENT_LEN];
        let (body, checksum) = bytes.split_at_mut(ACKNOWLEDGEMENT_LEN - CHECKSUM_LEN);
        body[..2].copy_from_slice(&ACKNOWLEDGEMENT);
        body[2..6].copy_from_slice(&self.number(received.newest));
        body[6..].copy_from_slice(&received.mask.to_le_bytes());
        checksum.copy_from_slice(&self.checksum(body));
        bytes
    }

    pub(super) fn read_acknowledgement(&self, bytes: &[u8], last_sent: u64) -> Result<Received> {
        let (_, number, mask) =
            crate::from_bytes::<(u16, u32, u128)>(self.open(bytes, ACKNOWLEDGEMENT)?)?;
        match self.sequence(number, last_sent) {
            newest if newest <= last_sent => Ok(Received { newest, mask }),
            _ => {
                Err(Error::from(Cause::Invalid("a datagram is acknowledged that was never sent, as if a session number were used again"))
                    .at(2))
            }
        }
    }
}

/// The latest datagrams that a client has applied.
#[derive(Clone, Copy, Default)]
pub(super) struct Received {
    pub(super) newest: u64,
    /// Bit `n` stands for the datagram `n` before the newest.
    mask: u128,
}

impl Received {
    /// Whether it has been applied, or `None` if it is too old to tell.
    pub(super) fn has(self, sequence: u64) -> Option<bool> {
        let Some(age) = self.newest.checked_sub(sequence) else { return Some(false) };
        (age < WINDOW && sequence > 0).then(|| self.mask >> age & 1 == 1)
    }

    /// Adds one that it could have and has not.
    pub(super) fn add(&mut self, sequence: u64) {
        let ahead = sequence.saturating_sub(self.newest);
        self.newest += ahead;
        self.mask =
            self.mask.unbounded_shl(ahead.min(WINDOW) as u32) | 1 << (self.newest - sequence);
    }
}
