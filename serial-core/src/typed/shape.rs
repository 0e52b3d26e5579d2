//! What a trace has found, in two forms: one that the encoder and decoder follow, and a schema.

use alloc::boxed::Box;
use alloc::vec;
use alloc::vec::Vec;
use core::sync::atomic::{AtomicUsize, Ordering};
use std::sync::OnceLock;

use super::structure::{Structure, Visit};
use super::trace::{Link, Outline};
use crate::error::{Error, Failed};
use crate::schema::Kind;
use crate::schema::definition::{Definition, Entry, Rules, Trace};
use crate::schema::order::PostOrder;
use crate::wire::{HeapCost, WireSize};

/// The root, a field, a variant or an element.
pub(super) struct Child {
    pub(super) form: Structure,
    /// Its type is asked for its human-readable form.
    pub(super) is_readable: bool,
    pub(super) name: &'static str,
    pub(super) aliases: &'static [&'static str],
    /// The name of the type that it is a part of.
    owner: &'static str,
    node: &'static OnceLock<Traced>,
}

pub(super) struct Traced {
    pub(super) members: Box<[Child]>,
    /// The elements of a tuple or array.
    pub(super) len: usize,
    /// Of each element of a sequence, or entry of a map.
    pub(super) item: WireSize,
    pub(super) heap_cost: HeapCost,
    /// Equal values have their elements in one order.
    pub(super) is_ordered: bool,
    pub(super) visit: Visit,
    is_map: bool,
    /// The fields or variants, as the traced type lists them.
    listed: &'static [&'static str],
    /// The address of the latest list that was found to be equal to that.
    equal_list: AtomicUsize,
}

impl Child {
    #[inline]
    pub(super) fn node(&self) -> &'static Traced {
        // `wait` is a call even when there is nothing to wait for.
        self.node.get().unwrap_or_else(|| self.node.wait())
    }

    /// The member of an option, a sequence or a form that stands around another.
    #[inline]
    pub(super) fn inner(&self) -> &'static Self {
        &self.node().members[0]
    }

    pub(super) fn answers_to(&self, name: &str) -> bool {
        self.name == name || self.aliases.contains(&name)
    }

    /// Adds this part, which is at `index` in its owner, to the path of `error`.
    pub(super) fn blame(&self, index: usize, error: &mut Error) {
        if self.name.is_empty() {
            error.in_item(index)
        } else {
            error.in_member(self.name)
        }
        error.in_type(self.owner);
    }

    /// The same part as a `form` of one member.
    fn inside(self, form: Structure, heap_cost: HeapCost) -> Self {
        let outer = Self { form, node: Box::leak(Box::default()), ..self };
        outer.node.get_or_init(|| Traced { heap_cost, ..Traced::of([self].into()) });
        outer
    }
}

impl Traced {
    fn of(members: Box<[Child]>) -> Self {
        Self {
            len: members.len(),
            members,
            item: WireSize::VARIABLE,
            heap_cost: HeapCost::doubling(0),
            is_ordered: true,
            visit: Visit::ByName,
            is_map: false,
            listed: &[],
            equal_list: AtomicUsize::new(0),
        }
    }

    /// Whether a type that lists these `names` has the members of the traced one, in their order.
    /// The data may decide which type stands at a place.
    #[inline]
    pub(super) fn is_listed_as(&self, names: &'static [&'static str]) -> bool {
        let known = (self.equal_list.load(Ordering::Relaxed), self.listed.len());
        known == (names.as_ptr().addr(), names.len()) || self.compare(names)
    }

    #[inline(never)]
    fn compare(&self, names: &'static [&'static str]) -> bool {
        let is_equal = self.listed == names;
        if is_equal {
            self.equal_list.store(names.as_ptr().addr(), Ordering::Relaxed);
        }
        is_equal
    }

    /// Whether it lists the same names, in any order.
    pub(super) fn has_names_of(&self, names: &[&str]) -> bool {
        self.listed.len() == names.len() && self.listed.iter().all(|name| names.contains(name))
    }

    /// The number by which a path names the element at `index`. A map's entry is two.
    pub(super) fn entry(&self, index: usize) -> usize {
        if self.is_map { index / 2 } else { index }
    }

    /// What makes the position of an element that of its member. Arrays, sequences and maps repeat
    /// their one or two.
    #[inline]
    pub(super) fn mask(&self) -> usize {
        if self.members.len() <= 2 { self.members.len().saturating_sub(1) } else { usize::MAX }
    }
}

pub(super) struct Shape {
    pub(super) root: Child,
    pub(super) definition: &'static Definition,
    /// No value takes a byte.
    pub(super) is_empty: bool,
}

impl Shape {
    /// The memory is never freed: there is one shape for each type.
    pub(super) fn new((root, mut outlines): (Link, Vec<Outline>)) -> Self {
        let inline = PostOrder::new(outlines.len(), 0..outlines.len(), |at| outlines[at].inline());
        if inline.has_cycle {
            // No value holds itself, so the type does something that no trace shows.
            return Self::new(Outline::opaque());
        }
        let mut sizes = vec![WireSize::VARIABLE; outlines.len()];
        inline.nodes.into_iter().for_each(|at| sizes[at] = outlines[at].size(&sizes));
        mark_recursion(&mut outlines);

        let maker = Maker {
            outlines: &outlines,
            nodes: cells(outlines.len()),
            definitions: cells(outlines.len()),
        };
        for (at, outline) in outlines.iter().enumerate() {
            maker.nodes[at].get_or_init(|| maker.node(outline, &sizes));
            maker.definitions[at].get_or_init(|| maker.definition(outline));
        }
        let (definition, is_empty) =
            (maker.definitions[root.node].wait(), sizes[root.node].is_empty());
        Self { root: maker.part(&root, ""), definition, is_empty }
    }
}

