//! Saves: what the checksums, the schema, migration and LZ4 add to plain encoding and decoding.

use std::hint::black_box;

use harness::rivals::compressed::{self, Codec};
use harness::rivals::{self, Calls, SaveRival};
use harness::{
    Contender, Decode, Encode, Generated, Library, Peak, Role, Row, Scale, Suite, ToVec, decoder,
    meter, vec_encoder,
};
use serial::save::{self, Compression, Options};
use serial::{DeserializeOwned, Serialize};

use crate::subject::{Owned, Serial};
use crate::workload::Workload;
use crate::workloads::next_world::NextPlayer;
use crate::workloads::world::{self, Player};
use crate::workloads::{blocks, events, mesh, packet, snapshots, tiles};

/// Over `from_bytes` of the same world.
const UNCHANGED: Option<f64> = Some(1.15);
const MIGRATED: Option<f64> = Some(1.6);
/// Over savefile with its schema.
const SMALL: Option<f64> = Some(5.0);
/// The heap above the value, over the payload.
const SAVE_PEAK: f64 = 1.2;
const LOAD_PEAK: f64 = 2.2;

type Plain = Save<false>;
type Lz4 = Save<true>;

/// Adds the rows of `save::to_vec` and `save::from_bytes`, beside bitcode followed by LZ4.
macro_rules! beside_bitcode {
    ($suite:ident: $($name:ident = $generate:path),*) => {$(
        $suite.time(concat!(stringify!($name), "/default-save").into(), |scale| {
            let row = Row::new(vec_encoder::<Lz4, _>(&scale.generate($generate)?));
            Ok(row.beside([compressed::$name(Codec::Lz4, Calls::Encode, scale)?]).compare(Role::Peer, Some(1.0)))
        });
        $suite.time(concat!(stringify!($name), "/default-load").into(), |scale| {
            let row = Row::new(decoder::<Lz4, _>(&$generate(scale)?));
            Ok(row.beside([compressed::$name(Codec::Lz4, Calls::Decode, scale)?]).compare(Role::Peer, Some(1.0)))
        });
    )*};
}

pub fn add(suite: &mut Suite) {
    beside_bitcode! { suite:
        world = world::generate, stocked = world::stocked, events = events::generate,
        blocks = blocks::generate, snapshots = snapshots::generate, tiles = tiles::generate,
        mesh = mesh::generate
    }
    world_rows::<false>(suite, "", UNCHANGED, MIGRATED);
    world_rows::<true>(suite, "-lz4", None, None);
    // The world's names are random, so LZ4 stores them as they are. Repeated ones make it work.
    let stocked = Workload { name: "stocked", generator: world::stocked, ..workload!(world) };
    save_row::<_, true>(suite, stocked.clone(), "-lz4");
    stocked.time(suite, "load-lz4", |sample| {
        let saved = Lz4::OPTIONS.to_vec(&*sample.value).expect("the world saves");
        assert!(saved.len() < sample.bytes().len(), "the world does not compress");
        Ok(load_row::<_, true>(&*sample.value, None)
            .beside([rivals::saves::stocked(sample.scale)?])
            .compare(Role::Peer, None))
    });
    small_rows(suite, "player", world::newcomer, rivals::saves::player);
    small_rows(suite, "packet", packet::generate, rivals::saves::packet);
    for megabytes in [50, 500] {
        suite.peaks(format!("world/{megabytes}MB"), move |scale| peaks(scale, megabytes));
    }
}

fn world_rows<const LZ4: bool>(
    suite: &mut Suite,
    suffix: &str,
    unchanged: Option<f64>,
    migrated: Option<f64>,
) {
    save_row::<_, LZ4>(suite, workload!(world), suffix);
    workload!(world).time(suite, &format!("load{suffix}"), move |sample| {
        Ok(load_row::<_, LZ4>(&*sample.value, unchanged)
            .beside([rivals::saves::world(sample.scale)?])
            .compare(Role::Peer, None))
    });
    workload!(world).time(suite, &format!("migrate{suffix}"), move |sample| {
        Ok(Row::new(migration(&sample.value, Save::<LZ4>::OPTIONS))
            .beside([from_bytes(&*sample.value)])
            .compare(Role::Reference, migrated))
    });
}

fn save_row<T: Owned, const LZ4: bool>(suite: &mut Suite, workload: Workload<T>, suffix: &str) {
    workload.time(suite, &format!("save{suffix}"), |sample| {
        Ok(Row::new(vec_encoder::<Save<LZ4>, T>(&sample.value))
            .beside([vec_encoder::<Serial, T>(&sample.value).recast("to_vec", Role::Reference)])
            .compare(Role::Reference, None))
    });
}

