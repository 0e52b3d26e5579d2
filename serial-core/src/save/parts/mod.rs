//! Joins parts into a save, and takes a save apart.

pub(crate) mod part;

use alloc::collections::BTreeSet;
use alloc::string::ToString;
use alloc::vec::Vec;

use self::part::Source;
use super::format::section::Section;
use super::read::opened::{Loaded, Opened, Verified};
use super::write::checked::Assurance;
use super::write::pieces::reserve;
use super::{Draft, Header, Options, Part};
use crate::error::{Error, ErrorKind, Result};
use crate::schema::graft::Graft;
use crate::schema::hints::{Hints, Hook};
use crate::schema::stored::MAX_PARTS;
use crate::schema::{Graph, Kind};
use crate::value::Events;

/// A save whose fields are known only at run time, such as one for each plugin or mod.
///
/// The file is that of a struct with these fields. Each [`Part`] loads and migrates on its own. One
/// that this build has no type for can go into the next save as it is.
///
/// ```
/// use serial::save::{Options, Part, Parts};
///
/// const SAVES: Options = Options::new();
/// let gold = Part::new::<u32>("gold", &70u32, &SAVES, &[])?;
/// let pets = Part::new::<Vec<String>>("pets", &["owl"][..], &SAVES, &[])?;
/// let with_mod = Parts::new("Game", [&gold, &pets]).draft(&SAVES)?.to_vec()?;
///
/// // A run without the mod spends some gold, and keeps the pets.
/// let stored = SAVES.open_bytes(&with_mod)?.load_parts()?.value;
/// let (gold, _changes) = stored[0].load::<u32>(&[])?;
/// let gold = Part::new::<u32>("gold", &(gold - 5), &SAVES, &[])?;
/// let without_mod = Parts::new("Game", [&gold, &stored[1]]).draft(&SAVES)?.to_vec()?;
///
/// let stored = SAVES.open_bytes(&without_mod)?.load_parts()?.value;
/// assert_eq!(stored[1].name(), "pets");
/// assert_eq!(stored[1].load::<Vec<String>>(&[])?.0, ["owl"]);
/// # Ok::<(), serial::Error>(())
/// ```
#[derive(Debug)]
#[must_use]
pub struct Parts<'a> {
    name: &'a str,
    parts: Vec<&'a Part>,
    removed: Vec<&'a str>,
}

impl<'a> Parts<'a> {
    /// A struct called `name`, with a field for each of the `parts`.
    pub fn new(name: &'a str, parts: impl IntoIterator<Item = &'a Part>) -> Self {
        Self { name, parts: parts.into_iter().collect(), removed: Vec::new() }
    }

    /// Records the names of parts that the game drops on purpose, for a release test.
    pub fn removed(mut self, names: impl IntoIterator<Item = &'a str>) -> Self {
        self.removed.extend(names);
        self
    }

    /// The schema of the whole. To a release test, any part may be missing from an older save.
    ///
    /// It fails if a name is empty, is over 1,024 bytes or is used twice.
    pub fn schema(&self) -> Result<Graph> {
        self.schema_for(None)
    }

    fn schema_for(&self, version: Option<u32>) -> Result<Graph> {
        let mut names = BTreeSet::new();
        let mut fields = Vec::new();
        for Part { name, aliases, schema, version: own, .. } in &self.parts {
            if name.is_empty() || !names.insert(name) {
                let message =
                    format_args!("each part needs a name of its own, and {name:?} is none");
                return Err(Error::new(ErrorKind::InvalidValue, message));
            }
            let hints = Hints {
                aliases: aliases.iter().map(|alias| alias.clone().into()).collect(),
                default: Some(Hook::Elsewhere),
                version: version.filter(|version| version != own).map(|_| *own),
                ..Hints::default()
            };
            fields.push(Graft { name, schema, hints });
        }
        let schema = Graph::of_fields(self.name, fields, &self.removed);
        Graph::from_bytes(&schema.to_bytes()).map_err(Error::into_refusal)?;
        Ok(schema)
    }