fn cells<T>(count: usize) -> &'static [OnceLock<T>] {
    Vec::from_iter((0..count).map(|_| OnceLock::new())).leak()
}

/// serde does not show a `Box`, so this finds a place on each cycle to count as a level.
fn mark_recursion(outlines: &mut [Outline]) {
    let is_flat = |outline: &Outline| !matches!(outline.form, Structure::Seq | Structure::Map);
    // Nothing can stand around the fields of a variant, so each cycle is entered at another node.
    let roots = (0..outlines.len()).filter(|&at| !outlines[at].is_payload);
    let order = PostOrder::new(outlines.len(), roots, |at| {
        let outline = &outlines[at];
        outline
            .links
            .iter()
            .filter(move |link| is_flat(outline) && link.boxed.is_none())
            .map(|link| link.node)
    });
    let mut ranks = vec![0; outlines.len()];
    order.nodes.into_iter().enumerate().for_each(|(rank, at)| ranks[at] = rank);
    for (outline, &rank) in outlines.iter_mut().zip(&ranks).filter(|(outline, _)| is_flat(outline))
    {
        for link in outline.links.iter_mut().filter(|link| ranks[link.node] >= rank) {
            link.boxed.get_or_insert(size_of::<usize>());
        }
    }
}

impl Outline {
    /// The nodes whose bytes are always a part of its own.
    fn inline(&self) -> impl Iterator<Item = usize> {
        let is_record = matches!(self.form, Structure::Tuple | Structure::Struct);
        self.links.iter().filter(move |link| is_record && !link.is_omittable).map(|link| link.node)
    }

    fn size(&self, sizes: &[WireSize]) -> WireSize {
        match self.kind {
            Kind::Bool => WireSize::fixed(1),
            Kind::Char => WireSize::fixed(4),
            Kind::Int(integer) => WireSize::number(integer.size()),
            Kind::F32 => WireSize::number(4),
            Kind::F64 => WireSize::number(8),
            Kind::Array(len) => self.size_of_links(sizes).repeated(len as usize),
            Kind::Tuple | Kind::Struct => self.size_of_links(sizes),
            _ => WireSize::VARIABLE,
        }
    }

    fn size_of_links(&self, sizes: &[WireSize]) -> WireSize {
        let size =
            |link: &Link| if link.is_omittable { WireSize::VARIABLE } else { sizes[link.node] };
        WireSize::of_members(&Vec::from_iter(self.links.iter().map(size)))
    }
}

struct Maker<'a> {
    outlines: &'a [Outline],
    nodes: &'static [OnceLock<Traced>],
    definitions: &'static [OnceLock<Definition>],
}

impl Maker<'_> {
    fn part(&self, link: &Link, owner: &'static str) -> Child {
        let mut part = Child {
            form: self.outlines[link.node].form,
            is_readable: link.is_readable,
            name: link.name,
            aliases: link.aliases.clone().leak(),
            owner,
            node: &self.nodes[link.node],
        };
        if let Some(size) = link.boxed.filter(|_| part.form < Structure::Cbor) {
            part = part.inside(Structure::Boxed, HeapCost::doubling(size));
        }
        if link.is_omittable {
            part.inside(Structure::Omittable, HeapCost::doubling(0))
        } else {
            part
        }
    }

    fn node(&self, outline: &Outline, sizes: &[WireSize]) -> Traced {
        let node =
            Traced::of(outline.links.iter().map(|link| self.part(link, outline.name)).collect());
        let (item, memory) =
            (outline.size_of_links(sizes), outline.links.iter().map(|link| link.size).sum());
        Traced {
            len: if let Kind::Array(len) = outline.kind { len as usize } else { node.len },
            item: if outline.form == Structure::Map { item.unpadded() } else { item },
            heap_cost: if outline.is_vector {
                HeapCost::doubling(memory)
            } else {
                HeapCost::sparse_of(memory)
            },
            is_ordered: outline.is_vector,
            visit: outline.visit,
            is_map: outline.form == Structure::Map,
            listed: outline.listed,
            ..node
        }
    }

    fn definition(&self, outline: &Outline) -> Definition {
        let is_removed = |link: &&Link| self.outlines[link.node].form == Structure::Ignored;
        let removed = outline.links.iter().filter(is_removed);
        let removed = removed.flat_map(|link| link.aliases.iter().copied().chain([link.name]));
        let stored = outline.links.iter().filter(|link| !is_removed(link));
        let entries = stored.zip(0..).map(|(link, tag)| self.entry(link).tagged(tag));
        let definition =
            Definition::new(outline.name, outline.kind, Vec::from_iter(entries).leak());
        Definition {
            trace: Some(if outline.is_enum_map { Trace::EnumMap } else { Trace::Value }),
            ..definition.removing(Vec::from_iter(removed).leak())
        }
    }

    fn entry(&self, link: &Link) -> Entry {
        let mut ty = &self.definitions[link.node];
        if link.is_omittable {
            let option = Definition::new("", Kind::Option, vec![Entry::traced("", ty)].leak());
            ty = Box::leak(Box::new(Definition { trace: Some(Trace::Omittable), ..option }.into()));
        }
        let mut rules =
            Rules { aliases: link.aliases.clone().leak(), other: link.is_other, ..Rules::NONE };
        if link.has_default {
            // A plan never calls it, and leaves the field to serde.
            rules.default = Some(|_| Err(Failed));
        }
        Entry::traced(link.name, ty).ruled(Box::leak(Box::new(rules)))
    }
}