fn load_row<T: Owned, const LZ4: bool>(value: &T, target: Option<f64>) -> Row {
    Row::new(decoder::<Save<LZ4>, T>(value))
        .beside([from_bytes(value)])
        .compare(Role::Reference, target)
}

fn from_bytes<T: Owned>(value: &T) -> Contender {
    decoder::<Serial, T>(value).recast("from_bytes", Role::Reference)
}

fn small_rows<T: Owned>(
    suite: &mut Suite,
    name: &str,
    generator: fn(Scale) -> Generated<T>,
    rival: SaveRival,
) {
    suite.time(format!("{name}/load"), move |scale| {
        let value = generator(scale)?;
        assert!(serial::encoded_len(&value).is_ok_and(|len| len <= 250), "the save is not small");
        Ok(Row::new(decoder::<Plain, T>(&value))
            .beside([decoder::<Lz4, T>(&value).recast("through LZ4", Role::Serial), rival(scale)?])
            .compare(Role::Peer, SMALL))
    });
}

/// A save in memory, behind the interface that the peers have.
#[derive(Default)]
struct Save<const LZ4: bool>;

impl<const LZ4: bool> Save<LZ4> {
    const OPTIONS: Options =
        Options::new().compression(if LZ4 { Compression::Lz4 } else { Compression::None });
}

impl<const LZ4: bool> Library for Save<LZ4> {
    const NAME: &str = Serial::NAME;
    const ROLE: Role = Role::Serial;
}

impl<T: Serialize, const LZ4: bool> Encode<T> for Save<LZ4> {
    fn encode<'a>(&'a mut self, value: &T, buffer: &'a mut [u8]) -> Option<&'a [u8]> {
        let mut rest = &mut *buffer;
        Self::OPTIONS.to_writer(value, &mut rest).ok()?;
        let unused = rest.len();
        Some(&buffer[..buffer.len() - unused])
    }
}

impl<T: Serialize, const LZ4: bool> ToVec<T> for Save<LZ4> {
    fn to_vec(value: &T) -> Option<impl AsRef<[u8]>> {
        Self::OPTIONS.to_vec(value).ok()
    }
}

impl<T: DeserializeOwned, const LZ4: bool> Decode<'_, T> for Save<LZ4> {
    fn decode(&mut self, bytes: &[u8]) -> Option<T> {
        save::from_bytes(bytes).ok()
    }
}

/// Times loading a save of `world` into the next release's types, the making of the plan included.
fn migration(world: &[Player], options: Options) -> Contender {
    let bytes = options.to_vec(world).expect("the world saves");
    let next: Vec<NextPlayer> = save::from_bytes(&bytes).expect("the world migrates");
    assert!(next.iter().all(NextPlayer::has_default_charges));
    let again = options.to_vec(&next).expect("the migrated world saves");
    let back = options.ignore_unknown_fields(true).from_bytes::<Vec<Player>>(&again);
    assert!(back.is_ok_and(|back| back.value == world), "migration changes the world");

    Contender::reading(Serial::NAME, Role::Serial, &bytes, |bytes| {
        assert!(black_box(&save::from_bytes::<Vec<NextPlayer>>(bytes)).is_ok());
    })
}

/// Writes, reads and migrates a file with a payload of about `megabytes`.
fn peaks(scale: Scale, megabytes: u32) -> Generated<Vec<Peak>> {
    let payload_of = |world: &[Player]| serial::encoded_len(world).expect("the world encodes");
    let factor = f64::from(megabytes) * 1e6 / payload_of(&world::generate(scale)?) as f64;
    let world = world::generate(scale.times(factor))?;
    let payload = payload_of(&world);
    let folder = tempfile::tempdir().expect("there is a folder for temporary files");
    let path = folder.path().join("world.sav");

    let mut peaks = Vec::new();
    let in_columns = Options::new().compression(Compression::Columns);
    let with_zstd = Options::new().compression(Compression::ColumnsZstd);
    let methods = [
        ("", Plain::OPTIONS),
        ("-lz4", Lz4::OPTIONS),
        ("-columns", in_columns),
        ("-columns-zstd", with_zstd),
    ];
    for (suffix, options) in methods {
        let mut note = |work: &str, usage| {
            let target = if work == "save" { SAVE_PEAK } else { LOAD_PEAK };
            peaks.push(Peak { work: format!("{work}{suffix}"), usage, payload, target });
        };
        note("save", meter(|| options.write(&path, &world).expect("the world saves")));

        let mut loaded: Vec<Player> = Vec::new();
        note("load", meter(|| loaded = save::read(&path).expect("the world loads")));
        assert!(loaded == world, "the save fails its round trip");
        drop(loaded);

        let mut next: Vec<NextPlayer> = Vec::new();
        note("migrate", meter(|| next = save::read(&path).expect("the world migrates")));
        assert_eq!(next.len(), world.len());
    }
    Ok(peaks)
}
