//! The server's entities, with the recent versions that clients may have as baselines.

use alloc::borrow::ToOwned;
use alloc::collections::VecDeque;
use alloc::vec::Vec;
use core::borrow::Borrow;
use core::fmt::{self, Debug};
use core::hash::Hash;
use core::sync::atomic::{AtomicUsize, Ordering};
use std::collections::HashMap;

use super::format::{Form, MAX_OVERHEAD, Session};
use super::peer::{Peer, Target};
use super::pool::{Handle, Pool};
use super::settings::Replication;
use super::version::Version;
use crate::error::{Error, ErrorKind, Result};
use crate::packet::delta::compare::same_bytes;
use crate::{Decoder, Delta, DeserializeOwned, Encoder, Serialize};

/// The updates for which a version is kept once it has been replaced.
const KEPT_FOR: u64 = 32;

struct Entity<K, T> {
    key: K,
    /// The game's own value and its bytes, where the version is a decoded one.
    original: Option<(T, Vec<u8>)>,
    /// `None` until it has had a value that can be sent.
    version: Option<Handle>,
    /// The bytes of the key and that value.
    len: usize,
    /// The last update that had it.
    seen: u64,
}

struct Slot<K, T> {
    /// Counts the entities that it has held.
    generation: u32,
    entity: Option<Entity<K, T>>,
}

/// Sends a server's entities to its clients, over a transport that may lose, repeat and reorder.
///
/// Each tick, [`update`](Self::update) it with the world and send each client its
/// [`datagrams`](Self::datagrams). The client gives those to a [`Replica`](super::Replica), and sends
/// acknowledgements back. [The manual](crate::manual::packets#replication) has more.
///
/// ```
/// use serial::packet::{Replica, Replication, Replicator};
/// use std::collections::HashMap;
///
/// const NET: Replication = Replication::new();
///
/// let mut server = Replicator::<u32, [i16; 2]>::new(NET);
/// let (mut peer, mut client) = (server.peer(7), Replica::<u32, [i16; 2]>::new(NET, 7));
///
/// let world = HashMap::from([(1, [0, 0]), (2, [5, -5])]);
/// assert!(server.update(1, &world).is_empty());
/// for datagram in server.datagrams(&mut peer, 4000, |_key, _entity| Some(1)) {
///     client.receive(datagram)?;
/// }
/// peer.acknowledge(&client.acknowledgement())?;
///
/// assert_eq!(client.get(&2), Some(&[5, -5]));
/// assert!(peer.is_in_sync());
/// # Ok::<(), serial::Error>(())
/// ```
pub struct Replicator<K, T> {
    /// Tells its peers from those of another.
    id: usize,
    settings: Replication,
    slots: Vec<Slot<K, T>>,
    free: Vec<u32>,
    by_key: HashMap<K, u32>,
    /// The slots in the order of the last update. The next mostly has the same, and so hashes no key.
    order: Vec<u32>,
    /// Room for new entities in a full world, until those that have left are known.
    waiting: Vec<(K, T)>,
    versions: Pool<Version<T>>,
    /// The versions that have been replaced, and in which update.
    retired: VecDeque<(u64, Handle)>,
    updates: u64,
    tick: u32,
    scratch: Vec<u8>,
}

