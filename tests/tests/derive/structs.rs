use serial::{Deserialize, Schema, Serialize, fingerprint};
use serial_tests::codec::{decodes_from, golden, hex};

#[test]
fn every_style_of_struct_is_its_fields_in_order() {
    #[derive(Serialize, Deserialize, PartialEq, Debug)]
    struct Named {
        id: u16,
        name: String,
    }
    #[derive(Serialize, Deserialize, PartialEq, Debug)]
    struct Tuple(u16, String);
    #[derive(Serialize, Deserialize, PartialEq, Debug)]
    struct Unit;
    #[derive(Serialize, Deserialize, PartialEq, Debug)]
    struct NoNames {}
    #[derive(Serialize, Deserialize, PartialEq, Debug)]
    struct NoPositions();

    golden(Named { id: 0x0102, name: "a".into() }, "0201 01 61");
    golden(Tuple(0x0102, "a".into()), "0201 01 61");
    golden((Unit, NoNames {}, NoPositions()), "");
}

#[test]
fn a_newtype_is_its_field_in_the_schema_too() {
    #[derive(Serialize, Deserialize, PartialEq, Debug)]
    struct Meters(u16);

    golden(vec![Meters(3)], "01 00 0300");
    assert_eq!(fingerprint::<Meters>(), fingerprint::<u16>());
}

#[test]
fn a_type_that_is_only_read_derives_schema() {
    #[derive(Schema, Deserialize, PartialEq, Debug)]
    struct Read {
        id: u8,
        #[serial(default, varint)]
        score: u32,
    }
    #[derive(Serialize)]
    struct Written {
        id: u8,
        #[serial(varint)]
        score: u32,
    }

    decodes_from(&Read { id: 1, score: 128 }, &hex("01 8001"));
    assert_eq!(fingerprint::<Read>(), fingerprint::<Written>());
}

#[test]
fn skip_works_on_the_first_middle_and_last_member() {
    #[derive(PartialEq, Debug, Default)]
    struct NoImpls(u8);
    #[derive(Serialize, Deserialize, PartialEq, Debug)]
    struct Named {
        #[serial(skip)]
        first: NoImpls,
        a: u8,
        #[serial(skip, default = vec![1, 2])]
        middle: Vec<u8>,
        b: u8,
        #[serial(skip)]
        last: u8,
    }
    #[derive(Serialize, Deserialize, PartialEq, Debug)]
    struct Tuple(#[serial(skip)] u8, u8, #[serial(skip)] u8, u8, #[serial(skip)] u8);
    #[derive(Serialize, Deserialize, PartialEq, Debug)]
    enum Variants {
        Tuple(#[serial(skip)] u8, u8, #[serial(skip)] String, u8, #[serial(skip)] u8),
        Nothing(#[serial(skip)] u8),
    }

    let fresh = || Named { first: NoImpls(0), a: 1, middle: vec![1, 2], b: 2, last: 0 };
    golden(fresh(), "01 02");
    golden(vec![Tuple(0, 1, 0, 2, 0)], "01 00 01 02");
    golden([Variants::Tuple(0, 1, String::new(), 2, 0), Variants::Nothing(0)], "00 01 02  01");
    assert_eq!(fingerprint::<Tuple>(), fingerprint::<(u8, u8)>());

    let mut used = Named { first: NoImpls(9), a: 1, middle: vec![9], b: 2, last: 9 };
    assert_eq!(serial::to_vec(&used).unwrap(), [1, 2]);
    serial::from_bytes_into(&mut used, &[1, 2]).unwrap();
    assert_eq!(used, fresh());
}

#[test]
fn a_struct_with_only_skipped_fields_takes_no_bytes() {
    #[derive(Serialize, Deserialize, PartialEq, Debug)]
    struct Cache {
        #[serial(skip)]
        hits: u64,
    }

    golden(vec![Cache { hits: 0 }, Cache { hits: 0 }], "02");
}

#[test]
fn cfg_removes_a_field_or_variant() {
    #[derive(Serialize, Deserialize, PartialEq, Debug)]
    struct Tuple(#[cfg(any())] Missing, u8, #[cfg_attr(test, serial(varint))] u32);
    #[derive(Serialize, Deserialize, PartialEq, Debug)]
    enum Mode {
        #[cfg(any())]
        Editor(Missing),
        Play {
            #[cfg(any())]
            probe: Missing,
            #[cfg(test)]
            level: u8,
        },
    }

    golden((Tuple(1, 2), Mode::Play { level: 3 }), "01 02  00 03");
}

#[test]
fn a_type_with_its_own_drop_or_deprecated_fields_derives() {
    #[derive(Serialize, Deserialize, PartialEq, Debug)]
    struct Guard {
        #[deprecated]
        name: String,
    }
    impl Drop for Guard {
        fn drop(&mut self) {}
    }
    #[derive(Serialize, Deserialize, PartialEq, Debug)]
    enum Switch {
        Off,
        On,
    }
    impl Drop for Switch {
        fn drop(&mut self) {}
    }

    #[expect(deprecated)]
    golden((Guard { name: "a".into() }, vec![Switch::On, Switch::Off]), "01 61  02 01 00");
}

#[test]
fn a_packed_struct_may_have_adapters_and_skipped_fields() {
    #[derive(Serialize, Deserialize, PartialEq, Debug, Clone, Copy)]
    #[repr(C, packed(2))]
    struct Header<T: Copy> {
        kind: u8,
        #[serial(varint)]
        size: u64,
        #[serial(skip)]
        seen: u32,
        #[serial(finite)]
        extra: T,
    }

    golden(Header { kind: 1, size: 300, seen: 0, extra: 1.0f32 }, "01 ac02 0000803f");
}
