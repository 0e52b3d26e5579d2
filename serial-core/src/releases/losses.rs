//! Finds the fields of serde types that a save has lost by being loaded and saved again.
//!
//! A plan accounts for every field of a derived type. Inside `flatten` and tagged enums, serde drops
//! fields without a word. A field whose values turn up under a new name in the same struct has been
//! renamed, and is not lost.

use alloc::collections::{BTreeMap, BTreeSet};
use alloc::string::String;
use alloc::vec::Vec;

use super::census::{Census, Contents, Values, of_bool};
use super::paths::{Name, Path, PathId, Paths};
use crate::error::Result;
use crate::loading::options::Options;
use crate::migrate::check::succession::Destinies;

/// A field, by the innermost path that both saves have on the way to it, and by its own text.
type Field = (PathId, String);

/// What the two saves have in one field.
#[derive(Default)]
struct Tally {
    /// One of the stored paths, if only serde knows what becomes of their values.
    at_risk: Option<PathId>,
    had: Values,
    has: Values,
}

/// The paths of the fields that `stored` has and `again` lacks, and of those that it has kept
/// although they are listed as removed.
pub(super) fn lost_fields(
    stored: &Contents,
    again: &Contents,
    options: Options,
) -> Result<[Vec<String>; 2]> {
    let (destinies, mut paths) =
        (Destinies::new(&stored.opened, &again.schema, options)?, Paths::default());
    let had = Census::take(stored, Some(&destinies), &mut paths)?;
    let has = Census::take(again, None, &mut paths)?;
    let tallies = tally(&had, &has, &paths);

    let mut gained = BTreeMap::<PathId, Values>::new();
    for ((anchor, _), Tally { had, has, .. }) in
        tallies.iter().filter(|(_, it)| count(&it.has) > count(&it.had))
    {
        without(has, had).for_each(|it| add(gained.entry(*anchor).or_default(), it));
    }
    let (mut lost, mut back) = (Vec::new(), Vec::new());
    let is_older = stored.schema.writer_version() < again.schema.writer_version();
    for ((anchor, text), Tally { at_risk, had, has }) in &tallies {
        let missing = count(had).saturating_sub(count(has));
        if is_older && had == has && at_risk.is_some_and(|path| is_removed(path, &paths, &options))
        {
            back.push(text.clone());
        } else if at_risk.is_some_and(|path| missing > 0 && !is_removed(path, &paths, &options))
            && !claim(gained.entry(*anchor).or_default(), without(had, has), missing)
        {
            lost.push(text.clone());
        }
    }
    Ok([lost, back])
}

fn tally(had: &Census, has: &Census, paths: &Paths) -> BTreeMap<Field, Tally> {
    let [old, new] = [had, has].map(|census| {
        BTreeSet::from_iter(census.0.keys().flat_map(|&path| paths.lineage(path).map(|it| it.0)))
    });
    let field = |path| {
        let mut outside = paths.lineage(path).skip(1).map(|it| it.0);
        let anchor = outside.find(|it| old.contains(it) && new.contains(it));
        (anchor.unwrap_or(Paths::ROOT), paths.text(path))
    };
    let mut tallies = BTreeMap::<Field, Tally>::new();
    for (&path, seen) in had.0.iter().filter(|(_, it)| !it.leaves.is_empty()) {
        let tally = tallies.entry(field(path)).or_default();
        tally.at_risk = tally.at_risk.or(seen.is_serdes.then_some(path));
        without(&seen.leaves, &Values::new()).for_each(|it| add(&mut tally.had, it));
    }
    for (&path, seen) in &has.0 {
        let tally = tallies.entry(field(path)).or_default();
        // A value may have become a struct.
        let values = if tally.had.is_empty() { &seen.leaves } else { &seen.all };
        without(values, &Values::new()).for_each(|it| add(&mut tally.has, it));
    }
    tallies
}

/// Takes so many of the `lost` values out of those that new fields have `gained`, if it can.
fn claim(gained: &mut Values, lost: impl Iterator<Item = (u64, usize)>, missing: usize) -> bool {
    let bools = [false, true].map(of_bool);
    let (mut found, mut has_bool) = (0, false);
    for (value, count) in lost {
        let left = gained.entry(value).or_default();
        found += count.min(*left);
        *left = left.saturating_sub(count);
        has_bool |= bools.contains(&value);
    }
    // Any new flag would match by chance, so it counts only if no other is left.
    let is_in_doubt = has_bool && bools.iter().any(|it| gained.get(it) > Some(&0));
    found >= missing && !is_in_doubt
}

/// Whether `Options::removed` has the field, or one that holds it.
fn is_removed(field: PathId, paths: &Paths, options: &Options) -> bool {
    paths.lineage(field).any(|(_, Path { before, name, owners })| {
        let Name::Field(name) = name else { return false };
        let variant = paths.get(*before).map(|path| match &path.name {
            Name::Derived(_, name) | Name::Field(name) | Name::Tag(name) => &**name,
        });
        options.owners_of_removed(name).any(|listed| {
            let is_own = |owner: &str| listed.rsplit('.').next() == Some(owner);
            // A map has no name, so any will do that is not another type's.
            let is_anothers = || paths.has_field(listed.rsplit('.').next().unwrap_or(listed), name);
            owners.iter().any(|it| is_own(it))
                || variant.is_some_and(is_own)
                || owners.is_empty() && !is_anothers()
        })
    })
}

fn count(values: &Values) -> usize {
    values.values().sum()
}

fn add(values: &mut Values, (value, count): (u64, usize)) {
    *values.entry(value).or_default() += count;
}

fn without<'a>(all: &'a Values, some: &'a Values) -> impl Iterator<Item = (u64, usize)> {
    let left = |(&value, count): (&u64, &usize)| {
        (value, count.saturating_sub(some.get(&value).copied().unwrap_or(0)))
    };
    all.iter().map(left).filter(|it| it.1 > 0)
}
