//! From a save to staged values. This does not need the world, so another thread can do it.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use bevy_ecs::entity::SceneEntityMapper;
use bevy_ecs::prelude::*;
use serial::Context;
use serial::migrate::Change;
use serial::save::{Header, Loaded, Part, Recovery};

use super::lineage::{Lineage, Stored, Tracer};
use crate::carried::{self, Carried, Group, Guest, Table};
use crate::codec::component::Convert;
use crate::codec::round::Absence;
use crate::codec::{Codec, Decoding, Overlap, Staged};
use crate::failure;
use crate::format::unmapped::{self, Search};
use crate::format::{Encoding, Printer};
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
    /// In order of their names.
    parts: Vec<Stored>,
    lacking: Vec<Lacking>,
    lacking_group: usize,
}

/// A [`Lineage`] that has been decoded. Each part has the index of its ids.
pub(super) struct Pieces {
    pub(super) own: (Box<dyn Staged>, usize),
    further: Vec<(Box<dyn Staged>, usize, Overlap)>,
    steps: Vec<Step>,
}

struct Step {
    before: u32,
    /// A release may have come between the save and this step.
    follows_gap: bool,
    old: Arc<dyn Codec>,
    pieces: Pieces,
    convert: Convert,
}

/// What the conversions into one registration have met.
#[derive(Default)]
pub(super) struct Converted {
    /// The entities that any has run for.
    pub(super) owners: Vec<Position>,
    /// The index of each step that follows a gap, with the entities for which it had no value so far.
    pub(super) bare: Vec<(usize, Vec<Position>)>,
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
        let stored = |part: Part| {
            (part.name().to_owned(), Stored { part: part.into(), group: 0, is_guest: false })
        };
        let mut parts = parts.into_iter().map(stored).collect();
        let mut ids = take_ids(&mut parts, &header, &setup.root)?;
        let schema = header.schema()?;
        let (stored, expected) = (schema.root().name(), &*setup.root);
        if stored != expected && (expected != ROOT || stored.starts_with(OTHER_ROOT)) {
            let flaw = format_args!("the save is of another kind: {stored:?}, not {expected:?}");
            return Err(header.invalid(flaw));
        }
        let (lacking, lacking_group) = match parts.remove(lacking::NAME) {
            Some(Stored { part, group, .. }) => (part.load(&[])?.0, group),
            None => (Vec::new(), 0),
        };
        let guests = parts.remove(carried::GUESTS).map(|it| it.part.load::<Vec<Guest>>(&[]));
        let mut parts: Vec<_> = parts.into_values().collect();
        for guest in guests.transpose()?.into_iter().flat_map(|it| it.0) {
            let invalid = |flaw: String| {
                header.invalid(format_args!("{expected}.{}: {flaw}", carried::GUESTS))
            };
            let loaded = setup.options.open_bytes(&guest.save).and_then(|it| it.load_parts());
            let loaded = loaded.map_err(|error| invalid(error.to_string()))?.value.into_iter();
            parts.extend(loaded.map(|it| Stored {
                part: it.into(),
                group: ids.len(),
                is_guest: true,
            }));
            let table = carried::ids(&guest.ids, &ids[0]);
            ids.push(table.map_err(|id| invalid(format!("{id} is listed twice")))?.into());
        }
        parts.sort_by(|first, second| first.part.name().cmp(second.part.name()));
        Ok(Self { setup, header, ids, parts, lacking, lacking_group })
    }

    fn lineage<'a>(&'a self, entry: &'a Entry) -> Result<Lineage<'a>, String> {
        Tracer { registry: &self.setup.registry, parts: &self.parts }.of_entry(entry)
    }

    pub(super) fn decode(
        &self,
        entry: &Entry,
        changes: &mut Vec<Change>,
    ) -> serial::Result<Pieces> {
        let lineage = self.lineage(entry).map_err(|flaw| self.header.invalid(flaw))?;
        self.setup.context.enter(|context| self.pieces(&lineage, context, changes))
    }

    fn pieces(
        &self,
        Lineage { codec, parts, steps, .. }: &Lineage<'_>,
        context: Context<'_>,
        changes: &mut Vec<Change>,
    ) -> serial::Result<Pieces> {
        let Self { header, setup: Setup { root, max_depth, options, .. }, .. } = self;
        let mut staged = Vec::new();
        for &(Stored { part, group, .. }, overlap) in parts {
            let (ids, max_depth) = (&*self.ids[*group], *max_depth);
            let decoding = Decoding { header, root, part, ids, max_depth, context, changes };
            staged.push((codec.decode(decoding)?, *group, overlap));
            // The save was checked with the type that wrote it, and this may be another.
            if (part.version() < options.current_version() || *group > 0)
                && let Some(path) =
                    codec.find_unmapped(part, &Search { context, index_end: ids.index_end() })
            {
                let (name, advice) = (part.name(), unmapped::advice(codec.type_name()));
                return Err(header.invalid(format_args!("{root}.{name}{path}: {advice}")));
            }
        }
        let mut staged = staged.into_iter();
        let own = staged.next().map_or_else(|| (codec.absent(), 0), |first| (first.0, first.1));
        let steps = steps.iter().map(|(step, source)| {
            let pieces = self.pieces(source, context, changes)?;
            Ok(Step {
                before: step.before,
                follows_gap: (source.all_parts().iter())
                    .any(|it| step.before.saturating_sub(it.part.version()) > 1),
                old: step.old.clone(),
                pieces,
                convert: step.convert.clone(),
            })
        });
        Ok(Pieces { own, further: staged.collect(), steps: steps.collect::<serial::Result<_>>()? })
    }

    /// Maps the entities in the `pieces` of `codec`, and makes one of them.
    pub(super) fn assemble(
        &self,
        codec: &dyn Codec,
        pieces: Pieces,
        spawned: &[Entity],
        dead: &mut SceneEntityMapper<'_>,
        met: &mut Converted,
    ) -> Result<Box<dyn Staged>, String> {
        let mut mapped = |(mut staged, group): (Box<dyn Staged>, usize)| {
            staged.map_entities(&mut Mapper { ids: &self.ids[group], spawned, dead });
            staged
        };
        let mut whole = mapped(pieces.own);
        let absorbs = |(staged, group, overlap)| whole.absorb(mapped((staged, group)), overlap);
        if !pieces.further.into_iter().all(absorbs) {
            return Err("the save has a value under each of two former names; \
                        `save_converted` can merge components"
                .into());
        }
        let mut steps = pieces.steps.into_iter().enumerate().peekable();
        while let Some(before) = steps.peek().map(|(_, step)| step.before) {
            let (had_value, mut converted) = (whole.owners(), Vec::new());
            while let Some((index, step)) = steps.next_if(|(_, step)| step.before == before) {
                let mut earlier = Converted::default();
                let old = self.assemble(&*step.old, step.pieces, spawned, dead, &mut earlier)?;
                met.owners.extend(earlier.owners.into_iter().chain(old.owners()));
                if step.follows_gap {
                    let (mut bare, held) = (old.owners(), whole.owners());
                    bare.retain(|owner| held.binary_search(owner).is_err());
                    met.bare.push((index, bare));
                }
                converted.extend(old.owners());
                (step.convert)(old, &mut *whole);
            }
            converted.sort_unstable();
            let Setup { options, context, .. } = &self.setup;
            let upgraded = context.enter(|context| {
                let encoding = Encoding { name: codec.type_name(), options, context };
                codec.upgrade(&mut *whole, &converted, before, encoding)
            });
            let upgraded = upgraded.map_err(|error| error.to_string())?;
            if upgraded.iter().any(|owner| had_value.binary_search(owner).is_ok()) {
                return Err(format!(
                    "a conversion of version {before} is given a value that has had later `upgrade` \
                     steps, and its result needs them too; convert to a copy of `{}` as it was then, \
                     and convert that in place of the steps",
                    codec.type_name()
                ));
            }
        }
        Ok(whole)
    }

    /// Whether the step at `index` gives one of these `owners` another result once it has a value.
    pub(super) fn merges(
        &self,
        entry: &Entry,
        index: usize,
        owners: &[Position],
        spawned: &[Entity],
        dead: &mut SceneEntityMapper<'_>,
    ) -> Result<bool, String> {
        let mut results = entry.codec.absent();
        let mut convert = || -> Result<_, String> {
            let mut pieces = self.decode(entry, &mut Vec::new()).map_err(|it| it.to_string())?;
            let (step, met) = (pieces.steps.swap_remove(index), &mut Converted::default());
            (step.convert)(
                self.assemble(&*step.old, step.pieces, spawned, dead, met)?,
                &mut *results,
            );
            let mut prints = self.setup.context.enter(|it| results.prints(&mut Printer::new(it)));
            prints.retain(|(owner, _)| owners.binary_search(owner).is_ok());
            Ok(prints)
        };
        let first = convert()?;
        Ok(first != convert()?)
    }

    /// What it means that an entity has no row of `entry`.
    pub(super) fn absence(&self, entry: &Entry) -> Absence {
        let Ok(lineage) = self.lineage(entry) else { return Absence::unknown() };
        let parts = lineage.all_parts();
        let carried = parts.iter().all(|stored| stored.group > 0).then(|| {
            parts.iter().flat_map(|stored| self.ids[stored.group].pairs()).map(|pair| pair.1)
        });
        let is_old =
            |stored: &&Stored| stored.part.version() < self.setup.options.current_version();
        let names: Vec<_> = lineage.all().into_iter().flat_map(|it| &it.names).collect();
        let is_played = parts.iter().any(|stored| stored.group == 0 && !is_old(stored));
        let lacking = (!is_played && parts.iter().any(is_old)).then(|| {
            let records = self.lacking.iter().filter(|it| names.contains(&&&*it.part));
            let ids = &self.ids[self.lacking_group];
            records.flat_map(|it| &it.entities).filter_map(|&id| ids.position(id))
        });
        Absence::new(carried.map(Iterator::collect), lacking.map(Iterator::collect))
    }

    /// The parts that no registration reads or drops.
    fn unknown(&self) -> impl Iterator<Item = &Stored> {
        let registry = &self.setup.registry;
        let lineages = registry.entries.iter().filter_map(|entry| self.lineage(entry).ok());
        let read: Vec<_> = lineages.flat_map(|lineage| lineage.all_parts()).collect();
        let dropped: Vec<_> = registry.history.dropped().collect();
        let is_resource = |name: &str| {
            let mut resources = registry.entries.iter().filter(|entry| !entry.codec.is_column());
            resources.any(|entry| registry.names(entry).contains(&name))
        };
        self.parts.iter().filter(move |&stored| {
            let name = stored.part.name();
            let is_dropped = dropped.contains(&name) || stored.is_guest && is_resource(name);
            !is_dropped && !read.iter().any(|&it| std::ptr::eq(it, stored))
        })
    }

    pub(super) fn unknown_names(&self) -> Vec<String> {
        let mut names: Vec<_> = self.unknown().map(|stored| stored.part.name().into()).collect();
        names.dedup();
        names
    }

    pub(super) fn carry(&self, spawned: &[Entity]) -> Carried {
        let mut groups = BTreeMap::<_, Vec<_>>::new();
        for Stored { part, group, is_guest } in self.unknown() {
            groups.entry((*group, *is_guest)).or_default().push(part.clone());
        }
        let lacking = if groups.is_empty() { Vec::new() } else { self.lacking_today(spawned) };
        let group = |((index, is_guest), parts): ((usize, _), _)| {
            let pairs = self.ids[index].pairs().iter();
            let entities = pairs.map(|&(id, at)| (id, spawned[at as usize])).collect();
            Group { parts, entities, lacking: lacking.clone(), is_guest }
        };
        Carried(groups.into_iter().map(group).collect())
    }

    /// The records of what was lacking, under each name that their column goes on under.
    fn lacking_today(&self, spawned: &[Entity]) -> Vec<(String, Vec<Entity>)> {
        let mut heirs: Vec<_> = self.unknown().map(|it| (it.part.name(), it.part.name())).collect();
        for entry in &self.setup.registry.entries {
            let Ok(lineage) = self.lineage(entry) else { continue };
            let names = lineage.all().into_iter().flat_map(|it| &it.names);
            heirs.extend(names.map(|&name| (name, &*entry.name)));
        }
        heirs.sort_unstable();
        heirs.dedup();
        let (ids, mut records) = (&self.ids[self.lacking_group], Vec::new());
        for Lacking { part, entities } in &self.lacking {
            let positions = entities.iter().filter_map(|&id| ids.position(id));
            let entities: Vec<_> = positions.map(|at| spawned[at as usize]).collect();
            let own = heirs.iter().filter(|(name, _)| name == part);
            records.extend(own.map(|&(_, heir)| (heir.into(), entities.clone())));
        }
        records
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
        all.push(
            carried::ids(&table.ids, &all[0]).map_err(|id| repeated(carried::NAME, id))?.into(),
        );
    }
    Ok(all)
}
