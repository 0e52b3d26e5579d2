use alloc::borrow::Cow;
use alloc::vec::Vec;
use core::fmt;

use super::definition::{Role, Trace};
use super::hints::{Hints, Move, NodeHints, Sparse};
use super::{Integer, Kind};
use crate::error::{Cause, Failed, Result};
use crate::limits::Limits;
use crate::wire::{Reader, WireSize};

/// A schema as a value: the nodes that a root type reaches, with cycles where it is recursive.
///
/// It prints as Rust-like text.
///
/// ```
/// use serial::schema::{Graph, Kind};
///
/// let graph = Graph::of::<Vec<(u8, String)>>();
/// assert_eq!(graph.root().kind(), Kind::Seq);
/// assert_eq!(graph.root().to_string(), "Vec<(u8, String)>");
/// ```
#[derive(Clone)]
pub struct Graph {
    /// The root comes first.
    pub(super) nodes: Vec<NodeData>,
    pub(super) members: Vec<MemberData>,
    /// Why it cannot be walked. Only an extreme Rust type gives one: a stored schema is refused.
    pub(super) flaw: Option<&'static str>,
    /// The outermost wrapper around the root, or else the root.
    pub(super) declared_root: usize,
    /// The version of the game that it states: that of a recorded release, or of data that was
    /// carried into a save of another version.
    pub(crate) version: Option<u32>,
    /// The version of the save that it was read from. It is not in its bytes.
    pub(crate) save_version: Option<u32>,
}

#[derive(Clone)]
pub(super) struct NodeData {
    pub(super) name: Cow<'static, str>,
    pub(super) kind: Kind,
    /// Variants are in order of their tags.
    pub(super) members: core::ops::Range<usize>,
    pub(super) wire_size: WireSize,
    /// For a node that may take no bytes, the nodes that a walk of it visits. They take time all the
    /// same, so they are charged to the memory limit.
    pub(super) toll: usize,
    pub(super) hints: Sparse<NodeHints>,
}

#[derive(Clone)]
pub(super) struct MemberData {
    pub(super) name: Cow<'static, str>,
    pub(super) key: u32,
    pub(super) node: usize,
    /// The outermost wrapper around `node`, or else `node`.
    pub(super) declared: usize,
    pub(super) hints: Sparse<Hints>,
}

impl Graph {
    pub(super) const EMPTY: Self = Self {
        nodes: Vec::new(),
        members: Vec::new(),
        flaw: None,
        declared_root: 0,
        version: None,
        save_version: None,
    };

    /// Fails unless every walk of a value with this schema is bounded.
    pub(crate) fn check(&self) -> Result<()> {
        self.flaw.map_or(Ok(()), |flaw| Err(Cause::Invalid(flaw).into()))
    }

    /// How many containers a walk may be inside, if each level of nesting takes up to `per_level`.
    pub(crate) fn most_open(&self, limits: &Limits, per_level: usize) -> usize {
        let recursive = (limits.nesting() as usize).saturating_mul(self.nodes.len().min(per_level));
        recursive.saturating_add(self.nodes.len().min(256))
    }

    /// The node of the type itself.
    pub fn root(&self) -> Node<'_> {
        self.node(0)
    }

    /// The version of the game, if this is a release that was recorded with one, or the schema of
    /// data that was carried into a save of another version.
    pub fn version(&self) -> Option<u32> {
        self.version
    }

    /// The version of the game that wrote the data, as far as the schema knows.
    pub(crate) fn writer_version(&self) -> Option<u32> {
        self.version.or(self.save_version)
    }

    /// Its bytes for a save of `version`. They say so if another version wrote the data.
    #[cfg(feature = "save")]
    pub(crate) fn to_bytes_in(&self, version: u32) -> Vec<u8> {
        let version = self.writer_version().filter(|&writer| writer != version);
        Self { version, ..self.clone() }.to_bytes()
    }

    /// The members of all its nodes, each with its owner.
    pub(crate) fn members(&self) -> impl Iterator<Item = (Node<'_>, Member<'_>)> {
        self.nodes().flat_map(|node| node.members().map(move |member| (node, member)))
    }

    /// The root with its wrappers.
    pub(crate) fn declared_root(&self) -> Node<'_> {
        self.node(self.declared_root)
    }

    pub(crate) fn node(&self, index: usize) -> Node<'_> {
        Node { graph: self, index }
    }

    pub(crate) fn nodes(&self) -> impl ExactSizeIterator<Item = Node<'_>> + Clone {
        (0..self.nodes.len()).map(|index| self.node(index))
    }
}

