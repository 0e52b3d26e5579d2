//! The part of one resource.

use std::any::{TypeId, type_name};
use std::sync::Arc;

use bevy_ecs::prelude::*;
use serial::save::Part;

use super::round::Round;
use super::{Again, Codec, Decoding, Kept, Selection, Staged};
use crate::format::unmapped::Search;
use crate::format::{Encoding, Format, One, Print, Printer};
use crate::ids::Mapper;
use crate::insert::overwrite::{self, Manner};

type MakeDefault<R> = Option<fn(&mut World) -> R>;

struct ResourceCodec<R> {
    default: MakeDefault<R>,
    format: One<R>,
}

pub(crate) fn codec<R: Resource, F: Format<R>>(default: MakeDefault<R>) -> Arc<dyn Codec> {
    Arc::new(ResourceCodec { default, format: One::of::<F>() })
}

impl<R: Resource> Codec for ResourceCodec<R> {
    fn id(&self) -> TypeId {
        TypeId::of::<Stored<R>>()
    }

    fn type_name(&self) -> &'static str {
        type_name::<R>()
    }

    fn encode(&self, world: &mut World, _: &Selection, to: Encoding<'_>) -> serial::Result<Part> {
        (self.format.encode)(world.get_resource(), to)
    }

    fn outline(&self, encoding: Encoding<'_>) -> serial::Result<Part> {
        (self.format.outline)(encoding)
    }

    fn find_unmapped(&self, part: &Part, search: &Search<'_>) -> Option<String> {
        let One { decode, each, .. } = &self.format;
        let (value, _) = (each.may_hold_entities)().then(|| decode(part, search.context))?.ok()?;
        search.find(value?, each)
    }

    fn decode(&self, mut decoding: Decoding<'_>) -> serial::Result<Box<dyn Staged>> {
        let (value, manner) = (decoding.load(self.format.decode)?, Manner::default());
        Ok(Box::new(Stored { value, print: self.format.each.print, expected: None, manner }))
    }

    fn absent(&self) -> Box<dyn Staged> {
        Box::new(Unknown(self.default))
    }

    fn keep(&self, world: &World, encoding: Encoding<'_>) -> Option<Kept> {
        let (decode, print) = (self.format.decode, self.format.each.print);
        let print_now = move |world: &World, context: serial::Context<'_>| {
            world.get_resource().map(|value| print(value, &mut Printer::new(context)))
        };
        let part = (self.format.encode)(world.get_resource(), encoding).ok()?;
        let (mut expected, mut manner) = (print_now(world, encoding.context), Manner::default());
        Some(Box::new(move |world, context| {
            let actual = print_now(world, context);
            if actual == expected {
                return Ok(false);
            }
            let (value, _) = decode(&part, context)?;
            expected = value.as_ref().map(|value| print(value, &mut Printer::new(context)));
            let id = world.register_component::<R>();
            match (value, world.resource_entities().get(id)) {
                (Some(value), Some(entity)) if actual.is_some() => {
                    let entity = world.entity_mut(entity);
                    Ok(overwrite::overwrite(entity, value, manner.advance()) == Manner::Announced)
                }
                (value, _) => {
                    set(world, value);
                    Ok(true)
                }
            }
        }))
    }

    fn reset(&self, world: &mut World) {
        if world.contains_resource::<R>() {
            Unknown(self.default).insert_default(world);
        }
    }
}

/// The save is from before it was registered. What the last game left must not pass into this one.
struct Unknown<R>(MakeDefault<R>);

impl<R: Resource> Staged for Unknown<R> {
    fn insert_default(&self, world: &mut World) {
        let default = self.0.map(|make| make(world));
        set(world, default);
    }
}

struct Stored<R> {
    /// `None` if the world did not have it.
    value: Option<R>,
    print: fn(&R, &mut Printer<'_>) -> Print,
    /// What is left of `value` once it is in the world.
    expected: Option<Print>,
    manner: Manner,
}

impl<R: Resource> Stored<R> {
    fn print_of(&self, value: Option<&R>, printer: &mut Printer<'_>) -> Option<Print> {
        value.map(|value| (self.print)(value, printer))
    }
}

fn set<R: Resource>(world: &mut World, value: Option<R>) {
    match value {
        Some(resource) => world.insert_resource(resource),
        None => drop(world.remove_resource::<R>()),
    }
}

impl<R: Resource> Staged for Stored<R> {
    fn map_entities(&mut self, mapper: &mut Mapper<'_, '_>) {
        self.value.iter_mut().for_each(|resource| R::map_entities(resource, mapper));
    }

    fn insert_resource(&mut self, world: &mut World, printer: &mut Printer<'_>) {
        self.expected = self.print_of(self.value.as_ref(), printer);
        set(world, self.value.take());
    }

    fn settle(
        &mut self,
        world: &mut World,
        round: &mut Round<'_>,
        again: Again<'_>,
    ) -> Result<(), String> {
        let actual = self.print_of(world.get_resource(), &mut round.printer);
        if actual == self.expected && !round.is_renumbered {
            return Ok(());
        }
        let value = again(world)?.into_own::<Self>().value;
        self.expected = self.print_of(value.as_ref(), &mut round.printer);
        let id = world.register_component::<R>();
        match (value, world.resource_entities().get(id)) {
            _ if actual == self.expected => {}
            (Some(value), Some(entity)) if actual.is_some() => {
                round.overwrite(world, entity, value, self.manner.advance());
            }
            (value, _) => {
                round.disturb();
                set(world, value);
            }
        }
        Ok(())
    }
}
