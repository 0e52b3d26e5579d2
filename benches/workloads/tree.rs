//! A lopsided partition of space: a box for every node, many levels deep.

use harness::{Generated, Random, Scale};

recursive! {
    pub struct Node {
        axis: u8,
        offset: f32,
        object: Option<u32>,
    }
    children { near, far }
}

pub fn generate(scale: Scale) -> Generated<Node> {
    Ok(node(scale.of(20_000), &mut Random::seeded(10)))
}

/// A tree of `count` nodes. One side gets nine tenths of them, so 20,000 lie some 70 deep.
fn node(count: usize, random: &mut Random) -> Node {
    let below = count - 1;
    let few = (below as f64 * 0.1 + random.f64()) as usize;
    let sides = if random.bool() { [few, below - few] } else { [below - few, few] };
    let [near, far] = sides.map(|count| (count > 0).then(|| Box::new(node(count, random))));
    Node {
        axis: random.u8(..3),
        offset: random.within(1_000.0),
        object: random.maybe(0.5, |random| random.u32(..50_000)),
        near,
        far,
    }
}
