//! The column of one component.

use std::any::{TypeId, type_name};
use std::collections::BTreeMap;
use std::mem;
use std::sync::Arc;

use bevy_ecs::component::{ComponentId, ComponentMutability};
use bevy_ecs::prelude::*;
use bevy_ecs::relationship::Relationship;
use serial::save::Part;

use super::round::Round;
use super::{Again, Codec, Decoding, Kept, Overlap, Selection, Staged};
use crate::format::unmapped::Search;
use crate::format::{Encoding, Format, Print, Printer, Row, Rows};
use crate::ids::Mapper;
use crate::insert::overwrite::{self, Manner};
use crate::insert::{self, Arrivals};
use crate::members::{self, Members, Position};

struct ComponentCodec<C> {
    /// For a relationship with fields. Its value counts only while its target is saved too.
    target: Option<fn(&C) -> Entity>,
    format: Rows<C>,
}

pub(crate) fn codec<C: Component, F: Format<C>>() -> Arc<dyn Codec> {
    Arc::new(ComponentCodec::<C> { target: None, format: Rows::of::<F>() })
}

pub(crate) fn fields_codec<R: Relationship, F: Format<R>>() -> Arc<dyn Codec> {
    Arc::new(ComponentCodec::<R> { target: Some(R::get), format: Rows::of::<F>() })
}

/// The [`Codec::id`] of `C`'s column.
pub(crate) fn id<C: Component>() -> TypeId {
    TypeId::of::<Column<C>>()
}

impl<C: Component> ComponentCodec<C> {
    fn column(&self, rows: Vec<(Position, C)>) -> Box<dyn Staged> {
        let (prints, manner) = Default::default();
        Box::new(Column {
            rows,
            prints,
            print: self.format.each.print,
            target: self.target,
            manner,
        })
    }
}

fn counts<C>(value: &C, target: Option<fn(&C) -> Entity>, members: &Members) -> bool {
    target.is_none_or(|target| members.contains(target(value)))
}

impl<C: Component> Codec for ComponentCodec<C> {
    fn id(&self) -> TypeId {
        id::<C>()
    }

