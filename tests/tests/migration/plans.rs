//! A plan as an object: reused, shared, and made from stored schemas alone.

use serial::mem::Buffer;
use serial::migrate::{Options, Plan};
use serial::{ErrorKind, Limits};
use serial_tests::heap;

use super::support::{apply, plan, report, stored};

types! {
    struct Old { id: u16, name: String }
    struct New { id: u8, name: String, #[serial(default = 3)] lives: u8 }
}

#[test]
fn one_plan_serves_many_messages_on_many_threads() {
    let plan = plan::<Old, New>().unwrap();
    let work = |plan: &Plan| {
        let mut out = Buffer::new();
        for id in (0..300).rev() {
            let name = "n".repeat(id.into());
            let bytes = serial::to_vec(&Old { id, name: name.clone() }).unwrap();
            let outcome = plan.apply(&bytes, &mut out, &Limits::DEFAULT);
            match u8::try_from(id) {
                Ok(id) => assert_eq!(*out, serial::to_vec(&New { id, name, lives: 3 }).unwrap()),
                Err(_) => assert!(outcome.is_err() && out.is_empty()),
            }
        }
    };
    std::thread::scope(|scope| {
        let copy = plan.clone();
        scope.spawn(move || work(&copy));
        scope.spawn(|| work(&plan));
        work(&plan);
    });
}

#[test]
fn a_stored_schema_has_attributes_and_not_their_code() {
    types! { struct Renamed { #[serial(alias = "id")] number: u16, name: String, pet: Option<u8> } }
    let plan = Plan::new(&stored::<Old>(), &stored::<Renamed>(), Options::new()).unwrap();
    assert_eq!(*apply(&plan, &[1, 0, 0]).unwrap(), [1, 0, 0, 0]);

    let error = Plan::new(&stored::<Old>(), &stored::<New>(), Options::new()).unwrap_err();
    assert_eq!(
        error.to_string(),
        "a stored schema lacks the code of its `default` and `migrate` attributes; take the \
         current one from `Graph::of`"
    );
}

#[test]
fn compare_lists_every_obstacle() {
    types! { struct Broken { id: bool, title: String } }
    let report = report::<Old, Broken>();
    let starts: Vec<_> = report.iter().map(|line| line.split_once(':').unwrap().0).collect();
    assert_eq!(
        starts,
        ["Incompatible Broken.name", "Incompatible Broken.title", "Incompatible Broken.id"]
    );
}

#[test]
fn damage_is_an_error_with_its_place() {
    let plan = plan::<Vec<Old>, Vec<New>>().unwrap();
    let message = |bytes: &[u8]| apply(&plan, bytes).unwrap_err().to_string();
    assert_eq!(message(b"\x01\x07\x00\x05ab"), "[0].name: unexpected end of input at byte 6");
    assert!(message(b"\x00\x00").starts_with("1 byte left over at byte 1"));

    // Text is only copied, so decoding finds the flaw, and it gives no other error a wrong path.
    let copied = apply(&plan, b"\x01\x07\x00\x01\xff").unwrap();
    assert_eq!(serial::from_bytes::<Vec<New>>(&copied).unwrap_err().path(), "[0].name");
    assert_eq!(apply(&plan, b"\x02\x07\x00\x01\xff\x00\x01\x00").unwrap_err().path(), "");
}

#[test]
fn limits_bound_the_input_and_the_output() {
    let (plan, out) = (plan::<Vec<u8>, Vec<u128>>().unwrap(), &mut Buffer::new());
    let bytes = serial::to_vec(&vec![0u8; 1000]).unwrap();
    let mut kind = |limits| plan.apply(&bytes, out, &limits).map_err(|error| error.kind());
    assert_eq!(kind(Limits::DEFAULT.with_memory(17_000, 0)), Ok(()));
    assert_eq!(kind(Limits::DEFAULT.with_memory(15_000, 0)), Err(ErrorKind::LimitExceeded));
    assert_eq!(kind(Limits::DEFAULT.with_size(1000)), Err(ErrorKind::LimitExceeded));
}

#[test]
fn a_heap_that_cannot_hold_the_output_gives_an_error() {
    let plan = plan::<Vec<u8>, Vec<u128>>().unwrap();
    let bytes = serial::to_vec(&vec![0u8; 10_000]).unwrap();
    let (outcome, _) = heap::capped(50_000, || apply(&plan, &bytes));
    assert_eq!(outcome.unwrap_err().kind(), ErrorKind::OutOfMemory);
}

#[test]
fn a_plan_takes_one_message_from_the_front() {
    let plan = crate::migration::support::plan::<(u8, Vec<u32>), (u16, Vec<u32>)>().unwrap();
    let all = [1u8, 2, 3].map(|it| serial::to_vec(&(it, vec![u32::from(it)])).unwrap()).concat();
    let (mut rest, mut out) = (&all[..], serial::mem::Buffer::new());
    for number in 1..=3u16 {
        rest = plan.take(rest, &mut out, &serial::Limits::DEFAULT).unwrap();
        assert_eq!(*out, *serial::to_vec(&(number, vec![u32::from(number)])).unwrap());
    }
    assert!(rest.is_empty());

    let error = crate::migration::support::apply(&plan, &all).unwrap_err();
    assert_eq!(error.kind(), serial::ErrorKind::TrailingBytes);
    let text = error.to_string();
    assert!(text.contains("`Plan::take`") && !text.contains("take_from_bytes"), "{text}");
}
