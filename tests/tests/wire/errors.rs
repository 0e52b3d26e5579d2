//! What an error says.

use std::collections::BTreeMap;
use std::error::Error as _;
use std::io;

use serial::{Deserialize, Error, ErrorKind, Serialize};
use serial_tests::codec::{hex, refusal_of};

#[derive(Serialize, Deserialize, Default, Debug)]
struct World {
    tick: u8,
    players: Vec<Player>,
}

#[derive(Serialize, Deserialize, Debug)]
struct Player {
    name: String,
    state: State,
}

#[derive(Serialize, Deserialize, Debug)]
enum State {
    Idle,
    Casting { ready: (u8, [bool; 2]) },
    Trading(BTreeMap<u8, Option<Box<Flag>>>),
    Falling(#[serial(skip)] u8, u8, #[serial(finite)] f32),
}

#[derive(Serialize, Deserialize, Debug)]
struct Flag(bool);

#[track_caller]
fn failure(bytes: &str) -> Error {
    refusal_of(&mut World::default(), &hex(bytes))
}

#[test]
fn an_error_has_a_kind_an_offset_and_a_path() {
    let error = failure("09 02  00 00  02 61ff 00");
    assert_eq!(error.kind(), ErrorKind::InvalidValue);
    assert_eq!((error.offset(), error.path()), (Some(6), "World.players[1].name"));
    assert_eq!(error.to_string(), "World.players[1].name: invalid UTF-8 at byte 6");
    assert_eq!(format!("{error:?}"), format!("InvalidValue: {error}"));
}

#[test]
fn a_path_leads_through_every_kind_of_container() {
    for (state, offset, steps) in [
        ("09", 3, ""),
        ("01 00 00 02", 6, ".Casting.ready.1[1]"),
        ("02 02 0500 06 01 02", 9, ".Trading[1]"),
        ("03 00 0000807f", 5, ".Falling.1"),
        ("03 00 0000", 7, ".Falling.1"),
    ] {
        let error = failure(&format!("00 01 00 {state}"));
        assert_eq!(error.path(), format!("World.players[0].state{steps}"));
        assert_eq!(error.offset(), Some(offset), "{error}");
    }
}

#[test]
fn decoding_in_place_gives_the_same_path() {
    let mut world: World = serial::from_bytes(&hex("00 01 00 02 01 05 01 01")).unwrap();
    let error = serial::from_bytes_into(&mut world, &hex("00 01 00 02 01 05 01 02")).unwrap_err();
    assert_eq!(error.path(), "World.players[0].state.Trading[0]");
}

#[test]
fn an_error_in_encoding_has_a_path_and_no_offset() {
    let player = Player { name: String::new(), state: State::Falling(0, 0, f32::NAN) };
    let error = serial::to_vec(&World { tick: 0, players: vec![player] }).unwrap_err();
    assert_eq!(error.to_string(), "World.players[0].state.Falling.1: a float is NaN or infinite");
    assert_eq!(error.offset(), None);
}

#[test]
fn errors_pass_through_io_and_between_threads() {
    fn is_portable(_: &(impl Send + Sync + 'static)) {}

    let error = failure("");
    is_portable(&error);
    assert!(error.source().is_none());
    let wrapped = io::Error::from(error);
    assert_eq!(wrapped.kind(), io::ErrorKind::UnexpectedEof);
    assert_eq!(Error::from(wrapped).path(), "World.tick");
}
