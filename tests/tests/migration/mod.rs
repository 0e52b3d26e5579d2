//! Stored schemas, dynamic values, and reading data after its types have changed.

/// Gives each type the derives that the checks need.
macro_rules! types {
    ($($item:item)*) => {
        $(#[derive(serial::Serialize, serial::Deserialize, Clone, Debug, PartialEq)] $item)*
    };
}

#[cfg(feature = "logic")]
mod adapters;
#[cfg(feature = "logic")]
mod advice;
mod checks;
#[cfg(feature = "decoders")]
mod collections;
#[cfg(feature = "decoders")]
mod conversions;
#[cfg(all(feature = "logic", feature = "serde"))]
mod dating;
#[cfg(feature = "decoders")]
mod depth;
#[cfg(feature = "logic")]
mod evidence;
#[cfg(feature = "decoders")]
mod fields;
mod first_release;
#[cfg(feature = "logic")]
mod histories;
#[cfg(feature = "sizes")]
mod hostile;
mod numbers;
mod packed;
#[cfg(feature = "logic")]
mod patches;
#[cfg(feature = "decoders")]
mod plans;
mod property;
#[cfg(feature = "decoders")]
mod regrouping;
#[cfg(feature = "logic")]
mod releases;
#[cfg(feature = "logic")]
mod samples;
#[cfg(all(feature = "logic", feature = "serde"))]
mod serde_fields;
#[cfg(feature = "decoders")]
mod shapes;
mod stored;
#[cfg(feature = "logic")]
mod succession;
mod support;
#[cfg(feature = "logic")]
mod text;
#[cfg(feature = "decoders")]
mod upgrades;
mod values;
#[cfg(feature = "decoders")]
mod variants;
#[cfg(feature = "logic")]
mod versions;
#[cfg(feature = "logic")]
mod whole_types;
