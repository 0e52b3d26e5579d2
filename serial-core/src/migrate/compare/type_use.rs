//! One end of a routine: a type, and what the way to it has shown.

use core::iter::successors;

use crate::migrate::run::program::{Count, Target};
use crate::schema::definition::Scope;
use crate::schema::kind::{collection, record, scalar, single};
use crate::schema::packed::Form;
use crate::schema::{Kind, Member, Node};

#[derive(Clone, Copy)]
pub(crate) struct TypeUse<'g> {
    /// What gives it its bytes, which are in `form`.
    pub(crate) node: Node<'g>,
    pub(crate) form: Form,
    /// The type as it was written, with its wrappers.
    pub(crate) declared: Node<'g>,
    pub(crate) origin: Origin<'g>,
    pub(crate) aim: Aim<'g>,
    /// The version of the game that wrote a stored value, if that is known.
    pub(crate) version: Option<u32>,
}

/// What is known of a stored value beside its type. What the value holds inherits none of it.
#[derive(Clone, Copy, Default)]
pub(crate) struct Origin<'g> {
    /// Its field or variant, if that had `migrate`.
    pub(crate) holder: Option<Member<'g>>,
    /// It is a struct whose fields are those of this layout.
    pub(crate) layout: Option<usize>,
    /// Its wrappers and conversions have been compared with today's.
    pub(crate) is_vetted: bool,
    /// The latest of the types that it is being converted to, among the planner's `passed`.
    pub(crate) passed: Option<usize>,
}

/// What is known of a current type beside itself.
#[derive(Clone, Copy, Default)]
pub(crate) struct Aim<'g> {
    /// It is a former type, or lies inside one. So the save is older than this build.
    pub(crate) is_former: bool,
    /// The member whose `default` lengthens this array, or whose `merge` is for this map.
    pub(crate) helper: Option<Member<'g>>,
    /// The arrays that lie between that member and this one.
    pub(crate) depth: usize,
}

/// All of a side that its routine depends on.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct TypeUseKey {
    node: usize,
    /// Routines also lead from today's types to stored ones, to tell which build is newer.
    graph: usize,
    form: Form,
    /// The identity of its holder or helper, or 0.
    member: usize,
    end: End,
    version: Option<u32>,
}

/// The rest of an [`Origin`] or of an [`Aim`].
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum End {
    Stored { layout: Option<usize>, is_vetted: bool, passed: Option<usize> },
    Current { is_former: bool, depth: usize },
}

impl<'g> TypeUse<'g> {
    pub(crate) fn new(declared: Node<'g>, form: Form) -> Self {
        let node = form.resolve(declared.bare());
        let mut type_use = Self {
            node,
            form,
            declared,
            origin: Origin::default(),
            aim: Aim::default(),
            version: None,
        };
        type_use.aim.helper =
            type_use.wrappers().map(|(_, inner)| inner).find(|&inner| helps(inner, node));
        type_use
    }

    pub(crate) fn of(self, member: Member<'g>) -> Self {
        let mut type_use = Self::new(member.declared(), self.form);
        let converts = member.hints().former.iter().any(|former| former.scope != Scope::Fields);
        type_use.origin.holder = converts.then_some(member);
        type_use.aim.is_former = self.aim.is_former;
        type_use.version = member.hints().version.or(self.version);
        if helps(member, type_use.node) {
            type_use.aim.helper = Some(member);
        } else if self.node.array_len().and(type_use.node.array_len()).is_some() {
            type_use.aim = Aim { depth: self.aim.depth + 1, ..self.aim };
        }
        type_use
    }

    /// A value of the type `declared` that is as old as this one.
    pub(crate) fn contemporary(self, declared: Node<'g>, form: Form) -> Self {
        Self { version: self.version, ..Self::new(declared, form) }
    }

    /// The side of a member that this kind of node always has.
    pub(crate) fn child(self, position: usize) -> Self {
        self.node.member(position).map_or(self, |member| self.of(member))
    }

    /// The type of `migrate(from = ..)`.
    pub(crate) fn former(declared: Node<'g>) -> Self {
        let type_use = Self::new(declared, Form::Stored);
        Self { aim: Aim { is_former: true, ..type_use.aim }, ..type_use }
    }

    /// The wrappers that have its bytes, outermost first.
    pub(crate) fn wrappers(self) -> impl Iterator<Item = (Node<'g>, Member<'g>)> {
        let is_unpacked = self.form == Form::Unpacked;
        wrappers_through(self.declared, move |kind| is_unpacked && kind == Kind::Packed)
    }

    pub(crate) fn unwrapped(self) -> Self {
        Self { declared: self.node, ..self }
    }

