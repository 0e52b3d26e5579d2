//! Which sound saves a write may destroy: only those that this process wrote or loaded.
//!
//! The process knows saves by their content, and the tests share one. So each save here is unique.

use std::fs;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicU32, Ordering};

use serial::mem::Arena;
use serial::save::{self, Draft, Options, Part, Parts, Reason, Slots};
use serial::{Deserialize, Serialize};

use super::support::{Folder, KEPT, flip_last_byte};

const SAVES: Options = Options::new().version(1).backups(2);

#[derive(Serialize, Deserialize, Debug)]
#[serial(validate = |hero: &Self| hero.is_valid())]
struct Hero<const RULE: u8> {
    id: u32,
    gold: u32,
}

impl<const RULE: u8> Hero<RULE> {
    fn is_valid(&self) -> bool {
        RULE == 0 || self.gold <= 100 || RULE == 2 && std::panic::resume_unwind(Box::new(()))
    }
}

type Lenient = Hero<0>;
type Strict = Hero<1>;
type Panicking = Hero<2>;

fn unique() -> u32 {
    static LAST: AtomicU32 = AtomicU32::new(0x5eed_0000);
    LAST.fetch_add(1, Ordering::Relaxed)
}

fn new_game() -> Strict {
    Hero { id: unique(), gold: 0 }
}

/// A save that an earlier run of the game has left.
struct Left {
    folder: Folder,
    path: PathBuf,
    bytes: Vec<u8>,
}

impl Left {
    fn new(draft: serial::Result<Draft>) -> Self {
        let (folder, bytes) = (Folder::new(), draft.unwrap().to_vec().unwrap());
        let path = folder.join("a.sav");
        fs::write(&path, &bytes).unwrap();
        Self { folder, path, bytes }
    }

    fn loadable() -> Self {
        Self::new(SAVES.draft(&new_game()))
    }

    /// `Strict` refuses it.
    fn refused() -> Self {
        Self::new(SAVES.draft(&Lenient { id: unique(), gold: 900 }))
    }

    fn autosave(&self) {
        (0..3).for_each(|_| SAVES.write(&self.path, &new_game()).unwrap());
    }

    #[track_caller]
    fn assert_kept(&self, reason: Reason) {
        assert_eq!(kept(&self.path), [(reason, self.bytes.clone())]);
    }

    #[track_caller]
    fn assert_nothing_kept(&self) {
        assert!(!self.folder.join(KEPT).exists(), "{:?}", save::kept(&self.path));
    }
}

fn kept(path: &Path) -> Vec<(Reason, Vec<u8>)> {
    let files = save::kept(path).unwrap();
    files.iter().map(|file| (file.reason, fs::read(&file.path).unwrap())).collect()
}

#[track_caller]
fn survives(reason: Reason, in_between: impl FnOnce(&mut Left)) {
    let mut left = Left::refused();
    in_between(&mut left);
    left.autosave();
    left.assert_kept(reason);
}

#[test]
fn a_failed_load_is_not_taken_back_by_another_failure_or_by_a_success() {
    survives(Reason::DidNotLoad, |left| {
        SAVES.read::<Strict>(&left.path).unwrap_err();
        SAVES.read::<String>(&left.path).unwrap_err();
    });
    survives(Reason::DidNotLoad, |left| {
        SAVES.read::<Strict>(&left.path).unwrap_err();
        SAVES.read::<Lenient>(&left.path).unwrap();
    });
}

#[test]
fn the_spelling_of_the_path_makes_no_difference() {
    survives(Reason::DidNotLoad, |left| {
        fs::create_dir(left.folder.join("inner")).unwrap();
        SAVES.read::<Strict>(left.folder.join("inner/../a.sav")).unwrap_err();
    });
    #[cfg(unix)]
    survives(Reason::DidNotLoad, |left| {
        std::os::unix::fs::symlink(left.folder.0.path(), left.folder.join("link")).unwrap();
        SAVES.read::<Strict>(left.folder.join("link/a.sav")).unwrap_err();
    });
}

#[test]
fn nor_does_a_rename_or_a_copy() {
    type Move = fn(&Slots) -> serial::Result<()>;
    let moves: [Move; 3] = [
        |slots| slots.rename("a", "b"),
        |slots| slots.copy("a", "b"),
        |slots| Ok(fs::rename(slots.path("a")?, slots.path("b")?)?),
    ];
    for (fails, work) in moves.into_iter().flat_map(|work| [(true, work), (false, work)]) {
        survives(if fails { Reason::DidNotLoad } else { Reason::NotLoaded }, |left| {
            let slots = Slots::new(left.folder.0.path(), SAVES);
            assert!(!fails || slots.load::<Strict>("a").is_err());
            work(&slots).unwrap();
            left.path = slots.path("b").unwrap();
        });
    }
}