    /// Joins the parts, after a trial decode of those that need one.
    ///
    /// It fails as [`schema`](Self::schema) and [`Options::draft`] do.
    pub fn draft(&self, options: &Options) -> Result<Draft> {
        let schema = self.schema_for(Some(options.version))?.to_bytes();
        let (mut payload, mut worst) = (Vec::new(), Assurance::Loads);
        let len = self.parts.iter().map(|part| part.bytes.len() + 16).sum::<usize>();
        reserve(&mut payload, len.min(options.limits.size()))?;
        for part in &self.parts {
            match part.source {
                Source::Encoded { assurance: Assurance::Untried, rehearse, .. }
                    if options.rehearse =>
                {
                    rehearse(part)?;
                }
                Source::Encoded { assurance, .. } => worst = worst.max(assurance),
                Source::Loaded { .. } => {}
            }
            // The walk is that of a load, so it also shows that the save can be taken apart.
            let bytes = part.bytes.joined()?;
            let mut events = Events::new(part.schema.root(), &bytes, &options.limits)?;
            let copied = events.copy_next(&mut payload).and_then(|()| events.next().transpose());
            copied.map_err(|mut error| {
                error.in_member(&part.name);
                error.into_refusal()
            })?;
            options.limits.check_size(payload.len() as u64)?;
        }
        let draft = Draft::new(*options, Section { schema, bytes: payload.into() }, worst);
        #[cfg(feature = "std")]
        let draft = draft.of(super::ledger::subject::Subject::Parts(
            self.parts.iter().map(|it| it.subject()).collect(),
        ));
        Ok(draft)
    }
}

/// A part for each field of the struct in `payload`.
fn split(header: &Header, payload: &[u8]) -> Result<Vec<Part>> {
    let schema = header.schema()?;
    let root = schema.root();
    if root.kind() != Kind::Struct {
        let message = format_args!("the save holds a `{root}`, which has no named parts");
        return Err(Error::new(ErrorKind::Incompatible, message));
    }
    #[cfg(feature = "std")]
    let origin = header.origin.clone().map(std::sync::Arc::from);
    let mut events = Events::new(root, payload, &header.options.limits)?;
    events.next().transpose()?;

    // Each part gets a copy of the types that it shares with others.
    let (mut parts, mut weight) = (Vec::new(), 0);
    let version = schema.version.unwrap_or(header.version());
    for member in root.members() {
        let (schema, mut bytes) = (Graph::of_member(member), Vec::new());
        weight += schema.weight();
        if weight > MAX_PARTS {
            let message = "the schemas of the save's parts are too large";
            return Err(Error::new(ErrorKind::LimitExceeded, message));
        }
        events.charge(schema.names_len() + root.name().len())?;
        events.copy_next(&mut bytes)?;
        parts.push(Part {
            name: member.name().to_string(),
            aliases: Vec::new(),
            schema,
            bytes: bytes.into(),
            version: member.hints().version.unwrap_or(version),
            options: header.options,
            source: Source::Loaded {
                root: root.name().into(),
                witness: header.witness(),
                #[cfg(feature = "std")]
                origin: origin.clone(),
            },
        });
    }
    events.try_for_each(|event| event.map(drop))?;
    Ok(parts)
}

impl<'a> Opened<'a> {
    /// Reads the payload and takes it apart. See [`Parts`](super::Parts).
    ///
    /// # Errors
    ///
    /// Those of [`Options::read`], with no backup to turn to.
    pub fn load_parts(self) -> Result<Loaded<Vec<Part>>> {
        self.verify(Header::failed_read)?.into_parts()
    }
}

impl Verified<'_> {
    pub(super) fn into_parts(self) -> Result<Loaded<Vec<Part>>> {
        let Self { header, payload, .. } = self;
        Ok(Loaded {
            value: split(&header, &payload).map_err(|error| header.failed_migration(error))?,
            header,
            changes: Vec::new(),
            #[cfg(feature = "std")]
            recovery: None,
        })
    }
}
