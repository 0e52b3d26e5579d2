use core::marker::PhantomData;

use super::{Adapter, DeserializeWith, SerializeWith};
use crate::traits::Makeup;
use crate::{Deserialize, Failed, Reader, Schema, Serialize, Writer};

/// Stores a `bytemuck::Pod` type as the `W` that has the same memory.
///
/// Name the numbers that the type is made of, such as `[f32; 4]`: the bytes are then the same on
/// every machine, and a dump shows the values. `[u8; N]` fits any type, but stores it in the byte
/// order of the machine.
///
/// ```
/// use serial::{Deserialize, Serialize, with::Pod};
/// # type Rgba16 = [[u16; 2]; 2];
///
/// #[derive(Serialize, Deserialize)]
/// struct Light {
///     #[serial(with = Pod<[u16; 4]>)]
///     colour: Rgba16,
/// }
/// ```
///
/// A `W` of another size fails to build:
///
/// ```compile_fail,E0080
/// use serial::with::{Pod, With};
///
/// serial::to_vec(&With::<Pod<[u8; 3]>, u32>::new(0));
/// ```
#[derive(Debug)]
pub struct Pod<W>(PhantomData<W>);

impl<W: Schema + bytemuck::Pod, T: bytemuck::Pod> Adapter<T> for Pod<W> {
    type Wire = W;
}

impl<W: Serialize + bytemuck::Pod, T: bytemuck::Pod> SerializeWith<T> for Pod<W> {
    const __MAKEUP: Makeup = W::__MAKEUP;

    #[inline]
    fn serialize(value: &T, writer: &mut Writer<'_>) -> Result<(), Failed> {
        writer.write(&cast::<T, W>(*value))
    }
}

impl<'de, W: Deserialize<'de> + bytemuck::Pod, T: bytemuck::Pod> DeserializeWith<'de, T>
    for Pod<W>
{
    #[inline]
    fn deserialize(reader: &mut Reader<'de, '_>) -> Result<T, Failed> {
        reader.read().map(cast::<W, T>)
    }
}

#[inline]
fn cast<T: bytemuck::Pod, U: bytemuck::Pod>(value: T) -> U {
    const { assert!(size_of::<T>() == size_of::<U>(), "`Pod<W>` needs a `W` of the field's size") };
    bytemuck::cast(value)
}