/// Each way to load a save as a `Strict`.
const LOADS: [fn(&Left) -> serial::Result<Strict>; 5] = [
    |left| Ok(SAVES.read(&left.path)?.value),
    |left| Ok(SAVES.from_bytes(&left.bytes)?.value),
    |left| Ok(SAVES.from_reader(&left.bytes[..])?.value),
    |left| Ok(SAVES.open_bytes(&left.bytes)?.load_in(&Arena::new())?.value),
    |left| Ok(*SAVES.open(&left.path)?.load::<Box<Strict>>()?.value),
];

#[test]
fn nor_does_the_way_of_loading() {
    for load in LOADS {
        survives(Reason::DidNotLoad, |left| _ = load(left).unwrap_err());

        let left = Left::loadable();
        load(&left).unwrap();
        left.autosave();
        left.assert_nothing_kept();
    }
}

#[test]
fn a_load_that_panics_on_another_thread_has_failed() {
    survives(Reason::DidNotLoad, |left| {
        let path = left.path.clone();
        std::thread::spawn(|| SAVES.read::<Panicking>(path)).join().unwrap_err();
    });
}

#[test]
fn so_has_a_load_that_an_autosave_overtakes() {
    survives(Reason::DidNotLoad, |left| {
        let opened = SAVES.open_bytes(&left.bytes).unwrap();
        SAVES.write(&left.path, &new_game()).unwrap();
        opened.load::<Strict>().unwrap_err();
    });
}

#[test]
fn a_failure_counts_for_a_save_that_this_process_wrote() {
    survives(Reason::DidNotLoad, |left| {
        SAVES.backups(0).keep(0).write(&left.path, &Lenient { id: unique(), gold: 900 }).unwrap();
        left.bytes = fs::read(&left.path).unwrap();
        SAVES.from_bytes::<Strict>(&left.bytes).unwrap_err();
    });
}

#[test]
fn a_save_that_the_game_refuses_after_the_load_is_kept() {
    let left = Left::loadable();
    SAVES.from_bytes::<Strict>(&left.bytes).unwrap().header.invalid("its level is gone");
    left.autosave();
    left.assert_kept(Reason::DidNotLoad);
}

#[test]
fn a_look_at_a_save_is_no_load() {
    #[derive(Serialize, Deserialize)]
    struct Preview {
        gold: u32,
    }

    let looks: [fn(&Path); 6] = [
        |_| {},
        |path| _ = SAVES.open(path).unwrap().header().metadata::<String>().unwrap(),
        |path| _ = SAVES.open(path).unwrap().load_untyped().unwrap(),
        |path| _ = SAVES.read_parts(path).unwrap().value[0].load::<u32>(&[]).unwrap(),
        |path| _ = SAVES.ignore_unknown_fields(true).read::<Preview>(path).unwrap(),
        |path| _ = SAVES.read::<Lenient>(path).unwrap(),
    ];
    looks.into_iter().for_each(|look| survives(Reason::NotLoaded, |left| look(&left.path)));
}

#[test]
fn a_type_that_is_tried_first_and_does_not_match_sets_nothing_aside() {
    let left = Left::loadable();
    SAVES.read::<String>(&left.path).unwrap_err();
    SAVES.read::<Strict>(&left.path).unwrap();
    left.autosave();
    left.assert_nothing_kept();
}

#[test]
fn a_struct_of_references_stands_for_the_type_that_loads() {
    #[derive(Serialize)]
    struct View<'a> {
        names: &'a [String],
    }

    #[derive(Serialize, Deserialize)]
    struct Owned {
        names: Vec<String>,
    }

    let left = Left::new(SAVES.draft(&View { names: &[unique().to_string()] }));
    SAVES.read::<Owned>(&left.path).unwrap();
    SAVES.write(&left.path, &View { names: &[] }).unwrap();
    left.assert_nothing_kept();
}

#[test]
fn only_the_latest_two_that_were_never_loaded_are_kept() {
    let (left, mut history) = (Left::loadable(), Vec::new());
    for _ in 0..5 {
        let bytes = SAVES.to_vec(&new_game()).unwrap();
        fs::write(&left.path, &bytes).unwrap();
        history.insert(0, (Reason::NotLoaded, bytes));
        left.autosave();
    }
    assert_eq!(kept(&left.path), history[..2]);
}

#[test]
fn the_backups_of_an_earlier_run_are_dropped_unless_one_has_failed() {
    for fails in [false, true] {
        let (left, backup) = (Left::loadable(), Left::refused());
        fs::write(left.folder.join("a.sav.bak1"), &backup.bytes).unwrap();
        fs::write(left.folder.join("a.sav.bak2"), Left::loadable().bytes).unwrap();
        assert!(!fails || SAVES.read::<Strict>(&backup.path).is_err());
        SAVES.read::<Strict>(&left.path).unwrap();
        left.autosave();
        assert_eq!(
            kept(&left.path),
            Vec::from_iter(fails.then_some((Reason::OldBackup, backup.bytes)))
        );
    }
}

