//! Comparing, cloning and printing with a stack on the heap. The derived forms recurse, and would
//! overflow a thread's stack on a value that the limits accept.
//!
//! Few programs need this, and `#[inline]` spares the others the time to compile it.

use alloc::boxed::Box;
use alloc::vec;
use alloc::vec::Vec;
use core::fmt::{self, Debug, Formatter};

use super::{Value, number, other_scalar};

/// Stands where an item is yet to be put.
const GAP: Value<'static> = Value::Option(None);

impl<'a> Value<'a> {
    /// The value at `index` inside a container. A map's entry is two.
    #[inline]
    pub(super) fn item(&self, index: usize) -> Option<&Self> {
        match self {
            Self::Option(Some(inner)) | Self::Variant(_, inner) if index == 0 => Some(inner),
            Self::List(items) => items.get(index),
            Self::Map(entries) => {
                entries.get(index / 2).map(|(key, value)| [key, value][index % 2])
            }
            Self::Struct(fields) => fields.get(index).map(|field| &field.1),
            Self::Option(_) | Self::Variant(..) | number!() | other_scalar!() => None,
        }
    }

    #[inline]
    fn set_item(&mut self, index: usize, item: Self) {
        match self {
            Self::Option(Some(inner)) | Self::Variant(_, inner) => **inner = item,
            Self::List(items) => items[index] = item,
            Self::Map(entries) if index.is_multiple_of(2) => entries[index / 2].0 = item,
            Self::Map(entries) => entries[index / 2].1 = item,
            Self::Struct(fields) => fields[index].1 = item,
            Self::Option(None) | number!() | other_scalar!() => {}
        }
    }

    /// A copy with gaps for its items.
    #[inline]
    fn outline(&self) -> Self {
        match self {
            Self::Bool(flag) => Self::Bool(*flag),
            Self::Char(char) => Self::Char(*char),
            Self::Unsigned(number) => Self::Unsigned(*number),
            Self::Signed(number) => Self::Signed(*number),
            Self::F32(float) => Self::F32(*float),
            Self::F64(float) => Self::F64(*float),
            Self::Rotation(quaternion) => Self::Rotation(*quaternion),
            Self::String(text) => Self::String(text.clone()),
            Self::Cbor(bytes) => Self::Cbor(bytes.clone()),
            Self::Described(bytes) => Self::Described(bytes.clone()),
            Self::Option(inner) => Self::Option(inner.as_ref().map(|_| Box::new(GAP))),
            Self::List(items) => Self::List(items.iter().map(|_| GAP).collect()),
            Self::Map(entries) => Self::Map(entries.iter().map(|_| (GAP, GAP)).collect()),
            Self::Struct(fields) => {
                Self::Struct(fields.iter().map(|(name, _)| (name.clone(), GAP)).collect())
            }
            Self::Variant(name, _) => Self::Variant(name.clone(), Box::new(GAP)),
        }
    }

