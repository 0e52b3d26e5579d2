//! A schema that tests can build and edit, written out from `docs/formats/schema.md` alone.

use serial::schema::Integer::{self, *};
use serial::schema::{Graph, Kind};

/// In order of their codes.
pub(super) const INTEGERS: [Integer; 10] = [U8, U16, U32, U64, U128, I8, I16, I32, I64, I128];

/// The nodes of a schema. The first is the root. Nothing checks that they make sense.
#[derive(Clone, Debug, Default)]
pub struct Model(pub Vec<Type>);

/// One node.
#[derive(Clone, Debug)]
#[expect(missing_docs, reason = "each is the part of a stored node with that name")]
pub struct Type {
    pub kind: Kind,
    pub name: String,
    pub members: Vec<Field>,
    pub removed: Vec<String>,
}

/// A field, variant or element type.
#[derive(Clone, Debug, Default)]
#[expect(missing_docs, reason = "each is the part of a stored member, or its hint, with that name")]
pub struct Field {
    pub name: String,
    pub tag: u32,
    pub node: usize,
    pub alias: Option<String>,
    pub other: bool,
}

impl Type {
    /// A node with no name that holds `nodes`. Fields and variants are called `m0`, `m1` and so on.
    pub fn new(kind: Kind, nodes: impl IntoIterator<Item = usize>) -> Self {
        let has_names = matches!(kind, Kind::Struct | Kind::Enum);
        let member = |(node, tag)| {
            let name = if has_names { format!("m{tag}") } else { String::new() };
            Field { name, tag, node, ..Field::default() }
        };
        let members = nodes.into_iter().zip(0..).map(member).collect();
        Self { kind, name: String::new(), members, removed: Vec::new() }
    }
}

impl Model {
    /// Adds a node and gives its index.
    pub fn add(&mut self, kind: Kind, nodes: impl IntoIterator<Item = usize>) -> usize {
        self.0.push(Type::new(kind, nodes));
        self.0.len() - 1
    }

    /// The same nodes, and before them a copy of `node` as the root.
    pub fn rooted_at(&self, node: usize) -> Self {
        let mut nodes = [&self.0[node..=node], &self.0].concat();
        nodes.iter_mut().flat_map(|ty| &mut ty.members).for_each(|member| member.node += 1);
        Self(nodes)
    }

    /// The schema as the library reads it. It must be valid.
    pub fn graph(&self) -> Graph {
        Graph::from_bytes(&self.to_bytes()).unwrap_or_else(|error| panic!("{error}: {self:?}"))
    }

    /// The stored form.
    pub fn to_bytes(&self) -> Vec<u8> {
        let (mut bytes, mut hints, mut position) = (number(self.0.len()), Vec::new(), 0);
        let hint = |code: u8, owner, content: &str| [vec![code], number(owner), counted(content)];
        for (index, ty) in self.0.iter().enumerate() {
            let (code, parameters) = label(ty.kind);
            bytes.push(code);
            bytes.extend(
                [counted(parameters), counted(&ty.name), number(ty.members.len())].concat(),
            );
            for member in &ty.members {
                bytes.extend(counted(&member.name));
                if ty.kind == Kind::Enum {
                    bytes.extend(number(member.tag as usize));
                }
                bytes.extend(number(member.node));
                hints.extend(member.alias.iter().map(|alias| hint(1, position, alias)));
                hints.extend(member.other.then(|| hint(4, position, "")));
                position += 1;
            }
            hints.extend(ty.removed.iter().map(|name| hint(5, index, name)));
        }
        [bytes, number(hints.len()), hints.concat().concat()].concat()
    }
}

fn number(number: usize) -> Vec<u8> {
    match number {
        0..0x80 => vec![number as u8],
        _ => [vec![number as u8 | 0x80], self::number(number >> 7)].concat(),
    }
}

fn counted(bytes: impl AsRef<[u8]>) -> Vec<u8> {
    [&number(bytes.as_ref().len()), bytes.as_ref()].concat()
}

fn label(kind: Kind) -> (u8, Vec<u8>) {
    let code_of = |integer| vec![INTEGERS.iter().position(|&each| each == integer).unwrap() as u8];
    match kind {
        Kind::Bool => (1, vec![]),
        Kind::Char => (2, vec![]),
        Kind::Int(integer) => (3, code_of(integer)),
        Kind::Varint(integer) => (4, code_of(integer)),
        Kind::F32 => (5, vec![]),
        Kind::F64 => (6, vec![]),
        Kind::String => (7, vec![]),
        Kind::Option => (8, vec![]),
        Kind::Array(len) => (9, len.to_le_bytes().into()),
        Kind::Seq => (10, vec![]),
        Kind::Set => (11, vec![]),
        Kind::Map => (12, vec![]),
        Kind::Tuple => (13, vec![]),
        Kind::Struct => (14, vec![]),
        Kind::Enum => (15, vec![]),
        Kind::Range { min, max } => (16, [min.to_le_bytes(), max.to_le_bytes()].concat()),
        Kind::Quantize { min, max, bits } => {
            (17, [&min.to_le_bytes()[..], &max.to_le_bytes(), &[bits]].concat())
        }
        Kind::Rotation { bits } => (18, vec![bits]),
        Kind::Packed => (19, vec![]),
        Kind::Cbor => (20, vec![]),
        _ => panic!("the model has no code for {kind:?}"),
    }
}
