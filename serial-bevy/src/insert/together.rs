//! Inserts components of types that are known only at run time, all at once.
//!
//! Bevy's call for that, `insert_by_ids`, is unsound once a hook or observer has panicked in it: the
//! next insert of the same components leaves them uninitialized. Required components do the same job
//! safely. Each set of types gets a `Carrier` that requires them, with constructors that hand over
//! the loaded values.

use std::any::Any;
use std::cell::RefCell;

use bevy_ecs::component::{
    ComponentCloneBehavior, ComponentId, Immutable, RequiredComponentsRegistrator, StorageType,
};
use bevy_ecs::prelude::*;
use bevy_platform::collections::HashMap;

/// A component of any type.
pub(crate) trait Parcel: Any {
    fn require(&self, registrator: &mut RequiredComponentsRegistrator);
    fn insert_alone(self: Box<Self>, entity: &mut EntityWorldMut);
}

thread_local! {
    /// What the carrier that is being inserted has yet to hand over.
    static CARGO: RefCell<Vec<Box<dyn Parcel>>> = const { RefCell::new(Vec::new()) };
}

impl<C: Component> Parcel for C {
    fn require(&self, registrator: &mut RequiredComponentsRegistrator) {
        registrator.register_required(hand_over::<C>);
    }

    fn insert_alone(self: Box<Self>, entity: &mut EntityWorldMut) {
        entity.insert(*self);
    }
}

fn hand_over<C: Component>() -> C {
    let parcel = CARGO.with_borrow_mut(|cargo| {
        let index = cargo.iter().rposition(|parcel| (&**parcel as &dyn Any).is::<C>())?;
        (cargo.remove(index) as Box<dyn Any>).downcast().ok()
    });
    // Only `insert` can insert a carrier. A panic here would leave Bevy's table half written.
    *parcel.unwrap_or_else(|| std::process::abort())
}

struct Carrier<const ROW: usize, const COLUMN: usize>;

impl<const ROW: usize, const COLUMN: usize> Component for Carrier<ROW, COLUMN> {
    const STORAGE_TYPE: StorageType = StorageType::SparseSet;
    type Mutability = Immutable;

    fn register_required_components(_: ComponentId, required: &mut RequiredComponentsRegistrator) {
        CARGO.with_borrow(|cargo| cargo.iter().for_each(|parcel| parcel.require(required)));
    }

    fn clone_behavior() -> ComponentCloneBehavior {
        ComponentCloneBehavior::Ignore
    }
}

/// Inserts a carrier, and gives its id.
type Dispatch = fn(&mut EntityWorldMut) -> Option<ComponentId>;

fn dispatch<const ROW: usize, const COLUMN: usize>(
    entity: &mut EntityWorldMut,
) -> Option<ComponentId> {
    entity.insert(Carrier::<ROW, COLUMN>).world().component_id::<Carrier<ROW, COLUMN>>()
}

macro_rules! carriers {
    ([$($row:literal)+] x $columns:tt) => { [$(carriers!($row x $columns)),+] };
    ($row:literal x [$($column:literal)+]) => { [$(dispatch::<$row, $column>),+] };
}

/// What a type requires is fixed once it is used, and each type takes time to compile.
static CARRIERS: [[Dispatch; 16]; 8] =
    carriers!([0 1 2 3 4 5 6 7] x [0 1 2 3 4 5 6 7 8 9 10 11 12 13 14 15]);

/// The carrier of each set of components, if one was left.
#[derive(Resource, Default)]
pub(crate) struct Carriers(HashMap<Vec<ComponentId>, Option<Dispatch>>);

impl Carriers {
    fn assign(&mut self, ids: &[ComponentId]) -> Option<Dispatch> {
        if let Some(&known) = self.0.get(ids) {
            return known;
        }
        let all = CARRIERS.as_flattened();
        if self.0.len() == all.len() {
            log::warn!(
                "saved entities have over {} sets of components with hooks or observers, so \
                 further sets are inserted one component at a time",
                all.len()
            );
        }
        let next = all.get(self.0.len()).copied();
        self.0.insert(ids.to_vec(), next);
        next
    }
}

/// Empties `parcels`, whose types are `ids`, onto `entity` if that is alive.
pub(super) fn insert(
    ids: &[ComponentId],
    parcels: &mut Vec<Box<dyn Parcel>>,
    entity: Entity,
    world: &mut World,
) {
    /// Holds the thread's former cargo, and puts it back even after a panic.
    struct Swapped<'a>(&'a mut Vec<Box<dyn Parcel>>);

    impl Drop for Swapped<'_> {
        fn drop(&mut self) {
            CARGO.with_borrow_mut(|cargo| std::mem::swap(cargo, self.0));
            // The entity had these already, from the game's code.
            self.0.clear();
        }
    }

    let needs_carrier = ids.len() > 1 && world.entities().contains_spawned(entity);
    let dispatch = needs_carrier.then(|| world.resource_mut::<Carriers>().assign(ids)).flatten();
    let Ok(mut entity) = world.get_entity_mut(entity) else { return parcels.clear() };
    let Some(dispatch) = dispatch else {
        for parcel in parcels.drain(..) {
            if entity.is_spawned() {
                parcel.insert_alone(&mut entity);
            }
        }
        return;
    };
    CARGO.with_borrow_mut(|cargo| std::mem::swap(cargo, parcels));
    let _swapped = Swapped(parcels);
    if let Some(carrier) = dispatch(&mut entity).filter(|_| entity.is_spawned()) {
        entity.remove_by_id(carrier);
    }
}
