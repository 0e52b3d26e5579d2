//! No name in the user's code changes what the derives mean.

use serial::{Deserialize, Serialize};
use serial_tests::codec::golden;

#[test]
fn fields_and_parameters_may_have_any_name() {
    #[derive(Serialize, Deserialize, PartialEq, Debug)]
    struct Names<D, E, W> {
        writer: W,
        reader: D,
        tag: E,
        r#type: u8,
        größe: u8,
    }
    #[derive(Serialize, Deserialize, PartialEq, Debug)]
    enum Keywords {
        Wire { writer: u8, reader: String, tag: u8 },
        Itself,
        Ok(u8),
        Err,
        None,
    }
    #[derive(Serialize)]
    struct Raw {
        r#type: u8,
    }
    #[derive(Serialize)]
    struct Spelled {
        #[serial(rename = "type")]
        kind: u8,
    }

    golden(Names { writer: 1u8, reader: 2u8, tag: 3u8, r#type: 4, größe: 5 }, "01 02 03 04 05");
    golden(Keywords::Wire { writer: 1, reader: String::new(), tag: 2 }, "00 01 00 02");
    golden([Keywords::Itself, Keywords::Ok(9), Keywords::Err, Keywords::None], "01 0209 03 04");
    assert_eq!(serial::fingerprint::<Raw>(), serial::fingerprint::<Spelled>());
}

/// A type with each attribute, whose own tokens need nothing from the scope.
macro_rules! sample {
    () => {
        #[derive(::serial::Serialize, ::serial::Deserialize, PartialEq, Debug)]
        #[serial(validate = Self::is_valid, removed("old"))]
        pub struct Sample<T> {
            #[serial(varint, default, alias = "was", migrate(from = u8))]
            pub count: u16,
            #[serial(max_len = 2, finite)]
            pub items: ::std::vec::Vec<T>,
            #[serial(skip)]
            pub cache: u8,
            pub choice: Choice,
            pub point: Point,
        }

        impl<T> Sample<T> {
            fn is_valid(&self) -> ::core::primitive::bool {
                self.count > 0
            }
        }

        #[derive(::serial::Serialize, ::serial::Deserialize, PartialEq, Debug)]
        pub enum Choice {
            #[serial(other)]
            Nothing,
            #[serial(tag = 1 + 1)]
            Side(Side),
        }

        #[derive(::serial::Serialize, ::serial::Deserialize, PartialEq, Debug)]
        pub enum Side {
            Left = 1 << 2,
            Right,
        }

        #[derive(::serial::Serialize, ::serial::Deserialize, PartialEq, Debug)]
        #[serial(plain)]
        #[repr(C)]
        pub struct Point(pub u8, pub u8);

        #[test]
        fn round_trips() {
            let (choice, point) = (Choice::Side(Side::Right), Point(8, 9));
            let sample = Sample { count: 1, items: ::std::vec![7u8], cache: 0, choice, point };
            ::serial_tests::codec::golden(sample, "01  01 07  02 05  08 09");
        }
    };
}

mod with_no_prelude {
    #![no_implicit_prelude]

    use ::core::cmp::PartialEq;
    use ::core::fmt::Debug;
    use ::core::prelude::v1::{derive, test};

    sample!();
}

#[expect(dead_code, non_camel_case_types, non_upper_case_globals, unused_macros)]
mod with_the_usual_names_taken {
    struct Result;
    struct Option;
    struct Ok;
    struct Err;
    struct Some;
    struct None;
    struct Default;
    struct Sized;
    struct Serialize;
    struct Writer;
    struct u32;
    struct usize;
    struct isize;
    struct i128;
    mod core {}
    mod serial {}
    const reader: () = ();
    const writer: () = ();
    const value: () = ();
    macro_rules! assert {
        () => {};
    }

    /// Its methods would win over those of any trait.
    impl Point {
        fn serialize(&self) {}
        fn deserialize() {}
        fn put(&self) {}
        fn all_finite(&self) {}
    }

    sample!();
}

#[test]
fn a_type_may_come_from_a_macro() {
    macro_rules! record {
        (
            $(#[$meta:meta])* $vis:vis $name:ident<$life:lifetime, $param:ident>
            { $($(#[$field_meta:meta])* $field:ident: $ty:ty),+ } at most $most:expr, $check:path
        ) => {
            #[derive(Serialize, Deserialize, PartialEq, Debug)]
            $(#[$meta])*
            #[serial(validate = $check)]
            $vis struct $name<$life, $param> {
                $($(#[$field_meta])* $vis $field: $ty,)+
                #[serial(max_len = $most)]
                label: &$life str,
            }
        };
    }
    macro_rules! choice {
        ($derive:path, $repr:ty, $name:ident { $($variant:ident = $tag:expr, $alias:literal),+ }) => {
            #[derive($derive, Deserialize, PartialEq, Debug)]
            #[repr($repr)]
            enum $name { $(#[serial(alias = $alias)] $variant = $tag),+ }
        };
    }
    fn always<T>(_: &T) -> bool {
        true
    }
    record! {
        #[serial(removed("gone"))]
        pub(crate) Made<'a, T> { #[serial(varint)] size: u32, items: Vec<T> } at most 1 + 1, always
    }
    choice!(Serialize, u8, Kind { Low = 2, "low", High = 2 + 2, "high" });

    let made = Made { size: 128, items: vec![Kind::Low, Kind::High], label: "ab" };
    let bytes = serial::to_vec(&made).unwrap();
    assert_eq!(bytes, b"\x80\x01\x02\x02\x04\x02ab");
    assert_eq!(serial::from_bytes::<Made<'_, Kind>>(&bytes).unwrap(), made);
}
