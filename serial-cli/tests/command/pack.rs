use std::num::NonZeroU8;
use std::time::Duration;

use serial::save::{Compression, Options};

use crate::support::{Folder, WORLD_JSON, assert_has, world};

#[test]
fn keeps_the_version_compression_and_metadata() {
    let (folder, mut edited) = (Folder::new(), world());
    edited.players[0].health = 200;
    for compression in [Compression::None, Compression::Lz4, Compression::Zstd] {
        let options = Options::new().version(7).compression(compression);
        let save = |world| options.draft(world)?.metadata("Chapter 2")?.to_vec();
        let original = world();
        folder.write("a.sav", save(&original).unwrap());
        let json = WORLD_JSON.replace(": 5,", ": 200,");
        assert_eq!(
            folder.pipe(&json, &["pack", "-", "-", "--like", "a.sav"]).data,
            save(&edited).unwrap()
        );
        assert_eq!(folder.pipe(&json, &["pack", "-", "a.sav"]).ok(), "");
        assert_eq!(folder.read("a.sav"), save(&edited).unwrap());
    }
}

#[test]
fn takes_json_as_editors_and_shells_save_it() {
    let folder = Folder::new();
    let marked = format!("\u{feff}{}", WORLD_JSON.replace('\n', "\r\n"));
    let reordered =
        WORLD_JSON.replace(r#""health": 5,"#, "").replace("null", r#"null, "health": 5"#);
    let files: [Vec<u8>; 8] = [
        marked.clone().into(),
        marked.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        marked.encode_utf16().flat_map(u16::to_be_bytes).collect(),
        WORLD_JSON.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        marked.chars().map(u32::from).flat_map(u32::to_le_bytes).collect(),
        reordered.into(),
        WORLD_JSON.replace(": 5,", ": 5.0,").replace("[7, 8]", "[0.7E+1, 800e-2]").into(),
        WORLD_JSON.replace('🌋', r"\uD83C\uDF0B").into(),
    ];
    for file in files {
        let run = folder.pipe(file, &["pack", "-", "-", "--like", "world.sav"]);
        assert_eq!((run.messages.as_str(), run.data), ("", folder.read("world.sav")));
    }
}

#[test]
fn a_mistake_is_placed_and_leaves_the_target_alone() {
    let folder = Folder::new();
    let original = folder.read("world.sav");
    for (from, to, message) in [
        (": 5,", r#": "5","#, "line 5, column 17: players[0].health: expected an integer (`u8`)"),
        (
            ": 5,",
            ": 256,",
            "line 5, column 17: players[0].health: 256 is out of range for `u8` (0 to 255)",
        ),
        (": 5,", ": -1,", "-1 is out of range"),
        (": 5,", ": 1e99999999999999999999,", "is out of range"),
        (": 5,", ": 5.00000000000000000001,", "expected an integer"),
        ("0.1", "1e39", "line 6, column 16: players[0].speed: 1e39 is out of range for `f32`"),
        ("0.1", "NaN", r#"write "NaN", "Infinity" and "-Infinity" in quotes"#),
        ("0.1", "-Infinity", "line 6"),
        (
            "speed",
            "sped",
            "line 6, column 7: players[0]: `Player` has no field `sped`; did you mean `speed`?",
        ),
        (
            "speed",
            "health",
            "line 6, column 7: players[0]: duplicate field `health`, first given at line 5",
        ),
        (r#""speed": 0.1,"#, "", "line 4, column 5: players[0]: missing field `speed`"),
        ("the coast", "mine", r#"line 12, column 9: players[0].quests: duplicate key "mine""#),
        (
            "Done",
            "done",
            r#"quests["the coast"]: `Quest` has no variant `done`; did you mean `Done`?"#,
        ),
        ("Done", "Active", r#"expected {"Active": ...}"#),
        ("[2, 3]", "[0.0, -1]", "line 18, column 6: chunks: duplicate key [0,-1]"),
        ("[2, 3]", "[2]", "expected an array of 2, found an array of 1"),
        ("[1, 4]", "[1, 1]", "line 20, column 16: flags[1]: duplicate key 1"),
        ("[7, 8]", r#""System.Object[]""#, "-Depth 100"),
        ("[1, 4]", "[1, 4],", "line 21, column 1: invalid JSON"),
        ("[1, 4]", "[1, 4] // both", "JSON has no comments"),
        ("[1, 4]\n}", "[1, 4]", "invalid JSON"),
        (WORLD_JSON, "", "the file is empty"),
    ] {
        for line_end in ["\n", "\r\n"] {
            folder.write("edit.json", WORLD_JSON.replace(from, to).replace('\n', line_end));
            folder.run(&["pack", "edit.json", "world.sav"]).fails_with(message);
            assert_eq!(folder.read("world.sav"), original);
        }
    }
    let latin1 = folder.pipe(b"{\n\"Fj\xf6rd", &["pack", "-", "world.sav"]);
    latin1.fails_with("standard input: line 2, column 4: the text is not valid UTF-8");
}

#[test]
fn needs_a_save_to_follow() {
    let folder = Folder::new();
    folder.write("edit.json", WORLD_JSON);
    folder.run(&["pack", "edit.json", "new.sav"]).fails_with("--like");
    folder.run(&["pack", "world.sav", "edit.json"]).fails_with("edit.json: not a save");
    assert_eq!(folder.read("edit.json"), WORLD_JSON.as_bytes());
}

fn kept(folder: &Folder, name: &str) -> Vec<Vec<u8>> {
    let files = serial::save::kept(folder.path(name)).unwrap();
    files.iter().map(|file| std::fs::read(&file.path).unwrap()).collect()
}

#[test]
fn the_original_outlasts_any_number_of_edits_that_the_game_would_refuse() {
    let folder = Folder::new();
    folder.save("a.sav", &(NonZeroU8::MIN, Duration::ZERO));
    let original = folder.read("a.sav");
    for secs in 0..12 {
        let json = format!(r#"[0, {{"secs": {secs}, "nanos": 2000000000}}]"#);
        folder.pipe(json, &["pack", "-", "a.sav"]).ok();
    }
    assert!(serial::save::read::<(NonZeroU8, Duration)>(folder.path("a.sav")).is_err());
    let kept = kept(&folder, "a.sav");
    assert_eq!((kept.len(), kept.last()), (8, Some(&original)));
}

#[test]
fn a_target_of_another_type_is_kept_and_the_json_is_never_the_target() {
    let folder = Folder::new();
    folder.write("edit.json", WORLD_JSON);
    folder.save("other.sav", "another type");
    let other = folder.read("other.sav");
    folder.run(&["pack", "edit.json", "other.sav", "--like", "world.sav"]).ok();
    assert_eq!(kept(&folder, "other.sav"), [other]);

    for json in ["edit.json", "./edit.json", "-"] {
        let run = folder.pipe(WORLD_JSON, &["pack", json, "edit.json", "--like", "world.sav"]);
        run.fails_with("the target is the JSON itself");
    }
    assert_eq!(folder.read("edit.json"), WORLD_JSON.as_bytes());
}

#[test]
fn a_newer_target_needs_a_flag() {
    let folder = Folder::new();
    let newer = Options::new().version(8).to_vec(&world()).unwrap();
    folder.write("a.sav", &newer);
    let command = ["pack", "-", "a.sav", "--like", "world.sav"];
    let run = folder.pipe(WORLD_JSON, &command);
    assert!(!run.messages.contains("Options"), "{}", run.messages);
    run.fails_with("it is not replaced without --replace-newer");
    folder.pipe(WORLD_JSON, &[&command[..], &["--replace-newer"]].concat()).exits(0);
    assert_eq!(
        (folder.read("a.sav"), kept(&folder, "a.sav")),
        (folder.read("world.sav"), vec![newer])
    );
}

#[test]
fn a_bare_integer_that_a_tool_may_have_rounded_gets_a_warning() {
    let folder = Folder::new();
    folder.save("a.sav", &vec![0i64]);
    folder.pipe(r#"[9007199254740991, "9007199254740993"]"#, &["pack", "-", "a.sav"]).ok();
    for number in ["9007199254740992", "-9007199254740993", "1.2e+17"] {
        let run = folder.pipe(format!("[0, {number}]"), &["pack", "-", "a.sav"]);
        assert_has(
            &run.messages,
            &format!("warning: standard input: line 1, column 5: [1]: {number} is beyond 2^53"),
        );
        run.exits(0);
    }
    let run = folder.pipe(format!("{:?}", [i64::MAX; 8]), &["pack", "-", "a.sav"]);
    assert_has(&run.messages, "and 3 more");
    assert_eq!(serial::save::read::<Vec<i64>>(folder.path("a.sav")).unwrap(), [i64::MAX; 8]);
}
