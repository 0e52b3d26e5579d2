//! Stored schemas, dynamic values, and reading data after its types have changed.

/// Gives each type the derives that the checks need.
macro_rules! types {
    ($($item:item)*) => {
        $(#[derive(serial::Serialize, serial::Deserialize, Clone, Debug, PartialEq)] $item)*
    };
}

mod adapters;
mod advice;
mod checks;
mod collections;
mod conversions;
mod depth;
mod evidence;
mod fields;
mod first_release;
mod histories;
mod hostile;
mod numbers;
mod packed;
mod patches;
mod plans;
mod property;
mod regrouping;
mod releases;
mod samples;
#[cfg(feature = "serde")]
mod serde_fields;
mod shapes;
mod stored;
mod succession;
mod support;
mod text;
mod upgrades;
mod values;
mod variants;
mod versions;
mod whole_types;

#[global_allocator]
static HEAP: serial_tests::heap::Heap = serial_tests::heap::Heap;
