use alloc::borrow::Cow;
use alloc::boxed::Box;
use alloc::vec::Vec;

use super::head::Head;
use super::{Events, Value, number, other_scalar};
use crate::error::{Cause, Result};
use crate::limits::Limits;
use crate::schema::Node;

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
        let (_, value) = events.next_value(&mut Events::charge)?;
        events.next().transpose().map(|_| value)
    }
}

/// Pays for so many bytes of a tree.
type Charge<'c, 'a> = &'c mut dyn FnMut(&mut Events<'a>, usize) -> Result<()>;

impl<'a> Events<'a> {
    /// The next value and its type, in `limit` bytes that do not count against the walk's own.
    #[doc(hidden)]
    pub fn __next_value(&mut self, limit: usize) -> Result<(Node<'a>, Value<'a>)> {
        let mut left = limit;
        self.next_value(&mut |_, bytes| {
            left = left.checked_sub(bytes).ok_or(Cause::MemoryLimit { limit })?;
            Ok(())
        })
    }

    fn next_value(&mut self, charge: Charge<'_, 'a>) -> Result<(Node<'a>, Value<'a>)> {
        let mut open = Vec::<Partial<'a>>::new();
        loop {
            let (node, value) = match Head::of(self.next().ok_or(Cause::Truncated)??) {
                Some(Head::Scalar(node, value)) => (node, value),
                Some(head) => {
                    let node = head.node();
                    let value = empty(head, &mut |bytes| charge(self, bytes))?;
                    open.push(Partial { node, value, key: None });
                    continue;
                }
                None => open.pop().map(|it| (it.node, it.value)).ok_or(Cause::Truncated)?,
            };
            let Some(owner) = open.last_mut() else { return Ok((node, value)) };
            owner.add(value);
        }
    }
}

/// A value with room for its items.
fn empty<'a>(head: Head<'a>, charge: &mut impl FnMut(usize) -> Result<()>) -> Result<Value<'a>> {
    let (boxed, gap) = (size_of::<Value<'_>>(), Value::Option(None));
    match head {
        Head::Scalar(_, value) => Ok(value),
        Head::Option(_, is_some) => charge(usize::from(is_some) * boxed).map(|()| gap),
        Head::Variant(node, it) => {
            // The choices of a union have no names, and go by their positions.
            let name = if node.__is_union() {
                alloc::format!("{}", it.tag()).into()
            } else {
                it.name().into()
            };
            charge(boxed).map(|()| Value::Variant(name, gap.into()))
        }
        Head::List(_, len) | Head::Set(_, len) => reserve(len, charge).map(Value::List),
        Head::Map(_, len) => reserve(len, charge).map(Value::Map),
        Head::Struct(node) => reserve(node.members().len(), charge).map(Value::Struct),
    }
}

fn reserve<T>(len: usize, charge: &mut impl FnMut(usize) -> Result<()>) -> Result<Vec<T>> {
    let (mut items, bytes) = (Vec::new(), len.saturating_mul(size_of::<T>()));
    charge(bytes)?;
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
            number!() | other_scalar!() => {}
        }
    }
}
