//! A client's copy of the entities that the server lets it see.

use alloc::vec::Vec;
use core::fmt::{self, Debug};
use core::hash::Hash;
use std::collections::HashMap;

use super::departed::Departed;
use super::events::{Events, Note};
use super::format::{self, ACKNOWLEDGEMENT_LEN, Form, HEADER_LEN, Received, Session};
use super::history::History;
use super::pool::Handle;
use super::settings::Replication;
use crate::error::{Error, ErrorKind, Failed, Result};
use crate::{Decoder, Delta, DeserializeOwned, Encoder, Schema, Serialize, Writer};

/// A record that has been decoded.
enum Record<K, T> {
    Empty,
    Whole { generation: u32, key: K, value: T },
    Changed { baseline: u64, value: T },
}

struct Entity<K> {
    key: K,
    generation: u32,
    newest: Handle,
}

struct Slot<K> {
    /// The newest datagram that had a record for it. An empty slot keeps it, to refuse older ones.
    sequence: u64,
    entity: Option<Entity<K>>,
}

/// A client's copy of the entities of a [`Replicator`](super::Replicator), which has an example.
///
/// It encodes as a map of them, so its [`digest`](crate::digest) is that of a map with the same entities.
pub struct Replica<K, T> {
    settings: Replication,
    session: Session,
    received: Received,
    tick: Option<u32>,
    slots: Vec<Slot<K>>,
    by_key: HashMap<K, u32>,
    departed: Departed<K>,
    history: History<T>,
    records: Vec<(u32, Record<K, T>)>,
    notes: Vec<Note<K>>,
}

