//! What the release test makes of the changes from a recorded schema.

use alloc::format;
use alloc::string::{String, ToString};
use alloc::vec::Vec;

use super::succession::{self, Recorded};
use crate::error::{Error, ErrorKind, Result};
use crate::loading::change::{Caveat, Change, Effect, Suspicion};
use crate::loading::options::Options;
use crate::migrate::compare;
use crate::schema::Graph;

/// Fails unless what is being recorded is what was `recorded` under that name before.
#[inline]
pub(crate) fn check_unchanged(recorded: &Graph, current: &Graph) -> Result<()> {
    let versions = recorded.version.zip(current.version).filter(|(old, new)| old != new);
    let change = (compare(recorded, current, Options::new())?.iter())
        .find(|change| change.effect != Effect::Unseen)
        .map(ToString::to_string)
        .or(versions.map(|(old, new)| format!("its version is {old}, not {new}")));
    change.map_or(Ok(()), |change| {
        let message = format_args!(
            "this release has a different schema ({change}); record today's under a new name, \
                 or delete the file if the release never shipped"
        );
        Err(Error::new(ErrorKind::Incompatible, message))
    })
}

/// The changes from the release `own` among `all`, unless one of them could lose a save.
#[inline]
pub(crate) fn check(
    all: &[Recorded],
    own: &Recorded,
    current: &Graph,
    options: Options,
    accepted: &[String],
) -> Result<Vec<Change>> {
    if let Some((old, new)) = own.schema.version.zip(current.version).filter(|(old, new)| old > new)
    {
        let message =
            format_args!("the release has version {old}, and `Releases::version` is {new}");
        return Err(Error::new(ErrorKind::Incompatible, message));
    }
    let changes = succession::changes(all, own, current, options)?;
    let mut obstacles = changes.iter().filter_map(|change| match change.effect {
        _ if matches!(change.caveat, Caveat::Suspect(_)) => {
            let key = key_of(change, &own.schema);
            let text = format!("{}, or `Releases::accept({key:?})` if every save loads as it should", change.text);
            (!accepted.contains(&key)).then(|| Change { text, ..change.clone() })
        }
        Effect::Incompatible => Some(Change { caveat: Caveat::None, ..change.clone() }),
        _ if change.may_fail() && !accepted.contains(&change.path) => {
            let text = format!(
                "{}; some stored values would fail, so add an attribute, or `Releases::accept({:?})` \
                 if no player has them",
                change.text, change.path
            );
            Some(Change { text, ..change.clone() })
        }
        Effect::Kept | Effect::Converted | Effect::Rounded | Effect::Checked => None,
        Effect::Dropped | Effect::Ignored | Effect::Unseen => None,
    });
    if let Some(mut first) = obstacles.next() {
        first.text.extend(obstacles.map(|change| format!("\nand {change}")));
        return Err(first.to_error());
    }
    Ok(changes)
}

/// What accepts a suspect change. It is more than the path, so that it lets no later mistake pass.
#[inline]
fn key_of(Change { path, caveat, .. }: &Change, recorded: &Graph) -> String {
    let key = match *caveat {
        Caveat::Suspect(Suspicion::Contradicted { before }) => format!("{path} before {before}"),
        Caveat::Suspect(Suspicion::Gone { before, .. }) => format!("{path} without {before}"),
        Caveat::Suspect(Suspicion::AdapterChanged { stored }) => {
            let adapter = recorded.nodes().nth(stored).map_or("", |it| it.name());
            format!("{path} was {}", adapter.escape_debug())
        }
        Caveat::Suspect(Suspicion::LeftOut) => format!("{path} left out"),
        Caveat::Suspect(Suspicion::Tied { before }) => format!("{path} upgraded before {before}"),
        Caveat::Suspect(Suspicion::DefaultUnused) => format!("{path} without default"),
        Caveat::Suspect(Suspicion::DefaultEdited { before }) => {
            format!("{path} edited before {before}")
        }
        Caveat::Suspect(Suspicion::Bypassed) => format!("{path} bypassed"),
        Caveat::Suspect(Suspicion::RoundedFirst { before }) => {
            format!("{path} rounded before {before}")
        }
        Caveat::Suspect(Suspicion::Reused) => format!("{path} reused"),
        Caveat::Suspect(Suspicion::Unconverted) => format!("{path} unconverted"),
        Caveat::None
        | Caveat::MayFail
        | Caveat::TooNew
        | Caveat::ForChecks
        | Caveat::Unexcused
        | Caveat::NeedsVersion => path.clone(),
    };
    key.trim_start().into()
}

/// Today's saves would have a version that says that they need today's conversion.
#[inline]
pub(crate) fn check_version_is_raised(current: &Graph) -> Result<()> {
    let Some(version) = current.version else { return Ok(()) };
    for (owner, member) in current.members() {
        if let Some(before) = member.hints().befores().find(|&before| before > version) {
            let message = format_args!(
                "has `before = {before}`, and `Releases::version` is {version}; raise the game's version"
            );
            let mut error = Error::new(ErrorKind::Incompatible, message);
            let dot = if owner.name().is_empty() || member.name().is_empty() { "" } else { "." };
            error.in_path(&format!(
                "{}{dot}{}",
                owner.name().escape_debug(),
                member.name().escape_debug()
            ));
            return Err(error);
        }
    }
    Ok(())
}
