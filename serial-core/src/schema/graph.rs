use alloc::borrow::Cow;
use alloc::vec;
use alloc::vec::Vec;
use core::fmt;

use super::definition::Role;
use super::fingerprint::{ROUNDS, combine, kind_seed, member_seed};
use super::hints::{Hints, Move, NodeHints, Sparse};
use super::measure::Measure;
use super::{Kind, Schema, build};
use crate::error::{Cause, Result};
use crate::limits::Limits;
use crate::wire::WireSize;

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
    /// The version of the game, if this is a recorded release that has one.
    pub(crate) version: Option<u32>,
}

#[derive(Clone)]
pub(super) struct NodeData {
    pub(super) name: Cow<'static, str>,
    pub(super) kind: Kind,
    /// Variants are in order of their tags.
    pub(super) members: core::ops::Range<usize>,
    pub(super) measure: Measure,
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
    };

    /// The schema of `T`.
    pub fn of<T: Schema + ?Sized>() -> Self {
        build::graph(T::__type())
    }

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

    /// The version of the game, if this is a release that was recorded with one.
    pub fn version(&self) -> Option<u32> {
        self.version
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

    /// The same number as [`fingerprint`](crate::fingerprint) gives for the type.
    pub fn fingerprint(&self) -> u64 {
        let kinds: Vec<_> = self.nodes.iter().map(|node| kind_seed(node.kind)).collect();
        let members: Vec<_> = (self.members.iter())
            .map(|member| (member_seed(member.key, &member.name), member.node))
            .collect();
        let mut hashes = vec![0; kinds.len()];
        let mut last = hashes.clone();
        for _ in 0..ROUNDS {
            core::mem::swap(&mut hashes, &mut last);
            for ((hash, node), kind) in hashes.iter_mut().zip(&self.nodes).zip(&kinds) {
                let members = members[node.members.clone()].iter();
                *hash = combine(*kind, members.map(|&(seed, node)| (seed, last[node])));
            }
            if hashes == last {
                break;
            }
        }
        hashes[0]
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

    /// The position among [`members`](Self::members) of the variant with `tag`.
    #[inline]
    pub(crate) fn position_of_tag(self, tag: u64) -> Option<usize> {
        let members = &self.graph.members[self.data().members.clone()];
        members.binary_search_by_key(&tag, |member| member.key.into()).ok()
    }

    /// The type of a member that this kind of node always has.
    #[inline]
    pub(crate) fn child(self, position: usize) -> Self {
        self.graph.node(self.graph.members[self.data().members.clone()][position].node)
    }

    /// The length of an array. One too large for `usize` becomes the largest, which no input holds.
    #[inline]
    pub(crate) fn array_len(self) -> Option<usize> {
        let Kind::Array(len) = self.kind() else { return None };
        Some(usize::try_from(len).unwrap_or(usize::MAX))
    }

    /// The size of each element of an array, sequence or set, or of each entry of a map.
    pub(crate) fn item_size(self) -> WireSize {
        match self.kind() {
            Kind::Map => {
                let entry =
                    WireSize::of_members(&[self.child(0).wire_size(), self.child(1).wire_size()]);
                WireSize { plain: false, ..entry }
            }
            _ => self.child(0).wire_size(),
        }
    }

    #[inline]
    pub(crate) fn measure(self) -> Measure {
        self.data().measure
    }

    #[inline]
    pub(crate) fn wire_size(self) -> WireSize {
        self.measure().wire_size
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
