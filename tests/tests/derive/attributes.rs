//! The attributes that leave a field's bytes as they are.

use std::collections::BTreeMap;

use serial::mem::{Aligned, Arena};
use serial::{Deserialize, ErrorKind, Serialize, fingerprint, max_len};
use serial_tests::codec::{golden, hex, refusal, refusal_of};

#[test]
fn rename_sets_the_name_in_the_schema_and_in_errors() {
    #[derive(Serialize)]
    enum Old {
        #[expect(dead_code)]
        Door { open: bool },
    }
    #[derive(Serialize, Deserialize, Debug)]
    enum New {
        #[serial(rename = "Door")]
        Gate {
            #[serial(rename = "open")]
            is_open: bool,
        },
    }

    assert_eq!(fingerprint::<New>(), fingerprint::<Old>());
    assert_eq!(serial::from_bytes::<New>(&[0, 2]).unwrap_err().path(), "New.Door.open");
}

#[test]
fn the_attributes_for_migration_change_neither_bytes_nor_fingerprint() {
    #[derive(Serialize)]
    struct Bare {
        health: u16,
        scores: BTreeMap<u8, u8>,
        class: BareClass,
    }
    #[derive(Serialize)]
    #[expect(dead_code)]
    enum BareClass {
        Unknown,
        Mage { mana: u8 },
    }
    #[derive(Serialize, Deserialize, PartialEq, Debug)]
    #[serial(removed("armor", "luck"))]
    struct Ruled {
        #[serial(alias = "hp", alias = "life", default = 50 * 2)]
        #[serial(migrate(from = f32, with = |old| old as u16), migrate(from = i64))]
        health: u16,
        #[serial(default = BTreeMap::<u8, u8>::new(), alias = "points")]
        scores: BTreeMap<u8, u8>,
        class: Class,
    }
    #[derive(Serialize, Deserialize, PartialEq, Debug)]
    enum Class {
        #[serial(other)]
        Unknown,
        #[serial(alias = "Wizard", removed("wand"))]
        Mage {
            #[serial(default)]
            mana: u8,
        },
    }

    golden(Ruled { health: 1, scores: [].into(), class: Class::Mage { mana: 2 } }, "0100 00 0102");
    assert_eq!(fingerprint::<Ruled>(), fingerprint::<Bare>());
}

#[test]
#[cfg_attr(target_endian = "big", ignore = "no number is copied on this host")]
fn a_plain_type_is_borrowed() {
    #[derive(Serialize, Deserialize, PartialEq, Debug)]
    #[serial(plain)]
    #[repr(C)]
    struct Pair<T>(T, T);

    let bytes = Aligned([1, 0, 0, 0, 2, 0, 3, 0]);
    let pairs: &[Pair<u16>] = serial::from_bytes(&bytes.0).unwrap();
    assert_eq!(pairs, [Pair(2, 3)]);
    assert_eq!(pairs.as_ptr().cast(), bytes.0[4..].as_ptr());
}

#[derive(Serialize, Deserialize, PartialEq, Debug, Default)]
#[serial(validate = Span::check)]
struct Span {
    start: u8,
    end: u8,
}

impl Span {
    fn check(&self) -> Result<(), String> {
        if self.start <= self.end { Ok(()) } else { Err(format!("{self:?} is reversed")) }
    }
}

#[test]
fn validate_sees_every_decoded_value() {
    golden(vec![Span { start: 1, end: 2 }], "01 00 01 02");
    let reversed = "Span { start: 2, end: 1 } is reversed";
    assert_eq!(refusal::<Span>("02 01"), format!("Span: {reversed} at byte 0"));
    assert_eq!(refusal::<Vec<Span>>("02 00 0101 0201"), format!("[1]: {reversed} at byte 4"));
    assert_eq!(refusal::<Box<[Span; 1]>>("02 01"), format!("[0]: {reversed} at byte 0"));

    let (bytes, arena) = (hex("01 00 0201"), Arena::new());
    let error = serial::from_bytes_in::<&[Span]>(&bytes, &arena).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::InvalidValue);
}

#[test]
fn a_refused_value_never_replaces_a_valid_one() {
    let mut span = Span { start: 5, end: 6 };
    refusal_of(&mut span, &[2, 1]);
    assert_eq!(span, Span { start: 5, end: 6 });
}

#[test]
fn validate_may_return_a_bool_and_apply_to_an_enum() {
    #[derive(Serialize, Deserialize, PartialEq, Debug, Default)]
    #[serial(validate = |rank| *rank != Self::Admin)]
    enum Rank {
        #[default]
        Guest,
        Admin,
    }

    golden(vec![Rank::Guest], "01 00");
    let message = "[1]: the value failed its `validate` check at byte 2";
    assert_eq!(refusal::<Vec<Rank>>("02 00 01"), message);
}

#[test]
fn an_objection_may_borrow_from_the_value() {
    #[derive(Serialize, Deserialize, Default)]
    #[serial(validate = Self::check)]
    struct Report(Option<String>);
    impl Report {
        fn check(&self) -> Result<(), &str> {
            self.0.as_deref().map_or(Ok(()), Err)
        }
    }

    assert_eq!(refusal::<Report>("01 02 6e6f"), "Report: no at byte 0");
}

#[test]
fn a_closure_in_an_attribute_may_hold_commas() {
    #[derive(Serialize, Deserialize, PartialEq, Debug, Default)]
    struct Sized {
        #[serial(migrate(from = (u8, u8), with = |(low, high)| u16::from_le_bytes([low, high])))]
        #[serial(default = if 1 < 2 { 3 } else { 4 }, varint)]
        size: u16,
        #[serial(migrate(with = |old: Result<u8, u8>| old.is_ok(), from = Result<u8, u8>))]
        fine: bool,
    }

    golden(Sized { size: 1, fine: true }, "01 01");
}

#[derive(Serialize, Deserialize, PartialEq, Debug, Default)]
struct Profile {
    #[serial(max_len = 2)]
    name: String,
    #[serial(max_len = 1)]
    scores: Option<Vec<u32>>,
}

#[test]
fn max_len_is_checked_before_the_content_is_read() {
    golden(Profile { name: "é".into(), scores: Some(vec![9]) }, "02 c3a9  01 01 000000 09000000");
    golden(Profile::default(), "00 00");
    let over = "is over the maximum of";
    assert_eq!(refusal::<Profile>("03"), format!("Profile.name: length 3 {over} 2 at byte 0"));
    assert_eq!(
        refusal::<Profile>("00 01 02"),
        format!("Profile.scores: length 2 {over} 1 at byte 2")
    );
}

#[test]
fn max_len_is_checked_in_encoding_and_bounds_the_size() {
    let error = serial::to_vec(&Profile { name: "éa".into(), scores: None }).unwrap_err();
    assert_eq!((error.kind(), error.path()), (ErrorKind::LimitExceeded, "Profile.name"));
    assert_eq!(max_len::<Profile>(), Some((1 + 2) + (1 + 1 + 3 + 4)));
}

#[test]
fn max_len_applies_to_a_type_that_tells_its_length() {
    #[derive(Serialize, Deserialize, PartialEq, Debug, Default)]
    struct Name {
        text: String,
    }
    impl serial::with::Length for Name {
        fn length(&self) -> usize {
            self.text.len()
        }
    }
    #[derive(Serialize, Deserialize, PartialEq, Debug, Default)]
    struct Pet(#[serial(max_len = 1)] Name);

    golden(Pet(Name { text: "a".into() }), "01 61");
    assert_eq!(refusal::<Pet>("02 6161"), "Pet: length 2 is over the maximum of 1 at byte 0");
}
