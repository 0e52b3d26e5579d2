//! One field of a save whose fields are known only at run time.

use alloc::string::String;
use alloc::vec;
use alloc::vec::Vec;
use core::fmt;
use core::mem::MaybeUninit;

use crate::decode::Decoder;
use crate::error::{Error, Result};
use crate::loading::change::Change;
use crate::save::Options;
use crate::save::format::section::{self, Migrated};
use crate::save::read::failure::Failure;
use crate::save::read::input::Bytes;
use crate::save::read::witness::Witness;
use crate::save::write::checked::{self, Assurance};
use crate::save::write::pieces::Pieces;
use crate::schema::graft::Graft;
use crate::schema::hints::Hints;
use crate::schema::{Graph, Kind, Schema};
use crate::traits::{DeserializeOwned, Serialize};
use crate::wire::Context;

/// An encoded value with its name and its schema: one of the [`Parts`](crate::save::Parts) of a save.
pub struct Part {
    pub(crate) name: String,
    pub(crate) aliases: Vec<String>,
    pub(crate) schema: Graph,
    /// A message of its own, so its padding counts from its own start.
    pub(crate) bytes: Pieces,
    /// The version of the game that encoded it.
    pub(crate) version: u32,
    pub(crate) options: Options,
    pub(crate) source: Source,
}

pub(crate) enum Source {
    Encoded {
        assurance: Assurance,
        rehearse: fn(&Part) -> Result<()>,
        #[cfg(feature = "std")]
        loads_as: crate::save::ledger::type_name::TypeName,
    },
    Loaded {
        root: alloc::boxed::Box<str>,
        witness: Witness,
        #[cfg(feature = "std")]
        origin: Option<std::sync::Arc<crate::save::format::header::Origin>>,
    },
}

impl Part {
    /// Encodes `value`, which is to be loaded as a `T`. It may borrow what a `T` owns.
    ///
    /// It does nothing but encode. If the value needs a trial decode,
    /// [`Parts::draft`](crate::save::Parts::draft) does that, so it can be on another thread.
    pub fn new<T: DeserializeOwned>(
        name: &str,
        value: &(impl Serialize + ?Sized),
        options: &Options,
        context: Context<'_>,
    ) -> Result<Self> {
        fn schema_of<V: Schema + ?Sized>(_: &V) -> Graph {
            Graph::of::<V>().renumbered()
        }
        let (bytes, assurance) = checked::encode(value, &options.rehearse(false), context)
            .map_err(|error| in_part(error, "", name))?;
        // A described value may be only for writing. Here the type that reads it is known.
        let schema = schema_of(value);
        let assurance =
            if schema.root().kind() == Kind::Described { Assurance::Untried } else { assurance };
        let rehearse = |part: &Self| part.load::<T>(&[]).map(drop).map_err(Error::into_refusal);
        Ok(Self {
            name: name.into(),
            aliases: Vec::new(),
            schema,
            bytes,
            version: options.version,
            options: *options,
            source: Source::Encoded {
                assurance,
                rehearse,
                #[cfg(feature = "std")]
                loads_as: crate::save::ledger::type_name::TypeName::of::<T>(),
            },
        })
    }

    /// Records a former name, so that a release test takes the part for the one that had it.
    #[must_use]
    pub fn alias(mut self, former: &str) -> Self {
        self.aliases.push(former.into());
        self
    }

    /// As if `version` had encoded it, so that a load runs the later `upgrade` steps. It is `None`
    /// if there are none.
    #[doc(hidden)]
    pub fn __backdated(mut self, version: u32) -> Option<Self> {
        self.version = version;
        self.schema.forget_upgrades_after(version).then_some(self)
    }

    /// The name of its field in the save.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The [version](Options::version) of the game that encoded it, which a carried part keeps.
    pub fn version(&self) -> u32 {
        self.version
    }

    /// Decodes it, after migrating it if the type has changed, and gives what was migrated.
    ///
    /// It fails as [`Options::read`] does once it has read the file.
    pub fn load<T: DeserializeOwned>(&self, context: Context<'_>) -> Result<(T, Vec<Change>)> {
        let attempt = self.witness().map(|witness| witness.clone().attempt::<T>(Some(&self.name)));
        let _load = self.options.start_load(self.version);
        let stored = self.bytes.joined()?;
        let migrated = self.migrate(&stored, &Graph::of::<T>().renumbered(), context);
        let (Migrated { bytes, marks }, mut changes) =
            migrated.map_err(|error| self.failed_load(error))?;
        let decoder = Decoder::new().limits(self.options.limits).context(context);
        let (slot, mut unread) = (&mut MaybeUninit::uninit(), Vec::new());
        let value = section::decode::<T>(decoder, &bytes, marks, slot, &mut unread)
            .map_err(|error| self.failed_load(in_part(error, self.root(), &self.name)))?;
        changes.extend(unread.into_iter().map(|change| change.in_field(self.root(), &self.name)));
        #[cfg(all(feature = "serde", feature = "std"))]
        crate::loading::findings::take(&mut changes);
        if let Some(attempt) = attempt {
            attempt.succeeded(&changes);
        }
        Ok((value.into_inner(), changes))
    }

    fn migrate<'a>(
        &self,
        bytes: &'a [u8],
        current: &Graph,
        context: Context<'_>,
    ) -> Result<(Migrated<'a>, Vec<Change>)> {
        let bytes = Bytes::Borrowed(bytes);
        if self.schema.to_bytes() == current.to_bytes() {
            return Ok((bytes.into(), Vec::new()));
        }
        // As the one field of a struct, it has the same bytes and gets its whole path in reports.
        let [stored, current] = [&self.schema, current].map(|schema| {
            let field = Graft { name: &self.name, schema, hints: Hints::default() };
            Graph::of_fields(self.root(), vec![field], &[])
        });
        section::migrate([&stored, &current], bytes, &self.options, self.version, context)
    }

    fn root(&self) -> &str {
        match &self.source {
            Source::Loaded { root, .. } => root,
            Source::Encoded { .. } => "",
        }
    }

    fn witness(&self) -> Option<&Witness> {
        match &self.source {
            Source::Loaded { witness, .. } => Some(witness),
            Source::Encoded { .. } => None,
        }
    }

    /// Its name and where it comes from, for a write to judge the save that it replaces.
    #[cfg(feature = "std")]
    pub(crate) fn subject(&self) -> (String, crate::save::ledger::subject::PartSource) {
        use crate::save::ledger::subject::PartSource;
        let source = match &self.source {
            Source::Encoded { loads_as, .. } => PartSource::Encoded(*loads_as),
            Source::Loaded { witness, .. } => PartSource::Carried(witness.digest),
        };
        (self.name.clone(), source)
    }

    fn failed_load(&self, error: Error) -> Error {
        self.witness().inspect(|witness| witness.failed(Failure::Refusal));
        #[cfg(feature = "std")]
        if let Source::Loaded { origin: Some(origin), .. } = &self.source {
            return origin.failed_load(error);
        }
        error
    }
}

fn in_part(mut error: Error, root: &str, name: &str) -> Error {
    error.in_member(name);
    error.in_type(root);
    error
}

impl fmt::Debug for Part {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Part")
            .field("name", &self.name)
            .field("len", &self.bytes.len())
            .finish_non_exhaustive()
    }
}
