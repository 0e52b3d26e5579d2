use alloc::borrow::Cow;
use alloc::boxed::Box;
use alloc::vec::Vec;

use super::{Event, Events, Value};
use crate::error::{Cause, Result};
use crate::limits::Limits;
use crate::schema::{Kind, Node};

/// A container that is being filled.
struct Partial<'a> {
    node: Node<'a>,
    value: Value<'a>,
    /// A map's key that waits for its value.
    key: Option<Value<'a>>,
}

impl<'a> Value<'a> {
    /// Decodes `bytes`, which hold one value of the type `root`.
    ///
    /// A tree takes 32 to 80 bytes of memory for each value in it. [`Events`] takes next to none.
    pub fn from_bytes(root: Node<'a>, bytes: &'a [u8], limits: &Limits) -> Result<Self> {
        let mut events = Events::new(root, bytes, limits)?;
        let (mut open, mut whole) = (Vec::<Partial<'a>>::new(), None);
        while let Some(event) = events.next() {
            let done = match event? {
                Event::Scalar(_, value) => Some(value),
                Event::Close => open.pop().map(|partial| partial.value),
                Event::Open(node, len) => {
                    open.push(Partial { node, value: empty(node, len, &mut events)?, key: None });
                    None
                }
                Event::Variant(node, variant) => {
                    events.charge(size_of::<Self>())?;
                    let value = Self::Variant(variant.name().into(), Box::new(Self::Option(None)));
                    open.push(Partial { node, value, key: None });
                    None
                }
            };
            match (done, open.last_mut()) {
                (Some(value), Some(owner)) => owner.add(value),
                (done, _) => whole = done,
            }
        }
        whole.ok_or_else(|| Cause::Truncated.into())
    }
}

/// A container with room for `len` items.
fn empty<'a>(node: Node<'a>, len: usize, events: &mut Events<'a>) -> Result<Value<'a>> {
    Ok(match node.kind() {
        Kind::Option => {
            events.charge(len * size_of::<Value<'_>>())?;
            Value::Option(None)
        }
        Kind::Map => Value::Map(reserve(len, events)?),
        Kind::Struct => Value::Struct(reserve(len, events)?),
        _ => Value::List(reserve(len, events)?),
    })
}

fn reserve<T>(len: usize, events: &mut Events<'_>) -> Result<Vec<T>> {
    let (mut items, bytes) = (Vec::new(), len.saturating_mul(size_of::<T>()));
    events.charge(bytes)?;
    items.try_reserve_exact(len).map_err(|_| Cause::OutOfMemory { bytes })?;
    Ok(items)
}

impl<'a> Partial<'a> {
    fn add(&mut self, value: Value<'a>) {
        match &mut self.value {
            Value::Option(inner) => *inner = Some(Box::new(value)),
            Value::Variant(_, payload) => **payload = value,
            Value::List(items) => items.push(value),
            Value::Map(entries) => match self.key.take() {
                Some(key) => entries.push((key, value)),
                None => self.key = Some(value),
            },
            Value::Struct(fields) => {
                let name = self.node.member(fields.len()).map_or("", |field| field.name());
                fields.push((Cow::Borrowed(name), value));
            }
            _ => {}
        }
    }
}
