//! Plans for random schemas and changes, against a plain reference that works on `Value`.

use serial::mem::Buffer;
use serial::migrate::{Change, Options, Plan};
use serial::value::Value;
use serial::{ErrorKind, Limits};
use serial_tests::random::{self, Model, Reference, Rng};

use super::support::seeds;

#[test]
fn plans_agree_with_the_reference() {
    let (mut migrated, mut refused, mut out) = (0, 0, Buffer::new());
    for seed in seeds() {
        let rng = &mut Rng::new(seed);
        let old = &Model::random(rng);
        let new = &old.changed(rng);
        let (stored, current) = (old.graph(), new.graph());
        let case = || format!("seed {seed}\n{stored}\n{current}");
        let plan = Plan::new(&stored, &current, Options::new())
            .unwrap_or_else(|error| panic!("{error}, {}", case()));
        let may_fail = plan.changes().iter().any(Change::may_fail);
        assert!(plan.is_identity() || !plan.changes().is_empty(), "{}", case());
        for _ in 0..4 {
            let bytes = random::message(stored.root(), rng);
            let value = Value::from_bytes(stored.root(), &bytes, &Limits::DEFAULT).unwrap();
            assert_eq!(value.to_vec(stored.root()).unwrap(), bytes, "{}", case());
            let outcome = plan.apply(&bytes, &mut out, &Limits::DEFAULT);
            let expected = Reference { old, new }.migrate(&value, 0, 0);
            match (outcome, expected.map(|value| value.to_vec(current.root()))) {
                (Ok(()), Some(Ok(expected))) => {
                    assert_eq!(*out, *expected, "{value:?}, {}", case());
                    assert!(!plan.is_identity() || expected == bytes, "{}", case());
                    migrated += usize::from(expected != bytes);
                }
                // Keys of a map that have become equal are left for decoding to find.
                (Ok(()), Some(Err(repeated))) => {
                    let error =
                        Value::from_bytes(current.root(), &out, &Limits::DEFAULT).unwrap_err();
                    assert_eq!(error.to_string(), repeated.to_string(), "{}", case());
                    assert!(may_fail, "{error} was not announced, {}", case());
                }
                (Err(error), None) => {
                    assert_eq!(error.kind(), ErrorKind::Incompatible, "{error}, {}", case());
                    assert!(may_fail && out.is_empty(), "{error}, {}", case());
                    refused += 1;
                }
                (outcome, expected) => {
                    panic!("{outcome:?} for {expected:?}, {value:?}, {}", case())
                }
            }
        }
    }
    let count = seeds().count();
    assert!(migrated > count && refused > count / 10, "{migrated} migrated, {refused} refused");
}

#[test]
fn damaged_messages_give_an_error_or_the_value_that_they_now_hold() {
    let (mut out, limits) = (Buffer::new(), &Limits::PACKET.with_memory(1 << 16, 200));
    let mut compared = 0;
    for seed in seeds().step_by(2) {
        let rng = &mut Rng::new(!seed);
        let old = &Model::random(rng);
        let new = &old.changed(rng);
        let (stored, current) = (old.graph(), new.graph());
        let plan = Plan::new(&stored, &current, Options::new()).unwrap();
        let whole = random::message(stored.root(), rng);
        for _ in 0..whole.len().min(6) {
            let (mut bytes, at) = (whole.clone(), rng.below(whole.len()));
            assert!(plan.apply(&bytes[..at], &mut out, limits).is_err(), "seed {seed}");
            bytes[at] ^= 1 << rng.below(8);
            let outcome = plan.apply(&bytes, &mut out, limits);
            let Ok(value) = Value::from_bytes(stored.root(), &bytes, limits) else { continue };
            compared += 1;
            assert_eq!(value.to_vec(stored.root()).unwrap(), bytes, "seed {seed}");
            match (Reference { old, new })
                .migrate(&value, 0, 0)
                .map(|new| new.to_vec(current.root()))
            {
                Some(Ok(expected)) => assert_eq!(*out, *expected, "seed {seed}: {outcome:?}"),
                Some(Err(_)) => {}
                None => assert!(outcome.is_err(), "seed {seed}"),
            }
        }
    }
    assert!(compared >= seeds().count() / 4, "only {compared} damaged messages were valid");
}

#[test]
fn a_stored_schema_is_written_back_and_planned_as_it_is() {
    for seed in seeds().step_by(5) {
        let model = Model::random(&mut Rng::new(seed));
        let graph = model.graph();
        assert_eq!(graph.to_bytes(), model.to_bytes(), "seed {seed}");
        let plan = Plan::new(&graph, &graph, Options::new()).unwrap();
        assert!(plan.is_identity() && plan.changes().is_empty(), "seed {seed}");
    }
}
