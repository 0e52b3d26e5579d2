use serial::Serialize;

use crate::support::{Folder, Quest, assert_has, world};

#[test]
fn lists_each_difference_by_path() {
    let (folder, mut later) = (Folder::new(), world());
    assert_eq!(folder.run(&["diff", "world.sav", "world.sav"]).ok(), "");
    later.players[0].health = 4;
    later.players[0].pet = Some("owl".into());
    later.players[0].quests.insert("mine".into(), Quest::Done);
    later.chunks = [([-5, 0], vec![1]), ([0, -1], vec![7, 9, 3])].into();
    later.flags = [0, 4].into();
    folder.save("later.sav", &later);
    let expected = r#"~ players[0].health: 5 -> 4
~ players[0].pet: null -> "owl"
~ players[0].quests["mine"]: {"Active":{"stage":2}} -> "Done"
+ chunks[[-5,0]]: [1]
~ chunks[[0,-1]][1]: 8 -> 9
+ chunks[[0,-1]][2]: 3
- chunks[[2,3]]: []
+ flags: 0
- flags: 1
"#;
    assert_eq!(folder.run(&["diff", "world.sav", "later.sav"]).exits(1), expected);
    let first = folder.run(&["diff", "--first", "world.sav", "later.sav"]).exits(1);
    assert_eq!(first, "~ players[0].health: 5 -> 4\n");
}

#[test]
fn matches_fields_by_name_across_schemas() {
    #[derive(Serialize)]
    struct Old {
        gone: bool,
        path: Vec<u32>,
        level: u8,
        last: char,
    }
    #[derive(Serialize)]
    struct New {
        level: Option<i64>,
        fresh: (),
        path: [f32; 2],
    }
    let folder = Folder::new();
    folder.save("old.sav", &Old { gone: true, path: vec![1, 2], level: 3, last: 'z' });
    folder.save("new.sav", &New { level: Some(3), fresh: (), path: [1.0, 2.5] });
    let expected = "- gone: true\n+ fresh: []\n~ path[1]: 2 -> 2.5\n- last: \"z\"\n";
    assert_eq!(folder.run(&["diff", "old.sav", "new.sav"]).exits(1), expected);
}

#[test]
fn the_order_of_a_map_is_no_difference() {
    let folder = Folder::new();
    folder.forge::<std::collections::BTreeMap<u8, u8>>("a.sav", &[2, 1, 10, 2, 20]);
    folder.forge::<std::collections::BTreeMap<u8, u8>>("b.sav", &[2, 2, 20, 1, 10]);
    let run = folder.run(&["diff", "a.sav", "b.sav"]);
    assert_has(&run.messages, "another order");
    assert_eq!(run.exits(0), "");
}

#[test]
fn floats_differ_by_their_bits_and_long_texts_where_they_part() {
    let (folder, start) = (Folder::new(), "a".repeat(500));
    folder.save("a.sav", &(f32::NAN, 0f64, start.clone() + "x"));
    folder.save("b.sav", &(f32::NAN, -0f64, start.clone() + "y"));
    let expected = format!("~ [1]: 0.0 -> -0.0\n~ [2]: ...{0}x\" -> ...{0}y\"\n", &start[..30]);
    assert_eq!(folder.run(&["diff", "a.sav", "b.sav"]).exits(1), expected);
}

#[test]
fn long_lists_of_bytes_differ_in_runs() {
    #[derive(serde::Serialize, Serialize)]
    struct Machine {
        ram: Vec<u8>,
        colour: [u8; 3],
    }

    let (folder, old) = (Folder::new(), Machine { ram: vec![0; 0x10000], colour: [1, 2, 3] });
    let mut new = Machine { ram: old.ram.clone(), colour: [1, 2, 4] };
    new.ram[0x10..0x14].copy_from_slice(&[0xde, 0, 0xbe, 0xef]);
    new.ram[0x1c] = 1;
    new.ram[0x100..].fill(0xff);
    new.ram.extend([0xab, 0xcd]);
    let expected = format!(
        "~ ram[0x10..0x14]: 00000000 -> de00beef\n~ ram[0x1c]: 00 -> 01\n\
         ~ ram[0x100..0x10000]: {}... -> {}...\n+ ram[0x10000..0x10002]: abcd\n~ colour[2]: 3 -> 4\n",
        "00".repeat(32),
        "ff".repeat(32)
    );
    folder.save("old.sav", &old);
    folder.save("new.sav", &new);
    folder.save("described.sav", &serial::Described(&new));
    for new in ["new.sav", "described.sav"] {
        assert_eq!(folder.run(&["diff", "old.sav", new]).exits(1), expected);
    }
    let back = folder.run(&["diff", "new.sav", "old.sav"]).exits(1);
    assert_has(&back, "- ram[0x10000..0x10002]: abcd\n");
    assert_eq!(folder.run(&["dump", "new.sav", "ram[0x1c]"]).ok(), "1\n");
}
