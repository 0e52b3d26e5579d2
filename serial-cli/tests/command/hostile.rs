//! Saves whose checksums hold and whose content is made to exhaust the command.

#![cfg(target_os = "linux")]

use std::collections::BTreeMap;
use std::process::Command;

use serial::Serialize;
use serial::save::Options;
use serial::schema::Graph;

use crate::support::{Folder, Run, assert_has};

const LARGEST: &[u8] = b"\xff\xff\xff\xff\xff\xff\xff\xff\xff\x01";

/// Runs the command with 128 MiB of writable memory, of which its stack takes half.
fn capped(folder: &Folder, arguments: &[&str]) -> Run {
    let mut shell = Command::new("sh");
    shell.args(["-c", r#"ulimit -d 131072 && exec "$@""#, "sh", env!("CARGO_BIN_EXE_serial")]);
    let output = shell.args(arguments).current_dir(folder.path("")).output().unwrap();
    let messages = String::from_utf8(output.stderr).unwrap();
    Run { code: output.status.code(), data: output.stdout, messages }
}

#[track_caller]
fn each_command_refuses(folder: &Folder, reason: &str) {
    for arguments in [&["dump", "a.sav"][..], &["size", "a.sav"], &["diff", "a.sav", "a.sav"]] {
        capped(folder, arguments).fails_with(reason);
    }
    let verify = capped(folder, &["verify", "a.sav"]);
    assert!(matches!(verify.code, Some(1 | 2)), "{}", verify.messages);
    assert_has(&(String::from_utf8(verify.data).unwrap() + &verify.messages), reason);
}

#[track_caller]
fn refused<T: Serialize>(payload: &[u8], reason: &str) {
    let folder = Folder::new();
    folder.forge::<T>("a.sav", payload);
    each_command_refuses(&folder, reason);
}

/// A stored schema of `levels` pairs of the next node, and an empty tuple.
fn doubling(levels: u8) -> Vec<u8> {
    let pair = |next| [13, 0, 0, 2, 0, next, 0, next];
    [vec![levels + 1], (1..=levels).flat_map(pair).collect(), vec![13, 0, 0, 0, 0]].concat()
}

#[test]
fn the_largest_lengths() {
    let one_byte = &[LARGEST, &[0]].concat();
    refused::<String>(one_byte, "end of input");
    refused::<Vec<u8>>(one_byte, "end of input");
    refused::<BTreeMap<u8, u8>>(one_byte, "end of input");
    refused::<Vec<()>>(LARGEST, "memory limit");
}

#[test]
fn many_nones_of_a_large_type_cost_little() {
    let folder = Folder::new();
    let payload = [vec![0xa0, 0x8d, 0x06], vec![0; 100_000]].concat();
    folder.forge::<Vec<Option<[u8; 65_536]>>>("a.sav", &payload);
    assert_eq!(capped(&folder, &["dump", "a.sav"]).ok().matches("null").count(), 100_000);
}

#[test]
fn a_list_nested_200_000_deep() {
    #[derive(Serialize)]
    struct List(Vec<List>);

    refused::<List>(&[vec![1; 200_000], vec![0]].concat(), "nesting limit");
}

#[test]
fn bytes_that_are_no_value() {
    refused::<u8>(&[], "end of input");
    refused::<u8>(&[1, 0, 0], "at byte 1");
    refused::<Vec<bool>>(&[2, 1, 2], "at byte 2");
    refused::<char>(&[0, 0xd8, 0, 0], "at byte 0");
    refused::<Result<u8, u8>>(&[2, 0], "tag");
    refused::<String>(&[0xff; 32], "at byte 0");
}

#[test]
fn a_schema_that_doubles_at_each_level() {
    let (folder, schema) = (Folder::new(), Graph::from_bytes(&doubling(100)).unwrap());
    folder.write("a.sav", Options::new().draft_untyped(&schema, vec![]).unwrap().to_vec().unwrap());
    each_command_refuses(&folder, "memory limit");
    assert!(capped(&folder, &["schema", "a.sav"]).ok().len() < 10_000);
}

#[test]
fn a_schema_that_contains_itself() {
    let folder = Folder::new();
    folder.write("a.schema", [1, 13, 0, 0, 1, 0, 0, 0]);
    capped(&folder, &["schema", "a.schema"]).fails_with("contains itself");
}
