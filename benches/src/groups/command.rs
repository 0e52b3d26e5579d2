//! The `serial` command, which has only the schema, beside a load of the same file with its types.

use std::env;
use std::hint::black_box;
use std::process::{Command, Stdio};

use harness::{Contender, Generated, Role, Row, Scale, Suite, Unavailable};
use serial::save;

use crate::workloads::world::{self, Player};

/// Enough worlds that the start of a process does not show.
const WORLDS: f64 = 20.0;

pub fn add(suite: &mut Suite) {
    for (subcommand, target) in [("verify", 2.0), ("size", 4.0)] {
        suite.time(format!("command/{subcommand}"), move |scale| {
            Ok(row(subcommand, scale)?.compare(Role::Reference, Some(target)))
        });
    }
}

fn row(subcommand: &str, scale: Scale) -> Generated<Row> {
    let benchmark = env::current_exe().expect("the benchmark has a path");
    let program = benchmark.with_file_name(format!("serial{}", env::consts::EXE_SUFFIX));
    if !program.exists() {
        return Err(Unavailable::Skipped("build game-serial-cli in the same profile".to_owned()));
    }
    let folder = tempfile::tempdir().expect("there is a folder for temporary files");
    let path = folder.path().join("world.sav");
    let world = world::generate(scale.times(WORLDS))?;
    save::write(&path, &world).expect("the world saves");
    let len = serial::encoded_len(&world).expect("the world encodes");

    let mut command = Command::new(program);
    command.arg(subcommand).arg(&path).stdout(Stdio::null()).stderr(Stdio::null());
    let untyped = Contender::writing("serial", Role::Serial, len, move |_| {
        assert!(command.status().is_ok_and(|status| status.success()), "{command:?} fails");
    });
    let typed = Contender::writing("save::read", Role::Reference, len, move |_| {
        assert!(black_box(&save::read::<Vec<Player>>(folder.path().join("world.sav"))).is_ok());
    });
    Ok(Row::new(untyped).beside([typed]))
}
