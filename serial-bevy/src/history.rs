//! What has become of the names in older saves: renames, conversions and removals.

use std::any::TypeId;
use std::sync::Arc;

use crate::codec::Codec;
use crate::codec::component::Convert;

#[derive(Clone, Default)]
pub(crate) struct History {
    /// Each former name, with the one that came next.
    pub(crate) renames: Vec<(String, String)>,
    /// By `before`, and then in the order of the calls.
    pub(crate) conversions: Vec<Conversion>,
    pub(crate) removed: Vec<String>,
}

/// A component of earlier releases that goes into one of a later release.
#[derive(Clone)]
pub(crate) struct Conversion {
    pub(crate) former: String,
    pub(crate) before: u32,
    pub(crate) old: Arc<dyn Codec>,
    /// The [`Codec::id`] of what it makes.
    pub(crate) new: TypeId,
    pub(crate) new_type: &'static str,
    pub(crate) convert: Convert,
}

impl History {
    pub(crate) fn add(&mut self, conversion: Conversion) {
        let index = self.conversions.partition_point(|it| it.before <= conversion.before);
        self.conversions.insert(index, conversion);
    }

    /// `name`, and then all that have been renamed to it, by any number of steps.
    pub(crate) fn names<'a>(&'a self, name: &'a str) -> Vec<&'a str> {
        let (mut names, mut done) = (vec![name], 0);
        while let Some(&later) = names.get(done) {
            let formers = self.renames.iter().filter(|it| it.1 == later && it.0 != name);
            names.extend(formers.map(|it| &*it.0));
            done += 1;
        }
        names
    }

    /// The names that `conversion` reads. One that has a conversion of its own is left to that.
    pub(crate) fn sources<'a>(&'a self, conversion: &'a Conversion) -> Vec<&'a str> {
        let mut names = self.names(&conversion.former);
        let has_own = |name: &str| {
            self.conversions.iter().any(|it| it.former == name && it.new == conversion.new)
        };
        names.retain(|&name| name == conversion.former || !has_own(name));
        names
    }

    /// The later conversions that take the type which `conversion` makes.
    pub(crate) fn followers<'a>(
        &'a self,
        conversion: &'a Conversion,
    ) -> impl Iterator<Item = &'a Conversion> {
        let follows = |it: &&Conversion| it.before > conversion.before;
        self.conversions.iter().filter(follows).filter(|it| it.old.id() == conversion.new)
    }

    pub(crate) fn dropped(&self) -> impl Iterator<Item = &str> {
        self.removed.iter().flat_map(|name| self.names(name))
    }

    pub(crate) fn converted(&self) -> impl Iterator<Item = &str> {
        self.conversions.iter().flat_map(|it| self.names(&it.former))
    }
}
