//! Which kept files go when a save has too many.

use alloc::vec::Vec;

use super::entry::{Entry, SUPERSEDED};
use crate::save::Options;
use crate::save::file::Reason;
use crate::save::ledger::Digest;

/// Each autosave adds one of these, so they take fewer places than the others.
const MOST_PRECAUTIONS: u8 = 4;

/// Players often save over a slot that they have not loaded.
const MOST_NOT_LOADED: u8 = 2;

/// A kept file, with its digest if it was a sound save.
pub(crate) type Held = (Entry, Option<Digest>);

pub(crate) fn most(reason: Reason, options: &Options) -> usize {
    let own = [(Reason::Precaution, MOST_PRECAUTIONS), (Reason::NotLoaded, MOST_NOT_LOADED)];
    let own = own.into_iter().find_map(|(of, most)| (of == reason).then_some(most));
    options.keep.min(own.unwrap_or(u8::MAX)).into()
}

/// Those among all the `files` of a save, oldest first, that put `reason` over its bound.
pub(crate) fn surplus(files: &[Held], reason: Reason, options: &Options) -> Vec<Entry> {
    let last = last_of_each_version(files, options);
    let is_counted = |(entry, _): &&Held| entry.reason == reason && !last.contains(entry);
    let mut counted: Vec<_> = files.iter().filter(is_counted).copied().collect();
    let over = counted.len().saturating_sub(most(reason, options));
    (0..over).map(|_| counted.remove(least_needed(&counted, reason)).0).collect()
}

/// The last save of each other version of the game. These count against a bound of their own.
fn last_of_each_version(files: &[Held], options: &Options) -> Vec<Entry> {
    let (mut versions, mut last) = (alloc::vec![options.version], Vec::new());
    for &(entry, digest) in files.iter().rev() {
        if let Some(Digest { version, .. }) = digest
            && !versions.contains(&version)
            && last.len() < options.keep.into()
        {
            versions.push(version);
            last.push(entry);
        }
    }
    last
}

fn least_needed(files: &[Held], reason: Reason) -> usize {
    let indices = || 0..files.len();
    let has_later_twin = |&index: &usize| {
        files[index].1.is_some() && files[index + 1..].iter().any(|file| file.1 == files[index].1)
    };
    let series =
        |series| -> Vec<_> { indices().filter(|&at| files[at].0.series == series).collect() };
    if let Some(index) = indices().find(has_later_twin) {
        return index;
    } else if reason == Reason::NotLoaded {
        return 0;
    }
    // A series keeps its first and its last file however long it goes on, and leaves others alone.
    let superseded = series(SUPERSEDED);
    let longest = files.iter().rev().map(|file| series(file.0.series)).max_by_key(Vec::len);
    match (&superseded[..], longest.as_deref()) {
        (&[_, second, _, ..], _) => second,
        (&[first, ..], _) if first + 1 < files.len() => first,
        (_, Some(&[_, second, _, ..])) => second,
        _ => 0,
    }
}
