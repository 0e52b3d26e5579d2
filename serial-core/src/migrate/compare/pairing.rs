//! What the routines do with each field and variant, for the work that follows the review.

use crate::migrate::run::program::Id;
use crate::schema::hints::Former;
use crate::schema::{Member, Node};

/// Where a stored member goes, or where a current one gets its value.
#[derive(Clone, Copy)]
pub(crate) enum Pairing<'g> {
    /// With no `stored` member, the value was a newtype's, or is made of moved fields.
    Carried {
        stored: Option<Member<'g>>,
        current: Member<'g>,
        callee: Id,
    },
    Gathered {
        current: Member<'g>,
        call: Call<'g>,
    },
    Filled {
        current: Member<'g>,
    },
    #[cfg_attr(not(feature = "std"), expect(dead_code, reason = "only a release test follows it"))]
    Lost {
        stored: Member<'g>,
        is_listed: bool,
    },
}

impl<'g> Pairing<'g> {
    pub(crate) fn current(self) -> Option<Member<'g>> {
        match self {
            Self::Carried { current, .. }
            | Self::Gathered { current, .. }
            | Self::Filled { current } => Some(current),
            Self::Lost { .. } => None,
        }
    }
}

/// The function of a `migrate` attribute, as one value goes through it.
#[derive(Clone, Copy)]
pub(crate) struct Call<'g> {
    pub(crate) former: &'g Former,
    /// The type that it takes.
    pub(crate) from: Node<'g>,
    /// The type that the attribute is on, unless it is on a field or variant.
    pub(crate) wrapper: Option<Node<'g>>,
    /// Its place among the program's conversions.
    pub(crate) conversion: usize,
    /// From the stored type to `from`.
    pub(crate) body: Id,
}

impl Call<'_> {
    /// A number that tells its attribute from all others.
    pub(crate) fn identity(&self) -> usize {
        core::ptr::from_ref(self.former).addr()
    }

    /// Whether it takes the type that it gives, `current`, as with `from = Self`.
    pub(crate) fn takes_own_type(&self, current: Node<'_>) -> bool {
        let own = current.wrappers().map(|(wrapper, _)| wrapper);
        own.chain([current]).chain(self.wrapper).any(|it| it.index() == self.from.index())
    }
}
