//! Stored schemas, dynamic values, and reading data after its types have changed.

/// Gives each type the derives that the checks need.
macro_rules! types {
    ($($item:item)*) => {
        $(#[derive(serial::Serialize, serial::Deserialize, Clone, Debug, PartialEq)] $item)*
    };
}

#[cfg(feature = "planning")]
mod adapters;
#[cfg(feature = "planning")]
mod advice;
mod checks;
mod collections;
mod conversions;
#[cfg(all(feature = "planning", feature = "serde"))]
mod dating;
mod depth;
#[cfg(feature = "planning")]
mod evidence;
mod fields;
mod first_release;
#[cfg(feature = "planning")]
mod histories;
mod hostile;
mod numbers;
mod packed;
#[cfg(feature = "planning")]
mod patches;
mod plans;
mod property;
mod regrouping;
#[cfg(feature = "planning")]
mod releases;
#[cfg(feature = "planning")]
mod samples;
#[cfg(all(feature = "planning", feature = "serde"))]
mod serde_fields;
mod shapes;
mod stored;
#[cfg(feature = "planning")]
mod succession;
mod support;
#[cfg(feature = "planning")]
mod text;
mod upgrades;
mod values;
mod variants;
#[cfg(feature = "planning")]
mod versions;
#[cfg(feature = "planning")]
mod whole_types;
