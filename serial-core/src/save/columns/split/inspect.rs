//! Picking the routine for a value whose layout is not in the schema alone.

use alloc::collections::BTreeMap;
use alloc::vec::Vec;

use super::compile::Compiled;
use super::form::{Form, Inspection};
use super::packed;
use crate::save::columns::steps::{Arm, Step};
use crate::schema::Graph;

/// The layouts of one place that get columns. The other tags are for coarser ones.
const MOST_LAYOUTS: usize = 96;

/// What tells the values of each tag apart, for each hidden choice that has been met.
#[derive(Default)]
pub(super) struct Inspector(BTreeMap<usize, BTreeMap<Vec<u8>, u8>>);

/// A hidden choice, and the bytes from its value on.
pub(super) struct Question<'a> {
    pub(super) at: usize,
    pub(super) bytes: &'a [u8],
    /// No window would show more of the value.
    #[cfg_attr(not(all(feature = "serde", feature = "std")), allow(dead_code))]
    pub(super) is_final: bool,
}

impl Inspector {
    /// The tag for the value, for which it adds a routine if need be. `None` if it cannot tell.
    pub(super) fn tag(
        &mut self,
        question: &Question<'_>,
        schema: &Graph,
        compiled: &mut Compiled,
    ) -> Option<u8> {
        let (known, at) = (self.0.entry(question.at).or_default(), question.at);
        match compiled.notes[at].inspection? {
            Inspection::Packed(node) => {
                let mut widths = packed::widths(schema.node(node), Some(question.bytes))?;
                if known.len() >= MOST_LAYOUTS && !known.contains_key(&widths) {
                    widths =
                        alloc::vec![8; widths.iter().map(|&it| usize::from(it)).sum::<usize>() / 8];
                }
                known.get(&widths).copied().or_else(|| {
                    let tag = add_arm(compiled, at, &[Form::Numbers(widths.clone())], 0)?;
                    known.insert(widths, tag);
                    Some(tag)
                })
            }
            #[cfg(all(feature = "serde", feature = "std"))]
            Inspection::Described => described(known, question, compiled),
        }
    }
}

/// Tag 0 takes a value whole, as a text.
#[cfg(all(feature = "serde", feature = "std"))]
fn described(
    known: &mut BTreeMap<Vec<u8>, u8>,
    &Question { at, bytes, is_final }: &Question<'_>,
    compiled: &mut Compiled,
) -> Option<u8> {
    use core::ops::Bound;

    let (len, head) = crate::wire::varint::decode(bytes).ok()?;
    let (content, len) = (&bytes[head..], usize::try_from(len).ok()?);
    let is_whole = len <= content.len();
    let content = &content[..len.min(content.len())];
    if known.is_empty() {
        known.insert(Vec::new(), add_arm(compiled, at, &[Form::Text], 0)?);
    }
    // No description is the start of another, so only the nearest can be this one's.
    let nearest = known.range::<[u8], _>((Bound::Unbounded, Bound::Included(content))).next_back();
    if let Some((_, &tag)) = nearest.filter(|(it, _)| !it.is_empty() && content.starts_with(it)) {
        return Some(tag);
    } else if known.len() >= MOST_LAYOUTS {
        return Some(0);
    }
    let Some(description) = super::described::read(content) else {
        return (is_whole || is_final).then_some(0);
    };
    let tag = add_arm(compiled, at, &description.forms, description.root).unwrap_or(0);
    known.insert(content[..description.len].to_vec(), tag);
    Some(tag)
}

fn add_arm(compiled: &mut Compiled, at: usize, forms: &[Form<'_>], root: usize) -> Option<u8> {
    let Step::Hidden { arms } = compiled.program.steps[at] else { return None };
    let tag = u8::try_from(compiled.program.arms[arms as usize].len()).ok()?;
    let routine = compiled.add(forms, root, compiled.notes[at].field)?;
    compiled.program.arms[arms as usize].push(Arm { tag: tag.into(), routine });
    Some(tag)
}
