//! The first event of a value, for code that follows values by their structure.

use super::{Event, Value};
use crate::schema::kind::scalar;
use crate::schema::{Kind, Member, Node};

/// Unlike [`Event`] and [`Kind`] it is exhaustive, so the command has to handle each new one too.
#[expect(missing_docs, reason = "each is the kind of its name")]
pub enum Head<'a> {
    Scalar(Node<'a>, Value<'a>),
    /// With whether a value follows.
    Option(Node<'a>, bool),
    /// An array, a sequence or a tuple.
    List(Node<'a>, usize),
    Set(Node<'a>, usize),
    Map(Node<'a>, usize),
    Struct(Node<'a>),
    Variant(Node<'a>, Member<'a>),
}

impl<'a> Head<'a> {
    /// How a value starts, if `event` starts one.
    #[inline]
    pub fn of(event: Event<'a>) -> Option<Self> {
        Some(match event {
            Event::Scalar(node, value) => Self::Scalar(node, value),
            Event::Variant(node, variant) => Self::Variant(node, variant),
            Event::Open(node, len) => match node.kind() {
                Kind::Option => Self::Option(node, len > 0),
                Kind::Array(_) | Kind::Seq | Kind::Tuple => Self::List(node, len),
                Kind::Set => Self::Set(node, len),
                Kind::Map => Self::Map(node, len),
                Kind::Struct => Self::Struct(node),
                scalar!() | Kind::Enum | Kind::Packed => return None,
            },
            Event::Close => return None,
        })
    }

    /// The type of the value.
    pub fn node(&self) -> Node<'a> {
        use Head::{List, Map, Option, Scalar, Set, Struct, Variant};
        let (Scalar(node, _)
        | Option(node, _)
        | List(node, _)
        | Set(node, _)
        | Map(node, _)
        | Struct(node)
        | Variant(node, _)) = self;
        *node
    }
}
