//! Payloads as JSON and back, as `docs/command.md` describes it.
//!
//! Both directions recurse, so call them inside [`with_room`](crate::stack::with_room).

mod document;
mod encoding;
mod excerpt;
mod forms;
mod from_cbor;
mod number;
mod printer;
mod read;
mod reader;
mod to_cbor;
mod to_described;
mod trail;
mod write;

use serial::Limits;
use serial::described::__tools::Expanded;
use serial::schema::{Graph, Node};

use crate::{Result, Walk};
use document::Document;
pub use excerpt::excerpt;
pub(crate) use excerpt::{contrast, cut, next_as_line};
pub(crate) use forms::{has_text_keys, member};
pub(crate) use printer::quote;
pub use printer::{Printer, Style};
pub use read::Packed;
pub use reader::Rounded;
pub use trail::Trail;
pub use write::write;

/// The payload that the bytes of a JSON file describe. It passes a walk under `limits`.
pub fn to_payload(json: &[u8], schema: &Graph, limits: &Limits) -> Result<Vec<u8>> {
    pack(json, schema, None, limits).map(|packed| packed.payload)
}

/// As [`to_payload`], with what the user should be warned of. Described values get the types
/// that they have in the `model`.
pub fn pack(
    json: &[u8],
    schema: &Graph,
    model: Option<&Expanded>,
    limits: &Limits,
) -> Result<Packed> {
    let packed = read::encode(&encoding::decode(json)?, schema.root(), model, limits)?;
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
    next_as_line(&mut Walk::new(
        node,
        &read::encode(text, node, None, limits)?.payload,
        limits,
        "",
    )?)
}

pub fn is_valid(text: &str) -> bool {
    Document::parse(text).is_ok()
}

/// The content of `text`, if that is a JSON string.
pub(crate) fn unquote(text: &str) -> Option<String> {
    Some(Document::parse(text).ok()?.root().as_str()?.into_owned())
}