impl fmt::Debug for Graph {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

/// One type in a [`Graph`]. It prints as a Rust-like type expression.
#[derive(Clone, Copy)]
pub struct Node<'g> {
    graph: &'g Graph,
    index: usize,
}

impl<'g> Node<'g> {
    #[inline]
    fn data(self) -> &'g NodeData {
        &self.graph.nodes[self.index]
    }

    /// A number that tells this node from the others of its graph. They count up from 0.
    #[inline]
    pub fn index(self) -> usize {
        self.index
    }

    /// Whether a serde type reads it.
    pub(crate) fn is_serdes(self) -> bool {
        self.is_traced() || matches!(self.kind(), Kind::Described | Kind::Cbor)
    }

    /// What it is.
    #[inline]
    pub fn kind(self) -> Kind {
        self.data().kind
    }

    /// The name of the Rust type, without its generics. Empty for built-in types.
    pub fn name(self) -> &'g str {
        &self.data().name
    }

    /// Its fields, its variants in order of their tags, or its element types.
    #[inline]
    pub fn members(
        self,
    ) -> impl ExactSizeIterator<Item = Member<'g>> + DoubleEndedIterator + Clone {
        let graph = self.graph;
        graph.members[self.data().members.clone()].iter().map(move |data| Member { graph, data })
    }

    /// The member at `position` among [`members`](Self::members).
    #[inline]
    pub fn member(self, position: usize) -> Option<Member<'g>> {
        let data = self.graph.members[self.data().members.clone()].get(position)?;
        Some(Member { graph: self.graph, data })
    }

    /// Reads a tag, and gives the position of its variant among [`members`](Self::members).
    #[inline]
    pub(crate) fn read_variant(self, reader: &mut Reader<'_, '_>) -> Result<usize, Failed> {
        let (tag, members) =
            (reader.read_varint()?, &self.graph.members[self.data().members.clone()]);
        members.binary_search_by_key(&tag, |it| it.key.into()).map_err(|_| reader.unknown_tag(tag))
    }

    /// The type of a member that this kind of node always has.
    #[inline]
    pub(crate) fn child(self, position: usize) -> Self {
        self.graph.node(self.graph.members[self.data().members.clone()][position].node)
    }

    /// The node itself, or what it packs.
    #[doc(hidden)]
    #[inline]
    pub fn __unpacked(mut self) -> Self {
        while self.kind() == Kind::Packed {
            self = self.child(0);
        }
        self
    }

    /// The length of an array. One too large for `usize` becomes the largest, which no input holds.
    #[inline]
    pub(crate) fn array_len(self) -> Option<usize> {
        let Kind::Array(len) = self.kind() else { return None };
        Some(usize::try_from(len).unwrap_or(usize::MAX))
    }

    /// The size of each element of an array, sequence or set, or of each entry of a map.
    pub(crate) fn item_size(self) -> WireSize {
        let first = self.child(0).wire_size();
        let Some(value) = self.member(1) else { return first };
        WireSize::of_members(&[first, value.node().wire_size()]).unpadded()
    }

    #[inline]
    pub(crate) fn toll(self) -> usize {
        self.data().toll
    }

    #[inline]
    pub(crate) fn wire_size(self) -> WireSize {
        self.data().wire_size
    }

    #[inline]
    pub(crate) fn graph(self) -> &'g Graph {
        self.graph
    }

    pub(crate) fn removed(self) -> &'g [Cow<'static, str>] {
        &self.data().hints.removed
    }

    pub(crate) fn moved(self) -> &'g [Move] {
        &self.data().hints.moved
    }

    /// What it says about its member, if it is a wrapper.
    pub(crate) fn role(self) -> Option<Role> {
        self.data().hints.role
    }

    /// Whether it is a part of a serde type.
    pub(crate) fn is_traced(self) -> bool {
        self.data().hints.trace.is_some()
    }

    /// Whether it is an option that says if a serde type wrote one of its fields.
    pub(crate) fn is_omittable(self) -> bool {
        self.data().hints.trace == Some(Trace::Omittable) && self.kind() == Kind::Option
    }

    pub(crate) fn needs_every_key(self) -> bool {
        self.data().hints.trace == Some(Trace::EnumMap)
    }

    #[doc(hidden)]
    pub fn __is_omittable(self) -> bool {
        self.is_omittable()
    }

    /// Whether it is an enum that only says which of several types a serde value has.
    #[doc(hidden)]
    #[inline]
    pub fn __is_union(self) -> bool {
        self.data().hints.trace == Some(Trace::Union)
    }

    /// Whether it is from the description of a value in its human-readable form.
    pub(crate) fn is_from_description(self) -> bool {
        matches!(self.data().hints.trace, Some(Trace::Described | Trace::Record | Trace::Union))
    }

    /// Whether it is a struct or map that stands for a serde map whose keys are names.
    #[doc(hidden)]
    pub fn __is_record(self) -> bool {
        self.data().hints.trace == Some(Trace::Record)
    }

    #[doc(hidden)]
    pub fn __is_from_description(self) -> bool {
        self.is_from_description()
    }

    /// Whether it is a `Patch`: bytes, and an empty array of the type that they change.
    pub(crate) fn is_patch(self) -> bool {
        let kinds = self.members().map(|member| member.node().kind());
        self.kind() == Kind::Tuple
            && self.name().is_empty()
            && kinds.eq([Kind::Seq, Kind::Array(0)])
            && self.child(0).child(0).kind() == Kind::Int(Integer::U8)
    }

    /// The node that gives it its bytes: itself, unless it is a wrapper.
    pub(crate) fn bare(self) -> Self {
        if self.role().is_some() { self.child(0) } else { self }
    }

    /// This node and those inside it for as long as they are wrappers, each with its one member.
    pub(crate) fn wrappers(self) -> impl Iterator<Item = (Self, Member<'g>)> + Clone {
        let with_member = |node: Self| Some((node, node.role().and(node.member(0))?));
        core::iter::successors(with_member(self), move |(_, member)| with_member(member.declared()))
    }
}

impl fmt::Debug for Node<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

/// A field, a variant, or the element type of a container.
#[derive(Clone, Copy)]
pub struct Member<'g> {
    graph: &'g Graph,
    data: &'g MemberData,
}

impl<'g> Member<'g> {
    /// The name of a field or variant. Empty in tuples and containers.
    pub fn name(self) -> &'g str {
        &self.data.name
    }

    /// The tag of a variant, or the position of any other member.
    #[inline]
    pub fn tag(self) -> u32 {
        self.data.key
    }

    /// Its type. A variant's is a tuple or struct of its fields, or its one unnamed field.
    #[inline]
    pub fn node(self) -> Node<'g> {
        self.graph.node(self.data.node)
    }

    /// Its type with the wrappers around it.
    pub(crate) fn declared(self) -> Node<'g> {
        self.graph.node(self.data.declared)
    }

    /// A number that tells it from every other member of any graph.
    pub(crate) fn identity(self) -> usize {
        core::ptr::from_ref(self.data).addr()
    }

    pub(crate) fn hints(self) -> &'g Hints {
        &self.data.hints
    }
}

impl fmt::Debug for Member<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:?}: {}", self.name(), self.node())
    }
}
