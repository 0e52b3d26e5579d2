//! Encoding, the three ways of decoding and the size, on the nine workloads.

use harness::rivals::Calls;
use harness::{Generated, Panel, Role, Row, SizeRow, Suite};
use macro_rules_attribute::apply;

use crate::subject::{self, InArena};
use crate::workload::{Sample, Workload};
use crate::workloads::geometry::{Vec2, Vec3};
use crate::workloads::{blocks, chat, events, mesh, packet, snapshots, spot, tiles, world};

const ENCODE: Panel = Panel { title: "Encode", against: "over encoding", roles: &[Role::Peer] };
const DECODE: Panel = Panel { title: "Decode", against: "over owned decoding", ..ENCODE };
const IN_PLACE: Panel = Panel { title: "Decode in place", ..DECODE };
const ARENA: Panel = Panel { title: "Decode in an arena", ..DECODE };
const ARENA_OVER_VIEWS: Panel =
    Panel { against: "over borrowing or access", roles: &[Role::Borrowing, Role::Access], ..ARENA };

/// The most that serial's time may be, as a multiple of another's.
#[derive(Clone, Copy)]
struct Targets {
    /// What `encode`, `decode` and `in_place` are multiples of.
    baseline: Role,
    encode: f64,
    decode: f64,
    in_place: Option<f64>,
    arena_over_owned: Option<f64>,
    arena_over_access: Option<f64>,
    /// Over the same call on a tenth of the data: near 1 in constant time and 10 in linear time.
    arena_over_tenth: Option<f64>,
    size_over_postcard: Option<f64>,
    /// The most padding that the message can have, where it is all that sets the sizes apart.
    padding: usize,
}

const SMALL_VALUES: Targets = Targets {
    baseline: Role::Peer,
    encode: 0.95,
    decode: 1.0,
    in_place: None,
    arena_over_owned: None,
    arena_over_access: None,
    arena_over_tenth: None,
    size_over_postcard: None,
    padding: 0,
};

const SNAPSHOTS: Targets = Targets {
    in_place: Some(0.3),
    arena_over_owned: Some(0.25),
    arena_over_access: Some(1.0),
    size_over_postcard: Some(1.1),
    ..SMALL_VALUES
};

const RECORDS: Targets = Targets {
    encode: 0.75,
    decode: 0.95,
    in_place: Some(0.2),
    arena_over_owned: Some(0.15),
    arena_over_access: Some(0.5),
    size_over_postcard: Some(1.1),
    ..SMALL_VALUES
};

const BLOCKS: Targets = Targets { size_over_postcard: None, ..RECORDS };

const fn plain_sequences(count: usize) -> Targets {
    Targets {
        baseline: Role::Memcpy,
        encode: 1.1,
        decode: 1.1,
        in_place: Some(1.1),
        arena_over_tenth: Some(1.5),
        padding: 15 * count,
        ..SMALL_VALUES
    }
}

/// Gives each workload its view, and defines `add`.
macro_rules! workloads {
    ($($name:ident: $owned:ty => $view:ty, $targets:expr;)*) => {
        $(impl InArena for $owned {
            type View<'a> = $view;
        })*

        pub fn add(suite: &mut Suite) {
            $($targets.add(workload!($name), suite);)*
        }
    };
}

workloads! {
    events: Vec<events::Event> => &'a [events::EventView<'a>], RECORDS;
    world: Vec<world::Player> => &'a [world::PlayerView<'a>], RECORDS;
    blocks: Vec<blocks::Block> => &'a [blocks::BlockView<'a>], BLOCKS;
    snapshots: Vec<snapshots::Snapshot> => &'a [snapshots::SnapshotView<'a>], SNAPSHOTS;
    tiles: Vec<tiles::Tile> => &'a [tiles::Tile], SMALL_VALUES;
    chat: Vec<chat::Message> => &'a [chat::MessageView<'a>], SMALL_VALUES;
    packet: packet::Input => packet::Input, SMALL_VALUES;
    mesh: Vec<mesh::Triangle> => &'a [mesh::Triangle], plain_sequences(1);
    spot: spot::Model => ModelView<'a>, plain_sequences(3);
}

#[apply(view!)]
pub struct ModelView<'a> {
    positions: &'a [Vec3],
    uvs: &'a [Vec2],
    faces: &'a [spot::Face],
}

impl Targets {
    fn add<T: InArena>(self, workload: Workload<T>, suite: &mut Suite) {
        workload.time(suite, "encode", move |sample| {
            Ok(self.judge(sample.encode()?, Some(self.encode)).headline(ENCODE))
        });
        workload.time(suite, "decode", move |sample| {
            let row = self.judge(sample.decode()?, Some(self.decode));
            Ok(row.compare(Role::Unchecked, None).headline(DECODE))
        });
        workload.time(suite, "in-place", move |sample| {
            Ok(self.judge(sample.in_place()?, self.in_place).headline(IN_PLACE))
        });
        workload.time(suite, "arena", move |sample| self.arena(sample));
        workload.size(suite, move |sizes| self.ceilings(sizes));
    }

    /// Compares with the baseline, and with the fastest peer if that is something else.
    fn judge(self, row: Row, target: Option<f64>) -> Row {
        match self.baseline {
            Role::Peer => row.compare(Role::Peer, target),
            other => row.compare(other, target).compare(Role::Peer, None),
        }
    }

    fn arena<T: InArena>(self, sample: &Sample<T>) -> Generated<Row> {
        let mut row = sample.decoding(subject::in_arena(&*sample.value), Calls::DecodeAndBorrow)?;
        row = if let Some(target) = self.arena_over_tenth {
            let tenth = subject::in_arena(&sample.tenth()?).recast("serial-tenth", Role::Reference);
            row.beside([tenth]).compare(Role::Reference, Some(target))
        } else {
            row.compare(Role::Peer, self.arena_over_owned)
        };
        Ok(row
            .compare(Role::Access, self.arena_over_access)
            .compare(Role::Borrowing, None)
            .headline(ARENA)
            .headline(ARENA_OVER_VIEWS))
    }

    fn ceilings(self, sizes: SizeRow) -> SizeRow {
        let fixed_width = &["wincode", "speedy", "rkyv", "savefile"];
        let sizes = sizes.at_most(1.0, fixed_width, self.padding);
        match self.size_over_postcard {
            Some(target) => sizes.at_most(target, &["postcard"], 0),
            None => sizes,
        }
    }
}
