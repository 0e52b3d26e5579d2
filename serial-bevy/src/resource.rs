//! The part of one resource.

use bevy_ecs::prelude::{Entity, FromWorld, Resource, World};
use serial::save::Part;
use serial::with::{DeserializeWith, SerializeWith, With};

use crate::ids::Mapper;
use crate::registry::{Codec, Decoding, Encoding, Staged};

enum Stored<R> {
    Present(R),
    /// The world did not have it.
    Missing,
    /// The save is from before it was registered.
    Unknown,
}

pub(crate) fn codec<R: Resource + FromWorld, A>() -> Codec
where
    A: SerializeWith<R> + for<'de> DeserializeWith<'de, R>,
{
    Codec::new::<R, Stored<R>>(encode::<R, A>, decode::<R, A>)
}

fn encode<R: Resource, A>(world: &mut World, encoding: Encoding<'_>) -> serial::Result<Part>
where
    A: SerializeWith<R> + for<'de> DeserializeWith<'de, R>,
{
    encoding.part::<Option<With<A, R>>>(&world.get_resource().map(With::<A, R>::from_ref))
}

fn decode<R: Resource + FromWorld, A>(mut decoding: Decoding<'_>) -> serial::Result<Box<dyn Staged>>
where
    A: for<'de> DeserializeWith<'de, R>,
{
    let stored: Option<With<A, R>> = decoding.load()?;
    Ok(Box::new(stored.map_or(Stored::Missing, |it| Stored::Present(it.into_inner()))))
}

#[expect(clippy::derivable_impls, reason = "a derive would need a default of `R`")]
impl<R> Default for Stored<R> {
    fn default() -> Self {
        Self::Unknown
    }
}

impl<R: Resource + FromWorld> Staged for Stored<R> {
    fn map_entities(&mut self, mapper: &mut Mapper<'_, '_>) {
        if let Self::Present(resource) = self {
            R::map_entities(resource, mapper);
        }
    }

    fn finish(self: Box<Self>, world: &mut World, _: &[Entity]) {
        match *self {
            Self::Present(resource) => world.insert_resource(resource),
            Self::Missing => drop(world.remove_resource::<R>()),
            // What the last game left in it must not pass into this one.
            Self::Unknown if world.contains_resource::<R>() => {
                let resource = R::from_world(world);
                world.insert_resource(resource);
            }
            Self::Unknown => {}
        }
    }
}
