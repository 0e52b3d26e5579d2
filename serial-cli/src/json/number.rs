//! Numbers as JSON, exact in both directions.

use std::fmt::{self, Display};
use std::str::FromStr;

/// Many programs hold each JSON number in an `f64`, so larger integers are written as strings.
pub(super) const MAX_SAFE_INTEGER: u128 = (1 << 53) - 1;

/// An integer of any of the library's types.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Whole {
    Negative(i128),
    Natural(u128),
}

pub(super) enum NotWhole {
    Malformed,
    Fraction,
    TooLarge,
}

impl Whole {
    /// Takes any decimal form of an integer, such as `5.0` or `1e3`, and never rounds.
    pub(super) fn parse(text: &str) -> Result<Self, NotWhole> {
        let unsigned = text.strip_prefix('-').unwrap_or(text);
        let (decimal, exponent) = unsigned.split_once(['e', 'E']).unwrap_or((unsigned, "0"));
        let (integer, fraction) = decimal.split_once('.').unwrap_or((decimal, "0"));
        let power = exponent.strip_prefix(['+', '-']).unwrap_or(exponent);
        let is_digits = |part: &str| !part.is_empty() && part.bytes().all(|b| b.is_ascii_digit());
        if ![integer, fraction, power].into_iter().all(is_digits) {
            return Err(NotWhole::Malformed);
        }

        let power = i128::from(power.parse().unwrap_or(u64::MAX));
        let point = integer.len() as i128 + if exponent.starts_with('-') { -power } else { power };
        let mut size = 0u128;
        for (position, digit) in (1..).zip(integer.bytes().chain(fraction.bytes())) {
            if digit != b'0' {
                let power = point - position;
                let power = if power < 0 { return Err(NotWhole::Fraction) } else { power };
                let unit = power.try_into().ok().and_then(|power| 10u128.checked_pow(power));
                let part = unit.and_then(|unit| unit.checked_mul((digit - b'0').into()));
                size = part.and_then(|part| size.checked_add(part)).ok_or(NotWhole::TooLarge)?;
            }
        }
        match text.starts_with('-') {
            true => 0i128.checked_sub_unsigned(size).map(Self::from).ok_or(NotWhole::TooLarge),
            false => Ok(Self::Natural(size)),
        }
    }

    pub(super) fn is_safe(self) -> bool {
        match self {
            Self::Negative(number) => number.unsigned_abs() <= MAX_SAFE_INTEGER,
            Self::Natural(number) => number <= MAX_SAFE_INTEGER,
        }
    }
}

impl From<i128> for Whole {
    fn from(number: i128) -> Self {
        number.try_into().map_or(Self::Negative(number), Self::Natural)
    }
}

impl Display for Whole {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Negative(number) => number.fmt(f),
            Self::Natural(number) => number.fmt(f),
        }
    }
}

/// `f32` or `f64`. Neither goes through the other, which would round twice and change a NaN.
pub(super) trait Float: Copy + FromStr + Into<f64> + zmij::Float {
    const NAME: &str;
    /// The values that have a name of their own, by their bits.
    const NAMED: [(&str, u64); 3];

    fn bits(self) -> u64;

    fn with_bits(bits: u64) -> Option<Self>;

    /// The string that stands for a value that JSON has no number for.
    fn name(self) -> Option<String> {
        if self.into().is_finite() {
            return None;
        }
        let named = Self::NAMED.iter().find(|&&(_, bits)| bits == self.bits());
        Some(named.map_or_else(|| format!("NaN({:#x})", self.bits()), |&(name, _)| name.into()))
    }

    fn from_name(text: &str) -> Option<Self> {
        if let Some(&(_, bits)) = Self::NAMED.iter().find(|&&(name, _)| name == text) {
            return Self::with_bits(bits);
        }
        let bits = u64::from_str_radix(text.strip_prefix("NaN(0x")?.strip_suffix(')')?, 16).ok()?;
        Self::with_bits(bits).filter(|&float| float.into().is_nan())
    }
}

impl Float for f32 {
    const NAME: &str = "f32";
    const NAMED: [(&str, u64); 3] =
        [("NaN", 0x7fc0_0000), ("Infinity", 0x7f80_0000), ("-Infinity", 0xff80_0000)];

    fn bits(self) -> u64 {
        self.to_bits().into()
    }

    fn with_bits(bits: u64) -> Option<Self> {
        bits.try_into().ok().map(Self::from_bits)
    }
}

impl Float for f64 {
    const NAME: &str = "f64";
    const NAMED: [(&str, u64); 3] =
        [("NaN", 0x7ff8 << 48), ("Infinity", 0x7ff0 << 48), ("-Infinity", 0xfff0 << 48)];

    fn bits(self) -> u64 {
        self.to_bits()
    }

    fn with_bits(bits: u64) -> Option<Self> {
        Some(Self::from_bits(bits))
    }
}