    /// Whether the two are equal, if their items are.
    #[inline]
    fn has_outline_of(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Bool(left), Self::Bool(right)) => left == right,
            (Self::Char(left), Self::Char(right)) => left == right,
            (Self::Unsigned(left), Self::Unsigned(right)) => left == right,
            (Self::Signed(left), Self::Signed(right)) => left == right,
            (Self::F32(left), Self::F32(right)) => left == right,
            (Self::F64(left), Self::F64(right)) => left == right,
            (Self::Rotation(left), Self::Rotation(right)) => left == right,
            (Self::String(left), Self::String(right)) => left == right,
            (Self::Cbor(left), Self::Cbor(right))
            | (Self::Described(left), Self::Described(right)) => left == right,
            (Self::Option(left), Self::Option(right)) => left.is_some() == right.is_some(),
            (Self::List(left), Self::List(right)) => left.len() == right.len(),
            (Self::Map(left), Self::Map(right)) => left.len() == right.len(),
            (Self::Struct(left), Self::Struct(right)) => {
                left.iter().map(|field| &field.0).eq(right.iter().map(|field| &field.0))
            }
            (Self::Variant(left, _), Self::Variant(right, _)) => left == right,
            _ => false,
        }
    }

    /// Itself and all that is in it, each container before its items.
    #[inline]
    fn descendants(&self) -> impl Iterator<Item = &Self> {
        let mut open = vec![(self, 0)];
        core::iter::once(self).chain(core::iter::from_fn(move || {
            loop {
                let (owner, index) = open.pop()?;
                if let Some(item) = owner.item(index) {
                    open.extend([(owner, index + 1), (item, 0)]);
                    return Some(item);
                }
            }
        }))
    }

    /// Prints a scalar or the start of a container, and gives what will end it.
    #[inline]
    fn begin(&self, f: &mut Formatter<'_>) -> Result<&'static str, fmt::Error> {
        match self {
            Self::Bool(flag) => write!(f, "Bool({flag})").map(|()| ""),
            Self::Char(char) => write!(f, "Char({char:?})").map(|()| ""),
            Self::Unsigned(number) => write!(f, "Unsigned({number})").map(|()| ""),
            Self::Signed(number) => write!(f, "Signed({number})").map(|()| ""),
            Self::F32(float) => write!(f, "F32({float:?})").map(|()| ""),
            Self::F64(float) => write!(f, "F64({float:?})").map(|()| ""),
            Self::Rotation(quaternion) => write!(f, "Rotation({quaternion:?})").map(|()| ""),
            Self::String(text) => write!(f, "String({text:?})").map(|()| ""),
            Self::Described(bytes) => write!(f, "Described({bytes:?})").map(|()| ""),
            Self::Cbor(bytes) => write!(f, "Cbor({bytes:?})").map(|()| ""),
            Self::Option(None) => f.write_str("None").map(|()| ""),
            Self::Option(Some(_)) => f.write_str("Some(").map(|()| ")"),
            Self::List(_) => f.write_str("[").map(|()| "]"),
            Self::Map(_) | Self::Struct(_) => f.write_str("{").map(|()| "}"),
            Self::Variant(name, _) => write!(f, "{}(", name.escape_debug()).map(|()| ")"),
        }
    }
}

impl PartialEq for Value<'_> {
    #[inline]
    fn eq(&self, other: &Self) -> bool {
        self.descendants().zip(other.descendants()).all(|(left, right)| left.has_outline_of(right))
    }
}

impl Clone for Value<'_> {
    #[inline]
    fn clone(&self) -> Self {
        let (mut owners, mut at) = (Vec::new(), (self, self.outline(), 0));
        loop {
            if let Some(item) = at.0.item(at.2) {
                owners.push(core::mem::replace(&mut at, (item, item.outline(), 0)));
            } else if let Some((original, mut copy, index)) = owners.pop() {
                copy.set_item(index, at.1);
                at = (original, copy, index + 1);
            } else {
                return at.1;
            }
        }
    }
}

/// Prints as `{name: String("ann"), bag: [Sword([]), Gold(Unsigned(3))]}`. With `{:#?}`, each
/// element, entry and field has its own line.
impl Debug for Value<'_> {
    #[inline]
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let (mut open, mut indent) = (vec![(self, self.begin(f)?, 0)], 0);
        let new_line = |f: &mut Formatter<'_>, indent: usize| {
            f.write_str("\n").and_then(|()| (0..indent).try_for_each(|_| f.write_str("    ")))
        };
        while let Some((owner, end, index)) = open.pop() {
            let has_lines =
                f.alternate() && matches!(owner, Self::List(_) | Self::Map(_) | Self::Struct(_));
            let Some(item) = owner.item(index) else {
                if has_lines && index > 0 {
                    indent -= 1;
                    f.write_str(",").and_then(|()| new_line(f, indent))?;
                }
                f.write_str(end)?;
                continue;
            };
            match (owner, index) {
                (Self::Map(_), _) if index % 2 == 1 => f.write_str(": ")?,
                (_, 0) if has_lines => {
                    indent += 1;
                    new_line(f, indent)?;
                }
                (_, 0) => {}
                _ if has_lines => f.write_str(",").and_then(|()| new_line(f, indent))?,
                _ => f.write_str(", ")?,
            }
            if let Self::Struct(fields) = owner {
                write!(f, "{}: ", fields[index].0.escape_debug())?;
            }
            open.extend([(owner, end, index + 1), (item, item.begin(f)?, 0)]);
        }
        Ok(())
    }
}
