//! Options and pointers.

use super::members::mark_opened;
use super::method::{Codec, Inside, Method, Opens, container};
use crate::with::{DeserializeWith, MaxLen, SerializeWith};
use crate::{Context, Failed, Reader, Writer};

container!(elementwise [T] Option<T>: T => MaxLen<MAX, A>);

impl<T, A: Opens<Option<T>, Inner: Codec<T>>, M: Method<T>> Method<Option<T>> for Inside<A, M> {
    #[inline]
    fn same(old: &Option<T>, new: &Option<T>, context: Context<'_>) -> bool {
        match (old, new) {
            (Some(old), Some(new)) => M::same(old, new, context),
            _ => old.is_some() == new.is_some(),
        }
    }

    fn write_change(
        old: &Option<T>,
        new: &Option<T>,
        writer: &mut Writer<'_>,
    ) -> Result<(), Failed> {
        writer.write(&new.is_some())?;
        match (old, new) {
            (Some(old), Some(new)) => M::write_change(old, new, writer),
            (None, Some(new)) => A::Inner::serialize(new, writer),
            (_, None) => Ok(()),
        }
    }

    fn apply_change(option: &mut Option<T>, reader: &mut Reader<'_, '_>) -> Result<(), Failed> {
        match (reader.read_presence()?, &mut *option) {
            (true, Some(value)) => M::apply_change(value, reader)?,
            (true, None) => *option = Some(A::Inner::deserialize(reader)?),
            (false, _) => *option = None,
        }
        Ok(())
    }

    #[inline]
    fn outline(option: &Option<T>, writer: &mut Writer<'_>) -> Result<(), Failed> {
        mark_opened(writer);
        writer.write(&option.is_some())?;
        option.as_ref().map_or(Ok(()), |value| M::outline(value, writer))
    }
}

/// A pointer has the changes of its target, which `$target` gives for writing.
#[cfg(feature = "alloc")]
macro_rules! pointer {
    ($pointer:ident<T $(: $bound:path)?>, |$value:ident, $reader:ident| $target:expr) => {
        impl<T $(: $bound)?, A, M> Method<$pointer<T>> for Inside<A, M>
        where
            A: Opens<$pointer<T>, Inner: Codec<T>>,
            M: Method<T>,
        {
            #[inline]
            fn same(old: &$pointer<T>, new: &$pointer<T>, context: Context<'_>) -> bool {
                core::ptr::eq::<T>(&**old, &**new) || M::same(old, new, context)
            }

            fn write_change(old: &$pointer<T>, new: &$pointer<T>, writer: &mut Writer<'_>) -> Result<(), Failed> {
                writer.nested(|writer| M::write_change(old, new, writer))
            }

            fn apply_change($value: &mut $pointer<T>, reader: &mut Reader<'_, '_>) -> Result<(), Failed> {
                reader.nested(|$reader| M::apply_change($target, $reader))
            }

            fn outline(value: &$pointer<T>, writer: &mut Writer<'_>) -> Result<(), Failed> {
                writer.nested(|writer| M::outline(value, writer))
            }
        }
    };
}

/// A target that others share is copied first, so that their value stays as it is.
#[cfg(feature = "alloc")]
macro_rules! shared {
    ($pointer:ident) => {
        container!([T: Clone] $pointer<T>: T => MaxLen<MAX, A>);
        pointer!($pointer<T: Clone>, |value, reader| {
            if $pointer::get_mut(value).is_none() {
                let header = crate::wire::HeapCost::pointer_header(align_of::<T>());
                reader.charge(header + size_of::<T>())?;
            }
            $pointer::make_mut(value)
        });
    };
}

#[cfg(feature = "alloc")]
const _: () = {
    use alloc::boxed::Box;
    use alloc::rc::Rc;
    #[cfg(target_has_atomic = "ptr")]
    use alloc::sync::Arc;

    container!(elementwise [T] Box<T>: T => MaxLen<MAX, A>);
    pointer!(Box<T>, |value, reader| value);
    shared!(Rc);
    #[cfg(target_has_atomic = "ptr")]
    shared!(Arc);
};
