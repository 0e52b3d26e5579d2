//! From a world to a save. Only the first step needs the world.

use std::sync::Arc;

use bevy_ecs::archetype::Archetype;
use bevy_ecs::prelude::*;
use serial::save::{Compression, Draft, Options, Part, Parts};
use serial::schema::Graph;

use crate::carried::{self, Carried, Guest};
use crate::codec::Selection;
use crate::failure;
use crate::format::Encoding;
use crate::format::unmapped::{self, Search};
use crate::kind::Markers;
use crate::lacking::{self, Lacking};
use crate::ledger::{self, Condition, Ledger};
use crate::members::Members;
use crate::phase::Phase;
use crate::registry::{ENTITIES, Entry, Metadata, Registries, Registry, Setup};
use crate::{BeforeSave, Kind, Saved, schedules};

/// The schema of the saves of `world`, for a release test. It has only what is registered.
pub fn schema(world: &mut World) -> serial::Result<Graph> {
    schema_of(world, Saved)
}

/// As [`schema`], for the [kind](crate::SavePlugin::kind) that has this `marker`.
pub fn schema_of(
    world: &mut World,
    marker: impl Component + Clone + PartialEq,
) -> serial::Result<Graph> {
    let setup = Setup::of(&Kind::new(marker), world)?;
    let named = |name| Encoding { name, options: &setup.options, context: &[] };
    let outline = |entry: &Entry| {
        let encoding = Encoding { name: &entry.name, ..named("") };
        entry.codec.outline(encoding).map(|part| with_aliases(part, entry, &setup.registry))
    };
    let registered = setup.registry.entries.iter().map(outline).collect::<Result<_, _>>()?;
    let own = vec![
        named(ENTITIES).part::<Vec<u64>>(&Vec::<u64>::new())?,
        Carried::default().encode_tables(named(carried::NAME))?,
    ];
    Encoded { setup, registered, own, carried: Vec::new(), index_end: 0, has_entities: false }
        .parts()
        .schema()
}

fn with_aliases(part: Part, entry: &Entry, registry: &Registry) -> Part {
    registry.names(entry)[1..].iter().fold(part, |part, alias| part.alias(alias))
}

/// A world as it was at one moment.
pub(crate) struct Encoded {
    pub(crate) setup: Setup,
    /// One for each entry of the registry.
    registered: Vec<Part>,
    /// The plugin's.
    own: Vec<Part>,
    carried: Vec<Arc<Part>>,
    index_end: u32,
    pub(crate) has_entities: bool,
}

impl Encoded {
    /// Runs [`BeforeSave`] first.
    pub(crate) fn of(kind: &Kind, world: &mut World) -> serial::Result<Self> {
        check_whole(kind, world)?;
        Phase::Saving.during(world, |world| schedules::run(BeforeSave, kind, world));
        Self::as_it_is(kind, world)
    }

