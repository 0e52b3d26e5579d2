//! The resources that encoding and decoding may need, on any thread.

use std::any::Any;
use std::cell::RefCell;
use std::sync::Arc;

use bevy_ecs::prelude::*;
use serial::Context;

type Value = Box<dyn Any + Send + Sync>;

/// A way to clone each resource that the game has named.
#[derive(Resource)]
pub(crate) struct Sources(Vec<fn(&World) -> Option<Value>>);

impl Default for Sources {
    fn default() -> Self {
        Self(vec![
            #[cfg(feature = "assets")]
            clone::<bevy_asset::AssetServer>,
            #[cfg(feature = "reflect")]
            clone::<AppTypeRegistry>,
        ])
    }
}

impl Sources {
    pub(crate) fn add<R: Resource + Clone>(&mut self) {
        self.0.push(clone::<R>);
    }
}

fn clone<R: Resource + Clone>(world: &World) -> Option<Value> {
    Some(Box::new(world.get_resource::<R>()?.clone()))
}

/// The clones.
#[derive(Clone)]
pub(crate) struct ContextValues(Arc<[Value]>);

thread_local! {
    /// serde's traits have no place for a context.
    static CURRENT: RefCell<Option<ContextValues>> = const { RefCell::new(None) };
}

impl ContextValues {
    pub(crate) fn of(world: &World) -> Self {
        Self(world.resource::<Sources>().0.iter().filter_map(|clone| clone(world)).collect())
    }

    /// Runs `work` with the values as its argument, and as this thread's `current` ones.
    pub(crate) fn enter<T>(&self, work: impl FnOnce(Context<'_>) -> T) -> T {
        struct Outer(Option<ContextValues>);

        impl Drop for Outer {
            fn drop(&mut self) {
                CURRENT.set(self.0.take());
            }
        }

        let _outer = Outer(CURRENT.replace(Some(self.clone())));
        work(&self.0.iter().map(|value| &**value as &dyn Any).collect::<Vec<_>>())
    }
}

#[cfg(any(feature = "assets", feature = "reflect"))]
pub(crate) fn current<R: Resource + Clone>() -> Option<R> {
    CURRENT.with_borrow(|all| all.as_ref()?.0.iter().find_map(|it| it.downcast_ref()).cloned())
}
