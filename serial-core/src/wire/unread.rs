//! The stored fields that serde types pass over, for the report of a load.

use alloc::vec::Vec;

#[derive(Default)]
pub(crate) struct Unread<'de> {
    /// The serde type that is being decoded.
    pub(crate) owner: &'static str,
    /// The name of a field, until its value is asked for.
    pub(crate) latest_name: Option<&'de str>,
    pub(crate) fields: Vec<UnreadField<'de>>,
}

/// The first position at which a type has passed over a field of some name.
pub(crate) struct UnreadField<'de> {
    owner: &'static str,
    pub(crate) name: &'de str,
    #[cfg_attr(not(feature = "save"), expect(dead_code, reason = "only a load reports it"))]
    pub(crate) position: usize,
}

impl Unread<'_> {
    /// Forged input can hold any number of names, and the path of each costs a walk.
    const MOST: usize = 64;

    pub(crate) fn add_latest(&mut self, position: usize) {
        let Self { owner, latest_name, fields } = self;
        if let Some(name) = latest_name.take()
            && fields.len() < Self::MOST
            && !fields.iter().any(|field| field.name == name && field.owner == *owner)
        {
            fields.push(UnreadField { owner, name, position });
        }
    }
}
