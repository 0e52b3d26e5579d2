//! Keeps Bevy from despawning saved entities along with those that they are related to.

use bevy_ecs::archetype::Archetype;
use bevy_ecs::component::ComponentId;
use bevy_ecs::entity::EntityHashSet;
use bevy_ecs::prelude::*;
use bevy_ecs::relationship::RelationshipAccessor;

use crate::kind::Markers;
use crate::members::Members;

/// Detaches the saved entities that are to stay, and that would go with a doomed one by any chain of
/// relationships, registered or not.
pub(super) fn spare_others(doomed: &Members, markers: &Markers, world: &mut World) {
    let links = links(world);
    let is_at_risk = |archetype: &Archetype| {
        markers.any_saves(archetype)
            && links.iter().any(|link| archetype.contains(link.relationship))
            && archetype.entities().iter().any(|entity| !doomed.contains(entity.id()))
    };
    if !world.archetypes().iter().any(is_at_risk) {
        return;
    }
    let (mut above, mut spared) = (doomed.list().to_vec(), Vec::new());
    let mut seen = EntityHashSet::new();
    while let Some(target) = above.pop() {
        let Ok(target) = world.get_entity(target) else { continue };
        for link in &links {
            for source in sources(target, link.target, world).filter(|&it| !doomed.contains(it)) {
                if world.get_entity(source).is_ok_and(|it| markers.any_saves(it.archetype())) {
                    spared.push((source, link.relationship));
                } else if seen.insert(source) {
                    above.push(source);
                }
            }
        }
    }
    for (source, relationship) in spared.into_iter().rev() {
        if let Ok(mut source) = world.get_entity_mut(source) {
            source.remove_by_id(relationship);
        }
    }
}

/// The two sides of a relationship with `linked_spawn`.
struct Link {
    relationship: ComponentId,
    target: ComponentId,
}

fn links(world: &World) -> Vec<Link> {
    let all = world.components().iter_registered();
    all.filter_map(|(target, info)| match *info.relationship_accessor()? {
        RelationshipAccessor::RelationshipTarget { linked_spawn: true, relationship, .. } => {
            Some(Link { relationship, target })
        }
        _ => None,
    })
    .collect()
}

/// Bevy has no safe way to read a relationship whose type is not known.
fn sources<'w>(
    entity: EntityRef<'w>,
    target: ComponentId,
    world: &World,
) -> impl Iterator<Item = Entity> + use<'w> {
    let listed = entity.get_by_id(target).ok().and_then(|value| {
        let accessor = world.components().get_info(target)?.relationship_accessor()?;
        let RelationshipAccessor::RelationshipTarget { iter, .. } = accessor else { return None };
        #[expect(unsafe_code)]
        // SAFETY: `iter` asks for a value of the component that it is registered for. Both are looked
        // up by `target`, and the only caller has `entity` from `world`.
        Some(unsafe { iter(value) })
    });
    listed.into_iter().flatten()
}
