use serial::replay::Recorder;
use serial::save::Options;
use serial::{Described, Serialize};

use crate::support::{Folder, assert_has};

#[derive(Serialize)]
enum Frame<Keys> {
    World(Vec<u32>),
    Input { keys: Keys },
}

/// Two releases, and the length of the file after the first.
fn record(folder: &Folder) -> usize {
    let path = folder.path("a.replay");
    let mut first = Recorder::create(&path, Options::new().version(1)).unwrap();
    first.push_keyframe(5, &Frame::World(vec![7])).unwrap();
    first.push(6, &Frame::Input { keys: 1u8 }).and(first.finish()).unwrap();
    let len = folder.read("a.replay").len();
    let mut second = Recorder::append(&path, Options::new().version(2)).unwrap();
    second.push(9, &Frame::Input { keys: 300u16 }).and(second.finish()).unwrap();
    len
}

const FRAMES: [&str; 3] = [
    r#"{"tick":5,"keyframe":true,"value":{"World":[7]}}"#,
    r#"{"tick":6,"value":{"Input":{"keys":1}}}"#,
    r#"{"tick":9,"value":{"Input":{"keys":300}}}"#,
];

fn list(frames: &[&str]) -> String {
    format!("[\n{}\n]\n", frames.join(",\n"))
}

#[test]
fn each_command_reads_a_replay() {
    let folder = Folder::new();
    record(&folder);
    let info = folder.run(&["info", "a.replay"]).ok();
    assert_has(&info, "game version    1, and at the end 2\nreplay          finished\n");
    assert_has(&info, "frames          3\nticks           5 to 9\n");
    assert_eq!(folder.run(&["verify", "a.replay"]).ok(), "ok       a.replay\n");
    assert_has(&folder.run(&["schema", "a.replay"]).ok(), "keys: u16");
    let size = folder.run(&["size", "a.replay"]).ok();
    let size = size.split_whitespace().filter(|it| !it.contains(['█', '%'])).collect::<Vec<_>>();
    assert_has(&size.join(" "), "13 3 Frame 8 1 ├ World: Vec<u32> 5 2 └ Input");

    assert_eq!(folder.pipe(folder.read("a.replay"), &["dump", "-"]).ok(), list(&FRAMES));
    assert_eq!(folder.run(&["dump", "--from=6", "--to=8", "a.replay"]).ok(), list(&FRAMES[1..2]));
    assert_eq!(folder.run(&["dump", "--from=10", "a.replay"]).ok(), "[]\n");
    let keys = folder.run(&["dump", "-c", "a.replay", "Input.keys"]).ok();
    assert_eq!(keys, "[{\"tick\":6,\"value\":1},{\"tick\":9,\"value\":300}]\n");
    folder.run(&["dump", "a.replay", "Imput"]).fails_with("not `Imput`");
    folder.run(&["dump", "--from=1", "world.sav"]).fails_with("for replays");
    folder.run(&["diff", "a.replay", "world.sav"]).fails_with("it is a replay");
}

#[test]
fn damage_is_reported_and_the_rest_is_shown() {
    let folder = Folder::new();
    let first_len = record(&folder);
    let mut bytes = folder.read("a.replay");
    folder.write("cut.replay", &bytes[..first_len + 9]);
    assert_has(&folder.run(&["verify", "cut.replay"]).exits(1), "as after a crash");
    assert_has(&folder.run(&["info", "cut.replay"]).ok(), "cut short, with 9 bytes after");
    assert_eq!(folder.run(&["dump", "cut.replay"]).exits(1), list(&FRAMES[..2]));

    let value = bytes.windows(8).position(|it| it == [0, 1, 0, 0, 7, 0, 0, 0]).unwrap();
    bytes[value + 4] = 8;
    folder.write("a.replay", bytes);
    assert_has(&folder.run(&["verify", "a.replay"]).exits(1), "its first frames, 2 in all");
    assert_eq!(folder.run(&["dump", "a.replay"]).exits(1), list(&FRAMES[2..]));
    assert_has(&folder.run(&["size", "a.replay"]).exits(1), "keys: u16");
}

#[test]
fn described_frames_are_opened() {
    #[derive(serde::Serialize)]
    enum Order {
        Go(u8),
        Say(&'static str),
    }

    let folder = Folder::new();
    let mut recorder = Recorder::create(folder.path("a.replay"), Options::new()).unwrap();
    recorder.push(0, &Described(Order::Go(1))).unwrap();
    recorder.push(1, &Described(Order::Say("hi"))).unwrap();
    drop(recorder);
    assert_has(&folder.run(&["verify", "a.replay"]).ok(), "(not finished)");
    assert_has(&folder.run(&["dump", "a.replay"]).ok(), r#"{"tick":1,"value":{"Say":"hi"}}"#);
    let size = folder.run(&["size", "a.replay"]).ok();
    assert!(size.contains("Go: u8") && size.contains("Say: String"), "{size}");
}