impl<K, T> Replicator<K, T>
where
    K: Serialize + DeserializeOwned + Hash + Eq + Clone + Debug,
    T: Delta + Clone,
{
    /// One with no entities.
    pub fn new(settings: Replication) -> Self {
        static MADE: AtomicUsize = AtomicUsize::new(0);
        Self {
            id: MADE.fetch_add(1, Ordering::Relaxed),
            settings,
            slots: Vec::new(),
            free: Vec::new(),
            by_key: HashMap::new(),
            order: Vec::new(),
            waiting: Vec::new(),
            versions: Pool::new(),
            retired: VecDeque::new(),
            updates: 0,
            tick: 0,
            scratch: alloc::vec![0; settings.max_datagram - MAX_OVERHEAD],
        }
    }

    /// Starts a connection, whose client has a new [`Replica`](super::Replica) with the same `session`.
    ///
    /// That is any number that differs from one connection to the next. The checksums cover it, so a
    /// stray packet of an earlier connection is refused.
    pub fn peer(&self, session: u64) -> Peer {
        Peer::new(self.id, Session::new::<K, T>(session), self.settings.max_datagram)
    }

    /// Takes all the entities that exist at `tick`, as keys and values or as references to them. Any
    /// other is removed. The tick is only passed on to the clients.
    ///
    /// It gives back those that cannot be sent, and why. Such an entity keeps its last good value.
    #[must_use = "it lists the entities that cannot be sent"]
    pub fn update(
        &mut self,
        tick: u32,
        entities: impl IntoIterator<Item = (impl Borrow<K>, impl Borrow<T>)>,
    ) -> Vec<(K, Error)> {
        (self.tick, self.updates) = (tick, self.updates + 1);
        while let Some(&(update, version)) = self.retired.front()
            && update + KEPT_FOR <= self.updates
        {
            self.versions.take(version);
            self.retired.pop_front();
        }
        let (mut refused, mut position) = (Vec::new(), 0);
        let mut take = |this: &mut Self, key: &K, value: &T| {
            let outcome = this.slot_for(key, position).and_then(|mut slot| {
                if this.is_other_entity(slot, key) {
                    this.vacate(slot);
                    slot = this.slot_for(key, position)?;
                }
                position += 1;
                this.set(slot, value)
            });
            if let Err(mut error) = outcome {
                error.in_path(&alloc::format!("[{key:?}]"));
                refused.push((key.clone(), error));
            }
        };
        let mut waiting = core::mem::take(&mut self.waiting);
        for (key, value) in entities {
            let (key, value) = (key.borrow(), value.borrow());
            if self.by_key.len() < self.settings.max_entities || self.by_key.contains_key(key) {
                take(self, key, value);
            } else {
                waiting.push((key.clone(), value.clone()));
            }
        }
        for slot in 0..self.slots.len() {
            if self.slots[slot].entity.as_ref().is_some_and(|it| it.seen != self.updates) {
                self.vacate(slot as u32);
            }
        }
        waiting.drain(..).for_each(|(key, value)| take(self, &key, &value));
        waiting.shrink_to(self.settings.max_entities);
        self.waiting = waiting;
        refused
    }

    /// Removes an entity at once. If the next update has its key again, clients see the old one
    /// removed and a new one added, where they would otherwise see a change.
    pub fn remove(&mut self, key: &K) {
        if let Some(&slot) = self.by_key.get(key) {
            self.vacate(slot);
        }
    }

    /// The datagrams that bring one client up to date. Call it once a tick for each, and send them all.
    ///
    /// They take at most `budget` bytes together. `priority` gives `None` for an entity that this client
    /// must not see. When the budget is short, one with `Some(10)` is sent ten times as often as one
    /// with `Some(1)`. An entity that is larger than the budget waits until enough has been saved up.
    ///
    /// # Panics
    ///
    /// If `peer` comes from another replicator.
    pub fn datagrams<'p, P: FnMut(&K, &T) -> Option<u8>>(
        &self,
        peer: &'p mut Peer,
        budget: usize,
        mut priority: P,
    ) -> impl ExactSizeIterator<Item = &'p [u8]> + use<'p, K, T, P> {
        assert!(peer.replicator == self.id, "this `Peer` comes from another `Replicator`");
        peer.find_due(self.slots.iter().map(|Slot { generation, entity }| {
            let Entity { key, original, version, .. } = entity.as_ref()?;
            let target = Target { generation: *generation, version: (*version)? };
            let value = &self.versions.get(target.version)?.value;
            Some((target, priority(key, original.as_ref().map_or(value, |it| &it.0))?))
        }));
        peer.send((self.tick, self.settings.max_datagram, budget), &|slot, baseline, buffer| {
            self.encode(slot, baseline, buffer)
        })
    }

    fn encode(
        &self,
        slot: u32,
        baseline: Option<(u64, Handle)>,
        buffer: &mut [u8],
    ) -> Option<(Form, usize)> {
        let Slot { generation, entity } = &self.slots[slot as usize];
        let Entity { key, version, len, .. } = entity.as_ref()?;
        let current = (*version)?;
        let (value, encoder) =
            (&self.versions.get(current)?.value, Encoder::new().limits(self.settings.limits));
        if let Some((baseline, version)) = baseline
            && let Some(old) = self.versions.get(version)
        {
            // A change that is longer than the entity does not fit, and gives way to it.
            match old.change_to((current, value), &encoder, &mut buffer[..*len]) {
                Ok(Some(len)) => return Some((Form::Changed { baseline }, len)),
                Ok(None) => return Some((Form::Again { baseline }, 0)),
                Err(_) => {}
            }
        }
        let whole = encoder.to_slice(&(key, value), &mut buffer[..self.scratch.len()]).ok()?;
        Some((Form::Whole { generation: *generation }, whole.len()))
    }

    /// The slot of the entity that comes at `position` in this update.
    fn slot_for(&mut self, key: &K, position: usize) -> Result<u32> {
        let holds_key = |slot: &u32| {
            self.slots[*slot as usize].entity.as_ref().is_some_and(|it| it.key == *key)
        };
        let known = self.order.get(position).copied().filter(holds_key);
        if let Some(slot) = known {
            return Ok(slot);
        }
        let slot = match self.by_key.get(key) {
            Some(slot) => *slot,
            None => self.occupy(key)?,
        };
        match self.order.get_mut(position) {
            Some(place) => *place = slot,
            None => self.order.push(slot),
        }
        Ok(slot)
    }

    /// Whether `key` has other bytes than the equal one in `slot`, which a change could not tell a client.
    fn is_other_entity(&self, slot: u32, key: &K) -> bool {
        let entity = self.slots[slot as usize].entity.as_ref();
        entity.is_some_and(|it| it.seen != self.updates && !same_bytes(&it.key, key, &[]))
    }

    fn occupy(&mut self, key: &K) -> Result<u32> {
        let most = self.settings.max_entities;
        if self.free.is_empty() && self.slots.len() < most {
            self.free.push(self.slots.len() as u32);
            self.slots.push(Slot { generation: 0, entity: None });
            super::leave_half_empty(&mut self.by_key, self.slots.len());
        }
        let slot = self.free.pop().ok_or_else(|| {
            let complaint = format_args!("there are over {most} entities; raise `max_entities`");
            Error::new(ErrorKind::LimitExceeded, complaint)
        })?;
        self.slots[slot as usize].entity =
            Some(Entity { key: key.clone(), original: None, version: None, len: 0, seen: 0 });
        self.by_key.insert(key.clone(), slot);
        Ok(slot)
    }

    fn vacate(&mut self, slot: u32) {
        let Slot { generation, entity } = &mut self.slots[slot as usize];
        let Some(Entity { key, version, .. }) = entity.take() else { return };
        *generation = generation.wrapping_add(1);
        self.by_key.remove(&key);
        self.free.push(slot);
        version.and_then(|version| self.versions.take(version));
    }

    fn set(&mut self, slot: u32, value: &T) -> Result<()> {
        let entity =
            self.slots[slot as usize].entity.as_mut().expect("the slot has just been found");
        if core::mem::replace(&mut entity.seen, self.updates) == self.updates {
            return Err(Error::invalid("two entities have this key"));
        }
        let old = entity.version.and_then(|version| self.versions.get(version));
        if old.is_some_and(|old| T::__same(&old.value, value, &[])) {
            return Ok(());
        }
        let bytes = encode_whole(&entity.key, value, &self.settings, &mut self.scratch)?;
        // A hash table that is sent whole has another order once it is decoded.
        if entity.original.as_ref().is_some_and(|(_, known)| known == bytes) {
            return Ok(());
        }
        let decoded = rehearse::<K, T>(bytes, &self.settings)?;
        let mut copy = value.clone();
        if const { core::mem::needs_drop::<T>() } {
            // A clone may share a cell with the game, as through an `Arc`, and then change with it.
            let mut known = entity.original.take().map(|it| it.1).unwrap_or_default();
            bytes.clone_into(&mut known);
            entity.original = Some((core::mem::replace(&mut copy, decoded), known));
            if old.is_some_and(|old| T::__same(&old.value, &copy, &[])) {
                return Ok(());
            }
        }
        entity.len = bytes.len();
        let old = entity.version.replace(self.versions.add(Version::new(copy)));
        self.retired.extend(old.map(|version| (self.updates, version)));
        Ok(())
    }
}