    fn type_name(&self) -> &'static str {
        type_name::<C>()
    }

    fn component(&self, world: &mut World) -> Option<ComponentId> {
        Some(world.register_component::<C>())
    }

    fn is_column(&self) -> bool {
        true
    }

    fn encode(
        &self,
        world: &mut World,
        Selection { members, marker, .. }: &Selection,
        encoding: Encoding<'_>,
    ) -> serial::Result<Part> {
        let mut query = members::query::<(Entity, &C)>(world, *marker);
        let components = query.iter(world);
        let mut rows = Vec::with_capacity(components.len().min(members.list().len()));
        components.for_each(|(entity, value)| {
            if members.contains(entity) && counts(value, self.target, members) {
                rows.push(Row { entity: entity.to_bits(), value });
            }
        });
        (self.format.encode)(rows, encoding)
    }

    fn outline(&self, encoding: Encoding<'_>) -> serial::Result<Part> {
        (self.format.outline)(encoding)
    }

    fn find_unmapped(&self, part: &Part, search: &Search<'_>) -> Option<String> {
        let Rows { decode, each, .. } = &self.format;
        let (rows, _) = (each.may_hold_entities)().then(|| decode(part, search.context))?.ok()?;
        rows.into_iter().find_map(|row| search.find(row.value, each))
    }

    fn decode(&self, mut decoding: Decoding<'_>) -> serial::Result<Box<dyn Staged>> {
        let rows = decoding.load(self.format.decode)?;
        // A column that was carried over may have rows of entities that are gone.
        let position = |id| decoding.ids.position(id);
        let mut rows: Vec<_> =
            rows.into_iter().filter_map(|row| Some((position(row.entity)?, row.value))).collect();
        if !sort_distinct(&mut rows) {
            return Err(decoding.invalid("an entity has two rows"));
        }
        Ok(self.column(rows))
    }

    fn absent(&self) -> Box<dyn Staged> {
        self.column(Vec::new())
    }

    fn keep_rows(&self, world: &World, owners: &[Entity], to: Encoding<'_>) -> Option<Kept> {
        if self.target.is_some() {
            return None;
        }
        let (decode, print) = (self.format.decode, self.format.each.print);
        let rows = owners.iter().zip(0..);
        let rows = rows.filter_map(|(&it, entity)| Some(Row { entity, value: world.get(it)? }));
        let part = (self.format.encode)(rows.collect(), to).ok()?;
        let print_now = move |owner, world: &World, printer: &mut Printer<'_>| {
            world.get::<C>(owner).map(|value| print(value, printer))
        };
        let printer = &mut Printer::new(to.context);
        let mut kept: Vec<_> =
            owners.iter().map(|&it| (it, print_now(it, world, printer))).collect();
        let mut manner = Manner::default();
        Some(Box::new(move |world, context| {
            let printer = &mut Printer::new(context);
            let mut wrong: Vec<_> = (0..kept.len()).collect();
            wrong.retain(|&index| {
                let (owner, expected) = kept[index];
                let actual = print_now(owner, world, printer);
                // As in `compare`, some values encode differently each time.
                actual != expected
                    && world.entities().contains_spawned(owner)
                    && (C::Mutability::MUTABLE || actual == print_now(owner, world, printer))
            });
            if wrong.is_empty() {
                return Ok(false);
            }
            let rows = decode(&part, context)?.0.into_iter();
            let mut rows: BTreeMap<_, _> = rows.map(|it| (it.entity as usize, it.value)).collect();
            let (manner, mut is_disturbed) = (manner.advance(), false);
            for index in wrong {
                let (value, (owner, expected)) = (rows.remove(&index), &mut kept[index]);
                *expected = value.as_ref().map(|value| print(value, printer));
                let Ok(mut owner) = world.get_entity_mut(*owner) else { continue };
                match value {
                    Some(value) if owner.contains::<C>() => {
                        is_disturbed |=
                            overwrite::overwrite(owner, value, manner) == Manner::Announced;
                        continue;
                    }
                    Some(value) => owner.insert(value),
                    None => owner.remove::<C>(),
                };
                is_disturbed = true;
            }
            Ok(is_disturbed)
        }))
    }

    fn upgrade(
        &self,
        staged: &mut dyn Staged,
        owners: &[Position],
        version: u32,
        encoding: Encoding<'_>,
    ) -> serial::Result<Vec<Position>> {
        let Rows { encode, decode, each, .. } = &self.format;
        let backdated = |rows| encode(rows, encoding).map(|part: Part| part.__backdated(version));
        if backdated(Vec::new())?.is_none() {
            return Ok(Vec::new());
        }
        let rows = &mut staged.as_own::<Column<C>>().rows;
        let due = rows.iter().zip(0..).filter(|(row, _)| owners.binary_search(&row.0).is_ok());
        let due = due.map(|((_, value), index)| Row { entity: index, value }).collect();
        let Some(part) = backdated(due)? else { return Ok(Vec::new()) };
        let (mut changed, printer) = (Vec::new(), &mut Printer::new(encoding.context));
        for Row { entity: index, value } in decode(&part, encoding.context)?.0 {
            let (owner, held) = &mut rows[index as usize];
            // One that no step changes keeps its fields that are not stored.
            if (each.print)(held, printer) != (each.print)(&value, printer) {
                *held = value;
                changed.push(*owner);
            }
        }
        Ok(changed)
    }
}

fn sort_distinct<C>(rows: &mut [(Position, C)]) -> bool {
    rows.sort_unstable_by_key(|row| row.0);
    rows.is_sorted_by(|first, second| first.0 < second.0)
}

/// Both lists are in order of position.
struct Column<C> {
    rows: Vec<(Position, C)>,
    /// What is left of the rows once they are in the world.
    prints: Vec<(Position, Print)>,
    print: fn(&C, &mut Printer<'_>) -> Print,
    target: Option<fn(&C) -> Entity>,
    manner: Manner,
}

impl<C: Component> Column<C> {
    fn take_rows(&mut self, members: &Members) -> Vec<(Position, C)> {
        let mut rows = mem::take(&mut self.rows);
        if self.target.is_some() {
            rows.retain(|(_, value)| counts(value, self.target, members));
        }
        rows
    }

    fn prints_of(
        &self,
        rows: &[(Position, C)],
        printer: &mut Printer<'_>,
    ) -> Vec<(Position, Print)> {
        rows.iter().map(|(owner, value)| (*owner, (self.print)(value, printer))).collect()
    }

    /// The indices of the rows that the world does not have as they were, and whether it has the
    /// component on more marked entities than these.
    fn compare(&self, world: &mut World, round: &mut Round<'_>) -> (Vec<usize>, bool) {
        let mut query = members::query::<&C>(world, round.markers.own);
        let (mut wrong, mut present) = (Vec::new(), 0);
        for (index, &(owner, stored)) in self.prints.iter().enumerate() {
            let value = query.get_manual(world, round.members.at(owner)).ok();
            present += usize::from(value.is_some());
            let is_right = value.is_some_and(|value| {
                let print = (self.print)(value, &mut round.printer);
                // Some values encode differently each time. Writing an immutable one again would
                // run its observers again, and so without end.
                print == stored
                    || !C::Mutability::MUTABLE && print != (self.print)(value, &mut round.printer)
            });
            if !is_right {
                wrong.push(index);
            }
        }
        (wrong, query.iter(world).len() > present)
    }

