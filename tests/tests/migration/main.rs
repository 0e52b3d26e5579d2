//! Stored schemas, dynamic values, and reading data after its types have changed.

/// Gives each type the derives that the checks need.
macro_rules! types {
    ($($item:item)*) => {
        $(#[derive(serial::Serialize, serial::Deserialize, Clone, Debug, PartialEq)] $item)*
    };
}

mod conversions;
mod depth;
mod fields;
mod hostile;
mod numbers;
mod packed;
mod plans;
mod property;
mod releases;
mod shapes;
mod stored;
mod support;
mod text;
mod values;
mod variants;

#[global_allocator]
static HEAP: serial_tests::heap::Heap = serial_tests::heap::Heap;
