//! `info`, `verify`, `schema` and `size`.

use serial::save::{Compression, Options};
use serial::schema::Graph;

use crate::round_trip::Bridged;
use crate::support::{Folder, World, assert_has};

#[test]
fn info_reads_only_the_header() {
    let (folder, options) =
        (Folder::new(), Options::new().version(3).compression(Compression::None));
    let draft = options.draft(&[0u8; 5000]).unwrap().metadata("Chapter 2").unwrap();
    let save = draft.to_vec().unwrap();
    let info = folder.pipe(&save[..save.len() - 5000], &["info", "-"]).ok();
    for line in [
        "type            [u8; 5000]\n",
        &format!("fingerprint     {:016x}\n", serial::fingerprint::<[u8; 5000]>()),
        "game version    3\n",
        "compression     none\n",
        "payload         5,000 bytes\n",
        "metadata        \"Chapter 2\"\n",
    ] {
        assert_has(&info, line);
    }
    assert_eq!(folder.pipe(&save, &["dump", "--metadata", "-"]).ok(), "\"Chapter 2\"\n");
    assert_eq!(folder.pipe(&save, &["schema", "--metadata", "-"]).ok(), "type Root = String;\n");
    folder.run(&["dump", "--metadata", "world.sav"]).fails_with("no metadata");
}

#[test]
fn verify_goes_through_every_file() {
    let folder = Folder::new();
    folder.forge::<Vec<bool>>("value.sav", &[2, 1, 7]);
    folder.forge::<u8>("long.sav", &[1, 2]);
    folder.forge::<Bridged>("cbor.sav", &[1, 0x81]);
    let report = folder.run(&["verify", "value.sav", "long.sav", "cbor.sav", "world.sav"]).exits(1);
    assert_has(&report, "damaged  value.sav: [1]: ");
    assert_has(&report, "damaged  long.sav: ");
    assert_has(&report, "damaged  cbor.sav: the CBOR at byte 1 is cut short");
    assert_has(&report, "ok       world.sav\n");
    assert_eq!(folder.run(&["verify", "--quiet", "world.sav"]).ok(), "");
    folder.run(&["verify", "absent.sav", "value.sav"]).fails_with("absent.sav");
    folder.pipe([folder.read("world.sav"), vec![0, 0]].concat(), &["verify", "-"]).ok();
    folder.pipe([folder.read("world.sav"), vec![0, 1]].concat(), &["verify", "-"]).exits(1);
}

#[test]
fn schema_prints_and_records() {
    let folder = Folder::new();
    let text = folder.run(&["schema", "world.sav"]).ok();
    assert_has(&text, "struct World {\n    name: String,\n    players: Vec<Player>,\n");
    let recorded = folder.run(&["schema", "--binary", "world.sav"]).data;
    assert_eq!(recorded, Graph::of::<World>().to_bytes());
    assert_eq!(folder.pipe(recorded, &["schema", "-"]).ok(), text);
}

#[test]
fn size_sums_each_path() {
    let folder = Folder::new();
    // The list takes a count and three times 1 + 4 bytes.
    folder.save("a.sav", &(7u32, vec![(true, 'a'); 3]));
    let tree = folder.run(&["size", "a.sav"]).ok();
    let rows: Vec<_> = tree
        .lines()
        .skip(1)
        .map(|row| row.split_whitespace().collect::<Vec<_>>().join(" "))
        .collect();
    let expected = [
        "20 100.0% ████████████████████ 1 (u32, Vec<(bool, char)>)",
        "16 80.0% ████████████████ 1 ├ 1: Vec<(bool, char)>",
        "12 60.0% ████████████ 3 │ ├ 1: char",
        "3 15.0% ███ 3 │ └ 0: bool",
        "4 20.0% ████ 1 └ 0: u32",
    ];
    assert_eq!(rows, expected);
    assert_eq!(folder.run(&["size", "--depth", "1", "a.sav"]).ok().lines().count(), 4);
}

#[test]
fn a_save_in_columns_is_read_written_and_sized_as_it_is_stored() {
    #[derive(serial::Serialize, serial::Deserialize, PartialEq, Debug)]
    struct Tree {
        id: u64,
        seed: u16,
    }
    let seed = |id: u64| (id.wrapping_mul(0x9e37_79b9_7f4a_7c15).wrapping_pow(3) >> 48) as u16;
    let trees: Vec<_> = (0..1000).map(|id| Tree { id, seed: seed(id) }).collect();
    for method in [Compression::Columns, Compression::ColumnsZstd] {
        let (folder, options) = (Folder::new(), Options::new().compression(method));
        options.write(folder.path("a.sav"), &trees).unwrap();
        assert!(folder.run(&["info", "a.sav"]).ok().contains(&method.to_string()));

        let tree = folder.run(&["size", "a.sav"]).ok();
        let rows: Vec<Vec<_>> =
            tree.lines().map(|line| line.split_whitespace().collect()).collect();
        let stored = |row: usize| rows[row][1].replace(',', "").parse::<u32>().unwrap();
        assert_eq!(rows[0][..2], ["bytes", "stored"]);
        assert!(rows[2].contains(&"seed:") && (2000..2030).contains(&stored(2)), "{tree}");
        assert!(rows[3][0] == "8,000" && stored(3) < 80, "{tree}");

        let json = folder.run(&["dump", "a.sav"]).ok();
        std::fs::write(folder.path("a.json"), json).unwrap();
        folder.run(&["pack", "a.json", "b.sav", "--like", "a.sav"]).ok();
        let loaded = options.read::<Vec<Tree>>(folder.path("b.sav")).unwrap();
        assert!(loaded.value == trees && loaded.header.compression() == method);
    }
}
