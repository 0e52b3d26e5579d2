//! Paths to values, such as `players[3].quests["map_the_coast"]`.

use std::str::FromStr;

use serial::schema::Node;

use crate::json::{self, Trail};
use crate::text::{counted, suggest};
use crate::{Error, Head, Result, Walk};

/// A path that the user has given.
#[derive(Clone, Debug, Default)]
pub struct Path(Vec<Step>);

#[derive(Clone, Debug)]
struct Step {
    /// What follows a dot or stands in brackets, as it was typed.
    text: String,
    /// The same without its quotes, if it is a JSON string.
    name: String,
}

impl FromStr for Path {
    type Err = Error;

    fn from_str(path: &str) -> Result<Self> {
        let (mut steps, mut rest) = (Vec::new(), path.strip_prefix('.').unwrap_or(path));
        while !rest.is_empty() {
            let text;
            (text, rest) = match (rest.strip_prefix('['), rest.strip_prefix('.')) {
                (Some(inside), _) => split_at_bracket(inside)?,
                (_, Some(name)) if !steps.is_empty() => split_name(name)?,
                _ if steps.is_empty() => split_name(rest)?,
                _ => return Err(Error::new(format_args!("expected `.` or `[` before `{rest}`"))),
            };
            let name = json::unquote(text).unwrap_or_else(|| text.into());
            steps.push(Step { text: text.into(), name });
        }
        Ok(Self(steps))
    }
}

fn split_name(text: &str) -> Result<(&str, &str)> {
    match text.find(['.', '[', ']']).unwrap_or(text.len()) {
        0 => Err(Error::new("a name is missing; a path looks like `players[3].inventory`")),
        len => Ok(text.split_at(len)),
    }
}

/// Splits at the bracket that ends a JSON value, or else a word whose quotes a shell has taken.
fn split_at_bracket(text: &str) -> Result<(&str, &str)> {
    let mut splits = text.match_indices(']').map(|(at, _)| (text[..at].trim(), &text[at + 1..]));
    let split = splits.clone().find(|(inside, _)| json::is_valid(inside)).or_else(|| splits.next());
    split.ok_or_else(|| Error::new("a `[` is not closed"))
}

impl Path {
    /// Walks to the value at this path, and gives its head.
    pub fn find<'a>(&self, walk: &mut Walk<'a>) -> Result<Head<'a>> {
        let (mut head, mut trail) = (walk.step()?, Trail::default());
        for step in self.steps_below(head.node()) {
            let owner = step.enter(&head, walk, &mut trail)?;
            head = walk.field(owner)?.ok_or_else(|| trail.error("this value has left it out"))?;
        }
        Ok(head)
    }

    /// The library's messages start a path with the name of the root type, so that may be given.
    fn steps_below(&self, root: Node<'_>) -> &[Step] {
        let is_root = |step: &Step| {
            !step.name.is_empty()
                && step.name == root.name()
                && root.members().all(|member| member.name() != step.name)
        };
        &self.0[self.0.first().is_some_and(is_root).into()..]
    }
}

impl Step {
    /// Leaves `walk` just before the item that this step names, in the value that `head` starts.
    /// Gives the type that has the item.
    fn enter<'a>(
        &self,
        head: &Head<'a>,
        walk: &mut Walk<'a>,
        trail: &mut Trail,
    ) -> Result<Node<'a>> {
        let name = self.name.as_str();
        let before = match *head {
            Head::Option(_, true) => return self.enter(&walk.step()?, walk, trail),
            Head::Option(_, false) => return Err(trail.error("it is null")),
            Head::Map(node, len) => return self.enter_map(node, len, walk, trail).map(|()| node),
            Head::Struct(node) => {
                let names = node.members().map(|field| field.name());
                let position = names.clone().position(|field| field == name).ok_or_else(|| {
                    let advice = suggest(name, names);
                    trail.error(format_args!("`{node}` has no field `{name}`; {advice}"))
                })?;
                trail.push_name(name);
                position
            }
            Head::List(_, len) | Head::Set(_, len) => {
                let in_hex =
                    name.strip_prefix("0x").map(|digits| usize::from_str_radix(digits, 16));
                let index = in_hex
                    .unwrap_or_else(|| name.parse())
                    .ok()
                    .filter(|&index| index < len)
                    .ok_or_else(|| {
                        trail.error(format_args!(
                            "there is no `{name}` in a list of {}",
                            counted(len, "element")
                        ))
                    })?;
                trail.push_index(index);
                index
            }
            Head::Variant(_, variant) if variant.name() == name => {
                trail.push_name(name);
                0
            }
            Head::Variant(_, variant) => {
                let found = variant.name();
                return Err(trail.error(format_args!("the variant is `{found}`, not `{name}`")));
            }
            Head::Scalar(node, _) => {
                return Err(trail.error(format_args!("a path cannot go into `{node}`")));
            }
        };
        (0..before).try_for_each(|_| walk.skip_next()).map(|()| head.node())
    }

    fn enter_map(
        &self,
        map: Node<'_>,
        len: usize,
        walk: &mut Walk<'_>,
        trail: &mut Trail,
    ) -> Result<()> {
        let key_type = json::member(map, 0);
        let spell = |text: &str| json::respell(text, key_type, walk.limits());
        let wanted = if key_type.__is_union() {
            // It has no one type, so the key has to be as `dump --compact` prints it.
            if json::is_valid(&self.text) { self.text.clone() } else { json::quote(&self.name) }
        } else {
            spell(&self.text).or_else(|_| spell(&json::quote(&self.name))).map_err(|_| {
                trail.error(format_args!("`{}` is not a key of the type `{key_type}`", self.text))
            })?
        };
        for _ in 0..len {
            if json::next_as_line(walk)? == wanted {
                trail.push_key(&wanted);
                return Ok(());
            }
            walk.skip_next()?;
        }
        Err(trail.error(format_args!("the map has no key {wanted}")))
    }
}
