//! Random values.

use std::collections::BTreeSet;

use serial::schema::{Kind, Node};
use serial::value::Value;

use super::Rng;

/// The encoding of a random [`value`].
pub fn message(root: Node<'_>, rng: &mut Rng) -> Vec<u8> {
    value(root, rng).to_vec(root).unwrap()
}

/// A value of the type `root`. Floats on a grid and rotations are not yet rounded.
///
/// The first variant of an enum must not lead back to it, and arrays must be of a modest size.
pub fn value(root: Node<'_>, rng: &mut Rng) -> Value<'static> {
    // Tame numbers survive narrowing, so that a migration often gets to the end.
    Generator { is_tame: !rng.one_in(3), rng, fuel: 200 }.value(root, 0)
}

struct Generator<'a> {
    rng: &'a mut Rng,
    /// The values to make before every choice is the smallest.
    fuel: usize,
    is_tame: bool,
}

impl Generator<'_> {
    fn value(&mut self, node: Node<'_>, depth: usize) -> Value<'static> {
        self.fuel = self.fuel.saturating_sub(1);
        let (may_grow, depth) = (self.fuel > 0 && depth < 16, depth + 1);
        let member = |position| node.member(position).unwrap();
        let mut choose = |end| if may_grow { self.rng.below(end) } else { 0 };
        match node.kind() {
            Kind::Packed => self.value(member(0).node(), depth),
            Kind::Option => {
                Value::Option((choose(3) > 0).then(|| self.value(member(0).node(), depth).into()))
            }
            Kind::Array(len) => {
                Value::List((0..len).map(|_| self.value(member(0).node(), depth)).collect())
            }
            Kind::Seq => {
                // The count sometimes takes two bytes.
                let count = if choose(40) == 1 { 130 } else { choose(4) };
                Value::List((0..count).map(|_| self.value(member(0).node(), depth)).collect())
            }
            Kind::Set => {
                let count = choose(4);
                Value::List(self.keys(member(0).node(), count, depth))
            }
            Kind::Map => {
                let count = choose(4);
                let keys = self.keys(member(0).node(), count, depth).into_iter();
                Value::Map(keys.map(|key| (key, self.value(member(1).node(), depth))).collect())
            }
            Kind::Tuple => {
                Value::List(node.members().map(|field| self.value(field.node(), depth)).collect())
            }
            Kind::Struct => Value::Struct(
                (node.members())
                    .map(|field| (field.name().to_owned().into(), self.value(field.node(), depth)))
                    .collect(),
            ),
            Kind::Enum => {
                let variant = member(choose(node.members().len()));
                let payload = self.value(variant.node(), depth);
                Value::Variant(variant.name().to_owned().into(), payload.into())
            }
            kind => self.scalar(kind),
        }
    }

    fn keys(&mut self, node: Node<'_>, count: usize, depth: usize) -> Vec<Value<'static>> {
        let mut seen = BTreeSet::new();
        let keys = (0..count).map(|_| self.value(node, depth));
        keys.filter(|key| seen.insert(key.to_vec(node).unwrap())).collect()
    }

    fn scalar(&mut self, kind: Kind) -> Value<'static> {
        let share = self.rng.below(1001) as f64 / 1000.0;
        match kind {
            Kind::Bool => Value::Bool(self.rng.one_in(2)),
            Kind::Char => Value::Char(self.rng.pick(&['\0', 'a', 'é', '\u{d7ff}', char::MAX])),
            Kind::String => Value::String("añb".repeat(self.rng.pick(&[0, 1, 2, 40])).into()),
            Kind::Cbor => Value::Cbor(vec![0xf6; self.rng.below(4)].into()),
            Kind::Int(integer) | Kind::Varint(integer) if integer.is_signed() => {
                let max = i128::MAX >> (128 - 8 * integer.size());
                Value::Signed(self.between(-max - 1, max))
            }
            Kind::Int(integer) | Kind::Varint(integer) => {
                Value::Unsigned(self.up_to(u128::MAX >> (128 - 8 * integer.size())))
            }
            Kind::Range { min, max } => Value::Signed(self.between(min, max)),
            Kind::F32 => Value::F32(self.float() as f32),
            Kind::F64 => Value::F64(self.float()),
            Kind::Quantize { min, max, .. } => Value::F64((min + share * (max - min)).min(max)),
            Kind::Rotation { .. } => {
                Value::Rotation([(); 4].map(|()| self.rng.below(200) as f32 - 99.5))
            }
            _ => panic!("there is no generator for {kind:?}"),
        }
    }

    fn up_to(&mut self, max: u128) -> u128 {
        if self.is_tame {
            return max.min(self.rng.below(3) as u128);
        }
        let any = u128::from(self.rng.bits()) << 64 | u128::from(self.rng.bits());
        let any = (any >> self.rng.below(128)) & (u128::MAX >> max.leading_zeros().min(127));
        self.rng.pick(&[0, max, any, any]).min(max)
    }

    fn between(&mut self, min: i128, max: i128) -> i128 {
        match self.is_tame || self.rng.one_in(3) {
            true => (self.up_to(u64::MAX.into()) as i128).clamp(min, max),
            false => min.wrapping_add_unsigned(self.up_to(max.abs_diff(min))),
        }
    }

    fn float(&mut self) -> f64 {
        let wild = [-0.0, 0.1, -3.5, 1e300, f64::NEG_INFINITY, f64::NAN];
        self.rng.pick(if self.is_tame { &[0.0, 0.25, 1.0] } else { &wild })
    }
}
