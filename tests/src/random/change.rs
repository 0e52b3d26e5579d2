//! Random changes, of the kinds that need no code of the user's.

use serial::schema::{Integer, Kind};

use super::schema::{float, integer, leaf, retag, rotation};
use super::{Field, Model, Rng};

impl Model {
    /// A later version of this schema, for which there is a plan. Applying that may still fail
    /// where a type has narrowed. Change only a model from [`random`](Self::random).
    pub fn changed(&self, rng: &mut Rng) -> Self {
        let (rarity, mut new) = (rng.pick(&[2, 4, 12]), self.clone());
        for (index, is_packed) in self.packed_nodes().into_iter().enumerate() {
            let mut editor = Editor { model: &mut new, rng, rarity, index, is_packed };
            editor.wrap_members();
            editor.change_node();
        }
        for index in 0..self.0.len() {
            for position in 0..new.0[index].members.len() {
                if rng.one_in(2 * rarity) {
                    new.toggle_packing(index, position);
                }
            }
        }
        new
    }

    /// Whether each node is inside a packed one.
    fn packed_nodes(&self) -> Vec<bool> {
        let mut inside = vec![false; self.0.len()];
        let mut next: Vec<_> = self.0.iter().filter(|ty| ty.kind == Kind::Packed).collect();
        while let Some(ty) = next.pop() {
            for member in &ty.members {
                if !std::mem::replace(&mut inside[member.node], true) {
                    next.push(&self.0[member.node]);
                }
            }
        }
        inside
    }

    fn toggle_packing(&mut self, owner: usize, position: usize) {
        let node = self.0[owner].members[position].node;
        self.0[owner].members[position].node = match self.0[node].kind {
            Kind::Packed if !self.is_unit(self.0[node].members[0].node) => {
                self.0[node].members[0].node
            }
            Kind::Struct | Kind::Enum if self.is_packable(node, 8) => {
                self.add(Kind::Packed, [node])
            }
            _ => node,
        };
    }

    fn is_packable(&self, node: usize, depth: usize) -> bool {
        use Kind::{Cbor, Map, Seq, Set, String, Varint};
        let ty = &self.0[node];
        depth > 0
            && !matches!(ty.kind, Cbor | Map | Seq | Set | String | Varint(_))
            && ty.members.iter().all(|member| self.is_packable(member.node, depth - 1))
    }

    fn is_unit(&self, node: usize) -> bool {
        matches!(self.0[node].kind, Kind::Tuple | Kind::Struct) && self.0[node].members.is_empty()
    }
}

struct Editor<'a> {
    model: &'a mut Model,
    rng: &'a mut Rng,
    rarity: usize,
    index: usize,
    is_packed: bool,
}

impl Editor<'_> {
    fn chance(&mut self) -> bool {
        self.rng.one_in(self.rarity)
    }

    fn members(&mut self) -> &mut Vec<Field> {
        &mut self.model.0[self.index].members
    }

    fn new_option(&mut self) -> usize {
        let inner = self.model.add(leaf(self.rng, self.is_packed), []);
        self.model.add(Kind::Option, [inner])
    }

    /// Makes members optional, and gives newtypes a second field.
    fn wrap_members(&mut self) {
        if matches!(self.model.0[self.index].kind, Kind::Packed | Kind::Option) {
            return;
        }
        for position in 0..self.members().len() {
            let node = self.members()[position].node;
            let kind = self.model.0[node].kind;
            if !self.chance() || self.rng.one_in(2) || kind == Kind::Option {
                continue;
            }
            // A tuple that starts with a new tuple could be a newtype around the old one: not legal.
            let may_extend = position > 0 || self.model.0[self.index].kind != Kind::Tuple;
            self.members()[position].node = match kind {
                _ if self.model.is_unit(node) => node,
                Kind::Int(_) | Kind::String if self.rng.one_in(2) && may_extend => {
                    let second = self.new_option();
                    self.model.add(Kind::Tuple, [node, second])
                }
                _ => self.model.add(Kind::Option, [node]),
            };
        }
    }

    fn change_node(&mut self) {
        let kind = self.model.0[self.index].kind;
        let holds_leaf = (self.model.0[self.index].members.first())
            .is_some_and(|member| self.model.0[member.node].members.is_empty());
        self.model.0[self.index].kind = match kind {
            Kind::Struct => return self.change_fields(),
            Kind::Enum => return self.change_variants(),
            _ if !self.chance() => kind,
            Kind::Tuple => {
                let node = self.new_option();
                return self.members().push(Field { node, ..Field::default() });
            }
            Kind::Int(_) | Kind::Varint(_) | Kind::Range { .. } => match self.rng.below(6) {
                0 => float(self.rng),
                1 => Kind::Int(Integer::I128),
                _ => integer(self.rng, self.is_packed),
            },
            Kind::F32 | Kind::F64 | Kind::Quantize { .. } => float(self.rng),
            Kind::Rotation { .. } if self.rng.one_in(2) => rotation(self.rng),
            Kind::Rotation { .. } => {
                let node = self.model.add(Kind::F32, []);
                self.members().push(Field { node, ..Field::default() });
                Kind::Array(4)
            }
            Kind::Seq | Kind::Set if holds_leaf && self.rng.one_in(3) => Kind::Array(2),
            Kind::Array(_) | Kind::Seq | Kind::Set if !self.is_packed => {
                self.rng.pick(&[Kind::Seq, Kind::Seq, Kind::Set])
            }
            _ => kind,
        };
    }

    fn change_fields(&mut self) {
        while self.chance() && !self.members().is_empty() {
            let field = self.take_member();
            self.model.0[self.index].removed.push(field.name);
        }
        while self.chance() {
            let node = self.new_option();
            self.insert_member(node);
        }
        self.rename_and_reorder();
    }

    fn change_variants(&mut self) {
        if self.chance() && self.members().len() > 1 {
            self.take_member();
        }
        while self.chance() {
            let unit = self.model.add(Kind::Tuple, []);
            let other = self.rng.one_in(2) && self.members().iter().all(|variant| !variant.other);
            self.insert_member(unit).other = other;
        }
        self.rename_and_reorder();
        if !self.members().is_sorted_by(|left, right| left.tag < right.tag) || self.chance() {
            retag(&mut self.model.0[self.index], self.rng);
        }
    }

    fn take_member(&mut self) -> Field {
        let members = &mut self.model.0[self.index].members;
        members.remove(self.rng.below(members.len()))
    }

    fn insert_member(&mut self, node: usize) -> &mut Field {
        let members = &mut self.model.0[self.index].members;
        let position = self.rng.below(members.len() + 1);
        let (name, tag) = (format!("new{node}"), position as u32);
        members.insert(position, Field { name, tag, node, ..Field::default() });
        &mut members[position]
    }

    fn rename_and_reorder(&mut self) {
        for position in 0..self.members().len() {
            if self.chance() && self.rng.one_in(2) {
                let member = &mut self.members()[position];
                member.alias = Some(member.name.clone());
                member.name.push('x');
            }
        }
        if self.chance() {
            self.rng.shuffle(&mut self.model.0[self.index].members);
        }
    }
}
