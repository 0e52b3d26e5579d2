//! The differences between two payloads, whose schemas may differ.
//!
//! Both are walked in step. Only fields and entries that come in another order are held back.

use std::collections::HashMap;

use serial::schema::{Kind, Node};
use serial::value::{Event, Value};

use crate::json::{self, excerpt};
use crate::path::Trail;
use crate::{Result, Walk};

/// What became of a value. The texts are JSON on one line, cut short if it is long.
pub enum Difference {
    Changed { old: String, new: String },
    Removed(String),
    Added(String),
}

/// Calls `report` with each difference, in stored order, until that fails.
pub fn compare(
    mut old: Walk<'_>,
    mut new: Walk<'_>,
    report: impl FnMut(&Trail, Difference) -> Result<()>,
) -> Result<()> {
    Comparison { trail: Trail::default(), report }.next(&mut old, &mut new)?;
    old.finish().and_then(|()| new.finish())
}

struct Comparison<F> {
    trail: Trail,
    report: F,
}

fn is_list(node: Node<'_>) -> bool {
    matches!(node.kind(), Kind::Array(_) | Kind::Seq | Kind::Set | Kind::Tuple)
}

/// For an option, whether it holds a value.
fn presence(head: &Event<'_>) -> Option<bool> {
    match *head {
        Event::Open(node, len) if node.kind() == Kind::Option => Some(len > 0),
        _ => None,
    }
}

impl<F: FnMut(&Trail, Difference) -> Result<()>> Comparison<F> {
    fn next(&mut self, old: &mut Walk<'_>, new: &mut Walk<'_>) -> Result<()> {
        self.values(old.step()?, new.step()?, old, new)
    }

    fn values<'o, 'n>(
        &mut self,
        was: Event<'o>,
        is: Event<'n>,
        old: &mut Walk<'o>,
        new: &mut Walk<'n>,
    ) -> Result<()> {
        match (presence(&was), presence(&is)) {
            (Some(true), None) => {
                return self.values(old.step()?, is, old, new).and_then(|()| old.close());
            }
            (None, Some(true)) => {
                return self.values(was, new.step()?, old, new).and_then(|()| new.close());
            }
            _ => {}
        }
        match (&was, &is) {
            (Event::Scalar(_, was), Event::Scalar(_, is)) if is_same(was, is) => return Ok(()),
            (Event::Variant(_, was), Event::Variant(_, is)) if was.name() == is.name() => {
                self.trail.push_name(is.name());
                self.next(old, new)?;
                self.trail.pop();
            }
            (&Event::Open(from, old_len), &Event::Open(to, new_len)) => {
                let lens = [old_len, new_len];
                match (from.kind(), to.kind()) {
                    (Kind::Option, Kind::Option) if lens == [0, 0] => {}
                    (Kind::Option, Kind::Option) if lens == [1, 1] => self.next(old, new)?,
                    (Kind::Struct, Kind::Struct) => self.fields(from, to, old, new)?,
                    (Kind::Map, Kind::Map) => self.entries(lens, old, new)?,
                    (Kind::Set, Kind::Set) => self.members(lens, old, new)?,
                    _ if is_list(from) && is_list(to) => self.elements(lens, old, new)?,
                    _ => return self.changed(was, is, old, new),
                }
            }
            _ => return self.changed(was, is, old, new),
        }
        old.close().and_then(|()| new.close())
    }

    fn changed<'o, 'n>(
        &mut self,
        was: Event<'o>,
        is: Event<'n>,
        old: &mut Walk<'o>,
        new: &mut Walk<'n>,
    ) -> Result<()> {
        let (old, new) = json::contrast(was, is, old, new)?;
        (self.report)(&self.trail, Difference::Changed { old, new })
    }

    /// Reports the next value of `walk`, which the other side lacks.
    fn lone(&mut self, difference: fn(String) -> Difference, walk: &mut Walk<'_>) -> Result<()> {
        (self.report)(&self.trail, difference(excerpt(walk.step()?, walk)?))
    }

    fn elements(&mut self, lens: [usize; 2], old: &mut Walk<'_>, new: &mut Walk<'_>) -> Result<()> {
        for index in 0..lens[0].max(lens[1]) {
            self.trail.push_index(index);
            match lens.map(|len| index < len) {
                [true, true] => self.next(old, new)?,
                [true, false] => self.lone(Difference::Removed, old)?,
                [false, _] => self.lone(Difference::Added, new)?,
            }
            self.trail.pop();
        }
        Ok(())
    }

    fn fields(
        &mut self,
        from: Node<'_>,
        to: Node<'_>,
        old: &mut Walk<'_>,
        new: &mut Walk<'_>,
    ) -> Result<()> {
        let has = |node: Node<'_>, name| node.members().any(|field| field.name() == name);
        let mut ahead = from.members().map(|field| field.name()).peekable();
        let mut held = Vec::new();
        for name in to.members().map(|field| field.name()) {
            let held_at = held.iter().position(|&(passed, _)| passed == name);
            let is_ahead = ahead.peek() == Some(&name) || held_at.is_none() && has(from, name);
            while is_ahead && let Some(passed) = ahead.next().filter(|&next| next != name) {
                match has(to, passed) {
                    true => held.push((passed, old.detach()?)),
                    false => self.removed_field(passed, old)?,
                }
            }
            self.trail.push_name(name);
            match held_at {
                Some(at) => self.next(&mut old.revisit(&held.swap_remove(at).1)?, new)?,
                None if is_ahead => self.next(old, new)?,
                None => self.lone(Difference::Added, new)?,
            }
            self.trail.pop();
        }
        ahead.try_for_each(|name| self.removed_field(name, old))
    }

