//! What the server knows of one client, and what to send it next.

use alloc::vec::Vec;
use core::cmp::Reverse;
use core::fmt;

use super::format::{Form, HISTORY, Session};
use super::in_flight::{InFlight, Sent};
use super::outbox::{Allowance, Outbox};
use super::pool::Handle;
use crate::error::Result;

/// An entity as a client should have it.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct Target {
    pub(super) generation: u32,
    pub(super) version: Handle,
}

/// Writes the entity of a slot, perhaps against a datagram's version, and gives its form and length.
type Encode<'a> = &'a dyn Fn(u32, Option<(u64, Handle)>, &mut [u8]) -> Option<(Form, usize)>;

/// One slot of one client.
#[derive(Clone, Copy, Default)]
struct View {
    /// What the last record said.
    sent: Option<Target>,
    /// The datagrams of that record, of the first about the same entity, and of the last that arrived.
    sent_in: u64,
    since: u64,
    arrived_in: u64,
    /// The version in the last that arrived.
    baseline: Option<Handle>,
    /// The count of records so far, and up to that one.
    ordinal: u32,
    baseline_ordinal: u32,
    /// The priorities of the ticks that it has waited, added up.
    urgency: u64,
}

impl View {
    /// The datagram and the version that a change to `target` may build on.
    fn baseline_for(&self, target: Target) -> Option<(u64, Handle)> {
        let is_kept = self.ordinal.wrapping_sub(self.baseline_ordinal) < HISTORY;
        let version = self.baseline.filter(|_| is_kept && self.continues(Some(target)))?;
        Some((self.arrived_in, version))
    }

    fn continues(&self, target: Option<Target>) -> bool {
        self.sent.zip(target).is_some_and(|(sent, target)| sent.generation == target.generation)
    }
}

/// A slot that needs a record.
#[derive(Clone, Copy)]
struct Due {
    slot: u32,
    target: Option<Target>,
    urgency: u64,
}

/// The server's end of its connection to one client, from [`Replicator::peer`](super::Replicator::peer).
///
/// Keep it with the rest of what you know of the client, and drop it when the client leaves.
pub struct Peer {
    pub(super) replicator: usize,
    session: Session,
    views: Vec<View>,
    in_flight: InFlight,
    due: Vec<Due>,
    outbox: Outbox,
    /// Room for the bytes of one entity.
    scratch: Vec<u8>,
    /// The budgets of the ticks in which the most urgent entity did not fit.
    saved: usize,
    is_waiting: bool,
}

impl Peer {
    pub(super) fn new(replicator: usize, session: Session, max_datagram: usize) -> Self {
        Self {
            replicator,
            session,
            views: Vec::new(),
            in_flight: InFlight::new(),
            due: Vec::new(),
            outbox: Outbox::default(),
            scratch: alloc::vec![0; max_datagram],
            saved: 0,
            is_waiting: true,
        }
    }

    /// Takes what [`Replica::acknowledgement`](super::Replica::acknowledgement) gave. It may be late
    /// or repeated. After an error nothing has changed.
    pub fn acknowledge(&mut self, bytes: &[u8]) -> Result<()> {
        let received = self.session.read_acknowledgement(bytes, self.in_flight.last)?;
        self.in_flight.acknowledge(received, |sequence, Sent { slot, ordinal, version }| {
            let view = &mut self.views[slot as usize];
            if sequence > view.arrived_in && sequence >= view.since {
                (view.arrived_in, view.baseline, view.baseline_ordinal) =
                    (sequence, version, ordinal);
            }
        });
        Ok(())
    }

    /// Whether the client is known to have all that it should, as of the last call of
    /// [`datagrams`](super::Replicator::datagrams).
    pub fn is_in_sync(&self) -> bool {
        !self.is_waiting && self.views.iter().all(|view| view.arrived_in == view.sent_in)
    }

    /// Starts a tick, given what each slot should hold and its priority.
    pub(super) fn find_due(&mut self, slots: impl ExactSizeIterator<Item = Option<(Target, u8)>>) {
        self.in_flight.tick();
        self.views.resize(slots.len(), View::default());
        self.due.clear();
        self.due.reserve(slots.len());
        for ((slot, view), wanted) in (0..).zip(&mut self.views).zip(slots) {
            let target = wanted.map(|(target, _)| target);
            let is_lost = view.arrived_in < view.sent_in && view.sent_in <= self.in_flight.overdue;
            if view.sent != target || is_lost {
                // A removal takes two bytes, and leaves a ghost for as long as it waits.
                view.urgency += u64::from(wanted.map_or(u8::MAX, |(_, priority)| priority.max(1)));
                self.due.push(Due { slot, target, urgency: view.urgency });
            }
        }
    }

    /// Makes the tick's datagrams.
    pub(super) fn send(
        &mut self,
        (tick, max_datagram, budget): (u32, usize, usize),
        encode: Encode<'_>,
    ) -> impl ExactSizeIterator<Item = &[u8]> + use<'_> {
        let budget = budget.saturating_add(self.saved);
        let (after, (most_datagrams, most_records)) = (self.in_flight.last, self.in_flight.room());
        let allowance =
            Allowance { tick, after, max_datagram, budget, most_datagrams, most_records };
        // In the order of the slots their numbers take least room, so that goes first if all may fit.
        if self.is_waiting || !self.pack(&allowance, encode) {
            self.due.sort_unstable_by_key(|due| (Reverse(due.urgency), due.slot));
            self.is_waiting = !self.pack(&allowance, encode);
        }
        self.saved = 0;
        if let (Some(first), 0) = (self.due.first(), self.outbox.datagrams().len()) {
            // It stays first, or others would spend what has been saved for it.
            (self.saved, self.views[first.slot as usize].urgency) = (budget, u64::MAX / 2);
        }
        self.outbox.seal(&self.session);
        self.note_sent();
        self.outbox.datagrams()
    }

    /// Fills the outbox with what is due, in order, and says whether all of it fits.
    fn pack(&mut self, allowance: &Allowance, encode: Encode<'_>) -> bool {
        self.outbox.clear();
        let has_room = self.due.len() <= allowance.most_records;
        let mut due = self.due.iter_mut().take(allowance.most_records);
        let fits = due.all(|Due { slot, target, .. }| {
            let view = &self.views[*slot as usize];
            let record =
                target.and_then(|it| encode(*slot, view.baseline_for(it), &mut self.scratch));
            // Only a hand-written impl can have stopped encoding since the update.
            *target = target.filter(|_| record.is_some());
            let (form, len) = record.unwrap_or((Form::Empty, 0));
            self.outbox.push((*slot, form, &self.scratch[..len]), allowance, &self.session)
        });
        fits && has_room
    }

    fn note_sent(&mut self) {
        let mut due = self.due.iter();
        for count in self.outbox.record_counts() {
            let sequence = self.in_flight.last + 1;
            self.in_flight.push(due.by_ref().take(count).map(|&Due { slot, target, .. }| {
                let view = &mut self.views[slot as usize];
                if !view.continues(target) {
                    (view.since, view.baseline) = (sequence, None);
                }
                (view.sent, view.sent_in, view.urgency) = (target, sequence, 0);
                view.ordinal = view.ordinal.wrapping_add(1);
                Sent { slot, ordinal: view.ordinal, version: target.map(|target| target.version) }
            }));
        }
    }
}

impl fmt::Debug for Peer {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Peer").field("datagrams_sent", &self.in_flight.last).finish_non_exhaustive()
    }
}