impl<K, T> Replica<K, T>
where
    K: Serialize + DeserializeOwned + Hash + Eq + Clone,
    T: Delta + Clone,
{
    /// An empty one, for the connection that the server starts with [`peer(session)`](super::Replicator::peer).
    pub fn new(settings: Replication, session: u64) -> Self {
        Self {
            settings,
            session: Session::new::<K, T>(session),
            received: Received::default(),
            tick: None,
            slots: Vec::new(),
            by_key: HashMap::new(),
            departed: Departed::new(),
            history: History::new(),
            records: Vec::new(),
            notes: Vec::new(),
        }
    }

    /// Applies a datagram, and lists what that has done.
    ///
    /// One that is repeated or outdated does nothing. After an error nothing has changed, and the next
    /// datagram can be taken. One that is damaged, or of another session or type, is
    /// [`Corrupt`](ErrorKind::Corrupt).
    pub fn receive(&mut self, datagram: &[u8]) -> Result<Events<'_, K, T>> {
        self.notes.clear();
        let (len, capacity) = (datagram.len(), self.settings.max_datagram);
        if len > capacity {
            let complaint =
                format_args!("the datagram has {len} bytes, and `max_datagram` is {capacity}");
            return Err(Error::new(ErrorKind::LimitExceeded, complaint));
        }
        let (sequence, tick, records) =
            self.session.read_datagram(datagram, self.received.newest)?;
        if sequence > self.departed.floor && self.received.has(sequence) == Some(false) {
            let mut decoded = core::mem::take(&mut self.records);
            let outcome = self.decode(records, sequence, &mut decoded);
            if outcome.is_ok() {
                decoded.drain(..).for_each(|(slot, record)| self.apply(slot, record, sequence));
                self.note_received(sequence, tick);
            }
            decoded.clear();
            self.records = decoded;
            match outcome {
                // Later ones have overtaken it, and it counts as lost.
                Err(error)
                    if error.kind() == ErrorKind::WrongBaseline
                        && sequence < self.received.newest => {}
                outcome => outcome?,
            }
        }
        Ok(Events { notes: self.notes.iter(), history: &self.history, tick })
    }

    /// What to send the server once a tick, for [`Peer::acknowledge`](super::Peer::acknowledge). Each
    /// repeats those before it, so it needs no reliable channel.
    pub fn acknowledgement(&self) -> [u8; ACKNOWLEDGEMENT_LEN] {
        self.session.write_acknowledgement(self.received)
    }

    /// The entity with this key.
    pub fn get(&self, key: &K) -> Option<&T> {
        self.by_key.get(key).map(|slot| self.value_in(*slot))
    }

    fn decode(
        &self,
        records: &[u8],
        sequence: u64,
        decoded: &mut Vec<(u32, Record<K, T>)>,
    ) -> Result<()> {
        let (mut rest, mut next) = (records, 0);
        while !rest.is_empty() {
            let start = HEADER_LEN + records.len() - rest.len();
            let (slot, record) =
                self.decode_record(&mut rest, next, sequence).map_err(|error| error.at(start))?;
            decoded.push((slot, record));
            next = slot + 1;
        }
        Ok(())
    }

    fn decode_record(
        &self,
        rest: &mut &[u8],
        next: u32,
        sequence: u64,
    ) -> Result<(u32, Record<K, T>)> {
        let Replication { max_entities, max_datagram, limits } = self.settings;
        let decoder = Decoder::new().limits(limits);
        let (slot, form);
        ((slot, form), *rest) = decoder.run(rest, |reader| {
            Ok((format::read_head(next, sequence, max_entities, reader)?, reader.remaining()))
        })?;
        let copy_of = |baseline| {
            let entity = self.slots.get(slot as usize).and_then(|slot| slot.entity.as_ref());
            let value = entity.and_then(|entity| self.history.find(entity.newest, baseline));
            let complaint = "a change builds on a value that this replica does not have";
            value.cloned().ok_or_else(|| Error::new(ErrorKind::WrongBaseline, complaint))
        };
        let record = match form {
            Form::Empty => Record::Empty,
            Form::Whole { generation } => {
                let (key, value);
                (key, value, *rest) = decoder
                    .run(rest, |reader| Ok((reader.read()?, reader.read()?, reader.remaining())))?;
                let is_news = self.slots.get(slot as usize).is_none_or(|it| it.sequence < sequence);
                if is_news && self.departed.left_after(&key, sequence) {
                    // The key may be back or gone again. The server will say, once this counts as lost.
                    return Err(Error::new(
                        ErrorKind::WrongBaseline,
                        "its entity has been removed",
                    ));
                }
                Record::Whole { generation, key, value }
            }
            Form::Again { baseline } => Record::Changed { baseline, value: copy_of(baseline)? },
            Form::Changed { baseline } => {
                let mut value = copy_of(baseline)?;
                *rest = decoder.apply_change(&mut value, rest)?;
                if const { core::mem::needs_drop::<T>() } {
                    // Changes could add up to any size, and no server sends what does not fit whole.
                    let limits = limits.with_size(max_datagram.min(limits.size()));
                    Encoder::new().limits(limits).encoded_len(&value)?;
                }
                Record::Changed { baseline, value }
            }
        };
        Ok((slot, record))
    }

    fn apply(&mut self, slot: u32, record: Record<K, T>, sequence: u64) {
        let index = slot as usize;
        if index >= self.slots.len() {
            self.slots.resize_with(index + 1, || Slot { sequence: 0, entity: None });
            super::leave_half_empty(&mut self.by_key, index + 1);
        }
        if self.slots[index].sequence >= sequence {
            return;
        }
        let held = self.slots[index].entity.as_ref().map(|it| (it.generation, &it.key));
        match record {
            Record::Empty => self.vacate(slot, sequence),
            Record::Changed { baseline, value } => self.change(slot, value, sequence, baseline),
            Record::Whole { generation, key, value } if held == Some((generation, &key)) => {
                self.change(slot, value, sequence, 0);
            }
            Record::Whole { generation, key, value } => {
                self.vacate(slot, sequence);
                self.add(slot, generation, key, value, sequence);
            }
        }
        self.slots[index].sequence = sequence;
    }

    fn change(&mut self, slot: u32, value: T, sequence: u64, baseline: u64) {
        let Some(entity) = &mut self.slots[slot as usize].entity else { return };
        let is_same =
            self.history.value(entity.newest).is_some_and(|old| T::__same(old, &value, &[]));
        entity.newest = self.history.push(Some(entity.newest), sequence, value, baseline);
        if !is_same {
            self.notes.push(Note::Changed(entity.key.clone(), entity.newest));
        }
    }

    /// A key that this datagram or a later one has given another slot stays there.
    fn add(&mut self, slot: u32, generation: u32, key: K, value: T, sequence: u64) {
        let holder = self.by_key.get(&key).copied();
        if holder.is_some_and(|slot| self.slots[slot as usize].sequence >= sequence) {
            return;
        }
        // The key has been used again, and the record that removes its last entity is still to come.
        holder.inspect(|slot| self.vacate(*slot, sequence));
        let newest = self.history.push(None, sequence, value, 0);
        self.by_key.insert(key.clone(), slot);
        self.notes.push(Note::Added(key.clone(), newest));
        self.slots[slot as usize].entity = Some(Entity { key, generation, newest });
    }

    fn vacate(&mut self, slot: u32, sequence: u64) {
        let Some(Entity { key, newest, .. }) = self.slots[slot as usize].entity.take() else {
            return;
        };
        self.history.forget(Some(newest));
        self.by_key.remove(&key);
        self.departed.add(key.clone(), sequence);
        self.notes.push(Note::Removed(key));
    }

    fn note_received(&mut self, sequence: u64, tick: u32) {
        self.received.add(sequence);
        let newest = self.received.newest;
        if sequence == newest {
            self.tick = Some(tick);
        }
        self.departed.age(newest, self.settings.max_entities);
    }
}

impl<K, T> Replica<K, T> {
    /// The server's tick in the newest datagram that has arrived. None is sent while nothing changes.
    pub fn tick(&self) -> Option<u32> {
        self.tick
    }

    /// The number of entities.
    pub fn len(&self) -> usize {
        self.by_key.len()
    }

    /// Whether there is no entity.
    pub fn is_empty(&self) -> bool {
        self.by_key.is_empty()
    }

    /// The entities with their keys, in no particular order.
    pub fn iter(&self) -> impl ExactSizeIterator<Item = (&K, &T)> {
        self.by_key.iter().map(|(key, slot)| (key, self.value_in(*slot)))
    }

    fn value_in(&self, slot: u32) -> &T {
        let entity = self.slots[slot as usize].entity.as_ref();
        entity
            .and_then(|it| self.history.value(it.newest))
            .expect("the slot of a key has its entity")
    }
}

impl<K: Schema, T: Schema> Schema for Replica<K, T> {
    type Wire = HashMap<K, T>;
}

impl<K: Serialize, T: Serialize> Serialize for Replica<K, T> {
    fn serialize(&self, writer: &mut Writer<'_>) -> Result<(), Failed> {
        writer.write_map(self.iter())
    }
}

impl<K: Debug, T: Debug> Debug for Replica<K, T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_map().entries(self.iter()).finish()
    }
}
