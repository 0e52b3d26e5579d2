//! Payloads as JSON and back, as `docs/command.md` describes it.
//!
//! Both directions recurse, so run them inside [`with_room`](crate::stack::with_room).

pub(crate) mod cbor;
mod document;
mod encoding;
mod excerpt;
mod number;
mod printer;
mod read;
mod write;

use serial::Limits;
use serial::schema::{Graph, Kind, Node};

use crate::{Result, Walk};
use document::Document;
pub use excerpt::excerpt;
pub(crate) use excerpt::{contrast, cut, next_as_line, quote};
pub use printer::{Printer, Style};
pub use read::{Packed, Rounded};
pub use write::write;

/// The one key of the object that stands for `Some` where `null` would be ambiguous.
const SOME: &str = "Some";

/// The payload that the bytes of a JSON file describe. It passes a walk under `limits`.
pub fn to_payload(json: &[u8], schema: &Graph, limits: &Limits) -> Result<Vec<u8>> {
    pack(json, schema, limits).map(|packed| packed.payload)
}

/// As [`to_payload`], with what the user should be warned of.
pub fn pack(json: &[u8], schema: &Graph, limits: &Limits) -> Result<Packed> {
    let packed = read::encode(&encoding::decode(json)?, schema.root(), limits)?;
    Walk::new(schema.root(), &packed.payload, limits, "")?.skip_next()?;
    Ok(packed)
}

/// The JSON of a payload, from which [`to_payload`] gives the same bytes again.
pub fn from_payload(payload: &[u8], schema: &Graph, limits: &Limits) -> Result<Vec<u8>> {
    let (mut json, mut walk) = (Vec::new(), Walk::new(schema.root(), payload, limits, "")?);
    write(walk.step()?, &mut walk, &mut Printer::new(&mut json, Style::default()))?;
    walk.finish().map(|()| json)
}

/// The one way in which [`next_as_line`] writes the value of the type `node` that `text` describes.
pub(crate) fn respell(text: &str, node: Node<'_>, limits: &Limits) -> Result<String> {
    next_as_line(&mut Walk::new(node, &read::encode(text, node, limits)?.payload, limits, "")?)
}

pub fn is_valid(text: &str) -> bool {
    Document::parse(text).is_ok()
}

/// The content of `text`, if that is a JSON string.
pub(crate) fn unquote(text: &str) -> Option<String> {
    Some(Document::parse(text).ok()?.root().as_str()?.into_owned())
}

/// The type of a member that `node` is known to have. Bit packing does not show in JSON.
pub(crate) fn member(node: Node<'_>, position: usize) -> Node<'_> {
    unpacked(node.member(position).expect("a checked schema has this member").node())
}

fn unpacked(node: Node<'_>) -> Node<'_> {
    if node.kind() == Kind::Packed { member(node, 0) } else { node }
}

/// Whether the content of this option can itself be `null`.
fn needs_some(option: Node<'_>) -> bool {
    matches!(member(option, 0).kind(), Kind::Option | Kind::Cbor)
}

/// Whether this map is an object, and not a list of pairs.
fn has_text_keys(map: Node<'_>) -> bool {
    member(map, 0).kind() == Kind::String
}

/// Whether a variant that holds this type is written as only its name.
fn is_unit(node: Node<'_>) -> bool {
    node.kind() == Kind::Tuple && node.members().len() == 0
}