    fn remove_extras(&self, world: &mut World, round: &mut Round<'_>) {
        let mut query = members::query::<(Entity, &C)>(world, round.markers.own);
        let id = world.register_component::<C>();
        let is_extra = |&(entity, value): &(Entity, &C)| {
            round.members.position(entity).is_some_and(|owner| {
                self.prints.binary_search_by_key(&owner, |row| row.0).is_err()
                    && counts(value, self.target, round.members)
                    && round.absence.is_meant(owner, id, world.entity(entity).archetype(), world)
            })
        };
        let extras: Vec<_> = query.iter(world).filter(is_extra).map(|(entity, _)| entity).collect();
        for entity in extras {
            round.disturb();
            if let Ok(mut entity) = world.get_entity_mut(entity) {
                entity.remove::<C>();
            }
        }
    }
}

impl<C: Component> Staged for Column<C> {
    fn map_entities(&mut self, mapper: &mut Mapper<'_, '_>) {
        self.rows.iter_mut().for_each(|(_, value)| C::map_entities(value, mapper));
    }

    fn absorb(&mut self, other: Box<dyn Staged>, overlap: Overlap) -> bool {
        let mut rows = other.into_own::<Self>().rows;
        if overlap == Overlap::FirstWins {
            rows.retain(|row| self.rows.binary_search_by_key(&row.0, |own| own.0).is_err());
        }
        self.rows.extend(rows);
        sort_distinct(&mut self.rows)
    }

    fn owners(&self) -> Vec<Position> {
        self.rows.iter().map(|row| row.0).collect()
    }

    fn prints(&self, printer: &mut Printer<'_>) -> Vec<(Position, Print)> {
        self.prints_of(&self.rows, printer)
    }

    fn arrivals(&mut self, all: &Members, printer: &mut Printer<'_>) -> Option<Box<dyn Arrivals>> {
        let rows = self.take_rows(all);
        self.prints = self.prints_of(&rows, printer);
        (!rows.is_empty()).then(|| insert::arrivals(rows))
    }

    fn settle(
        &mut self,
        world: &mut World,
        round: &mut Round<'_>,
        again: Again<'_>,
    ) -> Result<(), String> {
        let members = round.members;
        let mut decode =
            |world: &mut World| again(world).map(|it| it.into_own::<Self>().take_rows(members));
        let mut fresh = None;
        if round.is_renumbered {
            self.prints = self.prints_of(fresh.insert(decode(world)?), &mut round.printer);
        }
        let (wrong, has_more) = self.compare(world, round);
        if !wrong.is_empty() {
            let rows = fresh.map_or_else(|| decode(world), Ok)?;
            if !rows.iter().map(|row| row.0).eq(self.prints.iter().map(|row| row.0)) {
                return Err("its conversion gives another result each time".into());
            }
            let (mut wrong, mut missing) = (wrong.into_iter().peekable(), Vec::new());
            let manner = self.manner.advance();
            for (index, (owner, value)) in rows.into_iter().enumerate() {
                if wrong.next_if_eq(&index).is_none() {
                    continue;
                }
                self.prints[index].1 = (self.print)(&value, &mut round.printer);
                if let Some(value) = round.overwrite(world, members.at(owner), value, manner) {
                    missing.push((owner, value));
                }
            }
            round.restore(missing);
        }
        if has_more {
            self.remove_extras(world, round);
        }
        Ok(())
    }
}

/// Takes the staged rows of a former component into those of today's.
pub(crate) type Convert = Arc<dyn Fn(Box<dyn Staged>, &mut dyn Staged) + Send + Sync>;

pub(crate) fn conversion<Old: Component, New: Component>(
    convert: impl Fn(Old, Option<New>) -> Option<New> + Send + Sync + 'static,
) -> Convert {
    Arc::new(move |old, new| {
        let new = new.as_own::<Column<New>>();
        let mut rows: BTreeMap<_, _> = new.rows.drain(..).collect();
        for (owner, old) in old.into_own::<Column<Old>>().rows {
            let converted = convert(old, rows.remove(&owner));
            rows.extend(converted.map(|value| (owner, value)));
        }
        new.rows.extend(rows);
    })
}
