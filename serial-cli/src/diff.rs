//! The differences between two payloads, whose schemas may differ.
//!
//! Both are walked in step. Only fields and entries that come in another order are held back.

use std::collections::{BTreeMap, HashMap};

use serial::schema::Node;
use serial::value::Value;

use crate::json::{self, Trail, excerpt};
use crate::runs::{self, Run};
use crate::{Head, Result, Walk};

/// What became of a value. The texts are JSON on one line, or hexadecimal for a run of bytes, and
/// are cut short if they are long.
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

/// A value's head, and the walk that has the rest of it.
type Begun<'w, 'a> = (Head<'a>, &'w mut Walk<'a>);

struct Comparison<F> {
    trail: Trail,
    report: F,
}

impl<F: FnMut(&Trail, Difference) -> Result<()>> Comparison<F> {
    fn next(&mut self, old: &mut Walk<'_>, new: &mut Walk<'_>) -> Result<()> {
        self.values((old.step()?, old), (new.step()?, new))
    }

    fn values(&mut self, (was, old): Begun<'_, '_>, (is, new): Begun<'_, '_>) -> Result<()> {
        use Head::{List, Map, Option, Scalar, Set, Struct, Variant};
        match (&was, &is) {
            (Option(_, false), Option(_, false)) => {}
            (Option(_, true), Option(_, true)) => self.next(old, new)?,
            (Option(..), Option(..)) => return self.changed((was, old), (is, new)),
            (Option(_, true), _) => {
                return self.values((old.step()?, old), (is, new)).and_then(|()| old.close());
            }
            (_, Option(_, true)) => {
                return self.values((was, old), (new.step()?, new)).and_then(|()| new.close());
            }
            (Scalar(_, was), Scalar(_, is)) if is_same(was, is) => return Ok(()),
            (Variant(_, was), Variant(_, is)) if was.name() == is.name() => {
                self.trail.push_name(is.name());
                self.next(old, new)?;
                self.trail.pop();
            }
            (&Struct(from), &Struct(to)) => self.fields([from, to], old, new)?,
            // The keys of a described map are fields only while they keep to one order.
            (Struct(_), Map(..)) | (Map(..), Struct(_)) if has_names(&was) && has_names(&is) => {
                self.named((&was, old), (&is, new))?
            }
            (&Map(_, from), &Map(_, to)) => self.entries([from, to], old, new)?,
            (&Set(_, from), &Set(_, to)) => self.members([from, to], old, new)?,
            (&List(was, from), &List(is, to)) if runs::are_bytes([was, is], [from, to]) => {
                self.bytes([from, to], old, new)?
            }
            (&List(_, from) | &Set(_, from), &List(_, to) | &Set(_, to)) => {
                self.elements([from, to], old, new)?
            }
            (
                Scalar(..) | Option(..) | Variant(..) | Struct(_) | Map(..) | Set(..) | List(..),
                _,
            ) => return self.changed((was, old), (is, new)),
        }
        old.close().and_then(|()| new.close())
    }

    fn changed(&mut self, (was, old): Begun<'_, '_>, (is, new): Begun<'_, '_>) -> Result<()> {
        let (old, new) = json::contrast(was, is, old, new)?;
        (self.report)(&self.trail, Difference::Changed { old, new })
    }

    /// Reports the next value of `walk`, which the other side lacks.
    fn lone(&mut self, difference: fn(String) -> Difference, walk: &mut Walk<'_>) -> Result<()> {
        (self.report)(&self.trail, difference(excerpt(walk.step()?, walk)?))
    }

    /// Compares the next field of `owners`, or of the one that has it.
    fn field(
        &mut self,
        old: Option<(Node<'_>, &mut Walk<'_>)>,
        new: Option<(Node<'_>, &mut Walk<'_>)>,
    ) -> Result<()> {
        fn begin<'w, 'a>(
            side: Option<(Node<'_>, &'w mut Walk<'a>)>,
        ) -> Result<Option<Begun<'w, 'a>>> {
            let Some((owner, walk)) = side else { return Ok(None) };
            Ok(walk.field(owner)?.map(|head| (head, walk)))
        }
        let difference = match (begin(old)?, begin(new)?) {
            (Some(old), Some(new)) => return self.values(old, new),
            (Some((was, old)), None) => Difference::Removed(excerpt(was, old)?),
            (None, Some((is, new))) => Difference::Added(excerpt(is, new)?),
            (None, None) => return Ok(()),
        };
        (self.report)(&self.trail, difference)
    }

    /// Compares a struct and a map whose keys are text.
    fn named<'o, 'n>(
        &mut self,
        (was, old): (&Head<'o>, &mut Walk<'o>),
        (is, new): (&Head<'n>, &mut Walk<'n>),
    ) -> Result<()> {
        let (from, to, mut held) = (was.node(), is.node(), BTreeMap::new());
        for_each_name(was, old, |name, old| old.detach().map(|it| _ = held.insert(name, it)))?;
        for_each_name(is, new, |name, new| {
            self.trail.push_name(&name);
            let value = held.remove(&name);
            let mut old = value.as_ref().map(|value| old.revisit(value)).transpose()?;
            self.field(old.as_mut().map(|old| (from, old)), Some((to, new)))
                .map(|()| self.trail.pop())
        })?;
        held.iter()
            .try_for_each(|(name, value)| self.removed_field(name, from, &mut old.revisit(value)?))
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

    fn bytes(&mut self, lens: [usize; 2], old: &mut Walk<'_>, new: &mut Walk<'_>) -> Result<()> {
        let (shared, longest, mut open) = (lens[0].min(lens[1]), lens[0].max(lens[1]), None::<Run>);
        for index in 0..shared {
            let pair = [runs::next_byte(old)?, runs::next_byte(new)?];
            if pair[0] != pair[1] {
                open.get_or_insert_with(|| Run::at(index)).end = index + 1;
            }
            open.iter_mut().for_each(|run| run.note(pair));
            let ends = |run: &mut Run| index + 1 == shared || index + 1 == run.end + runs::GAP;
            if let Some(run) = open.take_if(ends) {
                self.run(&run, |[old, new]| Difference::Changed { old, new })?;
            }
        }
        if shared == longest {
            return Ok(());
        }
        let (mut rest, is_removed) = (Run::at(shared), lens[0] > lens[1]);
        rest.end = longest;
        for _ in shared..longest {
            rest.note([if is_removed { runs::next_byte(old) } else { runs::next_byte(new) }?; 2]);
        }
        let difference = if is_removed { Difference::Removed } else { Difference::Added };
        self.run(&rest, |[text, _]| difference(text))
    }

    fn run(&mut self, run: &Run, difference: impl Fn([String; 2]) -> Difference) -> Result<()> {
        self.trail.push_key(&run.positions());
        (self.report)(&self.trail, difference(run.texts())).map(|()| self.trail.pop())
    }

    fn fields(
        &mut self,
        [from, to]: [Node<'_>; 2],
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
                    false => self.removed_field(passed, from, old)?,
                }
            }
            self.trail.push_name(name);
            match held_at {
                Some(at) => {
                    let value = held.swap_remove(at).1;
                    self.field(Some((from, &mut old.revisit(&value)?)), Some((to, new)))?
                }
                None => self.field(is_ahead.then_some((from, old)), Some((to, new)))?,
            }
            self.trail.pop();
        }
        ahead.try_for_each(|name| self.removed_field(name, from, old))
    }

    fn removed_field(&mut self, name: &str, owner: Node<'_>, old: &mut Walk<'_>) -> Result<()> {
        self.trail.push_name(name);
        self.field(Some((owner, old)), None)?;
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

fn has_names(head: &Head<'_>) -> bool {
    let node = head.node();
    node.__is_from_description() && (matches!(head, Head::Struct(_)) || json::has_text_keys(node))
}

/// Has `take` take each value of a struct, or of a map whose keys are text.
fn for_each_name<'a>(
    head: &Head<'a>,
    walk: &mut Walk<'a>,
    mut take: impl FnMut(String, &mut Walk<'a>) -> Result<()>,
) -> Result<()> {
    let &Head::Map(_, len) = head else {
        return head.node().members().try_for_each(|field| take(field.name().into(), walk));
    };
    (0..len).try_for_each(|_| {
        let Head::Scalar(_, Value::String(key)) = walk.step()? else { return Err(walk.unknown()) };
        take(key.into(), walk)
    })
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
            old.__as_float().map(f64::to_bits) == new.__as_float().map(f64::to_bits)
        }
        _ => old == new,
    }
}