    /// Whether a stored side has anything to say of when it was written.
    pub(crate) fn has_history(self) -> bool {
        self.origin.holder.is_some() || all_wrappers(self.declared).next().is_some()
    }

    /// The stored side for the routine to `to`, without what that cannot use. So a struct has one
    /// routine wherever it stands, and its changes are listed once.
    pub(crate) fn towards(self, to: Self) -> Self {
        let goes_on = match (self.node.kind(), to.node.kind()) {
            (Kind::Packed, _) | (_, Kind::Packed) => true,
            (old, new) => can_wrap(old, new),
        };
        let is_spent = self.origin.is_vetted && !goes_on && to.wrappers().next().is_none();
        if is_spent || !self.has_history() && self.origin.passed.is_none() {
            let origin = Origin { layout: self.origin.layout, ..Origin::default() };
            return Self { origin, ..self.unwrapped() };
        }
        self
    }

    /// A function of the user's writes the member's own type, packed or not.
    pub(crate) fn target(self, member: Member<'g>) -> Target {
        Target { node: member.node().index(), form: self.form }
    }

    pub(crate) fn stored_key(self) -> TypeUseKey {
        let Origin { holder, layout, is_vetted, passed } = self.origin;
        self.key(holder, End::Stored { layout, is_vetted, passed })
    }

    pub(crate) fn current_key(self) -> TypeUseKey {
        let Aim { is_former, helper, depth } = self.aim;
        self.key(helper, End::Current { is_former, depth: helper.map_or(0, |_| depth) })
    }

    fn key(self, member: Option<Member<'_>>, end: End) -> TypeUseKey {
        TypeUseKey {
            node: self.declared.index(),
            graph: core::ptr::from_ref(self.node.graph()).addr(),
            form: self.form,
            member: member.map_or(0, Member::identity),
            end,
            version: self.version,
        }
    }

    /// What is inside a packed node, and the index of that node.
    pub(crate) fn unpacked(self) -> (Self, Option<usize>) {
        let inside = Self { node: self.node.__unpacked(), form: Form::Unpacked, ..self };
        if self.node.kind() == Kind::Packed {
            (inside, Some(self.node.index()))
        } else {
            (self, None)
        }
    }

    pub(crate) fn count(self) -> Count {
        let written = Count::Written { alignment: self.node.item_size().alignment() };
        self.node.array_len().map_or(written, Count::Fixed)
    }
}

/// Whether `member` has an attribute that the routine for its type, `node`, needs.
fn helps(member: Member<'_>, node: Node<'_>) -> bool {
    match node.kind() {
        Kind::Array(_) => member.hints().default.is_some(),
        Kind::Map => member.hints().merge.is_some(),
        scalar!() | record!() | single!() | Kind::Seq | Kind::Set => false,
    }
}

/// The wrappers of `declared`, and those inside it for as long as its kind is one to `enter`.
pub(crate) fn wrappers_through<'g>(
    declared: Node<'g>,
    enter: impl Fn(Kind) -> bool,
) -> impl Iterator<Item = (Node<'g>, Member<'g>)> {
    /// An option may hold itself.
    const DEEPEST: usize = 66;

    let inside = move |node: &Node<'g>| {
        node.bare().member(0).filter(|_| enter(node.bare().kind())).map(Member::declared)
    };
    successors(Some(declared), inside).take(DEEPEST).flat_map(Node::wrappers)
}

/// The wrappers of one value, packed or not.
pub(crate) fn all_wrappers(declared: Node<'_>) -> impl Iterator<Item = (Node<'_>, Member<'_>)> {
    wrappers_through(declared, |kind| kind == Kind::Packed)
}

/// The wrappers that a stored value may meet, as it can be packed or made optional on the way.
pub(crate) fn wrappers_ahead<'g>(
    from: TypeUse<'_>,
    to: TypeUse<'g>,
) -> impl Iterator<Item = (Node<'g>, Member<'g>)> {
    let old = from.node.__unpacked().kind();
    wrappers_through(to.declared, move |kind| kind == Kind::Packed || can_wrap(old, kind))
}

/// Whether a value of the kind `old` can become the first member of a `new`.
pub(crate) fn can_wrap(old: Kind, new: Kind) -> bool {
    match new {
        Kind::Option | Kind::Tuple => old != new,
        scalar!() | collection!() | Kind::Struct | Kind::Enum | Kind::Packed => false,
    }
}

pub(crate) fn can_be_filled(member: Member<'_>) -> bool {
    member.hints().default.is_some() || member.node().kind() == Kind::Option
}

/// Whether `member` goes by `name`, today or formerly.
pub(crate) fn answers_to(member: Member<'_>, name: &str) -> bool {
    member.name() == name || member.hints().aliases.iter().any(|alias| alias == name)
}
