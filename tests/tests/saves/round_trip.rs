//! Saves in memory and in streams, typed and untyped.

use std::io::{self, Read, Write};

use serial::mem::{Arena, Buffer};
use serial::save::{self, Compression, Options};
use serial::schema::Graph;
use serial::{Deserialize, ErrorKind, Limits, Serialize};

use super::support::*;

#[test]
fn payloads_around_the_ends_of_blocks_come_back() {
    for options in each_method() {
        // A count of three bytes comes first.
        for len in [0, 1, BLOCK_LEN - 4, BLOCK_LEN - 3, BLOCK_LEN - 2, 3 * BLOCK_LEN - 3] {
            let half_and_half = [noise(len / 2), vec![7; len - len / 2]].concat();
            for value in [noise(len), vec![7; len], half_and_half] {
                let bytes = options.to_vec(&value).unwrap();
                assert!(save::from_bytes::<Vec<u8>>(&bytes).unwrap() == value);
                assert!(save::from_reader::<Vec<u8>>(&bytes[..]).unwrap() == value);
            }
        }
        save::from_bytes::<()>(&options.to_vec(&()).unwrap()).unwrap();
    }
}

#[test]
fn the_default_is_lz4_and_noise_grows_by_four_bytes_a_block() {
    let header = |value: &[u8]| PLAIN.open_bytes(&save::to_vec(value)?).map(|o| o.into_header());
    let zeros = header(&vec![0; 2 * BLOCK_LEN]).unwrap();
    assert_eq!(zeros.compression(), Compression::Lz4);
    assert!(zeros.stored_len() < zeros.payload_len() / 100);
    let noise = header(&noise(2 * BLOCK_LEN)).unwrap();
    assert_eq!(noise.stored_len(), noise.payload_len() + 3 * 4);
}

/// Moves a byte at a time, and is interrupted before each.
struct Trickle<T>(T, bool);

impl<T> Trickle<T> {
    fn turn(&mut self) -> io::Result<&mut T> {
        self.1 = !self.1;
        if self.1 { Err(io::ErrorKind::Interrupted.into()) } else { Ok(&mut self.0) }
    }
}

impl<T: Read> Read for Trickle<T> {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        self.turn()?.take(1).read(out)
    }
}

impl<T: Write> Write for Trickle<T> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.turn()?.write(&bytes[..1])
    }

    fn flush(&mut self) -> io::Result<()> {
        self.0.flush()
    }
}

#[test]
fn saves_follow_one_another_in_a_slow_stream() {
    for options in each_method() {
        let mut stream = Vec::new();
        options.to_writer(&game(1), Trickle(&mut stream, false)).unwrap();
        assert_eq!(stream, options.to_vec(&game(1)).unwrap());
        save::to_writer(&game(2), &mut stream).unwrap();
        stream.extend(b"rest");

        let mut reader = Trickle(&stream[..], false);
        assert_eq!(save::from_reader::<Game>(&mut reader).unwrap(), game(1));
        assert_eq!(save::from_reader::<Game>(&mut reader).unwrap(), game(2));
        assert_eq!(reader.0, b"rest");
    }
}

#[test]
fn a_writer_that_fails_only_when_flushed_is_an_error() {
    let mut room = [0; 10];
    let writer = io::BufWriter::new(&mut room[..]);
    assert_eq!(save::to_writer(&game(1), writer).unwrap_err().kind(), ErrorKind::Io);
}

#[test]
fn the_header_and_metadata_are_read_without_the_payload() {
    for (options, &method) in each_method().zip(METHODS) {
        let draft = options.version(7).draft(&game(1)).unwrap();
        let bytes = draft.metadata(&summary("Harbour")).unwrap().to_vec().unwrap();

        let mut rest = &bytes[..];
        let header = Options::new().open_reader(&mut rest).unwrap().into_header();
        assert_eq!(rest.len() as u64, header.stored_len());
        assert_eq!(header.metadata().unwrap(), Some(summary("Harbour")));
        assert_eq!((header.version(), header.format_version()), (7, 1));
        assert_eq!((header.compression(), header.file_len()), (method, bytes.len() as u64));
        assert_eq!(header.payload_len(), serial::encoded_len(&game(1)).unwrap() as u64);
        assert_eq!(header.schema().unwrap().fingerprint(), serial::fingerprint::<Game>());

        let (schema, metadata) = header.metadata_untyped().unwrap().unwrap();
        assert_eq!(schema.fingerprint(), serial::fingerprint::<Summary>());
        assert_eq!(metadata, serial::to_vec(&summary("Harbour")).unwrap());
    }
}

#[test]
fn no_metadata_differs_from_metadata_of_no_bytes() {
    let draft = PLAIN.draft(&1u8).unwrap();
    let read = |bytes: &[u8]| PLAIN.open_bytes(bytes).unwrap().header().metadata::<()>().unwrap();
    assert_eq!(read(&draft.to_vec().unwrap()), None);
    assert_eq!(read(&draft.metadata(&()).unwrap().to_vec().unwrap()), Some(()));
}

