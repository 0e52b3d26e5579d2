//! State that a caller hands to the adapters of one encode or decode.

use core::any::{Any, type_name};

use super::{Reader, Writer};
use crate::error::{Error, ErrorKind, Failed};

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

fn find<T: Any>(context: Context<'_>) -> Option<&T> {
    context.iter().find_map(|value| value.downcast_ref())
}

#[cold]
fn lacking(name: &str) -> Error {
    let message = format_args!("the call needs a `{name}` in its context");
    Error::new(ErrorKind::InvalidValue, message)
}

impl<'w> Writer<'w> {
    /// The first `T` in the caller's [`Context`]. If there is none, the encode fails.
    #[inline]
    pub fn context<T: Any>(&mut self) -> Result<&'w T, Failed> {
        self.try_context().ok_or_else(|| self.fail(lacking(type_name::<T>())))
    }

    /// As [`context`](Self::context), for a value that the encoder can do without.
    #[inline]
    pub fn try_context<T: Any>(&self) -> Option<&'w T> {
        find(self.__context())
    }
}

/// In the context of the value that an `upgrade` takes. Today's rules hold only for what the last
/// step gives, and the load checks that.
pub(crate) struct Unfinished;

impl<'de> Reader<'de, '_> {
    /// Whether `validate`, `max_len` and `finite` must let a value pass.
    #[inline(always)]
    pub(crate) fn is_unfinished(&self) -> bool {
        #[cold]
        fn is_in(context: Context<'_>) -> bool {
            find::<Unfinished>(context).is_some()
        }
        is_in(self.whole_context())
    }

    /// The first `T` in the caller's [`Context`]. If there is none, the decode fails.
    #[inline]
    pub fn context<T: Any>(&mut self) -> Result<&'de T, Failed> {
        self.try_context().ok_or_else(|| self.fail_at(self.position(), lacking(type_name::<T>())))
    }

    /// As [`context`](Self::context), for a value that the decoder can do without.
    #[inline]
    pub fn try_context<T: Any>(&self) -> Option<&'de T> {
        find(self.whole_context())
    }
}