    pub(crate) fn as_it_is(kind: &Kind, world: &mut World) -> serial::Result<Self> {
        check_whole(kind, world)?;
        let setup = Setup::of(kind, world)?;
        let markers = kind.markers(world);
        if let Some(entity) = markers.shared(world) {
            return Err(serial::Error::invalid(format_args!(
                "the entity {entity} has the markers of two kinds of save, so loading both would \
                 double it"
            )));
        }
        let members = Members::new(markers.saved(world));
        let selection = Selection { members, marker: markers.own, max_depth: setup.max_depth };
        let encode = |context: serial::Context<'_>| {
            let named = |name| Encoding { name, options: &setup.options, context };
            let (mut registered, mut components) = (Vec::new(), Vec::new());
            for entry in &setup.registry.entries {
                let part = entry.codec.encode(world, &selection, named(&entry.name))?;
                registered.push(with_aliases(part, entry, &setup.registry));
                components.extend(entry.codec.component(world).map(|id| (&*entry.name, id)));
            }
            let ids: Vec<_> = selection.members.list().iter().map(|it| it.to_bits()).collect();
            let (record, none) = (world.resource::<Ledger>().get(kind), Carried::default());
            let carried = record.map_or(&none, |record| &record.carried);
            let mut own = vec![
                named(ENTITIES).part::<Vec<u64>>(&ids)?,
                carried.encode_tables(named(carried::NAME))?,
            ];
            let guests = world.resource::<Ledger>().guests(kind);
            let guests =
                guests.filter_map(|it| it.guest(&selection.members, &setup.root, &setup.options));
            let guests = guests.collect::<Result<Vec<_>, _>>()?;
            if !guests.is_empty() {
                own.push(named(carried::GUESTS).part::<Vec<Guest>>(&guests)?);
            }
            let groups = carried.0.iter().chain(world.resource::<Ledger>().guests(kind));
            let lacking = lacking::find(world, &markers, &selection.members, &components, groups);
            if !lacking.is_empty() {
                own.push(named(lacking::NAME).part::<Vec<Lacking>>(&lacking)?);
            }
            Ok((registered, own, carried.parts().cloned().collect()))
        };
        let (registered, own, carried) = failure::caught(|| setup.context.enter(encode))?;
        let has_entities = !selection.members.list().is_empty();
        if has_entities {
            ledger::record(world, kind).is_present = true;
            warn_of_left_out(&setup, &markers, world);
        }
        Ok(Self {
            setup,
            registered,
            own,
            carried,
            index_end: world.entities().len(),
            has_entities,
        })
    }

    /// Runs the game's system for metadata. The save matters more, so it goes ahead if that fails.
    pub(crate) fn metadata(&self, world: &mut World) -> Option<Metadata> {
        let outcome = world.run_system(self.setup.registry.metadata?);
        outcome.inspect_err(|error| log::warn!("the save gets no metadata: {error}")).ok()
    }

    pub(crate) fn draft(&self, metadata: Option<Metadata>) -> serial::Result<Draft> {
        let draft = self.checked_draft(&self.setup.options)?;
        match metadata {
            Some(set) => failure::caught(|| set(draft)),
            None => Ok(draft),
        }
    }

    /// The bytes for a checkpoint, which is wanted soon and not kept long.
    pub(crate) fn plain_bytes(&self) -> serial::Result<Vec<u8>> {
        self.checked_draft(&self.setup.options.compression(Compression::None))?.to_vec()
    }

    fn checked_draft(&self, options: &Options) -> serial::Result<Draft> {
        let draft = |context: serial::Context<'_>| {
            let draft = self.parts().draft(options)?;
            let search = Search { context, index_end: self.index_end };
            for (entry, part) in self.setup.registry.entries.iter().zip(&self.registered) {
                if let Some(path) = entry.codec.find_unmapped(part, &search) {
                    return Err(serial::Error::invalid(format_args!(
                        "{}{path}: {}",
                        entry.name,
                        unmapped::advice(entry.codec.type_name())
                    )));
                }
            }
            Ok(draft)
        };
        failure::caught(|| self.setup.context.enter(draft))
    }

    /// In order of their names, so that the order of registration changes no schema.
    fn parts(&self) -> Parts<'_> {
        let carried = self.carried.iter().map(Arc::as_ref);
        let mut parts: Vec<_> = self.registered.iter().chain(&self.own).chain(carried).collect();
        parts.sort_by_key(|part| (part.name() != ENTITIES, part.name()));
        let mut gone = self.setup.registry.gone();
        gone.retain(|&name| self.carried.iter().all(|part| part.name() != name));
        Parts::new(&self.setup.root, parts).removed(gone)
    }
}

/// A component that only another kind saves may have been forgotten for this one.
fn warn_of_left_out(setup: &Setup, markers: &Markers, world: &mut World) {
    let mut others = world.resource::<Registries>().codecs();
    others.retain(|codec| setup.registry.entry_of(codec.id()).is_none());
    for codec in others {
        let Some(id) = codec.component(world) else { continue };
        let key = (setup.kind.marker_type(), id);
        let is_held = |it: &Archetype| !it.is_empty() && it.contains(id) && markers.saves(it);
        if !world.resource::<Ledger>().left_out.contains(&key)
            && world.archetypes().iter().any(is_held)
        {
            let (component, kind) = (codec.type_name(), setup.kind.type_name());
            log::warn!(
                "saves of `{kind}` leave out `{component}`, which only another kind registers"
            );
            world.resource_mut::<Ledger>().left_out.push(key);
        }
    }
}

fn check_whole(kind: &Kind, world: &World) -> serial::Result<()> {
    if ledger::condition(world, kind) == Condition::Torn {
        return Err(serial::Error::invalid(
            "the world is half loaded, so it is not saved; load or clear it first",
        ));
    }
    Ok(())
}
