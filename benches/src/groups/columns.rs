//! Saves in columns, beside bitcode with the same compressor and beside bincode with zlib.

use std::hint::black_box;
use std::rc::Rc;

use harness::rivals::Calls;
use harness::rivals::compressed::{self, Codec};
use harness::roster::Roster;
use harness::zipped::{Console, Saved, Town};
use harness::{Contender, Generated, Role, Row, Scale, SizeRow, Suite};
use serial::save::{Compression, Options};
use serial::{Described, DeserializeOwned, Serialize};

use crate::subject::Owned;
use crate::workloads::{
    blocks, chat, commands, events, maps, mesh, snapshots, spot, tiles, town, visits, world,
};

/// A method, and its targets over bitcode with the same compressor.
#[derive(Clone, Copy)]
struct Method {
    compression: Compression,
    codec: Codec,
    peer: &'static [&'static str],
    size: f64,
    save: f64,
    load: Option<f64>,
}

const METHODS: [Method; 2] = [
    Method {
        compression: Compression::Columns,
        codec: Codec::Lz4,
        peer: &["bitcode+lz4"],
        size: 0.85,
        save: 1.0,
        load: Some(1.25),
    },
    Method {
        compression: Compression::ColumnsZstd,
        codec: Codec::Zstd,
        peer: &["bitcode+zstd"],
        size: 0.9,
        save: 0.8,
        load: None,
    },
];

/// The target for the size of random floats.
const RANDOM: Option<f64> = Some(1.0);

pub fn add(suite: &mut Suite) {
    macro_rules! rows {
        ($($name:ident = $generate:path: $size:expr,)*) => {$(
            beside_bitcode(suite, stringify!($name), $generate, compressed::$name, $size);
        )*};
    }
    rows! {
        town = town::generate: None,
        visits = visits::generate: None,
        blocks = blocks::generate: None,
        spot = spot::generate: None,
        stocked = world::stocked: None,
        world = world::generate: None,
        events = events::generate: None,
        snapshots = snapshots::generate: None,
        tiles = tiles::generate: None,
        chat = chat::generate: None,
        maps = maps::generate: None,
        commands = commands::generate: None,
        mesh = mesh::generate: RANDOM,
    }
    beside_bincode::<Town>(suite);
    beside_bincode::<Console>(suite);
    beside_bincode::<Roster>(suite);
}

fn beside_bitcode<T: Owned>(
    suite: &mut Suite,
    name: &str,
    generator: fn(Scale) -> Generated<T>,
    rival: fn(Codec, Calls, Scale) -> Generated<Contender>,
    size: Option<f64>,
) {
    for method in METHODS {
        let (name, options) =
            (format!("{name}/{}", method.compression), options(method.compression));
        suite.size(format!("{name}-size"), move |scale| {
            let value = scale.generate(generator)?;
            let default = saver(&value, Options::new()).recast("default", Role::Reference);
            let others = [rival(method.codec, Calls::Encode, scale)?, default];
            let row = SizeRow::new(saved(&*value, options).len(), &others);
            Ok(row.at_most(size.unwrap_or(method.size), method.peer, 0))
        });
        for (work, calls, target) in
            [("save", Calls::Encode, Some(method.save)), ("load", Calls::Decode, method.load)]
        {
            suite.time(format!("{name}-{work}"), move |scale| {
                let value = scale.generate(generator)?;
                let default =
                    contender(calls, &value, Options::new()).recast("default", Role::Reference);
                let row = Row::new(contender(calls, &value, options));
                let row = row.beside([rival(method.codec, calls, scale)?, default]);
                Ok(row.compare(Role::Peer, target).compare(Role::Reference, None))
            });
        }
    }
}

fn beside_bincode<T: Saved>(suite: &mut Suite) {
    const OPTIONS: Options = options(Compression::ColumnsZstd);
    let name = format!("{}/serde-columns", T::NAME);
    suite.size(format!("{name}-size"), |scale| {
        let len = saved(&Described(T::generate(scale)?), OPTIONS).len();
        Ok(SizeRow::new(len, &[T::rival(Calls::Encode, scale)?]).at_most(0.9, &["bincode+zlib"], 0))
    });
    for (work, calls) in [("save", Calls::Encode), ("load", Calls::Decode)] {
        suite.time(format!("{name}-{work}"), move |scale| {
            let value = Rc::new(Described(T::generate(scale)?.clone()));
            let row = Row::new(contender(calls, &value, OPTIONS));
            Ok(row.beside([T::rival(calls, scale)?]).compare(Role::Peer, None))
        });
    }
}

const fn options(compression: Compression) -> Options {
    Options::new().compression(compression)
}

trait Kept: Serialize + DeserializeOwned + PartialEq + 'static {}

impl<T: Serialize + DeserializeOwned + PartialEq + 'static> Kept for T {}

/// The save of `value`, having checked that it loads.
fn saved<T: Kept>(value: &T, options: Options) -> Vec<u8> {
    let save = options.to_vec(value).expect("the value saves");
    assert!(options.from_bytes::<T>(&save).is_ok_and(|it| it.value == *value), "it does not load");
    save
}

fn saver<T: Kept>(value: &Rc<T>, options: Options) -> Contender {
    let value = Rc::clone(value);
    Contender::writing("serial", Role::Serial, saved(&*value, options).len(), move |_| {
        assert!(black_box(&options.to_vec(black_box(&*value))).is_ok());
    })
}

fn contender<T: Kept>(calls: Calls, value: &Rc<T>, options: Options) -> Contender {
    if calls == Calls::Encode {
        return saver(value, options);
    }
    Contender::reading("serial", Role::Serial, &saved(&**value, options), move |save| {
        assert!(black_box(&options.from_bytes::<T>(save)).is_ok());
    })
}
