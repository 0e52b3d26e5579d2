use core::time::Duration;
#[cfg(feature = "std")]
use std::time::{SystemTime, UNIX_EPOCH};

use super::macros::{record_schema, serialize_via};
use crate::{Deserialize, Failed, Reader, Schema, Serialize};

const NANOS_PER_SEC: u32 = 1_000_000_000;

#[inline]
fn read_nanos(reader: &mut Reader<'_, '_>) -> Result<u32, Failed> {
    match reader.read()? {
        nanos @ ..NANOS_PER_SEC => Ok(nanos),
        _ => Err(reader.reject(4, "nanoseconds must be fewer than 1,000,000,000")),
    }
}

impl Schema for Duration {
    record_schema!("Duration" { secs: u64, nanos: u32 });
}

impl Serialize for Duration {
    serialize_via!(|time| -> (u64, u32) { &(time.as_secs(), time.subsec_nanos()) });
}

impl<'de> Deserialize<'de> for Duration {
    #[inline]
    fn deserialize(reader: &mut Reader<'de, '_>) -> Result<Self, Failed> {
        Ok(Self::new(reader.read()?, read_nanos(reader)?))
    }
}

/// Whole seconds from the Unix epoch, rounded down, and the nanoseconds that follow.
#[cfg(feature = "std")]
impl Schema for SystemTime {
    record_schema!("SystemTime" { unix_secs: i64, nanos: u32 });
}

#[cfg(feature = "std")]
impl Serialize for SystemTime {
    const __MAKEUP: crate::traits::Makeup = crate::traits::Makeup::EXACT;

    #[inline]
    fn serialize(&self, writer: &mut crate::Writer<'_>) -> Result<(), Failed> {
        let nanos = match self.duration_since(UNIX_EPOCH) {
            Ok(after) => after.as_nanos() as i128,
            Err(before) => -(before.duration().as_nanos() as i128),
        };
        let secs = i64::try_from(nanos.div_euclid(NANOS_PER_SEC.into()))
            .map_err(|_| writer.invalid("time is too far from 1970"))?;
        let nanos = nanos.rem_euclid(NANOS_PER_SEC.into()) as u32;
        // A replica on Windows has lost the last two digits, and is still the baseline of a patch.
        let lost =
            if writer.digest_clock() == Some(crate::wire::Clock::Shared) { nanos % 100 } else { 0 };
        writer.write(&(secs, nanos - lost))
    }
}

#[cfg(feature = "std")]
impl<'de> Deserialize<'de> for SystemTime {
    #[inline]
    fn deserialize(reader: &mut Reader<'de, '_>) -> Result<Self, Failed> {
        let (secs, nanos) = (reader.read::<i64>()?, read_nanos(reader)?);
        let whole = Duration::from_secs(secs.unsigned_abs());
        if secs < 0 { UNIX_EPOCH.checked_sub(whole) } else { UNIX_EPOCH.checked_add(whole) }
            .and_then(|time| time.checked_add(Duration::from_nanos(nanos.into())))
            .ok_or_else(|| reader.reject(12, "time is outside the range of this system's clock"))
    }
}