#[test]
fn the_backup_of_a_damaged_save_is_judged_in_its_place() {
    let cases = [
        (Left::loadable(), true, None),
        (Left::loadable(), false, Some(Reason::NotLoaded)),
        (Left::refused(), true, Some(Reason::DidNotLoad)),
    ];
    for (backup, is_read, reason) in cases {
        let left = Left::loadable();
        flip_last_byte(&left.path);
        fs::write(left.folder.join("a.sav.bak1"), &backup.bytes).unwrap();
        _ = is_read.then(|| SAVES.read::<Strict>(&left.path));
        left.autosave();
        let mut files = kept(&left.path);
        assert_eq!(files.remove(0).0, Reason::Damaged);
        assert_eq!(files, Vec::from_iter(reason.map(|reason| (reason, backup.bytes))));
    }
}

#[test]
fn a_restored_file_has_not_been_loaded() {
    let left = Left::loadable();
    let other = left.folder.join("b.sav");
    SAVES.restore(&other, &left.path).unwrap();
    SAVES.write(&other, &new_game()).unwrap();
    assert_eq!(kept(&other), [(Reason::NotLoaded, left.bytes)]);
}

#[test]
fn copies_of_one_file_push_no_other_out() {
    let (left, again) = (Left::refused(), Left::refused());
    left.autosave();
    for _ in 0..4 {
        fs::write(&left.path, &again.bytes).unwrap();
        left.autosave();
    }
    assert_eq!(kept(&left.path), [again.bytes, left.bytes].map(|it| (Reason::NotLoaded, it)));
}

fn parts(options: Options, names: impl IntoIterator<Item = u32>) -> Vec<Part> {
    let part = |name| Part::new::<u32>(&format!("mod{name}"), &unique(), &options, &[]).unwrap();
    names.into_iter().map(part).collect()
}

fn draft_of(options: Options, names: impl IntoIterator<Item = u32>) -> serial::Result<Draft> {
    Parts::new("Game", &parts(options, names)).draft(&options)
}

#[test]
fn a_save_of_parts_is_loaded_once_each_part_is_loaded_or_carried() {
    for (loads, carries_its_own) in [(true, true), (false, true), (true, false)] {
        let [left, other] = [(); 2].map(|()| Left::new(draft_of(SAVES, 0..2)));
        let [own, others] = [&left, &other].map(|it| SAVES.read_parts(&it.path).unwrap().value);
        assert!(!loads || own[0].load::<u32>(&[]).is_ok());
        for turn in 0..4 {
            let new = parts(SAVES, [0]);
            let mut both = [&new[0], if carries_its_own { &own[1] } else { &others[1] }];
            both.rotate_left(turn % 2);
            Parts::new("Game", both).draft(&SAVES).unwrap().write(&left.path).unwrap();
        }
        match loads && carries_its_own {
            true => left.assert_nothing_kept(),
            false => left.assert_kept(Reason::NotLoaded),
        }
    }
}

#[test]
fn the_last_save_of_a_version_outlives_autosaves_whose_parts_vary() {
    const NEXT: Options = SAVES.version(2);
    let runs: [fn(u32) -> serial::Result<Draft>; 2] = [
        |turn| draft_of(NEXT, 0..13 + turn),
        |turn| draft_of(NEXT, (0..12).map(|name| (name + turn) % 12)),
    ];
    for (is_own, run) in runs.into_iter().flat_map(|run| [(true, run), (false, run)]) {
        let mut left = Left::new(draft_of(SAVES, 0..12));
        if is_own {
            draft_of(SAVES.keep(0), 0..12).unwrap().write(&left.path).unwrap();
            left.bytes = fs::read(&left.path).unwrap();
        }
        (0..25).for_each(|turn| run(turn).unwrap().write(&left.path).unwrap());
        assert!(kept(&left.path).contains(&(Reason::OtherBuild, left.bytes)));
    }
}

#[test]
fn the_last_save_of_a_version_is_kept_though_the_types_are_the_same() {
    let (left, mut expected) = (Left::loadable(), Vec::new());
    for options in (2..20).map(|version| SAVES.version(version).keep(3)) {
        expected.insert(0, (Reason::OtherBuild, fs::read(&left.path).unwrap()));
        options.read::<Strict>(&left.path).unwrap();
        (0..3).for_each(|_| options.write(&left.path, &new_game()).unwrap());
    }
    // Three have places of their own, and three more have those of their reason.
    assert_eq!(kept(&left.path), expected[..6]);
}

#[test]
fn a_folder_from_the_second_release_is_listed_restored_and_protected() {
    let (left, old) = (Left::loadable(), SAVES.version(0).to_vec("dunes").unwrap());
    fs::create_dir(left.folder.join(KEPT)).unwrap();
    fs::write(left.folder.join(KEPT).join("a.sav.7.0badcafe.other-build"), &old).unwrap();
    for count in 1..12 {
        fs::write(&left.path, draft_of(SAVES, 0..count).unwrap().to_vec().unwrap()).unwrap();
        SAVES.backups(0).write(&left.path, &new_game()).unwrap();
    }
    let files = save::kept(&left.path).unwrap();
    assert_eq!((files.len(), files[8].reason), (9, Reason::OtherBuild));
    SAVES.restore(&left.path, &files[8].path).unwrap();
    assert_eq!(SAVES.read::<String>(&left.path).unwrap().value, "dunes");
}
