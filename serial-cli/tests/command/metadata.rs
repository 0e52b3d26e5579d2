//! Thumbnails and titles.

use serial::save::{self, Options};
use serial::{Described, Serialize};

use crate::support::{Folder, WORLD_JSON, world};

const PNG: &[u8] = b"\x89PNG\r\n\x1a\n\0\xff";

#[derive(Serialize, serde::Serialize)]
struct Summary {
    title: &'static str,
    thumbnail: Option<Vec<u8>>,
    pixels: Vec<[u16; 2]>,
}

#[test]
fn metadata_is_dumped_raw_and_packed_when_edited() {
    let summary = Summary { title: "Harbour", thumbnail: Some(PNG.into()), pixels: vec![[1, 258]] };
    let draft = || Options::new().version(3).draft(&world()).unwrap();
    for draft in [draft().metadata(&summary), draft().metadata(&Described(&summary))] {
        let (folder, original) = (Folder::new(), draft.unwrap().to_vec().unwrap());
        folder.write("a.sav", &original);
        let raw = |path| folder.run(&["dump", "--metadata", "--raw", "a.sav", path]);
        assert_eq!(raw("pixels").data, [1, 0, 2, 1]);
        folder.run(&["dump", "--raw", "a.sav"]).fails_with("`World` has no raw form");

        let json = folder.run(&["dump", "--metadata", "a.sav"]).ok();
        let pack = |json: String| folder.pipe(json, &["pack", "--metadata", "-", "a.sav"]);
        pack(json.replace("title", "titel")).fails_with("did you mean `title`?");
        assert_eq!(folder.read("a.sav"), original);
        pack(json.replace("Harbour", "Dunes")).ok();
        assert_eq!((raw("title").ok(), raw("thumbnail").data), ("Dunes".into(), PNG.into()));
        assert_eq!(folder.run(&["dump", "a.sav"]).ok(), WORLD_JSON);
        assert_eq!(Options::new().open(folder.path("a.sav")).unwrap().header().version(), 3);
        assert_eq!(save::kept(folder.path("a.sav")).unwrap().len(), 1);
    }
    Folder::new().pipe("1", &["pack", "--metadata", "-", "world.sav"]).fails_with("no metadata");
}
