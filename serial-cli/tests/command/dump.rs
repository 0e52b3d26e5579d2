use crate::support::{Folder, WORLD_JSON};

#[test]
fn prints_the_whole_value() {
    assert_eq!(Folder::new().run(&["dump", "world.sav"]).ok(), WORLD_JSON);
}

#[test]
fn prints_one_path() {
    let folder = Folder::new();
    for (path, json) in [
        ("players[0].health", "5"),
        (".players[0].pet", "null"),
        ("World.flags", "[1,4]"),
        ("players[0].quests.mine.Active", r#"{"stage":2}"#),
        (r#"players[0].quests["the coast"]"#, r#""Done""#),
        ("players[0].quests[the coast]", r#""Done""#),
        ("chunks[[0, -1.0]][1]", "8"),
        ("name", r#""Fj\u00f6rd \ud83c\udf0b""#),
    ] {
        assert_eq!(folder.run(&["dump", "-c", "--ascii", "world.sav", path]).ok().trim_end(), json);
    }
}

#[test]
fn says_where_a_path_goes_wrong() {
    let folder = Folder::new();
    for (path, message) in [
        ("players[0].helth", "players[0]: `Player` has no field `helth`; did you mean `health`?"),
        ("players[1]", "players: there is no `1` in a list of 1 element"),
        ("players[0].pet.name", "players[0].pet: it is null"),
        ("players[0].quests.mine.Done", "the variant is `Active`, not `Done`"),
        ("chunks[[9,9]]", "chunks: the map has no key [9,9]"),
        ("chunks[0]", "`0` is not a key of the type `[i8; 2]`"),
        ("name.x", "a path cannot go into `String`"),
        ("players[0", "a `[` is not closed"),
        ("players..x", "a name is missing"),
    ] {
        folder.run(&["dump", "world.sav", path]).fails_with(message);
    }
}
