//! The peers' contenders on each workload, compiled here once.

use std::hint::black_box;

use crate::peers::{
    Bitcode, Postcard, Rkyv, RkyvSlice, Savefile, Speedy, Wincode, Wincode64, access,
};
use crate::workloads::geometry::{Vec2, Vec3};
use crate::workloads::{
    blocks, chat, commands, events, maps, mesh, packet, snapshots, spot, tiles, tree, world,
};
use crate::{
    Contender, Decode, Encode, Generated, Library, Role, Scale, decoder, encoded, encoder,
};

/// Which of the peers' calls a row wants.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Calls {
    /// Encoding.
    Encode,
    /// Owned decoding.
    Decode,
    /// Owned decoding, borrowed decoding and rkyv's access.
    DecodeAndBorrow,
}

/// The peers' contenders on one workload.
pub type Rivals = fn(Calls, Scale) -> Generated<Vec<Contender>>;

/// An owned type with a form that the peers can borrow.
trait Borrowable {
    type View<'a>;
}

/// Makes a `$contender` of `$value` for each peer that takes any type, and for the `$more`.
macro_rules! each_peer {
    ($contender:ident($value:expr) $(, $more:ty)*) => {
        vec![
            $contender::<Wincode, _>($value),
            $contender::<Wincode64, _>($value),
            $contender::<Speedy, _>($value),
            $contender::<Rkyv, _>($value),
            $contender::<Savefile, _>($value),
            $contender::<Postcard, _>($value),
            $($contender::<$more, _>($value),)*
        ]
    };
}

/// Defines the [`Rivals`] of a workload.
macro_rules! rivals {
    (
        $name:ident
        $(, $owned:ty => $view:ty, borrowed by [$($borrower:ty),*])?
        $(; corrected by $correct:ident)?
    ) => {
        $(impl Borrowable for $owned {
            type View<'a> = $view;
        })?

        #[doc = concat!("The peers on `", stringify!($name), "`.")]
        pub fn $name(calls: Calls, scale: Scale) -> Generated<Vec<Contender>> {
            let value = scale.generate($name::generate)?;
            if calls == Calls::Encode {
                return Ok(each_peer!(encoder(&value), RkyvSlice, Bitcode));
            }
            let value = &*value;
            let mut contenders = each_peer!(decoder(value), Bitcode);
            $(contenders = $correct(contenders);)?
            if calls == Calls::DecodeAndBorrow {
                contenders.push(access(value));
                $($(contenders.push(borrower::<$borrower, $owned>(value));)*)?
            }
            Ok(contenders)
        }
    };
    ($name:ident, $owned:ty => $view:ty) => {
        rivals!($name, $owned => $view, borrowed by [Wincode, Wincode64, Bitcode, Speedy, Postcard]);
    };
}

