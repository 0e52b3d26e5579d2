//! Payloads in columns. The first part is the groups of a save, and the second a message to store in some.

use serial::save::{Compression, Options};
use serial::{ErrorKind, Limits};
use serial_tests::random::{self, Model, Rng};

use crate::input;
use crate::oracle::within;

const MOST: usize = 64 << 10;
const OPTIONS: Options = Options::new().limits(Limits::SAVE.with_size(MOST));

const ZSTD: u8 = 1;

fn options(settings: u8) -> Options {
    OPTIONS.compression(if settings & ZSTD == 0 {
        Compression::Columns
    } else {
        Compression::ColumnsZstd
    })
}

/// A sequence of a random type.
fn schema(selector: usize) -> serial::schema::Graph {
    let mut model = Model::random(&mut Rng::new(selector as u64));
    let list = model.add(serial::schema::Kind::Seq, [0]);
    model.rooted_at(list).graph()
}

/// The save of nothing, with `groups` for its payload. It is as long as the first of them says.
fn around(groups: &[u8], settings: u8) -> Vec<u8> {
    let digits = groups.iter().position(|&byte| byte < 0x80).map_or(0, |last| (last + 1).min(3));
    let first = groups[..digits].iter().rev().fold(0, |it, byte| it << 7 | u64::from(byte & 0x7f));
    let mut file = options(settings).to_vec(&()).unwrap();
    file[32..40].copy_from_slice(&(first / 2 + u64::from(settings >> 4)).to_le_bytes());
    file[40..48].copy_from_slice(&(groups.len() as u64).to_le_bytes());
    file[56..60].copy_from_slice(&crc32fast::hash(groups).to_le_bytes());
    let checksum = crc32fast::hash(&file[..60]);
    file[60..64].copy_from_slice(&checksum.to_le_bytes());
    [&file, groups].concat()
}

pub fn run(input: &[u8]) {
    let Some((selector, settings, [groups, message])) = input::split(input) else { return };
    let file = around(&groups, settings);
    let salvaged = within(200 * MOST, || OPTIONS.salvage(&file));
    match salvaged {
        Ok(it) if it.damage.is_none() => {
            assert_eq!(it.payload.len() as u64, it.header.payload_len())
        }
        Ok(it) => assert_eq!(it.damage.map(|error| error.kind()), Some(ErrorKind::Corrupt)),
        Err(error) => assert_eq!(error.kind(), ErrorKind::LimitExceeded),
    }
    if !message.is_empty()
        && let Ok(draft) = options(settings).draft_untyped(&schema(selector), message.to_vec())
    {
        let (_, payload) =
            OPTIONS.open_bytes(&draft.to_vec().unwrap()).unwrap().load_untyped().unwrap();
        assert_eq!(*payload, *message);
    }
}

pub fn seed(selector: u8, rng: &mut Rng) -> Vec<u8> {
    let (settings, graph) = (rng.pick(&[0, 0, 0, ZSTD]), schema(selector.into()));
    let mut message = random::message(graph.root(), rng);
    for _ in 0..20 {
        message = std::cmp::max_by_key(message, random::message(graph.root(), rng), Vec::len);
    }
    let rows = (0..40u16)
        .map(|id| (id, rng.one_in(2).then_some(rng.pick(&[0.1, 7.3])), "oak", vec![id; 2]));
    let file = match selector % 2 {
        0 => include_bytes!("../../tests/golden/steps-columns.sav").to_vec(),
        _ => options(settings).to_vec(&rows.collect::<Vec<_>>()).unwrap(),
    };
    let stored_len = Options::new().open_bytes(&file).unwrap().header().stored_len() as usize;
    input::join(selector, settings, &[&file[file.len() - stored_len..], &message])
}
