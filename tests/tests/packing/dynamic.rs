//! The new nodes where only the schema is known: in saves, migration and `Value`.

use serial::schema::Graph;
use serial::value::Value;
use serial::with::Rotation;
use serial::{Deserialize, DeserializeOwned, ErrorKind, Limits, Serialize, save};
use serial_tests::random::Rng;

use super::bit_packed::{Everything, INPUT, Id, Input, Order, Stance, everything};

fn migrate<T: DeserializeOwned>(old: &impl Serialize) -> serial::Result<T> {
    save::from_bytes(&save::to_vec(old).unwrap())
}

#[test]
fn they_save_and_their_schema_keeps_its_fingerprint() {
    let value = vec![everything(); 3];
    assert_eq!(migrate::<Vec<Everything>>(&value).unwrap(), value);
    let stored = Graph::from_bytes(&Graph::of::<Everything>().to_bytes()).unwrap();
    assert_eq!(stored.fingerprint(), serial::fingerprint::<Everything>());
}

#[test]
fn a_packed_struct_is_a_value_like_any_struct() {
    let (schema, bytes) = (Graph::of::<Input>(), serial::to_vec(&INPUT).unwrap());
    let expected = Value::Struct(vec![
        ("fire".into(), Value::Bool(true)),
        ("stance".into(), Value::Variant("Prone".into(), Box::new(Value::List(vec![])))),
        ("weapon".into(), Value::Option(Some(Box::new(Value::Signed(6))))),
        ("stick".into(), Value::List(vec![Value::F64(0.0), Value::F64(1.0)])),
    ]);
    assert_eq!(Value::from_bytes(schema.root(), &bytes, &Limits::DEFAULT).unwrap(), expected);
    assert_eq!(expected.to_vec(schema.root()).unwrap(), bytes);
}

#[test]
fn value_accepts_the_bytes_that_the_type_does() {
    type Message = (Input, [Order; 2], Input);
    let (schema, mut random, mut accepted) = (Graph::of::<Message>(), Rng::new(2), 0);
    for _ in 0..20_000 {
        let len = 6 + random.below(4);
        // Sparse bytes, as most others have a spare bit set.
        let bytes: Vec<_> = (0..len).map(|_| (random.bits() & random.bits()) as u8).collect();
        let dynamic = Value::from_bytes(schema.root(), &bytes, &Limits::DEFAULT);
        match (serial::from_bytes::<Message>(&bytes), dynamic) {
            (Ok(_), Ok(value)) => {
                assert_eq!(value.to_vec(schema.root()).unwrap(), bytes);
                accepted += 1;
            }
            (Err(typed), Err(dynamic)) => {
                assert_eq!((typed.kind(), typed.offset()), (dynamic.kind(), dynamic.offset()));
            }
            disagreement => panic!("{bytes:02x?}: {disagreement:?}"),
        }
    }
    assert!(accepted > 50, "{accepted}");

    let (schema, bytes) = (Graph::of::<Everything>(), serial::to_vec(&everything()).unwrap());
    let value = Value::from_bytes(schema.root(), &bytes, &Limits::DEFAULT).unwrap();
    assert_eq!(value.to_vec(schema.root()).unwrap(), bytes);
}

#[derive(Serialize, Deserialize, PartialEq, Debug)]
struct Loose {
    health: u32,
    speed: f32,
    facing: [f32; 4],
}

#[derive(Serialize, Deserialize, PartialEq, Debug)]
#[serial(bit_packed)]
struct Tight {
    #[serial(with = Rotation<9>)]
    facing: [f32; 4],
    #[serial(quantize(min = 0, max = 31, bits = 5))]
    speed: f32,
    #[serial(range(min = 0, max = 100))]
    health: u8,
}

const LOOSE: Loose = Loose { health: 99, speed: 7.25, facing: [0.0, 0.0, -1.0, 0.0] };
const TIGHT: Tight = Tight { health: 99, speed: 7.0, facing: [0.0, 0.0, 1.0, 0.0] };

#[test]
fn a_struct_becomes_packed_and_ordinary_again() {
    assert_eq!(migrate::<(Vec<Tight>, u8)>(&(vec![LOOSE], 5u8)).unwrap(), (vec![TIGHT], 5));
    assert_eq!(
        migrate::<Loose>(&TIGHT).unwrap(),
        Loose { speed: 7.0, facing: TIGHT.facing, ..LOOSE }
    );
}

#[test]
fn a_stored_value_out_of_range_is_not_clamped() {
    let cases =
        [(Loose { health: 101, ..LOOSE }, "health"), (Loose { speed: 40.0, ..LOOSE }, "speed")];
    for (old, field) in cases {
        let error = migrate::<Tight>(&old).unwrap_err();
        assert_eq!(error.kind(), ErrorKind::Incompatible);
        assert!(error.path().ends_with(field), "{error}");
    }
}

#[test]
fn a_packed_struct_gains_loses_and_changes_fields() {
    #[derive(Serialize, Deserialize, PartialEq, Debug)]
    enum Posture {
        Prone,
        Swimming,
        Flying,
        Crouching,
        Standing,
    }

    #[derive(Serialize, Deserialize, PartialEq, Debug)]
    #[serial(bit_packed, removed("fire"))]
    struct Next {
        #[serial(default = Order::Steer { input: INPUT, urgent: false })]
        order: Order,
        #[serial(quantize(min = -2.0, max = 2.0, bits = 10))]
        stick: [f64; 2],
        #[serial(alias = "stance")]
        posture: Posture,
        #[serial(range(min = 0, max = 300))]
        weapon: Option<u16>,
        target: Option<Id>,
    }

    let old = [Input { stick: [0.0; 2], stance: Stance::Standing, ..INPUT }; 2];
    let new = || Next {
        order: Order::Steer { input: INPUT, urgent: false },
        stick: [0.0; 2],
        posture: Posture::Standing,
        weapon: Some(6),
        target: None,
    };
    assert_eq!(migrate::<[Next; 2]>(&old).unwrap(), [new(), new()]);
    assert_eq!(migrate::<Id>(&700u16).unwrap(), Id(700));
}

#[test]
fn the_largest_packed_type_saves() {
    #[derive(Serialize, Deserialize, PartialEq, Debug)]
    #[serial(bit_packed)]
    struct Largest([bool; 65_535]);

    #[derive(Serialize, Deserialize)]
    struct Unpacked(Vec<bool>);

    let largest = Largest(std::array::from_fn(|at| at % 7 == 0));
    assert_eq!(migrate::<Unpacked>(&largest).unwrap().0, largest.0);
}

#[test]
fn a_packed_value_that_fails_validation_is_not_saved() {
    #[derive(Serialize)]
    #[serial(bit_packed, validate = |armed: &Self| armed.0)]
    struct Armed(bool);

    assert_eq!(save::to_vec(&Armed(false)).unwrap_err().kind(), ErrorKind::InvalidValue);
}