/// The bytes of an entity with its key, if they fit a datagram.
fn encode_whole<'s>(
    key: &impl Serialize,
    value: &impl Serialize,
    settings: &Replication,
    scratch: &'s mut [u8],
) -> Result<&'s [u8]> {
    let (room, encoder) = (scratch.len(), Encoder::new().limits(settings.limits));
    encoder.to_slice(&(key, value), scratch).map(|bytes| &*bytes).or_else(|_| {
        // Apart, so that the path of an error starts at the entity.
        let len = encoder.encoded_len(key)? + encoder.encoded_len(value)?;
        let complaint = format_args!(
            "the entity and its key take {len} bytes, and a datagram has room for {room}; split it, or raise `max_datagram`"
        );
        Err(Error::new(ErrorKind::LimitExceeded, complaint))
    })
}

/// The value in those `bytes`, as a client would have it.
///
/// One that the client refused would take every other in its datagram with it, in each tick.
fn rehearse<K: DeserializeOwned, T: Delta>(bytes: &[u8], settings: &Replication) -> Result<T> {
    let decoder = Decoder::new().limits(settings.limits);
    let decoded = decoder.run_whole(bytes, |it| it.read::<K>().and_then(|_| it.read::<T>()));
    let remark = "a client, whose copy is rounded and has no skipped fields, would refuse it";
    decoded.map_err(|error| error.with_remark(remark))
}

impl<K, T> Debug for Replicator<K, T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Replicator")
            .field("entities", &self.by_key.len())
            .field("tick", &self.tick)
            .finish_non_exhaustive()
    }
}
