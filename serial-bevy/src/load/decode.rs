//! From a save to staged values. This does not need the world, so another thread can do it.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use bevy_ecs::entity::SceneEntityMapper;
use bevy_ecs::prelude::*;
use serial::migrate::Change;
use serial::save::{Header, Loaded, Part, Recovery};

use crate::carried::{self, Carried, Group, Table};
use crate::codec::component::Convert;
use crate::codec::round::Absence;
use crate::codec::{Codec, Decoding, Staged};
use crate::failure;
use crate::ids::{Ids, Mapper};
use crate::lacking::{self, Lacking};
use crate::members::Position;
use crate::registry::{ENTITIES, Entry, OTHER_ROOT, ROOT, Setup};

/// A world that is ready to be spawned.
pub(crate) struct Decoded {
    pub(super) source: Source,
    /// One for each entry of the registry.
    pub(super) pieces: Vec<Pieces>,
    pub(super) changes: Vec<Change>,
    pub(super) recovery: Option<Recovery>,
}

/// A save that has been taken apart.
pub(super) struct Source {
    pub(super) setup: Setup,
    pub(super) header: Header,
    /// The save's own ids, and then those of each group of parts that it has carried.
    pub(super) ids: Vec<Arc<Ids>>,
    parts: BTreeMap<String, Stored>,
    lacking: Vec<Lacking>,
    lacking_group: usize,
}

struct Stored {
    part: Arc<Part>,
    /// The index of its ids.
    group: usize,
}

/// All that a save holds for one registration. Each has the index of its ids.
pub(super) struct Pieces {
    pub(super) own: (Box<dyn Staged>, usize),
    /// Under further former names.
    renamed: Vec<(Box<dyn Staged>, usize)>,
    converted: Vec<(Box<dyn Staged>, usize, Convert)>,
}

impl Decoded {
    pub(crate) fn new(loaded: Loaded<Vec<Part>>, setup: Setup) -> serial::Result<Self> {
        let Loaded { value, header, mut changes, recovery, .. } = loaded;
        let source = Source::new(value, header, setup)?;
        let entries = source.setup.registry.entries.iter();
        let pieces = failure::unwound(|| {
            entries.map(|entry| source.decode(entry, &mut changes)).collect::<Result<_, _>>()
        });
        let pieces = pieces.map_err(|panic| source.header.invalid(panic))??;
        // A part that several conversions read has reported its changes to each.
        let mut listed = BTreeSet::new();
        changes.retain(|change| listed.insert(change.to_string()));
        Ok(Self { source, pieces, changes, recovery })
    }
}

impl Source {
    fn new(parts: Vec<Part>, header: Header, setup: Setup) -> serial::Result<Self> {
        let stored = |part: Part| (part.name().to_owned(), Stored { part: part.into(), group: 0 });
        let mut parts = parts.into_iter().map(stored).collect();
        let ids = take_ids(&mut parts, &header, &setup.root)?;
        let schema = header.schema()?;
        let (stored, expected) = (schema.root().name(), &*setup.root);
        if stored != expected && (expected != ROOT || stored.starts_with(OTHER_ROOT)) {
            let flaw = format_args!("the save is of another kind: {stored:?}, not {expected:?}");
            return Err(header.invalid(flaw));
        }
        let (lacking, lacking_group) = match parts.remove(lacking::NAME) {
            Some(Stored { part, group }) => (part.load(&[])?.0, group),
            None => (Vec::new(), 0),
        };
        Ok(Self { setup, header, ids, parts, lacking, lacking_group })
    }

    /// The part under today's name, or else those under former ones.
    fn parts_of<'a>(&'a self, entry: &'a Entry) -> impl Iterator<Item = &'a Stored> {
        let count = if self.parts.contains_key(&entry.name) { 1 } else { usize::MAX };
        entry.names().filter_map(|name| self.parts.get(name)).take(count)
    }