    fn removed_field(&mut self, name: &str, old: &mut Walk<'_>) -> Result<()> {
        self.trail.push_name(name);
        self.lone(Difference::Removed, old)?;
        self.trail.pop();
        Ok(())
    }

    fn entries(&mut self, lens: [usize; 2], old: &mut Walk<'_>, new: &mut Walk<'_>) -> Result<()> {
        let mut keys = Keys::new(lens[0]);
        for _ in 0..lens[1] {
            let key = json::next_as_line(new)?;
            self.trail.push_key(&key);
            match keys.seek(&key, old, Walk::detach)? {
                Found::Next => self.next(old, new)?,
                Found::Held(value) => self.next(&mut old.revisit(&value)?, new)?,
                Found::Nowhere => self.lone(Difference::Added, new)?,
            }
            self.trail.pop();
        }
        for (key, value) in keys.rest(old, Walk::detach)? {
            self.trail.push_key(&key);
            self.lone(Difference::Removed, &mut old.revisit(&value)?)?;
            self.trail.pop();
        }
        Ok(())
    }

    fn members(&mut self, lens: [usize; 2], old: &mut Walk<'_>, new: &mut Walk<'_>) -> Result<()> {
        let mut keys = Keys::new(lens[0]);
        for _ in 0..lens[1] {
            let member = json::next_as_line(new)?;
            if let Found::Nowhere = keys.seek(&member, old, |_| Ok(()))? {
                (self.report)(&self.trail, Difference::Added(json::cut(&member)))?;
            }
        }
        keys.rest(old, |_| Ok(()))?.try_for_each(|(member, ())| {
            (self.report)(&self.trail, Difference::Removed(json::cut(&member)))
        })
    }
}

/// The keys of the old map or set that have not been matched yet.
struct Keys<T> {
    unread: usize,
    /// Those that were passed over, each with its rank in `unread` and its value.
    held: HashMap<String, (usize, T)>,
}

enum Found<T> {
    /// The walk is just after the key.
    Next,
    Held(T),
    Nowhere,
}

impl<T> Keys<T> {
    fn new(len: usize) -> Self {
        Self { unread: len, held: HashMap::new() }
    }

    fn seek<'a>(
        &mut self,
        key: &str,
        old: &mut Walk<'a>,
        hold: impl Fn(&mut Walk<'a>) -> Result<T>,
    ) -> Result<Found<T>> {
        if let Some((_, value)) = self.held.remove(key) {
            return Ok(Found::Held(value));
        }
        while self.unread > 0 {
            self.unread -= 1;
            let next = json::next_as_line(old)?;
            if next == key {
                return Ok(Found::Next);
            }
            self.held.insert(next, (self.unread, hold(old)?));
        }
        Ok(Found::Nowhere)
    }

    /// All that are left, in stored order.
    fn rest<'a, H: Fn(&mut Walk<'a>) -> Result<T>>(
        mut self,
        old: &mut Walk<'a>,
        hold: H,
    ) -> Result<impl Iterator<Item = (String, T)> + use<T, H>> {
        // No JSON is empty, so this passes over every key.
        self.seek("", old, hold)?;
        let mut rest: Vec<_> = self.held.into_iter().collect();
        rest.sort_unstable_by_key(|&(_, (rank, _))| std::cmp::Reverse(rank));
        Ok(rest.into_iter().map(|(key, (_, value))| (key, value)))
    }
}

/// Floats are compared by their bits, as a desync shows there first. Numbers of different types
/// are the same if one converts exactly to the other.
fn is_same(old: &Value<'_>, new: &Value<'_>) -> bool {
    match (old, new) {
        (Value::F32(old), Value::F32(new)) => old.to_bits() == new.to_bits(),
        (&Value::Unsigned(unsigned), &Value::Signed(signed))
        | (&Value::Signed(signed), &Value::Unsigned(unsigned)) => signed.try_into() == Ok(unsigned),
        (Value::F32(_) | Value::F64(_), _) | (_, Value::F32(_) | Value::F64(_)) => {
            float_bits(old) == float_bits(new)
        }
        _ => old == new,
    }
}

fn float_bits(value: &Value<'_>) -> Option<u64> {
    let is_exact =
        |size: u128| size.leading_zeros() + size.trailing_zeros() + f64::MANTISSA_DIGITS >= 128;
    let float = match *value {
        Value::F32(float) => float.into(),
        Value::F64(float) => float,
        Value::Unsigned(number) if is_exact(number) => number as f64,
        Value::Signed(number) if is_exact(number.unsigned_abs()) => number as f64,
        _ => return None,
    };
    Some(float.to_bits())
}
