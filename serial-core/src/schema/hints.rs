//! What a type's attributes say about older data. None of it is in the fingerprint.

use alloc::borrow::Cow;
use alloc::vec::Vec;

use super::definition::{Convert, Fill, Rules, Type};
use crate::error::Failed;

/// The attributes of a field or variant. A stored schema has them without their code.
#[derive(Clone, Default)]
pub(crate) struct Hints {
    pub(crate) aliases: Vec<Cow<'static, str>>,
    pub(crate) default: Option<Hook<Fill>>,
    /// The node of each type that `migrate` converts from.
    pub(crate) former: Vec<(usize, Hook<Convert>)>,
    pub(crate) other: bool,
}

/// A function of the user's.
#[derive(Clone, Copy)]
pub(crate) enum Hook<F> {
    Here(F),
    /// It is in the program that stored the schema.
    Elsewhere,
}

impl<F> Hook<F> {
    pub(crate) fn get(self) -> Result<F, Failed> {
        if let Self::Here(function) = self { Ok(function) } else { Err(Failed) }
    }
}

impl Hints {
    pub(super) fn new(rules: &Rules, mut node_of: impl FnMut(Type) -> usize) -> Self {
        Self {
            aliases: rules.aliases.iter().map(|&alias| alias.into()).collect(),
            default: rules.default.map(Hook::Here),
            former: (rules.conversions.iter())
                .map(|conversion| (node_of((conversion.from)()), Hook::Here(conversion.convert)))
                .collect(),
            other: rules.other,
        }
    }
}
