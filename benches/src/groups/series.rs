//! Rows for a database, and replays.

use std::fs;
use std::hint::black_box;
use std::path::Path;

use harness::{Contender, Random, Role, Row, Scale, SizeRow, Suite};
use serial::replay::{Playback, Recorder};
use serial::save::{Compression, Options};
use serial::{Deserialize, Records, Serialize};

const FIRST: Options = Options::new().version(1);
const HOUR: usize = 60 * 60 * 60;
const KEYFRAME_EVERY: u64 = 10 * 60;
const BARE: &str = "bare";

/// A chunk of a flat world.
#[derive(Serialize, Deserialize)]
struct Chunk {
    position: [i32; 2],
    biome: String,
    heights: Vec<u8>,
    chests: Vec<Chest>,
    played: u64,
}

#[derive(Serialize, Deserialize)]
struct Chest {
    place: [u8; 3],
    item: u16,
    count: u8,
    is_locked: bool,
}

#[derive(Serialize, Deserialize)]
struct NextChunk {
    position: [i32; 2],
    biome: String,
    heights: Vec<u8>,
    chests: Vec<Chest>,
    #[serial(default)]
    visits: u32,
    played: u64,
}

fn chunk() -> Chunk {
    let mut random = Random::seeded(145);
    let chest = |it: &mut Random| Chest {
        place: [it.u8(..16), it.u8(..), it.u8(..16)],
        item: it.u16(..900),
        count: it.u8(1..64),
        is_locked: it.bool(),
    };
    let chunk = Chunk {
        position: [-3, 17],
        biome: "forest".into(),
        heights: random.repeat(64, |it| it.u8(60..70)),
        chests: random.repeat(8, chest),
        played: 86_400,
    };
    assert_eq!(serial::encoded_len(&chunk).ok(), Some(145));
    chunk
}

#[derive(Serialize, Deserialize, Clone, Copy, Default)]
struct Input {
    buttons: u16,
    yaw: f32,
    pitch: f32,
}

/// A button changes three times a second. The mouse moves for two thirds of the time, by whole counts.
fn inputs(count: usize) -> Vec<Input> {
    const RADIANS_PER_COUNT: f32 = 0.0011;
    let (mut input, mut speed) = (Input::default(), None::<[f32; 2]>);
    Random::seeded(60).repeat(count, |random| {
        if random.chance(0.05) {
            input.buttons ^= 1 << random.u8(..10);
        }
        if random.chance(if speed.is_some() { 0.025 } else { 0.05 }) {
            speed = speed.xor(Some([random.within(20.0), random.within(5.0)]));
        }
        if let Some([x, y]) = &mut speed {
            (*x, *y) = (*x * 0.95 + random.within(3.0), *y * 0.95 + random.within(1.5));
            let yaw = input.yaw + x.round() * RADIANS_PER_COUNT;
            input.yaw = yaw.rem_euclid(std::f32::consts::TAU);
            input.pitch = (input.pitch + y.round() * RADIANS_PER_COUNT).clamp(-1.5, 1.5);
        }
        input
    })
}

fn record(path: &Path, inputs: &[Input], options: Options, sync_every: u64) {
    let mut recorder = Recorder::create(path, options).expect("the replay is created");
    for (tick, input) in (0..).zip(inputs) {
        let push =
            if tick % KEYFRAME_EVERY == 0 { Recorder::push_keyframe } else { Recorder::push };
        push(&mut recorder, tick, input).expect("the frame is recorded");
        if (tick + 1) % sync_every == 0 {
            recorder.sync().expect("the replay syncs");
        }
    }
    recorder.finish().expect("the replay is finished");
}

fn bare(len: usize) -> [Contender; 1] {
    [Contender::writing(BARE, Role::Reference, len, |_| {})]
}

/// Seeks to a random tick of a replay of this `scale`, and reads the frame there.
fn seeker(name: &str, role: Role, scale: Scale) -> Contender {
    let folder = tempfile::tempdir().expect("there is a folder for temporary files");
    let (path, ticks) = (folder.path().join("a.replay"), scale.of(HOUR));
    record(&path, &inputs(ticks), FIRST, u64::MAX);
    let mut playback = Playback::<Input>::open(path, FIRST).expect("the replay opens");
    let mut random = Random::seeded(1);
    Contender::writing(name, role, 0, move |_| {
        let (_kept_until_dropped, tick) = (&folder, random.u64(..ticks as u64));
        assert_eq!(playback.seek(tick).ok(), Some(Some(tick - tick % KEYFRAME_EVERY)));
        assert!(black_box(playback.next()).is_some_and(|frame| frame.is_ok()));
    })
}

fn decoding<T: serial::DeserializeOwned + 'static>(options: Options, target: Option<f64>) -> Row {
    let (writer, records) = (Records::new(FIRST), Records::<T>::new(options));
    let row = writer.encode(&chunk()).expect("the chunk encodes");
    records.learn(writer.schema()).expect("the schema is sound");
    let value = serial::to_vec(&records.decode(&row).and(Ok(chunk())).expect("the row loads"));
    let plain =
        Contender::reading("from_bytes", Role::Reference, &value.expect("it encodes"), |it| {
            assert!(black_box(&serial::from_bytes::<Chunk>(it)).is_ok());
        });
    let ours = Contender::reading("serial", Role::Serial, &row, move |row| {
        assert!(black_box(&records.decode(row)).is_ok());
    });
    Row::new(ours).beside([plain]).compare(Role::Reference, target)
}

pub fn add(suite: &mut Suite) {
    suite.size("records/size".to_owned(), |_| {
        let row = Records::new(FIRST).encode(&chunk()).expect("the chunk encodes");
        Ok(SizeRow::new(row.len(), &bare(145)).at_most(1.0, &[BARE], 12))
    });
    suite.time("records/decode".to_owned(), |_| Ok(decoding::<Chunk>(FIRST, None)));
    suite.time("records/migrate".to_owned(), |_| {
        Ok(decoding::<NextChunk>(FIRST.version(2), Some(3.0)))
    });

    for (name, method, sync_every) in [
        ("size", Compression::Lz4, KEYFRAME_EVERY),
        ("size-zstd", Compression::Zstd, KEYFRAME_EVERY),
        ("size-synced-each-second", Compression::Lz4, 60),
    ] {
        suite.size(format!("replay/{name}"), move |scale| {
            let folder = tempfile::tempdir().expect("there is a folder for temporary files");
            let (path, inputs) = (folder.path().join("a.replay"), inputs(scale.of(HOUR)));
            record(&path, &inputs, FIRST.compression(method), sync_every);
            let len = fs::metadata(path).expect("the replay is there").len() as usize;
            let row = SizeRow::new(len, &bare(inputs.len() * 10));
            Ok(if sync_every == KEYFRAME_EVERY { row.at_most(0.6, &[BARE], 0) } else { row })
        });
    }
    suite.time("replay/seek".to_owned(), |scale| {
        let row = Row::new(seeker("serial", Role::Serial, scale.times(10.0)));
        Ok(row
            .beside([seeker("one hour", Role::Reference, scale)])
            .compare(Role::Reference, Some(1.5)))
    });
}
