//! State that a caller hands to the adapters of one encode or decode.

use core::any::Any;

use crate::error::{Error, ErrorKind};

/// Values that adapters and hand-written impls can reach by their types, such as a map of entities
/// or a table of interned names. Put one that they must change in a `RefCell`.
///
/// ```
/// use serial::with::{Adapter, DeserializeWith, SerializeWith};
/// use serial::{Decoder, Deserialize, Encoder, Failed, Reader, Serialize, Writer};
///
/// /// The sounds that are loaded. Their order differs from run to run.
/// struct Sounds(Vec<&'static str>);
///
/// /// Stores the position of a sound as its name.
/// struct ByName;
///
/// impl Adapter<usize> for ByName {
///     type Wire = str;
/// }
///
/// impl SerializeWith<usize> for ByName {
///     fn serialize(sound: &usize, writer: &mut Writer<'_>) -> Result<(), Failed> {
///         let Sounds(names) = writer.context()?;
///         writer.write(names[*sound])
///     }
/// }
///
/// impl<'de> DeserializeWith<'de, usize> for ByName {
///     fn deserialize(reader: &mut Reader<'de, '_>) -> Result<usize, Failed> {
///         let (Sounds(names), name): (_, &str) = (reader.context()?, reader.read()?);
///         names.iter().position(|it| *it == name).ok_or_else(|| reader.invalid("no such sound"))
///     }
/// }
///
/// #[derive(Serialize, Deserialize)]
/// struct Door(#[serial(with = ByName)] usize);
///
/// let (then, now) = (Sounds(vec!["creak", "slam"]), Sounds(vec!["slam"]));
/// let bytes = Encoder::new().context(&[&then]).to_vec(&Door(1))?;
/// let Door(sound) = Decoder::new().context(&[&now]).from_bytes(&bytes)?;
/// assert_eq!(sound, 0);
/// # Ok::<(), serial::Error>(())
/// ```
pub type Context<'a> = &'a [&'a dyn Any];

pub(super) fn find<T: Any>(context: Context<'_>) -> Option<&T> {
    context.iter().find_map(|value| value.downcast_ref())
}

#[cold]
pub(super) fn lacking(name: &str) -> Error {
    let message = format_args!("the call needs a `{name}` in its context");
    Error::new(ErrorKind::InvalidValue, message)
}

/// In the context of the value that an `upgrade` takes. Today's rules hold only for what the last
/// step gives, and the load checks that.
pub(crate) struct Unfinished;
