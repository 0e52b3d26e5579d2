//! Fragments from `macro_rules!` keep their grouping wherever the derives copy them.

use serial::{Delta, Deserialize, Serialize, fingerprint};
use serial_tests::codec::golden;

const A: i32 = 100;
const B: i32 = 20;

#[test]
fn an_expression_is_one_operand_in_an_attribute() {
    macro_rules! define {
        ($half:expr, $two:expr, $minus:literal) => {
            #[derive(Serialize, Deserialize, Delta, Clone, PartialEq, Debug)]
            #[serial(validate = |it: &Self| it.step != -$half)]
            struct Spliced {
                #[serial(quantize(min = -$half, max = $half, bits = 4 * $two))]
                x: f32,
                #[serial(range(min = -$half, max = 2 * $half))]
                step: i32,
                #[serial(max_len = $two * $two)]
                name: String,
                #[serial(skip, default = $half * 2 + $minus.abs() + $half.pow(0))]
                cache: i32,
            }
        };
    }
    define!(A + B, 1 + 1, -3i32);
    #[derive(Serialize)]
    struct Written {
        #[serial(quantize(min = -120.0, max = 120.0, bits = 8))]
        x: f32,
        #[serial(range(min = -120, max = 240))]
        step: i32,
        name: String,
    }

    assert_eq!(fingerprint::<Spliced>(), fingerprint::<Written>());
    let spliced = |step| Spliced { x: -120.0, step, name: "four".into(), cache: 244 };
    golden(spliced(240), "00 6801 04666f7572");
    assert!(serial::from_bytes::<Spliced>(&serial::to_vec(&spliced(-120)).unwrap()).is_err());
}

#[test]
fn an_expression_is_one_operand_in_a_tag() {
    macro_rules! define {
        ($base:expr) => {
            #[derive(Serialize, Deserialize, PartialEq, Debug)]
            enum Id {
                Doubled = $base * 2,
                Next,
                #[serial(tag = 20 - $base)]
                Tagged,
            }
        };
    }
    define!(1 + 2);

    assert_eq!(Id::Doubled as u8, 6);
    golden([Id::Doubled, Id::Next, Id::Tagged], "06 07 11");
}

#[test]
fn an_expression_is_one_operand_in_a_type() {
    macro_rules! define {
        ($n:expr) => {
            #[derive(Serialize, Deserialize, PartialEq, Debug)]
            struct Grid {
                cells: [u8; $n * $n],
                #[serial(with = serial::with::MaxLen<{ 4 - $n }>)]
                name: String,
            }
        };
    }
    define!(1 + 1);

    golden(Grid { cells: [1, 2, 3, 4], name: "ab".into() }, "01020304 026162");
    assert_eq!(serial::max_len::<Grid>(), Some(7));
}

#[test]
fn every_other_kind_of_fragment_stays_as_it_is() {
    macro_rules! define {
        (
            $vis:vis $name:ident, $outer:meta, $inner:meta, $valued:meta, $ty:ty, $bound:path, $a:lifetime,
            $check:expr, $convert:expr, $low:literal, $pattern:pat, $statement:stmt, $text:expr
        ) => {
            #[derive(Serialize, Deserialize, PartialEq, Debug)]
            #[$outer]
            #[serial(validate = $check)]
            $vis struct $name<$a, T: $bound> {
                #[serial($inner, $valued)]
                $vis level: T,
                list: $ty,
                text: &$a str,
                #[serial(migrate(from = u16, with = $convert))]
                small: u8,
                #[serial(skip, default = { $statement; matches!(-2, $low..=0) && matches!(2, $pattern) })]
                matched: bool,
                #[serial(skip, default = stringify!($text))]
                source: &'static str,
            }
        };
    }
    define!(
        pub(crate) All, doc = "A type.", rename = "rank", alias = "grade", Vec<Option<u8>>, core::marker::Copy, 'a,
        |it: &Self| it.small < 9, |old: u16| (old / 2) as u8, -3, 1 | 2, let _unused = 1 + 1, 1 + 2
    );

    let all =
        All { level: 1u8, list: vec![None], text: "a", small: 2, matched: true, source: "1 + 2" };
    assert_eq!(serial::from_bytes::<All<'_, u8>>(&[1, 1, 0, 1, b'a', 2]).unwrap(), all);
    assert!(serial::from_bytes::<All<'_, u8>>(&[1, 1, 0, 1, b'a', 9]).is_err());
}
