//! The datagrams of one tick for one client.

use alloc::vec::Vec;

use super::format::{self, CHECKSUM_LEN, Form, Session, WINDOW};

/// With more, one lost acknowledgement would leave some of them uncovered by the next.
const MAX_DATAGRAMS: usize = WINDOW as usize / 2;

/// What a tick's datagrams must keep to.
#[derive(Clone, Copy)]
pub(super) struct Allowance {
    pub(super) tick: u32,
    /// The datagram that was sent last.
    pub(super) after: u64,
    pub(super) max_datagram: usize,
    pub(super) budget: usize,
    pub(super) most_datagrams: usize,
    pub(super) most_records: usize,
}

/// The checksums are left blank until [`seal`](Self::seal).
#[derive(Default)]
pub(super) struct Outbox {
    bytes: Vec<u8>,
    /// Where each datagram starts, and how many records it has.
    datagrams: Vec<(usize, usize)>,
    next_slot: u32,
}

impl Outbox {
    pub(super) fn clear(&mut self) {
        self.bytes.clear();
        self.datagrams.clear();
    }

    /// Adds a record to the last datagram or to a new one, unless the allowance is used up.
    pub(super) fn push(
        &mut self,
        (slot, form, entity): (u32, Form, &[u8]),
        allowance: &Allowance,
        session: &Session,
    ) -> bool {
        let len = self.bytes.len();
        for is_new in [false, true] {
            let (start, next) = match self.datagrams.last() {
                _ if is_new => (len, 0),
                Some((start, _)) => (*start, self.next_slot),
                None => continue,
            };
            let count = self.datagrams.len() + usize::from(is_new);
            let sequence = allowance.after + count as u64;
            if is_new {
                session.write_header(sequence, allowance.tick, &mut self.bytes);
            } else {
                self.bytes.truncate(len - CHECKSUM_LEN);
            }
            format::write_head(slot, next, form, sequence, &mut self.bytes);
            let end = self.bytes.len() + entity.len() + CHECKSUM_LEN;
            if end - start <= allowance.max_datagram
                && end <= allowance.budget
                && count <= MAX_DATAGRAMS.min(allowance.most_datagrams)
            {
                self.bytes.extend_from_slice(entity);
                self.bytes.extend([0; CHECKSUM_LEN]);
                self.datagrams.resize(count, (start, 0));
                self.datagrams[count - 1].1 += 1;
                self.next_slot = slot + 1;
                return true;
            }
            self.bytes.resize(len, 0);
        }
        false
    }

    fn range(&self, index: usize) -> core::ops::Range<usize> {
        self.datagrams[index].0
            ..self.datagrams.get(index + 1).map_or(self.bytes.len(), |next| next.0)
    }

    pub(super) fn seal(&mut self, session: &Session) {
        for index in 0..self.datagrams.len() {
            let range = self.range(index);
            let (body, checksum) =
                self.bytes[range.clone()].split_at_mut(range.len() - CHECKSUM_LEN);
            checksum.copy_from_slice(&session.checksum(body));
        }
    }

    pub(super) fn record_counts(&self) -> impl Iterator<Item = usize> {
        self.datagrams.iter().map(|(_, count)| *count)
    }

    pub(super) fn datagrams(&self) -> impl ExactSizeIterator<Item = &[u8]> {
        (0..self.datagrams.len()).map(|index| &self.bytes[self.range(index)])
    }
}
