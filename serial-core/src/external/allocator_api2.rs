//! allocator-api2's `Vec` and `Box`, on the heap or in the arena of the decode.

use allocator_api2::{boxed::Box, vec::Vec};
use bumpalo::Bump;

use crate::error::{Error, ErrorKind};
use crate::mem::{Allocator, Arena, Concrete, FixedArena, Global};
use crate::traits::list::{List, like_vec};
use crate::types::macros::{pointer_schema, serialize_pointer};
use crate::unchecked::heap;
use crate::with::{Adapter, DeserializeWith, Each, Elementwise, SerializeWith, With, each::each};
use crate::{Deserialize, Failed, Reader, Schema, Serialize, Writer};

/// An allocator that a decode can supply.
#[diagnostic::on_unimplemented(
    message = "a container in `{Self}` cannot be decoded",
    note = "use `Global`, or a reference to a `serial::mem::Arena`, a `serial::mem::FixedArena` or a `bumpalo::Bump`"
)]
pub trait Supplied<'de>: Allocator + Sized {
    /// The allocator, given the arena of the decode.
    fn from_arena(arena: Concrete<'de>) -> Option<Self>;
}

impl Supplied<'_> for Global {
    fn from_arena(_: Concrete<'_>) -> Option<Self> {
        Some(Self)
    }
}

impl<'de: 'a, 'a> Supplied<'de> for &'a Arena {
    fn from_arena(arena: Concrete<'de>) -> Option<Self> {
        if let Concrete::Owning(arena) = arena { arena.downcast_ref() } else { None }
    }
}

impl<'de: 'a, 'a, const MIN_ALIGN: usize> Supplied<'de> for &'a Bump<MIN_ALIGN> {
    fn from_arena(arena: Concrete<'de>) -> Option<Self> {
        if let Concrete::Owning(arena) = arena { arena.downcast_ref() } else { None }
    }
}

impl<'de: 's, 's: 'a, 'a> Supplied<'de> for &'a FixedArena<'s> {
    fn from_arena(arena: Concrete<'de>) -> Option<Self> {
        if let Concrete::Fixed(arena) = arena { Some(arena) } else { None }
    }
}

#[inline]
fn allocator<'de, M: Supplied<'de>>(reader: &mut Reader<'de, '_>) -> Result<M, Failed> {
    let arena = reader.arena().map_or(Concrete::Unknown, |arena| arena.__concrete());
    M::from_arena(arena).ok_or_else(|| {
        let name = core::any::type_name::<M>();
        let message = format_args!("this container needs a `{name}`, passed with `from_bytes_in`");
        reader.fail_at(reader.position(), Error::new(ErrorKind::NeedsArena, message))
    })
}

impl<T, M: Allocator> List for Vec<T, M> {
    like_vec!(try_reserve_exact);
}

super::list::list! {
    [T, M: Allocator] Vec<T, M> where [M: Supplied<'de>],
    inline = 0, |reader| Vec::new_in(allocator(reader)?)
}

impl<T: Schema + ?Sized, M: Allocator> Schema for Box<T, M> {
    pointer_schema!(T);
}

impl<T: Serialize + ?Sized, M: Allocator> Serialize for Box<T, M> {
    serialize_pointer!(owns = true);
}

impl<'de, T: Deserialize<'de>, M: Supplied<'de>> Deserialize<'de> for Box<T, M> {
    #[inline]
    fn deserialize(reader: &mut Reader<'de, '_>) -> Result<Self, Failed> {
        heap::boxed_in(reader, allocator)
    }

    #[inline]
    fn deserialize_into(&mut self, reader: &mut Reader<'de, '_>) -> Result<(), Failed> {
        reader.nested(|reader| reader.read_into(&mut **self))
    }
}

impl<'de, T: Deserialize<'de>, M: Supplied<'de>> Deserialize<'de> for Box<[T], M> {
    fn deserialize(reader: &mut Reader<'de, '_>) -> Result<Self, Failed> {
        reader.read().map(Vec::into_boxed_slice)
    }
}

each! {
    [T, M: Allocator] Box<T, M> as Box<With<A, T>, M> where [M: Supplied<'de>];
    |value, writer| writer.write(&With::<A, T>::from_ref(value));
    |reader| reader.read().map(With::<A, T>::peel_box_in);
    |value| reader.nested(|reader| A::deserialize_into(value, reader));
}
