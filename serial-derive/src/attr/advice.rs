//! What to say about an attribute that does not exist.

/// What an attribute is on.
#[derive(Clone, Copy, PartialEq)]
pub enum Bearer {
    Type,
    Variant,
    Field,
}

impl Bearer {
    fn noun(self) -> &'static str {
        match self {
            Self::Type => "type",
            Self::Variant => "variant",
            Self::Field => "field",
        }
    }

    fn keys(self) -> std::str::Split<'static, char> {
        match self {
            Self::Type => "crate bound plain validate removed moved migrate upgrade bit_packed with serde remote",
            Self::Variant => "skip tag rename alias other removed moved migrate",
            Self::Field => {
                "skip default rename alias with varint max_len finite sorted range quantize serde migrate upgrade merge"
            }
        }
        .split(' ')
    }
}

pub fn unknown(key: &str, bearer: Bearer) -> String {
    if let Some(advice) = for_serde_users(key, bearer) {
        return format!("`{key}` on a {} is serde's attribute; {advice}", bearer.noun());
    }
    let homes: Vec<_> = [Bearer::Field, Bearer::Variant, Bearer::Type]
        .into_iter()
        .filter(|home| home.keys().any(|known| known == key))
        .map(Bearer::noun)
        .collect();
    if !homes.is_empty() {
        return format!("`{key}` goes on a {}, not on a {}", homes.join(" or a "), bearer.noun());
    }
    match bearer.keys().min_by_key(|known| distance(key, known)) {
        Some(known) if distance(key, known) <= key.len().div_ceil(3) => {
            format!("unknown attribute `{key}`; did you mean `{known}`?")
        }
        _ => {
            let keys = bearer.keys().collect::<Vec<_>>().join("`, `");
            format!("unknown attribute `{key}`; a {} takes `{keys}`", bearer.noun())
        }
    }
}

fn for_serde_users(key: &str, bearer: Bearer) -> Option<&'static str> {
    Some(match (key, bearer) {
        ("skip_serializing" | "skip_deserializing", _) => {
            "use `skip` on a field, which applies both ways"
        }
        ("skip_serializing_if", _) => "remove it: every field is stored, and `None` takes one byte",
        ("serialize_with" | "deserialize_with", _) => "use `with = Adapter`",
        ("from" | "try_from" | "into", _) => "use `with = serial::with::Via<Stored>`",
        ("getter", _) => {
            "store a type with private fields through `with = serial::with::Via<Stored>`"
        }
        ("borrow", _) => "remove it: references and `Cow` borrow by themselves",
        ("transparent", _) => "remove it: a tuple struct of one field is stored as that field",
        ("flatten", _) => "remove it: a nested struct adds no bytes",
        ("deny_unknown_fields", _) => "remove it: unknown fields are always an error",
        ("rename_all" | "rename_all_fields", _) => "use `rename` on each field or variant",
        ("untagged" | "content", _) | ("tag", Bearer::Type) => {
            "remove it: a variant is stored as a number, which `tag = N` on the variant sets"
        }
        ("rename", Bearer::Type) => "remove it: a type's name does not affect its data",
        ("default", Bearer::Type) => "put `default` on each field that older saves lack",
        _ => return None,
    })
}

/// The edits that turn one word into the other.
fn distance(from: &str, to: &str) -> usize {
    let mut row: Vec<usize> = (0..=to.len()).collect();
    for (done, old) in from.bytes().enumerate() {
        let mut diagonal = std::mem::replace(&mut row[0], done + 1);
        for (column, new) in to.bytes().enumerate() {
            let best =
                (diagonal + usize::from(old != new)).min(row[column].min(row[column + 1]) + 1);
            diagonal = std::mem::replace(&mut row[column + 1], best);
        }
    }
    row[to.len()]
}
