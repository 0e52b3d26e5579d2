//! From JSON to CBOR.

use super::document::Json;
use super::forms::mark;
use super::number::{NotWhole, Whole};
use super::printer::quote;
use super::reader::{Reader, Seen};
use crate::Result;
use crate::cbor::*;
use crate::stack::MAX_CBOR_DEPTH;

pub(super) fn read(json: Json<'_>, reader: &mut Reader) -> Result<Vec<u8>> {
    let mut encoder = Encoder { reader, bytes: Vec::new() };
    match json.as_single() {
        Some(entry) if entry.name == mark::RAW => encoder.hex(entry.value),
        _ => encoder.item(json, 0).map(|()| encoder.bytes),
    }
}

struct Encoder<'r> {
    reader: &'r mut Reader,
    bytes: Vec<u8>,
}

#[derive(Clone, Copy, PartialEq)]
enum Length {
    Definite,
    Indefinite,
}

impl Encoder<'_> {
    fn head(&mut self, major: u8, argument: u64) {
        let low_bits = shortest(argument);
        self.bytes.push(major << 5 | low_bits);
        self.bytes.extend(&argument.to_be_bytes()[8 - argument_len(low_bits)..]);
    }

    fn counted(&mut self, major: u8, content: &[u8]) {
        self.head(major, content.len() as u64);
        self.bytes.extend(content);
    }

    fn hex(&self, json: Json<'_>) -> Result<Vec<u8>> {
        let bytes = json.as_str().and_then(|digits| hex::decode(&*digits).ok());
        bytes.ok_or_else(|| self.reader.expected("pairs of hexadecimal digits", json))
    }

    fn item(&mut self, json: Json<'_>, depth: usize) -> Result<()> {
        if depth > MAX_CBOR_DEPTH {
            return Err(self.reader.error(json, "the CBOR nests too deep"));
        } else if json.is_null() {
            self.bytes.push(NULL);
        } else if let Some(flag) = json.as_bool() {
            self.bytes.push(if flag { TRUE } else { FALSE });
        } else if let Some(text) = json.as_str() {
            self.counted(TEXT, text.as_bytes());
        } else if let Some(number) = json.as_number() {
            if let Err(NotWhole::Fraction) = Whole::parse(number) {
                let what = r#"an integer, or a float as {"$f32": ...} or {"$f64": ...}"#;
                return Err(self.reader.expected(what, json));
            }
            self.integer(json)?;
        } else if let Some(entry) = json.as_single() {
            self.marked(&entry.name, entry.value, json, depth)?;
        } else {
            self.container(json, Length::Definite, depth)?;
        }
        Ok(())
    }

    /// Takes `object`, whose one entry may be a mark.
    fn marked(
        &mut self,
        key: &str,
        content: Json<'_>,
        object: Json<'_>,
        depth: usize,
    ) -> Result<()> {
        match key {
            mark::BYTES => self.counted(BYTES, &self.hex(content)?),
            mark::F32 => {
                self.bytes.push(F32);
                self.bytes.extend(self.reader.float::<f32>(content)?.to_be_bytes());
            }
            mark::F64 => {
                self.bytes.push(F64);
                self.bytes.extend(self.reader.float::<f64>(content)?.to_be_bytes());
            }
            mark::INT => self.integer(content)?,
            mark::TAG => {
                let pair = content.as_tuple();
                let [tag, item] =
                    pair.ok_or_else(|| self.reader.expected("[tag, item]", content))?;
                let (_, tag) = self.major_and_argument(tag, 0)?;
                self.head(TAG, tag);
                self.item(item, depth + 1)?;
            }
            mark::INDEFINITE => self.container(content, Length::Indefinite, depth)?,
            _ => self.container(object, Length::Definite, depth)?,
        }
        Ok(())
    }

    fn integer(&mut self, json: Json<'_>) -> Result<()> {
        let (major, argument) = self.major_and_argument(json, -1 - i128::from(u64::MAX))?;
        self.head(major, argument);
        Ok(())
    }

    fn major_and_argument(&self, json: Json<'_>, min: i128) -> Result<(u8, u64)> {
        Ok(match self.reader.whole(json, min.into()..=Whole::Natural(u64::MAX.into()), "Cbor")? {
            Whole::Natural(number) => (UNSIGNED, number as u64),
            Whole::Negative(number) => (NEGATIVE, (-1 - number) as u64),
        })
    }

    fn container(&mut self, json: Json<'_>, length: Length, depth: usize) -> Result<()> {
        if let Some(elements) = json.as_array() {
            self.open(ARRAY, length, elements.clone().count());
            for (index, element) in elements.enumerate() {
                self.reader.trail.push_index(index);
                self.item(element, depth + 1)?;
                self.reader.trail.pop();
            }
        } else if let Some(entry) = json.as_single().filter(|entry| entry.name == mark::MAP) {
            let pairs = self.reader.pairs(entry.value)?;
            self.open(MAP, length, pairs.len());
            pairs.into_iter().flatten().try_for_each(|item| self.item(item, depth + 1))?;
        } else {
            self.object(json, length, depth)?;
        }
        self.bytes.extend((length == Length::Indefinite).then_some(BREAK));
        Ok(())
    }

    fn object(&mut self, json: Json<'_>, length: Length, depth: usize) -> Result<()> {
        let entries =
            json.as_object().ok_or_else(|| self.reader.expected("an array or object", json))?;
        self.open(MAP, length, entries.clone().count());
        let mut seen = Seen::new();
        for entry in entries {
            if entry.name.starts_with(mark::PREFIX) {
                let what =
                    r#"a mark such as "$f32" alone in its object, or a key with no `$` first"#;
                return Err(self.reader.expected(what, entry.key));
            }
            self.reader.note(&quote(&entry.name), entry.key, &mut seen)?;
            self.counted(TEXT, entry.name.as_bytes());
            self.reader.trail.push_name(&entry.name);
            self.item(entry.value, depth + 1)?;
            self.reader.trail.pop();
        }
        Ok(())
    }

    fn open(&mut self, major: u8, length: Length, len: usize) {
        match length {
            Length::Definite => self.head(major, len as u64),
            Length::Indefinite => self.bytes.push(major << 5 | INDEFINITE),
        }
    }
}