    fn conversions_of<'a>(
        &'a self,
        entry: &'a Entry,
    ) -> impl Iterator<Item = (&'a Stored, &'a dyn Codec, &'a Convert)> {
        entry.conversions.iter().filter_map(|it| {
            let stored = self.parts.get(&it.former)?;
            (stored.part.version() < it.before).then_some((stored, &*it.codec, &it.convert))
        })
    }

    pub(super) fn decode(
        &self,
        entry: &Entry,
        changes: &mut Vec<Change>,
    ) -> serial::Result<Pieces> {
        let Self { header, setup: Setup { root, max_depth, context, .. }, .. } = self;
        let mut decode = |codec: &dyn Codec, Stored { part, group }: &Stored| {
            let (ids, max_depth) = (&self.ids[*group], *max_depth);
            let staged = context.enter(|context| {
                codec.decode(Decoding { header, root, part, ids, max_depth, context, changes })
            });
            staged.map(|staged| (staged, *group))
        };
        let named = self.parts_of(entry).map(|stored| decode(&*entry.codec, stored));
        let mut named = named.collect::<Result<Vec<_>, _>>()?.into_iter();
        let own = named.next().unwrap_or_else(|| (entry.codec.absent(), 0));
        let converted = self.conversions_of(entry).map(|(stored, codec, convert)| {
            decode(codec, stored).map(|(staged, group)| (staged, group, convert.clone()))
        });
        Ok(Pieces {
            own,
            renamed: named.collect(),
            converted: converted.collect::<Result<_, _>>()?,
        })
    }

    /// Maps the entities in the `pieces`, and makes one of them.
    pub(super) fn assemble(
        &self,
        pieces: Pieces,
        spawned: &[Entity],
        dead: &mut SceneEntityMapper<'_>,
    ) -> Result<Box<dyn Staged>, String> {
        let mut mapped = |(mut staged, group): (Box<dyn Staged>, usize)| {
            staged.map_entities(&mut Mapper { ids: &self.ids[group], spawned, dead });
            staged
        };
        let mut whole = mapped(pieces.own);
        if !pieces.renamed.into_iter().all(|piece| whole.absorb(mapped(piece))) {
            return Err("the save has a value under each of two former names; \
                        `save_converted` can merge components"
                .into());
        }
        for (staged, group, convert) in pieces.converted {
            convert(mapped((staged, group)), &mut *whole);
        }
        Ok(whole)
    }

    /// What it means that an entity has no row of `entry`.
    pub(super) fn absence(&self, entry: &Entry) -> Absence {
        let Some(Stored { part, group }) = self.parts_of(entry).next() else {
            return Absence::unknown();
        };
        let carried = (*group > 0).then(|| self.ids[*group].pairs().iter().map(|pair| pair.1));
        let lacking = (part.version() < self.setup.options.current_version()).then(|| {
            let records =
                self.lacking.iter().filter(|it| entry.names().any(|name| name == it.part));
            let ids = &self.ids[self.lacking_group];
            records.flat_map(|it| &it.entities).filter_map(|&id| ids.position(id))
        });
        Absence::new(carried.map(Iterator::collect), lacking.map(Iterator::collect))
    }

    /// The parts that no registration reads or drops.
    fn unknown(&self) -> impl Iterator<Item = &Stored> {
        let registry = &self.setup.registry;
        let read = registry.entries.iter().flat_map(|entry| {
            self.parts_of(entry).chain(self.conversions_of(entry).map(|due| due.0))
        });
        let mut known: Vec<_> = read.map(|stored| stored.part.name()).collect();
        known.extend(registry.removed.iter().map(String::as_str));
        self.parts.values().filter(move |stored| !known.contains(&stored.part.name()))
    }

    pub(super) fn unknown_names(&self) -> Vec<String> {
        self.unknown().map(|stored| stored.part.name().into()).collect()
    }

    pub(super) fn carry(&self, spawned: &[Entity]) -> Carried {
        let mut groups = BTreeMap::<usize, Vec<_>>::new();
        for Stored { part, group } in self.unknown() {
            groups.entry(*group).or_default().push(part.clone());
        }
        let group = |(index, parts): (usize, _)| {
            let pairs = self.ids[index].pairs().iter();
            Group { parts, entities: pairs.map(|&(id, at)| (id, spawned[at as usize])).collect() }
        };
        Carried(groups.into_iter().map(group).collect())
    }
}

/// Takes the plugin's own parts out, and gives each of the others the index of its ids.
fn take_ids(
    parts: &mut BTreeMap<String, Stored>,
    header: &Header,
    root: &str,
) -> serial::Result<Vec<Arc<Ids>>> {
    let repeated =
        |name: &str, id: u64| header.invalid(format_args!("{root}.{name}: {id} is listed twice"));
    let Some(Stored { part, .. }) = parts.remove(ENTITIES) else {
        return Err(
            header.invalid(format_args!("the save has no `{ENTITIES}`, so it is of no world"))
        );
    };
    let (own, _) = part.load::<Vec<u64>>(&[])?;
    if Position::try_from(own.len()).is_err() {
        return Err(header.invalid("there are more entities than a world can hold"));
    }
    let own = Ids::new(own.into_iter().zip(0..)).map_err(|id| repeated(ENTITIES, id))?;
    let mut all = vec![Arc::new(own)];

    let Some(Stored { part, .. }) = parts.remove(carried::NAME) else { return Ok(all) };
    for table in part.load::<Vec<Table>>(&[])?.0 {
        for name in &table.parts {
            parts.entry(name.clone()).and_modify(|stored| stored.group = all.len());
        }
        all.push(table.ids(&all[0]).map_err(|id| repeated(carried::NAME, id))?.into());
    }
    Ok(all)
}
