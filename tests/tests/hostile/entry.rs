//! Each way in which the bytes of a message can reach a decoder.

use serial::mem::{Arena, Buffer};
use serial::migrate::Plan;
use serial::packet::{DatagramReader, FrameReader, Patch};
use serial::save::{self, Compression, Options};
use serial::schema::Graph;
use serial::value::{Events, Value};
use serial::{Delta, Deserialize, DeserializeOwned, Limits, Result, Serialize};

/// Each has its default limits.
#[derive(Clone, Copy, Debug)]
pub enum Entry {
    Owned,
    InPlace,
    Arena,
    Save,
    StreamedSave,
    MigratedSave,
    Datagram,
    Frame,
    Delta,
    Plan,
    Value,
    Events,
}

/// Those that end in a value of the Rust type.
pub const TYPED: [Entry; 10] = {
    use Entry::*;
    [Owned, InPlace, Arena, Save, StreamedSave, MigratedSave, Datagram, Frame, Delta, Plan]
};

/// Those that have only the schema.
pub const DYNAMIC: [Entry; 2] = [Entry::Value, Entry::Events];

pub trait Message: Serialize + DeserializeOwned + Default + 'static {}

impl<T: Serialize + DeserializeOwned + Default + 'static> Message for T {}

#[derive(Serialize, Deserialize)]
struct SentWhole<T>(Option<T>);

impl<T: Message> Delta for SentWhole<T> {}

impl Entry {
    /// Wraps `bytes` as this entry needs them, and returns a call that decodes them as a `T`.
    pub fn prepare<T: Message>(self, bytes: &[u8]) -> Box<dyn Fn() -> Result<()> + '_> {
        let graph = Graph::of::<T>();
        let save = |compression| {
            let options = Options::new().compression(compression);
            options.draft_untyped(&graph, bytes.into()).unwrap().to_vec().unwrap()
        };
        match self {
            Self::Owned => Box::new(|| serial::from_bytes::<T>(bytes).map(drop)),
            Self::InPlace => Box::new(|| serial::from_bytes_into(&mut T::default(), bytes)),
            Self::Arena => Box::new(|| serial::from_bytes_in::<T>(bytes, &Arena::new()).map(drop)),
            Self::Save => {
                let file = save(Compression::None);
                Box::new(move || save::from_bytes::<T>(&file).map(drop))
            }
            Self::StreamedSave => {
                let file = save(Compression::Lz4);
                Box::new(move || save::from_reader::<T>(&file[..]).map(drop))
            }
            Self::MigratedSave => {
                let file = save(Compression::None);
                Box::new(move || save::from_bytes::<Option<T>>(&file).map(drop))
            }
            Self::Datagram => Box::new(|| {
                let mut datagram = DatagramReader::new(bytes)?;
                datagram.read::<T>().and_then(|_| datagram.finish())
            }),
            Self::Frame => {
                let stream = [&(bytes.len() as u32).to_le_bytes(), bytes].concat();
                Box::new(move || {
                    FrameReader::new().read_from(&stream[..])?.unwrap().decode::<T>().map(drop)
                })
            }
            Self::Delta => {
                let (none, some) = (SentWhole(None), SentWhole(Some(T::default())));
                let mut buffer = Buffer::new();
                let honest = Patch::in_buffer(&none, &some, &mut buffer).unwrap().as_bytes();
                // The baseline's check, and the tag of `Some`.
                let patch = [&honest[..5], bytes].concat();
                Box::new(move || Patch::from_bytes(&patch).apply(&mut SentWhole::<T>(None)))
            }
            Self::Plan => {
                let plan =
                    Plan::new(&graph, &Graph::of::<Option<T>>(), Default::default()).unwrap();
                Box::new(move || {
                    let mut migrated = Buffer::new();
                    plan.apply(bytes, &mut migrated, &Limits::DEFAULT)?;
                    serial::from_bytes::<Option<T>>(&migrated).map(drop)
                })
            }
            Self::Value => {
                Box::new(move || Value::from_bytes(graph.root(), bytes, &Limits::DEFAULT).map(drop))
            }
            Self::Events => Box::new(move || {
                Events::new(graph.root(), bytes, &Limits::DEFAULT)?
                    .try_for_each(|event| event.map(drop))
            }),
        }
    }
}
