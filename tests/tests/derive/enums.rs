use serial::{Deserialize, ErrorKind, Serialize, fingerprint};
use serial_tests::codec::{golden, hex, refusal_of};

#[derive(Serialize, Deserialize, PartialEq, Debug)]
enum Event {
    Quit,
    Key(u8),
    Move(i8, i8),
    Say { to: u8, text: String },
    Blank(),
    Empty {},
}

fn events() -> [(Event, &'static str); 6] {
    [
        (Event::Quit, "00"),
        (Event::Key(9), "01 09"),
        (Event::Move(-1, 2), "02 ff 02"),
        (Event::Say { to: 4, text: "hi".into() }, "03 04 02 6869"),
        (Event::Blank(), "04"),
        (Event::Empty {}, "05"),
    ]
}

#[test]
fn a_variant_is_its_tag_and_its_fields() {
    for (event, bytes) in events() {
        golden(event, bytes);
    }
}

#[test]
fn any_variant_decodes_over_any_other() {
    for (new, bytes) in events() {
        for (mut old, _) in events() {
            serial::from_bytes_into(&mut old, &hex(bytes)).unwrap();
            assert_eq!(old, new);
        }
    }
}

#[test]
fn a_tag_is_the_attribute_else_the_discriminant_else_the_last_plus_one() {
    #[derive(Serialize, Deserialize, PartialEq, Debug)]
    #[repr(u8)]
    enum Tagged {
        Zero,
        Five(u8) = 5,
        Six,
        #[serial(tag = 300)]
        Far = 9,
        Next(String),
        #[serial(tag = 4_294_967_295)]
        Last,
    }

    golden([Tagged::Zero, Tagged::Five(1), Tagged::Six], "00  05 01  06");
    golden([Tagged::Far, Tagged::Next("a".into()), Tagged::Last], "ac02  ad02 01 61  ffffffff0f");
}

#[test]
fn a_tag_may_be_any_constant() {
    const BASE: u16 = 0x10;
    #[derive(Serialize, Deserialize, PartialEq, Debug)]
    #[repr(u16)]
    enum Opcode {
        Base = BASE,
        After,
        Shifted = 1 << 7,
        Letter = b'a' as u16,
        #[serial(tag = BASE * 2)]
        Double,
        #[serial(tag = Self::RESERVED)]
        Reserved,
    }
    impl Opcode {
        const RESERVED: u32 = 3;
    }

    use Opcode::*;
    golden(vec![Base, After, Shifted, Letter, Double, Reserved], "06  10 11 8001 61 20 03");
}

#[test]
fn a_sequence_of_unit_variants_holds_tags_and_not_memory() {
    #[derive(Serialize, Deserialize, PartialEq, Debug)]
    enum Swapped {
        #[serial(tag = 1)]
        First,
        #[serial(tag = 0)]
        Second,
    }
    #[derive(Serialize, Deserialize, PartialEq, Debug)]
    enum Gap {
        Low,
        High = 2,
    }
    #[derive(Serialize, Deserialize, PartialEq, Debug)]
    enum Only {
        One,
    }

    golden(vec![Swapped::First, Swapped::Second], "02 01 00");
    golden(vec![Gap::High, Gap::Low], "02 02 00");
    golden(vec![Only::One, Only::One], "02 00 00");
    let error = refusal_of(&mut vec![Gap::Low], &hex("02 02 01"));
    assert_eq!(error.to_string(), "[1]: unknown enum tag 1 at byte 2");
}

#[test]
fn an_enum_with_no_variants_has_no_bytes_that_decode() {
    #[derive(Serialize, Deserialize, PartialEq, Debug)]
    enum Never {}

    golden(None::<Never>, "00");
    golden(Vec::<Never>::new(), "00");
    golden(Ok::<u8, Never>(1), "00 01");
    assert_eq!(serial::from_bytes::<Never>(&[0]).unwrap_err().kind(), ErrorKind::InvalidValue);
    assert_eq!(refusal_of(&mut Vec::<Never>::new(), &[1, 0]).kind(), ErrorKind::InvalidValue);
}

macro_rules! growing {
    ([$($old:ident)*]) => {};
    ([$($old:ident)*] $name:ident { $($new:ident)+ } $($later:tt)*) => {
        #[derive(Serialize, Deserialize, PartialEq, Debug)]
        enum $name { $($old,)* $($new,)+ }
        growing!([$($old)* $($new)+] $($later)*);
    };
}

growing! {
    []
    Of128 {
        V0 V1 V2 V3 V4 V5 V6 V7 V8 V9 V10 V11 V12 V13 V14 V15
        V16 V17 V18 V19 V20 V21 V22 V23 V24 V25 V26 V27 V28 V29 V30 V31
        V32 V33 V34 V35 V36 V37 V38 V39 V40 V41 V42 V43 V44 V45 V46 V47
        V48 V49 V50 V51 V52 V53 V54 V55 V56 V57 V58 V59 V60 V61 V62 V63
        V64 V65 V66 V67 V68 V69 V70 V71 V72 V73 V74 V75 V76 V77 V78 V79
        V80 V81 V82 V83 V84 V85 V86 V87 V88 V89 V90 V91 V92 V93 V94 V95
        V96 V97 V98 V99 V100 V101 V102 V103 V104 V105 V106 V107 V108 V109 V110 V111
        V112 V113 V114 V115 V116 V117 V118 V119 V120 V121 V122 V123 V124 V125 V126 V127
    }
    Of129 { V128 }
    Of256 {
        V129 V130 V131 V132 V133 V134 V135 V136 V137 V138 V139 V140 V141 V142 V143 V144
        V145 V146 V147 V148 V149 V150 V151 V152 V153 V154 V155 V156 V157 V158 V159 V160
        V161 V162 V163 V164 V165 V166 V167 V168 V169 V170 V171 V172 V173 V174 V175 V176
        V177 V178 V179 V180 V181 V182 V183 V184 V185 V186 V187 V188 V189 V190 V191 V192
        V193 V194 V195 V196 V197 V198 V199 V200 V201 V202 V203 V204 V205 V206 V207 V208
        V209 V210 V211 V212 V213 V214 V215 V216 V217 V218 V219 V220 V221 V222 V223 V224
        V225 V226 V227 V228 V229 V230 V231 V232 V233 V234 V235 V236 V237 V238 V239 V240
        V241 V242 V243 V244 V245 V246 V247 V248 V249 V250 V251 V252 V253 V254 V255
    }
    Of257 { V256 }
}

#[test]
fn old_variants_keep_their_bytes_as_an_enum_grows() {
    golden(vec![Of128::V0, Of128::V127], "02  00 7f");
    golden(vec![Of129::V0, Of129::V127, Of129::V128], "03  00 7f 8001");
    golden(vec![Of256::V0, Of256::V127, Of256::V128, Of256::V255], "04  00 7f 8001 ff01");
    golden(vec![Of257::V0, Of257::V127, Of257::V255, Of257::V256], "04  00 7f ff01 8002");
    assert_eq!(refusal_of(&mut vec![Of128::V0], &hex("01 8001")).offset(), Some(1));
    assert_eq!((serial::max_len::<Of128>(), serial::max_len::<Of129>()), (Some(1), Some(2)));
    assert_ne!(fingerprint::<Of256>(), fingerprint::<Of257>());
}
