//! Inserts components of types that are known only at run time, all at once. So hooks and observers
//! see the whole entity, and it moves between tables once.
//!
//! This is the plugin's only unsafe code.

use bevy_ecs::bundle::{BundleScratch, BundleWriter};
use bevy_ecs::prelude::*;

/// The components that are about to be inserted. It borrows their world until they are.
pub(crate) struct Gathered<'a> {
    world: &'a mut World,
    writer: BundleWriter<'a>,
}

impl<'a> Gathered<'a> {
    pub(crate) fn new(world: &'a mut World, scratch: &'a mut BundleScratch) -> Self {
        Self { world, writer: scratch.writer() }
    }

    #[inline]
    pub(crate) fn push(&mut self, component: impl Component) {
        // SAFETY: the writer started empty, and every call on it gets `self.world`, which is
        // private and borrowed exclusively.
        unsafe { self.writer.push_component(&mut self.world.components_registrator(), component) }
    }

    /// It panics unless `entity` is alive.
    pub(crate) fn insert_on(self, entity: Entity) {
        let mut entity = self.world.entity_mut(entity);
        // SAFETY: `entity` is of `self.world`, in which `push` has registered each component.
        unsafe { self.writer.write(&mut entity) }
    }
}
