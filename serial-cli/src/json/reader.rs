//! The state of one reading of JSON: where it is, and what it has to say of keys and numbers.

use std::cell::RefCell;
use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::fmt::Display;
use std::ops::RangeInclusive;

use serial::Limits;

use super::document::Json;
use super::excerpt::cut;
use super::number::{Float, NotWhole, Whole};
use super::trail::Trail;
use crate::{Error, Result};

/// What was taken with a doubt, such as an integer that is too large for an `f64` and was not in
/// quotes. `dump` writes none, so it was typed, or has passed through a tool that may have rounded it.
#[derive(Default)]
pub struct Rounded {
    /// A warning for each of the first few.
    pub first: Vec<Error>,
    pub more: usize,
}

pub(super) struct Reader {
    pub(super) trail: Trail,
    pub(super) limits: Limits,
    pub(super) depth: usize,
    pub(super) rounded: RefCell<Rounded>,
    /// The nodes that stand for described values, and the versions that wrote those.
    pub(super) origins: BTreeMap<usize, BTreeSet<Option<u32>>>,
}

/// The keys of one map or set so far, and where each stands.
pub(super) type Seen<'a> = HashMap<String, Json<'a>>;

impl Reader {
    pub(super) fn error(&self, json: Json<'_>, message: impl Display) -> Error {
        self.trail.error(message).at(json.location())
    }

    pub(super) fn expected(&self, what: impl Display, json: Json<'_>) -> Error {
        let is_flattened = |text: &str| text.starts_with("@{") || text.starts_with("System.");
        let advice = match json.as_str() {
            Some(text) if is_flattened(&text) => "; give PowerShell's ConvertTo-Json `-Depth 100`",
            _ => "",
        };
        self.error(json, format_args!("expected {what}, found {json}{advice}"))
    }

    pub(super) fn repeated(&self, key: &str, json: Json<'_>, first: Json<'_>) -> Error {
        self.error(json, format_args!("duplicate {key}, first given at {}", first.location()))
    }

    /// Notes a key, which is given as one line of JSON.
    pub(super) fn note<'a>(&self, key: &str, json: Json<'a>, seen: &mut Seen<'a>) -> Result<()> {
        let first = seen.insert(key.into(), json);
        first.map_or(Ok(()), |first| Err(self.repeated(&format!("key {}", cut(key)), json, first)))
    }

    pub(super) fn pairs<'a>(&self, json: Json<'a>) -> Result<Vec<[Json<'a>; 2]>> {
        let pairs =
            json.as_array().ok_or_else(|| self.expected("an array of [key, value]", json))?;
        pairs
            .map(|pair| pair.as_tuple().ok_or_else(|| self.expected("[key, value]", pair)))
            .collect()
    }

    pub(super) fn out_of_range(&self, json: Json<'_>, ty: impl Display, range: &str) -> Error {
        self.error(json, format_args!("{json} is out of range for `{ty}` ({range})"))
    }

    /// Takes a string too if the range has numbers that are written as strings.
    pub(super) fn whole(
        &self,
        json: Json<'_>,
        range: RangeInclusive<Whole>,
        ty: impl Display,
    ) -> Result<Whole> {
        let (min, max) = (range.start(), range.end());
        let quoted = json.as_str().filter(|_| !min.is_safe() || !max.is_safe());
        match json.as_number().or(quoted.as_deref()).map(Whole::parse) {
            Some(Ok(number)) if range.contains(&number) => {
                if quoted.is_none() && !number.is_safe() {
                    self.note_rounded(json);
                }
                Ok(number)
            }
            Some(Ok(_) | Err(NotWhole::TooLarge)) => {
                Err(self.out_of_range(json, ty, &format!("{min} to {max}")))
            }
            _ => Err(self.expected(format_args!("an integer (`{ty}`)"), json)),
        }
    }

    fn note_rounded(&self, json: Json<'_>) {
        let advice = "jq and JavaScript may have rounded it; if it is exact, put it in quotes";
        self.warn(json, format_args!("{json} is beyond 2^53, so {advice}"));
    }

    pub(super) fn warn(&self, json: Json<'_>, message: impl Display) {
        const MOST_LISTED: usize = 5;
        let mut rounded = self.rounded.borrow_mut();
        if rounded.first.len() == MOST_LISTED {
            rounded.more += 1;
            return;
        }
        rounded.first.push(self.error(json, message));
    }

    pub(super) fn float<F: Float>(&self, json: Json<'_>) -> Result<F> {
        match json.as_number().and_then(|text| text.parse::<F>().ok()) {
            Some(float) if float.into().is_finite() => Ok(float),
            Some(_) => Err(self.out_of_range(json, F::NAME, r#"infinity is "Infinity""#)),
            None => (json.as_str().and_then(|name| F::from_name(&name)))
                .ok_or_else(|| self.expected(format_args!("a number (`{}`)", F::NAME), json)),
        }
    }
}
