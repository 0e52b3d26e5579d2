//! Looking into a damaged save.

use serial::Serialize;
use serial::save::{Compression, Options};

use crate::support::{Folder, WORLD_JSON, assert_has, world};

const PLAIN: Options = Options::new().compression(Compression::None);

/// The JSON of a salvage, which must have said that it is unverified.
#[track_caller]
fn salvage(folder: &Folder, bytes: &[u8]) -> String {
    let run = folder.pipe(bytes, &["dump", "--salvage", "--compact", "-"]);
    assert_has(&run.messages, "the output is unverified");
    run.exits(1)
}

#[test]
fn info_and_schema_need_only_the_schema_to_be_there() {
    let folder = Folder::new();
    let save = PLAIN.version(3).draft(&world()).unwrap().metadata(&vec![7u8; 500]).unwrap();
    let mut save = save.to_vec().unwrap();
    *save.last_mut().unwrap() ^= 1;
    let schema = folder.run(&["schema", "world.sav"]).ok();
    for (cut, metadata) in [(0, "[7,"), (1, "[7,"), (300, "none before the cut")] {
        let bytes = &save[..save.len() - cut];
        folder.write("a.sav", bytes);
        for name in ["a.sav", "-"] {
            let info = folder.pipe(bytes, &["info", name]).exits(0);
            assert_has(&info, "game version    3\n");
            assert_has(&info, &format!("metadata        {metadata}"));
            assert_eq!(folder.pipe(bytes, &["schema", name]).exits(0), schema);
        }
        assert_eq!(folder.run(&["info", "a.sav"]).messages.contains("cut short"), cut > 0);
        let run = folder.run(&["schema", "--metadata", "a.sav"]);
        assert_eq!(run.code, Some(if cut < 300 { 0 } else { 2 }));
    }
}

#[test]
fn a_sound_save_is_dumped_as_usual() {
    let folder = Folder::new();
    assert_eq!(folder.run(&["dump", "--salvage", "world.sav"]).ok(), WORLD_JSON);
    folder.run(&["dump", "--salvage", "world.sav", "absent"]).fails_with("absent");
    folder.pipe("[settings]", &["dump", "--salvage", "-"]).fails_with("not a save");
}

#[test]
fn a_cut_at_each_byte_gives_whole_json_with_no_value_made_up() {
    #[derive(Serialize)]
    #[serial(bit_packed)]
    struct Bits(bool, u16, u8);

    let folder = Folder::new();
    let value = (vec![Bits(true, u16::MAX, u8::MAX), Bits(true, 999, 77)], world(), [u32::MAX; 2]);
    let save = PLAIN.to_vec(&value).unwrap();
    let whole = folder.pipe(&save, &["dump", "--compact", "-"]).ok();
    let mut longest = 0;
    for len in save.len() - serial::encoded_len(&value).unwrap()..save.len() {
        let json = salvage(&folder, &save[..len]);
        assert!(serial_cli::json::is_valid(&json), "{json}");
        let start = json.trim_end().trim_end_matches([']', '}']).trim_end_matches("null");
        assert!(whole.starts_with(start), "{json}");
        longest = start.len();
    }
    assert_eq!(&whole[longest..], "4294967295]]\n");
}

#[test]
fn a_compressed_save_gives_what_comes_before_the_cut() {
    let folder = Folder::new();
    let lines: Vec<_> = (0..40_000).map(|line| format!("line {line}")).collect();
    for (compression, lines) in [(Compression::Lz4, &lines[..100]), (Compression::Zstd, &lines)] {
        let save = Options::new().compression(compression).to_vec(lines).unwrap();
        let json = salvage(&folder, &save[..save.len() * 9 / 10]);
        assert_has(&json, &format!(r#""line {}","#, lines.len() / 2));
        assert!(json.ends_with(",null]\n"));
    }
}

#[test]
fn a_flipped_bit_gives_the_rest_and_can_be_repaired() {
    let folder = Folder::new();
    let sound = PLAIN.draft(&world()).unwrap().metadata("title").unwrap().to_vec().unwrap();
    let mut save = sound.clone();
    *save.last_mut().unwrap() ^= 1;
    let json = salvage(&folder, &save);
    assert!(json.ends_with("\"flags\":[1,5]}\n"), "{json}");
    folder.write("a.sav", &save);
    assert_eq!(folder.run(&["dump", "--salvage", "a.sav", "players[0].health"]).exits(1), "5\n");
    assert_eq!(folder.run(&["dump", "--salvage", "--metadata", "a.sav"]).exits(1), "\"title\"\n");

    folder.write("a.sav", &save[..save.len() - 1]);
    let repaired = json.replace("[1,5]", "[1,4]");
    folder.pipe(repaired, &["pack", "-", "a.sav", "--like", "a.sav"]).exits(0);
    assert_eq!(folder.read("a.sav"), sound);
}

#[test]
fn a_value_that_does_not_decode_ends_the_output() {
    let folder = Folder::new();
    folder.forge::<Vec<bool>>("a.sav", &[3, 1, 7, 1]);
    assert_eq!(salvage(&folder, &folder.read("a.sav")), "[true,null]\n");
}
