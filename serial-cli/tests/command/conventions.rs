//! What holds for all the commands.

use serial::Serialize;
use serial::save::Options;
use serial::schema::Graph;

use crate::support::{Folder, WORLD_JSON, assert_has};

/// Each command that reads a save, with `a.sav` for it. The first four read its payload.
const READERS: [&[&str]; 7] = [
    &["dump", "a.sav"],
    &["size", "a.sav"],
    &["diff", "world.sav", "a.sav"],
    &["diff", "a.sav", "world.sav"],
    &["info", "a.sav"],
    &["schema", "a.sav"],
    &["check", "a.sav", "world.sav"],
];

#[test]
fn damage_is_a_failure_that_names_the_file() {
    let folder = Folder::new();
    let save = folder.read("world.sav");
    let flipped = |at: usize| [&save[..at], &[save[at] ^ 1], &save[at + 1..]].concat();
    let text_mode = [&save[..4], &save[5..]].concat();
    folder.write("a.json", WORLD_JSON);
    for damaged in [vec![], vec![0; 200], save[..save.len() - 1].into(), flipped(70), text_mode] {
        folder.write("a.sav", &damaged);
        for command in READERS.into_iter().chain([&["pack", "a.json", "a.sav"][..]]) {
            let run = folder.run(command);
            if ["info", "schema"].contains(&command[0])
                && damaged.len() == save.len() - 1
                && save.starts_with(&damaged)
            {
                assert_has(&run.messages, "warning: a.sav: the save is cut short");
                continue;
            }
            assert_eq!(run.data, b"");
            run.fails_with("error: a.sav: ");
        }
        assert_has(&folder.run(&["verify", "a.sav"]).exits(1), "damaged  a.sav: ");
        assert_eq!(folder.read("a.sav"), damaged);
    }
    folder.write("a.sav", flipped(save.len() - 1));
    READERS[..4]
        .iter()
        .for_each(|command| folder.run(command).fails_with("a.sav: the save is damaged"));
    folder.run(&["verify", "a.sav"]).exits(1);
}

#[test]
fn a_dash_is_standard_input() {
    let folder = Folder::new();
    folder.write("a.sav", folder.read("world.sav"));
    for command in READERS {
        let piped: Vec<_> =
            command.iter().map(|&word| if word == "a.sav" { "-" } else { word }).collect();
        let expected = folder.run(command).ok().replace("a.sav", "standard input");
        assert_eq!(folder.pipe(folder.read("a.sav"), &piped).ok(), expected);
    }
    folder.run(&["diff", "-", "-"]).fails_with("only one");
}

#[test]
fn text_from_a_save_cannot_drive_the_terminal() {
    #[derive(Serialize)]
    struct Sly {
        to_be_forged: &'static str,
    }
    let (folder, sly) = (Folder::new(), Sly { to_be_forged: "\u{7}\u{9b}2J\u{7f}\u{202e}\r" });
    // The derive refuses such a name, so it is put into the stored schema.
    let mut stored = Graph::of::<Sly>().to_bytes();
    let at = stored.windows(12).position(|name| name == b"to_be_forged").unwrap();
    stored[at..at + 8].copy_from_slice(b"\x1b]0;x\x07\xc2\x9b");
    let (schema, payload) = (Graph::from_bytes(&stored).unwrap(), serial::to_vec(&sly).unwrap());
    let draft = Options::new().draft_untyped(&schema, payload).unwrap().metadata(&sly).unwrap();
    folder.write("a.sav", draft.to_vec().unwrap());
    for command in READERS.into_iter().chain([&["dump", "a.sav", "absent"][..]]) {
        // With colour on, nothing is filtered on the way out.
        let run = folder.run(&[command, &["--color", "always"]].concat());
        let shown = String::from_utf8(run.data).unwrap() + &run.messages;
        assert_has(&shown, if command[0] == "info" { "2J" } else { "]0;x" });
        let has_control = shown.contains(['\u{7}', '\u{9b}', '\u{7f}', '\u{202e}', '\r']);
        assert!(!has_control && !shown.contains("\u{1b}]"), "{shown:?}");
    }
}

#[test]
fn a_wrong_argument_cannot_drive_the_terminal() {
    let (folder, sly) = (Folder::new(), "\u{1b}]0;x\u{7}\u{9b}2J\u{202e}\r");
    let option = format!("--{sly}");
    for command in [
        &[sly][..],
        &["info", "world.sav", sly],
        &["info", &option],
        &["info", sly],
        &["size", "--depth", sly, "world.sav"],
        &["completions", sly],
        &["dump", "world.sav", &format!("[{sly}")],
        &["dump", "world.sav", &format!("[\"{sly}\"]")],
    ] {
        let mut child = folder.command(command);
        let output = child.env("CLICOLOR_FORCE", "1").output().unwrap();
        let shown = String::from_utf8(output.stderr).unwrap();
        assert_eq!(output.status.code(), Some(2));
        assert_has(&shown, "]0;x");
        let has_control = shown.contains(['\u{7}', '\u{9b}', '\u{202e}', '\r']);
        assert!(!has_control && !shown.contains("\u{1b}]"), "{shown:?}");
    }
}

#[test]
fn colour_is_off_in_a_pipe_unless_asked_for() {
    let folder = Folder::new();
    assert_eq!(folder.run(&["verify", "world.sav"]).ok(), "ok       world.sav\n");
    assert_has(&folder.run(&["verify", "--color=always", "world.sav"]).ok(), "\u{1b}[32mok");
}

#[test]
fn a_closed_pipe_ends_quietly_with_the_same_code() {
    let folder = Folder::new();
    folder.save("a.sav", &vec![1u8; 100_000]);
    folder.save("b.sav", &vec![2u8; 100_000]);
    for (command, code) in [(&["dump", "a.sav"][..], 0), (&["diff", "a.sav", "b.sav"], 1)] {
        let mut child = folder.command(command).spawn().unwrap();
        drop(child.stdout.take());
        let output = child.wait_with_output().unwrap();
        assert_eq!((output.status.code(), output.stderr), (Some(code), vec![]));
    }
}

#[test]
fn limits_name_their_options() {
    let folder = Folder::new();
    folder.run(&["verify", "--max-size", "0", "world.sav"]).fails_with("--max-size");
    folder.forge::<Vec<()>>("a.sav", &[0xff, 0xff, 0xff, 0xff, 0x07]);
    folder.run(&["dump", "a.sav"]).fails_with("--max-memory");
}

#[test]
fn help_has_examples_and_completions_have_the_commands() {
    let folder = Folder::new();
    let script = folder.run(&["completions", "bash"]).ok();
    for command in ["info", "verify", "schema", "dump", "pack", "diff", "size", "check"] {
        assert_has(
            &folder.run(&[command, "--help"]).ok(),
            &format!("Examples:\n  serial {command} "),
        );
        assert_has(&script, command);
    }
    folder.run(&["dump"]).fails_with("Usage:");
}