#[test]
fn a_tool_takes_a_save_apart_and_puts_it_together_without_its_types() {
    for options in each_method() {
        let build = |turn| options.version(7).draft(&game(turn))?.metadata("title")?.to_vec();
        let bytes = build(1).unwrap();
        let (header, payload) = Options::new().open_bytes(&bytes).unwrap().load_untyped().unwrap();
        assert_eq!(*payload, serial::to_vec(&game(1)).unwrap());

        let edited = serial::to_vec(&game(2)).unwrap();
        let draft = header.options().draft_untyped(&header.schema().unwrap(), edited).unwrap();
        assert_eq!(draft.metadata_from(&header).to_vec().unwrap(), build(2).unwrap());
    }
}

#[derive(Serialize, Deserialize, PartialEq, Debug)]
struct Terrain<'a> {
    name: &'a str,
    heights: &'a [u128],
}

const TERRAIN: Terrain = Terrain { name: "dunes", heights: &[3, 1, 4] };

#[test]
#[cfg(target_endian = "little")]
fn an_uncompressed_payload_is_borrowed_whatever_comes_before_it() {
    for len in 0..16 {
        let draft = PLAIN.draft(&TERRAIN).unwrap().metadata(&noise(len)).unwrap();
        let file = Buffer::from_slice(&draft.to_vec().unwrap()).unwrap();
        let arena = Arena::new();
        let terrain: Terrain = PLAIN.open_bytes(&file).unwrap().load_in(&arena).unwrap().value;
        assert_eq!(terrain, TERRAIN);
        assert!(file.as_ptr_range().contains(&terrain.name.as_ptr()));
        assert!(file.as_ptr_range().contains(&terrain.heights.as_ptr().cast()));
    }
}

#[test]
fn what_cannot_be_borrowed_goes_to_the_arena() {
    for options in each_method() {
        let shifted = Buffer::from_slice(&[vec![0], options.to_vec(&TERRAIN).unwrap()].concat());
        let (file, arena) = (&shifted.as_ref().unwrap()[1..], Arena::new());
        for opened in [options.open_bytes(file), options.open_reader(file)] {
            assert_eq!(opened.unwrap().load_in::<Terrain>(&arena).unwrap().value, TERRAIN);
        }
    }
}

#[test]
#[cfg(debug_assertions)]
fn an_impl_that_misstates_its_wire_type_is_refused() {
    struct Wide;

    impl serial::Schema for Wide {
        type Wire = u16;
    }

    impl serial::Serialize for Wide {
        fn serialize(&self, writer: &mut serial::Writer<'_>) -> Result<(), serial::Failed> {
            writer.write(&7u32)
        }
    }

    assert_fails(save::to_vec(&(Wide, 1u8)), ErrorKind::InvalidValue, "what its `Wire` does");
}

#[test]
fn limits_apply_to_writing_as_to_loading() {
    let value = vec![vec![None::<[u8; 1000]>; 100]];
    let bytes = save::to_vec(&value).unwrap();
    for (limits, fix) in [
        (Limits::SAVE.with_size(100), "with_size"),
        (Limits::SAVE.with_nesting(1), "with_nesting"),
        (Limits::SAVE.with_memory(50_000, 0), "with_memory"),
    ] {
        let options = Options::new().limits(limits);
        let loaded = options.from_bytes::<Vec<Vec<Option<[u8; 1000]>>>>(&bytes);
        assert_fails(loaded, ErrorKind::LimitExceeded, fix);
        assert_fails(options.to_vec(&value), ErrorKind::LimitExceeded, fix);
        assert_fails(options.draft(&0u8).unwrap().metadata(&value), ErrorKind::LimitExceeded, fix);
    }
    let small = Options::new().limits(Limits::SAVE.with_size(100));
    let untyped = small.draft_untyped(&Graph::of::<[u8; 101]>(), vec![0; 101]);
    assert_fails(untyped, ErrorKind::LimitExceeded, "with_size");
}

#[test]
#[cfg(not(feature = "zstd"))]
fn a_method_that_the_build_lacks_names_its_feature() {
    let bytes = include_bytes!("../../golden/realm-zstd.sav");
    let opened = Options::new().open_bytes(bytes).unwrap();
    assert_eq!(opened.header().compression(), Compression::Zstd);
    match opened.load_untyped() {
        // Another package of the workspace has turned the feature on.
        Ok((header, payload)) => assert_eq!(header.payload_len(), payload.len() as u64),
        Err(error) => {
            assert_fails::<()>(Err(error), ErrorKind::Unsupported, "the `zstd` feature");
            let written = Options::new().compression(Compression::Zstd).to_vec(&1u8);
            assert_fails(written, ErrorKind::Unsupported, "the `zstd` feature");
        }
    }
}
