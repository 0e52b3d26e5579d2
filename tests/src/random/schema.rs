//! Random schemas.

use serial::schema::Kind;

use super::model::INTEGERS;
use super::{Model, Rng, Type};

impl Model {
    /// A valid schema of up to some dozens of nodes, of any kind, which may be shared or recursive.
    ///
    /// A cycle passes through an option, a collection, or a variant that is not the first.
    pub fn random(rng: &mut Rng) -> Self {
        let mut builder = Builder { rng, model: Self::default(), open: vec![], done: vec![] };
        builder.node(4, false);
        builder.model
    }
}

struct Builder<'a> {
    rng: &'a mut Rng,
    model: Model,
    /// The nodes around the current one.
    open: Vec<usize>,
    done: Vec<usize>,
}

impl Builder<'_> {
    fn node(&mut self, depth: usize, is_packed: bool) -> usize {
        if !is_packed && !self.done.is_empty() && self.rng.one_in(8) {
            return self.rng.pick(&self.done);
        }
        let index = self.model.add(Kind::Bool, []);
        self.open.push(index);
        let is_leaf = depth == 0 || index > 0 && self.rng.one_in(3);
        self.model.0[index] = match is_leaf {
            true => Type::new(leaf(self.rng, is_packed), []),
            false => self.container(depth - 1, is_packed),
        };
        self.done.extend(self.open.pop());
        index
    }

    /// A node that a value can do without, so it may lead back.
    fn avoidable(&mut self, depth: usize, is_packed: bool) -> usize {
        let leads_back = !is_packed && self.rng.one_in(5);
        if leads_back { self.rng.pick(&self.open) } else { self.node(depth, is_packed) }
    }

    fn container(&mut self, depth: usize, is_packed: bool) -> Type {
        match self.rng.below(if is_packed { 8 } else { 12 }) {
            0 => Type::new(Kind::Option, [self.avoidable(depth, is_packed)]),
            1 => Type::new(Kind::Array(self.rng.below(4) as u64), [self.node(depth, is_packed)]),
            2 => {
                let index = self.model.add(Kind::Bool, []);
                self.model.0[index] = self.record(depth, true);
                Type::new(Kind::Packed, [index])
            }
            3..8 => self.record(depth, is_packed),
            8 | 9 => Type::new(Kind::Seq, [self.avoidable(depth, false)]),
            10 => Type::new(Kind::Set, [self.avoidable(depth, false)]),
            _ => Type::new(Kind::Map, [self.node(depth, false), self.avoidable(depth, false)]),
        }
    }

    fn record(&mut self, depth: usize, is_packed: bool) -> Type {
        let kind = self.rng.pick(&[Kind::Struct, Kind::Struct, Kind::Tuple, Kind::Enum]);
        let count = self.rng.below(5) + usize::from(kind == Kind::Enum);
        let member = |position| match kind {
            Kind::Enum if self.rng.one_in(3) => self.model.add(Kind::Tuple, []),
            Kind::Enum if position > 0 => self.avoidable(depth, is_packed),
            _ => self.node(depth, is_packed),
        };
        let mut ty = Type::new(kind, (0..count).map(member));
        if kind != Kind::Tuple {
            ty.name = format!("T{}", self.model.0.len());
        }
        if kind == Kind::Enum && self.rng.one_in(3) {
            retag(&mut ty, self.rng);
        }
        ty
    }
}

/// Gives the variants ascending tags of one to three bytes.
pub(super) fn retag(ty: &mut Type, rng: &mut Rng) {
    let mut next = 0;
    for variant in &mut ty.members {
        variant.tag = next + rng.pick(&[0, 0, 0, 0, 3, 126, 20_000]);
        next = variant.tag + 1;
    }
}

pub(super) fn leaf(rng: &mut Rng, is_packed: bool) -> Kind {
    match rng.below(if is_packed { 10 } else { 13 }) {
        0 => Kind::Bool,
        1 => Kind::Char,
        2 => rotation(rng),
        3 | 4 => float(rng),
        5..10 => integer(rng, is_packed),
        10 => Kind::Cbor,
        _ => Kind::String,
    }
}

pub(super) fn integer(rng: &mut Rng, is_packed: bool) -> Kind {
    match rng.below(5) {
        0 if !is_packed => Kind::Varint(rng.pick(&INTEGERS)),
        1 => {
            let min = rng.pick(&[0, 0, 1, -3, -70_000]);
            Kind::Range { min, max: min + rng.pick(&[0, 1, 6, 255, 256, 100_000, 1 << 70]) }
        }
        _ => Kind::Int(rng.pick(&INTEGERS)),
    }
}

/// Every grid is one that an `f32` field could have.
pub(super) fn float(rng: &mut Rng) -> Kind {
    let (min, max) = rng.pick(&[(0.0, 1.0), (-1.0, 1.0), (-512.0, 512.0), (-0.5, 300.0)]);
    let grid = Kind::Quantize { min, max, bits: 2 + rng.below(15) as u8 };
    rng.pick(&[Kind::F32, Kind::F64, grid])
}

pub(super) fn rotation(rng: &mut Rng) -> Kind {
    Kind::Rotation { bits: 4 + rng.below(17) as u8 }
}
