//! Types that go through serial's traits, or through an adapter.

use std::collections::BTreeSet;
use std::hash::BuildHasher;
use std::marker::PhantomData;

use bevy_platform::hash::FixedHasher;
use serial::save::Part;
use serial::schema::{Graph, Kind};
use serial::value::Value;
use serial::with::{DeserializeWith, SerializeWith, With};
use serial::{Context, Decoder, Encoder};

use super::unmapped::{self, Search};
use super::{AMPLE, Encoding, Format, Migrated, Print, Printer, Row};

pub(crate) struct Adapted<A>(PhantomData<A>);

impl<T, A> Format<T> for Adapted<A>
where
    A: SerializeWith<T> + for<'de> DeserializeWith<'de, T>,
{
    fn encode_rows(rows: Vec<Row<&T>>, encoding: Encoding<'_>) -> serial::Result<Part> {
        encoding.part::<Vec<Row<With<A, T>>>>(&Row::map_all(rows, With::<A, T>::from_ref))
    }

    fn decode_rows(part: &Part, context: Context<'_>) -> Migrated<Vec<Row<T>>> {
        let (rows, changes) = part.load(context)?;
        Ok((Row::map_all(rows, With::<A, T>::into_inner), changes))
    }

    fn encode_one(value: Option<&T>, encoding: Encoding<'_>) -> serial::Result<Part> {
        encoding.part::<Option<With<A, T>>>(&value.map(With::<A, T>::from_ref))
    }

    fn decode_one(part: &Part, context: Context<'_>) -> Migrated<Option<T>> {
        let (value, changes) = part.load::<Option<With<A, T>>>(context)?;
        Ok((value.map(With::into_inner), changes))
    }

    #[inline]
    fn print(value: &T, printer: &mut Printer<'_>) -> Print {
        let encoder = Encoder::new().limits(AMPLE).context(printer.context);
        encoder.to_buffer(With::<A, T>::from_ref(value), &mut printer.scratch).ok()?;
        Some(FixedHasher.hash_one(&printer.scratch[..]))
    }

    fn may_hold_entities() -> bool {
        has_room_for_entity(&Graph::of::<With<A, T>>())
    }

    fn unmarked(value: T, search: &Search<'_>) -> Option<String> {
        let value = &value;
        let encoder = Encoder::new().limits(AMPLE).context(search.context);
        let (bytes, noticed) = unmapped::noticing(|| encoder.to_vec(With::<A, T>::from_ref(value)));
        let bytes = bytes.ok()?;
        if let Some(entity) = noticed {
            let schema = Graph::of::<With<A, T>>();
            let tree = Value::from_bytes(schema.root(), &bytes, &AMPLE).ok();
            return Some(tree.and_then(|it| path_to(entity.to_bits(), &it)).unwrap_or_default());
        }
        let error = refusal_of_spoiled::<T, A>(bytes, search)?;
        let path = error.path().find(['.', '[']).map_or("", |start| &error.path()[start..]);
        error.to_string().contains(unmapped::BEVY_S_REFUSAL).then(|| path.into())
    }
}

/// Where serde has written an entity, the bytes show only a number. But `Entity` refuses some
/// numbers. So this spoils those that could be entities, and gives the error of decoding the rest.
pub(super) fn refusal_of_spoiled<T, A>(bytes: Vec<u8>, search: &Search<'_>) -> Option<serial::Error>
where
    A: for<'de> DeserializeWith<'de, T>,
{
    let spoiled = search.spoil(&bytes)?;
    let decoder = Decoder::new().limits(AMPLE).context(search.context);
    decoder.from_bytes::<With<A, T>>(&spoiled).err()
}

fn has_room_for_entity(schema: &Graph) -> bool {
    let (mut seen, mut nodes) = (BTreeSet::new(), vec![schema.root()]);
    while let Some(node) = nodes.pop() {
        match node.kind() {
            Kind::Int(integer) | Kind::Varint(integer) if integer.size() < 8 => {}
            Kind::Bool | Kind::Char | Kind::F32 | Kind::F64 | Kind::String => {}
            Kind::Quantize { .. } | Kind::Range { .. } | Kind::Rotation { .. } => {}
            Kind::Struct | Kind::Enum | Kind::Tuple | Kind::Packed | Kind::Option => {}
            Kind::Array(_) | Kind::Seq | Kind::Set | Kind::Map => {}
            _ => return true,
        }
        nodes.extend(node.members().map(|it| it.node()).filter(|it| seen.insert(it.index())));
    }
    false
}

fn path_to(bits: u64, value: &Value<'_>) -> Option<String> {
    let under = |step: &dyn Fn() -> String, value| Some(step() + &path_to(bits, value)?);
    match value {
        Value::Unsigned(number) => (*number == bits.into()).then(String::new),
        Value::Option(inner) => path_to(bits, inner.as_ref()?),
        Value::Variant(name, inner) => under(&|| format!(".{name}"), inner),
        Value::Struct(fields) => {
            fields.iter().find_map(|(name, field)| under(&|| format!(".{name}"), field))
        }
        Value::List(items) => items.iter().find_map(|item| under(&|| "[]".into(), item)),
        Value::Map(entries) => {
            let mut sides = entries.iter().flat_map(|(key, value)| [key, value]);
            sides.find_map(|side| under(&|| "[]".into(), side))
        }
        _ => None,
    }
}
