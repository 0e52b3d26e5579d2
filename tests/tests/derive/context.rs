//! State that the caller hands to adapters, through each call that takes it.

use std::cell::RefCell;
use std::collections::BTreeMap;

use serial::packet::{DatagramReader, DatagramWriter, FrameReader, FrameWriter};
use serial::save::Options;
use serial::with::{Adapter, DeserializeWith, Elementwise, SerializeWith};
use serial::{Context, Decoder, Delta, Deserialize, Encoder, Failed, Reader, Serialize, Writer};

/// The position of a name among [`Names`].
#[derive(Clone, Copy, PartialEq, Debug)]
struct Symbol(usize);

struct Names(RefCell<Vec<String>>);

impl Names {
    fn of(names: &[&str]) -> Self {
        Self(RefCell::new(names.iter().map(|&name| name.into()).collect()))
    }
}

struct Interned;

impl Elementwise for Interned {}

impl Adapter<Symbol> for Interned {
    type Wire = str;
}

impl SerializeWith<Symbol> for Interned {
    fn serialize(symbol: &Symbol, writer: &mut Writer<'_>) -> Result<(), Failed> {
        let Names(names) = writer.context()?;
        writer.write(&names.borrow()[symbol.0])
    }
}

impl<'de> DeserializeWith<'de, Symbol> for Interned {
    fn deserialize(reader: &mut Reader<'de, '_>) -> Result<Symbol, Failed> {
        let (mut names, name) = (reader.context::<Names>()?.0.borrow_mut(), reader.read::<&str>()?);
        let known = names.iter().position(|known| known == name);
        Ok(Symbol(known.unwrap_or_else(|| (names.len(), names.push(name.into())).0)))
    }
}

#[derive(Serialize, Deserialize, Delta, Clone, Copy, PartialEq, Debug)]
struct Tag(#[serial(with = Interned)] Symbol);

/// The same name on both sides.
const SENT: Tag = Tag(Symbol(1));
const RECEIVED: Tag = Tag(Symbol(0));

fn with_both(test: impl FnOnce(Context<'_>, Context<'_>)) {
    let (sender, receiver) = (Names::of(&["axe", "bow"]), Names::of(&["bow"]));
    test(&[&1u8, &sender], &[&receiver, &1u8]);
}

#[test]
fn messages_and_packets_carry_a_context() {
    with_both(|sender, receiver| {
        let bytes = Encoder::new().context(sender).to_vec(&SENT).unwrap();
        assert_eq!(bytes, b"\x03bow");
        assert_eq!(Decoder::new().context(receiver).from_bytes(&bytes).ok(), Some(RECEIVED));

        let buffer = &mut [0; 16];
        let mut datagram = DatagramWriter::new(buffer);
        datagram.push_with_context(&SENT, sender).unwrap();
        let full = datagram.push_with_context(&[SENT; 4], sender).unwrap_err();
        assert_eq!(full.kind(), serial::ErrorKind::BufferFull);
        assert_eq!(
            DatagramReader::new(datagram.finish()).unwrap().context(receiver).read().ok(),
            Some(RECEIVED)
        );

        let (mut frames, mut reader) = (FrameWriter::new(), FrameReader::new());
        frames.push_with_context(&SENT, sender).unwrap();
        let frame = reader.feed(&mut frames.pending()).unwrap().unwrap();
        assert_eq!(frame.decode_with_context(receiver).ok(), Some(RECEIVED));
    });
}

#[test]
fn a_missing_value_is_an_error_that_names_its_type() {
    for error in [
        serial::to_vec(&SENT).unwrap_err(),
        Decoder::new().context(&[&1u8]).from_bytes::<Tag>(b"\0").unwrap_err(),
    ] {
        assert!(
            error.to_string().contains("needs a `bytes::derive::context::Names` in its context"),
            "{error}"
        );
    }
}

#[test]
fn a_patch_compares_and_checks_in_the_context() {
    #[derive(Serialize, Deserialize, Delta, Clone, PartialEq, Debug)]
    struct State(Vec<Tag>, BTreeMap<u8, Tag>, #[serial(with = (Interned, _))] (Symbol, String));

    with_both(|sender, receiver| {
        let state = |tag: Tag| State(vec![tag; 50], [(1, tag)].into(), (tag.0, "a".repeat(100)));
        let (encoder, buffer) = (Encoder::new().context(sender), &mut [0; 24]);
        let (baseline, mut new, mut replica) =
            (encoder.baseline(state(SENT)).unwrap(), state(SENT), state(RECEIVED));
        assert!(encoder.patch(&*baseline, &new, buffer).unwrap().is_unchanged());

        new.0[9] = Tag(Symbol(0));
        let patch = encoder.patch_from(&baseline, &new, buffer).unwrap();
        Decoder::new().context(receiver).apply(patch, &mut replica).unwrap();
        assert_eq!(replica.0[8..11], [RECEIVED, Tag(Symbol(1)), RECEIVED]);
    });
}

#[test]
fn a_save_carries_a_context_through_its_migration() {
    #[derive(Serialize)]
    struct Old {
        weapon: Tag,
    }
    #[derive(Serialize, Deserialize, PartialEq, Debug)]
    struct New {
        #[serial(migrate(from = Tag, with = |tag| vec![tag; 2]))]
        weapon: Vec<Tag>,
        #[serial(default = RECEIVED)]
        spare: Tag,
    }
    with_both(|sender, receiver| {
        let draft = Options::new().draft_with_context(&Old { weapon: SENT }, sender).unwrap();
        let (file, folder) = (draft.to_vec().unwrap(), tempfile::tempdir().unwrap());
        let new = New { weapon: vec![RECEIVED; 2], spare: RECEIVED };
        assert_eq!(
            Options::new()
                .open_bytes(&file)
                .unwrap()
                .context(receiver)
                .load::<New>()
                .unwrap()
                .value,
            new
        );

        let path = folder.path().join("a.sav");
        draft.write(&path).unwrap();
        assert_eq!(Options::new().read_with_context::<New>(&path, receiver).unwrap().value, new);
    });
}
