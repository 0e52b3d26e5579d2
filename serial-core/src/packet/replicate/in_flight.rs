//! The datagrams that a client may yet acknowledge, and which of them count as lost.

use alloc::collections::VecDeque;

use super::format::{Received, WINDOW};
use super::pool::Handle;

/// Past either bound the oldest datagram is forgotten, so a silent client costs no more.
const MAX_DATAGRAMS: usize = 1 << 10;
const MAX_RECORDS: usize = 1 << 16;
/// A tick may fill this fraction of what is left of those. On a slow link it would otherwise push out
/// each datagram before its acknowledgement came, and be sent again for ever.
const SHARE_OF_A_TICK: usize = 4;
/// A tick can always send one datagram with so many records, so that an outage can end.
const LEAST_RECORDS: usize = MAX_RECORDS / MAX_DATAGRAMS;
/// A datagram is lost once one this much later has arrived. Less is taken for reordering.
const OVERTAKEN_BY: u64 = 3;
/// The round trip that is assumed until one is measured, in ticks.
const FIRST_ROUND_TRIP: u64 = 8;

/// A record that has been sent.
#[derive(Clone, Copy)]
pub(super) struct Sent {
    pub(super) slot: u32,
    /// How many records of the slot there had been, with this one.
    pub(super) ordinal: u32,
    pub(super) version: Option<Handle>,
}

struct Datagram {
    tick: u64,
    /// The place of its first record among all that were ever sent.
    first: u64,
    count: usize,
    is_acknowledged: bool,
}

pub(super) struct InFlight {
    datagrams: VecDeque<Datagram>,
    records: VecDeque<Sent>,
    forgotten_records: u64,
    /// The datagram that was sent last.
    pub(super) last: u64,
    /// Any datagram up to this one is lost, unless it has been acknowledged.
    pub(super) overdue: u64,
    newest_acknowledged: u64,
    /// Time is counted in calls of [`tick`](Self::tick), so that no clock is needed.
    now: u64,
    round_trip: u64,
}

impl InFlight {
    pub(super) const fn new() -> Self {
        Self {
            datagrams: VecDeque::new(),
            records: VecDeque::new(),
            forgotten_records: 0,
            last: 0,
            overdue: 0,
            newest_acknowledged: 0,
            now: 0,
            round_trip: FIRST_ROUND_TRIP,
        }
    }

    fn oldest(&self) -> u64 {
        self.last + 1 - self.datagrams.len() as u64
    }

    /// Gives up on the datagrams whose acknowledgement is late, since no later one may ever tell of them.
    pub(super) fn tick(&mut self) {
        self.now += 1;
        if self.newest_acknowledged == self.last && self.round_trip > FIRST_ROUND_TRIP {
            // A quiet link gives no new measure, and one spike must not stand for good.
            self.round_trip -= self.round_trip.div_ceil(16);
        }
        let patience = self.round_trip + self.round_trip / 2 + 2;
        let late = self.datagrams.partition_point(|it| it.tick + patience < self.now);
        self.overdue = self.overdue.max(self.oldest() - 1 + late as u64);
    }

    /// The most datagrams and records that this tick may send.
    pub(super) fn room(&self) -> (usize, usize) {
        let share = |most: usize, used| most.saturating_sub(used) / SHARE_OF_A_TICK;
        let datagrams = share(MAX_DATAGRAMS, self.datagrams.len());
        (datagrams.max(1), share(MAX_RECORDS, self.records.len()).max(LEAST_RECORDS))
    }

    pub(super) fn push(&mut self, records: impl ExactSizeIterator<Item = Sent>) {
        let count = records.len();
        while !self.datagrams.is_empty()
            && (self.datagrams.len() == MAX_DATAGRAMS || self.records.len() + count > MAX_RECORDS)
        {
            self.forget_oldest();
        }
        let first = self.forgotten_records + self.records.len() as u64;
        self.datagrams.push_back(Datagram { tick: self.now, first, count, is_acknowledged: false });
        self.records.extend(records);
        self.last += 1;
    }

    fn forget_oldest(&mut self) {
        let count = self.datagrams.pop_front().map_or(0, |oldest| oldest.count);
        self.records.drain(..count);
        self.forgotten_records += count as u64;
    }

    /// Calls `arrived` with each record that is newly known to have, and its datagram.
    pub(super) fn acknowledge(&mut self, received: Received, mut arrived: impl FnMut(u64, Sent)) {
        let oldest = self.oldest();
        for sequence in oldest.max(received.newest.saturating_sub(WINDOW))..=received.newest {
            let datagram = &mut self.datagrams[(sequence - oldest) as usize];
            if datagram.is_acknowledged || received.has(sequence) != Some(true) {
                continue;
            }
            datagram.is_acknowledged = true;
            let first = (datagram.first - self.forgotten_records) as usize;
            self.records
                .range(first..first + datagram.count)
                .for_each(|sent| arrived(sequence, *sent));
            if sequence == received.newest && sequence > self.newest_acknowledged {
                // It rises at once and falls slowly, since a false alarm costs more than a wait.
                self.round_trip = (self.now - datagram.tick).max(self.round_trip.saturating_sub(1));
                self.newest_acknowledged = sequence;
            }
        }
        self.overdue = self.overdue.max(self.newest_acknowledged.saturating_sub(OVERTAKEN_BY));
        while let Some(first) = self.datagrams.front()
            && (first.is_acknowledged || self.oldest() + WINDOW <= self.newest_acknowledged)
        {
            self.forget_oldest();
        }
    }
}
