//! What both directions have to agree on.

use serial::described::__tools::EMPTY_LIST;
use serial::schema::{Kind, Node};

/// The one key of the object that stands for `Some` where `null` would be ambiguous.
pub(super) const SOME: &str = "Some";

/// What CBOR has and JSON lacks is an object with one of these keys.
pub(super) mod mark {
    pub const PREFIX: char = '$';
    pub const BYTES: &str = "$bytes";
    /// A described value that is not opened.
    pub const DESCRIBED: &str = "$described";
    pub const F32: &str = "$f32";
    pub const F64: &str = "$f64";
    pub const INDEFINITE: &str = "$indefinite";
    pub const INT: &str = "$int";
    pub const MAP: &str = "$map";
    pub const RAW: &str = "$cbor";
    pub const TAG: &str = "$tag";
}

/// The type of a member that `node` is known to have. Bit packing does not show in JSON.
pub(crate) fn member(node: Node<'_>, position: usize) -> Node<'_> {
    node.member(position).expect("a checked schema has this member").node().__unpacked()
}

/// Whether the content of this option can itself be `null`.
pub(super) fn needs_some(option: Node<'_>) -> bool {
    may_be_null(member(option, 0))
}

fn may_be_null(node: Node<'_>) -> bool {
    if node.__is_union() {
        // A union of descriptions may hold one of types, and no other does.
        return node.members().any(|choice| may_be_null(choice.node()));
    }
    matches!(node.kind(), Kind::Option | Kind::Cbor) || is_null(node)
}

/// Whether it is the unit of a described value, which is `null` as it is in serde's JSON.
pub(super) fn is_null(node: Node<'_>) -> bool {
    is_empty(node) && node.__is_from_description() && node.name() != EMPTY_LIST
}

fn is_empty(node: Node<'_>) -> bool {
    node.kind() == Kind::Tuple && node.members().len() == 0
}

/// Whether this map is an object, and not a list of pairs.
pub(crate) fn has_text_keys(map: Node<'_>) -> bool {
    member(map, 0).kind() == Kind::String
}

/// Whether a variant that holds this type is written as only its name.
pub(super) fn is_unit(node: Node<'_>) -> bool {
    is_empty(node) && !node.__is_from_description()
}
