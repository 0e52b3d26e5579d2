//! Traits in the user's scope whose methods have the names that generated code calls.

#![expect(dead_code, reason = "nothing may call them")]
#![allow(clippy::wrong_self_convention, reason = "to take `self` is what captures a call")]

use std::mem::MaybeUninit;

use serial::mem::Buffer;
use serial::packet::Patch;
use serial::{Delta, Deserialize, Serialize, Writer};
use serial_tests::codec::golden;

trait Flood {
    fn __is_auditing(&mut self) -> bool;
}

/// To write would move the buffer from under the encoder's cursor.
impl Flood for Writer<'_> {
    fn __is_auditing(&mut self) -> bool {
        self.write_bytes(&[0xee; 64 << 10]);
        false
    }
}

trait Misplace<T>: Sized {
    fn as_ptr(self) -> *const T {
        std::ptr::null()
    }
}

impl<T> Misplace<T> for MaybeUninit<T> {}

/// Methods that take `self` are tried first. A call of one of these would not compile.
macro_rules! greedy {
    ($($name:ident)*) => {
        trait Greedy: Sized {
            $(fn $name(self) {})*
        }

        impl<T> Greedy for T {}
    };
}

greedy! {
    all_finite are_identical as_mut_ptr at copies emplaced finish in_field into_inner is_plain
    is_split makeup max_bytes outline packed position read read_into remaining ruled same short_if
    step tagged to_bits validated wire_size without_copy write write_varint
    __context __expect __position __read_tag __skip_tag __trace __writer
}

#[derive(Serialize, Deserialize, Delta, Clone, PartialEq, Debug)]
#[serial(validate = |_: &Self| true)]
struct Checked {
    before: u32,
    #[serial(varint, default)]
    count: u64,
    shapes: Vec<Shape>,
    flags: Flags,
}

#[derive(Serialize, Deserialize, Delta, Clone, PartialEq, Debug)]
enum Shape {
    Dot(Point),
    Label(String),
}

#[derive(Serialize, Deserialize, Clone, PartialEq, Debug)]
#[serial(plain)]
#[repr(C)]
struct Point(u8, u8);

#[derive(Serialize, Deserialize, Delta, Clone, PartialEq, Debug)]
#[serial(bit_packed, validate = |_: &Self| true)]
struct Flags {
    is_lit: bool,
    #[serial(quantize(min = 0.0, max = 1.0, bits = 2))]
    level: f32,
}

fn checked() -> Checked {
    let shapes = vec![Shape::Dot(Point(3, 4)), Shape::Label("a".into())];
    Checked { before: 1, count: 2, shapes, flags: Flags { is_lit: true, level: 0.0 } }
}

#[test]
fn a_trait_on_the_writer_is_not_called_while_a_cursor_is_in_use() {
    let mut buffer = Buffer::new();
    serial::to_buffer(&checked(), &mut buffer).unwrap();
    assert_eq!(*buffer, *b"\x01\0\0\0\x02\x02\x00\x03\x04\x01\x01a\x01");
    golden(checked(), "01000000 02 02 000304 010161 01");
}

#[test]
fn a_trait_on_every_type_changes_no_patch() {
    let (mut old, mut new, mut space) = (checked(), checked(), [0; 64]);
    new.shapes[1] = Shape::Label("b".into());
    Patch::new(&old, &new, &mut space).unwrap().apply(&mut old).unwrap();
    assert_eq!(old, new);
}

#[test]
fn a_trait_on_uninitialised_memory_gives_no_offsets() {
    #[derive(Serialize, Deserialize, PartialEq, Debug)]
    struct Dated(#[deprecated] u8, u16);

    golden(Dated(1, 2), "01 0200");
}