rivals!(events, Vec<events::Event> => Vec<events::EventView<'a>>);
rivals!(world, Vec<world::Player> => Vec<world::PlayerView<'a>>);
rivals!(blocks, Vec<blocks::Block> => Vec<blocks::BlockView<'a>>);
rivals!(chat, Vec<chat::Message> => Vec<chat::MessageView<'a>>);
rivals!(mesh, Vec<mesh::Triangle> => &'a [mesh::Triangle], borrowed by [Wincode]);
rivals!(spot, spot::Model => ModelView<'a>, borrowed by [Wincode]);
rivals!(snapshots; corrected by set_savefile_aside);
rivals!(tiles; corrected by set_savefile_aside);
rivals!(packet);
rivals!(maps);
rivals!(commands);

/// The peers on `tree`, but for bitcode, which has no recursive types. Nothing borrows a tree.
pub fn tree(calls: Calls, scale: Scale) -> Generated<Vec<Contender>> {
    let value = scale.generate(tree::generate)?;
    Ok(match calls {
        Calls::Encode => each_peer!(encoder(&value), RkyvSlice),
        Calls::Decode | Calls::DecodeAndBorrow => each_peer!(decoder(&*value)),
    })
}

/// The peers on many different packets, each with a call of its own.
pub fn packets(calls: Calls, scale: Scale) -> Generated<Vec<Contender>> {
    use crate::{decoder_of_each, encoder_of_each};

    let values = scale.generate(packet::varied)?;
    Ok(match calls {
        Calls::Encode => each_peer!(encoder_of_each(&values), RkyvSlice, Bitcode),
        Calls::Decode | Calls::DecodeAndBorrow => each_peer!(decoder_of_each(&values), Bitcode),
    })
}

/// The [`Rivals`] of the single shapes: each peer that has the shape's types.
pub mod shapes {
    use super::*;
    use crate::workloads::shapes;

    macro_rules! define {
        ($peers:tt $(, corrected by $correct:ident)?: $first:ident $(, $rest:ident)+) => {
            define!($peers $(, corrected by $correct)?: $first);
            define!($peers $(, corrected by $correct)?: $($rest),+);
        };
        ([$($peer:ty),*] $(, corrected by $correct:ident)?: $name:ident) => {
            #[doc = concat!("The peers on `", stringify!($name), "`.")]
            pub fn $name(calls: Calls, scale: Scale) -> Generated<Vec<Contender>> {
                let value = scale.generate(shapes::$name::generate)?;
                Ok(match calls {
                    Calls::Encode => vec![$(encoder::<$peer, _>(&value)),*],
                    _ => $($correct)?(vec![$(decoder::<$peer, _>(&*value)),*]),
                })
            }
        };
    }

    define!([Wincode, Wincode64, Speedy, Rkyv, RkyvSlice, Savefile, Postcard, Bitcode]:
        names, codes, lines, bags, padded, btree, btree_names, btree_set, btree_ids, hash_set, durations,
        options, nicknames, results, orders, blobs, paths, boxes);
    define!([Wincode, Wincode64, Speedy, Rkyv, RkyvSlice, Savefile, Postcard, Bitcode],
        corrected by set_savefile_aside: flags, chars);
    define!([Wincode, Wincode64, Speedy, Rkyv, RkyvSlice, Postcard, Bitcode]: handles);
    define!([Wincode, Wincode64, Savefile, Bitcode]: arcs);
    define!([Wincode, Wincode64, Rkyv, RkyvSlice, Savefile, Postcard, Bitcode]: deque);
    define!([Wincode, Wincode64, Postcard, Bitcode]: linked);
}

/// The peers' contenders for encoding one workload into a new vector.
pub type ToVecRivals = fn(Scale) -> Generated<Vec<Contender>>;

/// The [`ToVecRivals`] of some workloads.
pub mod to_vec {
    use super::*;
    use crate::vec_encoder;

    macro_rules! define {
        ($($name:ident),*) => {$(
            #[doc = concat!("The peers on `", stringify!($name), "`.")]
            pub fn $name(scale: Scale) -> Generated<Vec<Contender>> {
                let value = scale.generate(crate::workloads::$name::generate)?;
                Ok(each_peer!(vec_encoder(&value), Bitcode))
            }
        )*};
    }

    define!(events, world, snapshots, packet, mesh);
}

/// The peers that make a compressed save of a workload in a new vector, and load it.
pub mod compressed {
    use std::rc::Rc;

    use super::*;
    use crate::peers::{BitcodeLz4, BitcodeZstd};
    use crate::workloads::{town, visits};
    use crate::{ToVec, vec_encoder};

    /// What follows bitcode.
    #[derive(Clone, Copy)]
    pub enum Codec {
        /// [`BitcodeLz4`].
        Lz4,
        /// [`BitcodeZstd`].
        Zstd,
    }

    macro_rules! define {
        ($($name:ident = $generate:path),*) => {$(
            #[doc = concat!("bitcode and a compressor on `", stringify!($name), "`.")]
            pub fn $name(codec: Codec, calls: Calls, scale: Scale) -> Generated<Contender> {
                let value = scale.generate($generate)?;
                Ok(match codec {
                    Codec::Lz4 => with::<BitcodeLz4, _>(calls, &value),
                    Codec::Zstd => with::<BitcodeZstd, _>(calls, &value),
                })
            }
        )*};
    }

    define!(
        world = world::generate,
        stocked = world::stocked,
        events = events::generate,
        blocks = blocks::generate,
        snapshots = snapshots::generate,
        tiles = tiles::generate,
        mesh = mesh::generate,
        spot = spot::generate,
        chat = chat::generate,
        maps = maps::generate,
        commands = commands::generate,
        town = town::generate,
        visits = visits::generate
    );

    pub(crate) fn with<L, T>(calls: Calls, value: &Rc<T>) -> Contender
    where
        L: ToVec<T> + for<'de> Decode<'de, T>,
        T: PartialEq + 'static,
    {
        if calls == Calls::Encode {
            return vec_encoder::<L, _>(value);
        }
        let (mut library, bytes) = (L::default(), L::to_vec(value).expect("the value encodes"));
        assert!(library.decode(bytes.as_ref()).as_ref() == Some(value), "it fails its round trip");
        Contender::reading(L::NAME, Role::Peer, bytes.as_ref(), move |bytes| {
            assert!(black_box(&library.decode(bytes)).is_some());
        })
    }
}

/// savefile loading one value from memory, with its header and schema.
pub type SaveRival = fn(Scale) -> Generated<Contender>;

/// The [`SaveRival`] of some values.
pub mod saves {
    use super::*;

    /// savefile on `world`.
    pub fn world(scale: Scale) -> Generated<Contender> {
        Ok(load(&world::generate(scale)?))
    }

    /// savefile on the world whose items' names repeat.
    pub fn stocked(scale: Scale) -> Generated<Contender> {
        Ok(load(&world::stocked(scale)?))
    }

    /// savefile on one player of about 200 bytes.
    pub fn player(scale: Scale) -> Generated<Contender> {
        Ok(load(&world::newcomer(scale)?))
    }

    /// savefile on `packet`.
    pub fn packet(scale: Scale) -> Generated<Contender> {
        Ok(load(&packet::generate(scale)?))
    }

    fn load<T: savefile::Serialize + savefile::Deserialize + PartialEq>(value: &T) -> Contender {
        let bytes = savefile::save_to_mem(0, value).expect("savefile saves");
        let loaded = savefile::load_from_mem::<T>(&bytes, 0);
        assert!(loaded.is_ok_and(|loaded| loaded == *value), "savefile fails its round trip");
        Contender::reading(Savefile::NAME, Role::Peer, &bytes, |bytes| {
            assert!(black_box(&savefile::load_from_mem::<T>(bytes, 0)).is_ok());
        })
    }
}

#[derive(wincode::SchemaWrite, wincode::SchemaRead)]
struct ModelView<'a> {
    positions: &'a [Vec3],
    uvs: &'a [Vec2],
    faces: &'a [spot::Face],
}

/// Times decoding the view of `value`, having checked that it encodes back to the same bytes.
fn borrower<L, T: Borrowable>(value: &T) -> Contender
where
    L: Encode<T> + for<'a> Decode<'a, T::View<'a>> + for<'a> Encode<T::View<'a>>,
{
    let name = format!("{}-borrow", L::NAME);
    let mut library = L::default();
    let bytes = encoded::<L, T>(value);
    let again = library.decode(&bytes).map(|view| encoded::<L, T::View<'_>>(&view));
    assert!(again.as_deref() == Some(&*bytes), "{name} fails its round trip");
    Contender::reading(&name, Role::Borrowing, &bytes, move |bytes| {
        assert!(black_box(&library.decode(bytes)).is_some());
    })
}

/// savefile would take any byte for a `bool` or a tag in this value: see [`Savefile`].
fn set_savefile_aside(decoders: Vec<Contender>) -> Vec<Contender> {
    let correct = |decoder: Contender| match decoder.name.as_str() {
        Savefile::NAME => decoder.recast("savefile-unchecked", Role::Unchecked),
        _ => decoder,
    };
    decoders.into_iter().map(correct).collect()
}
