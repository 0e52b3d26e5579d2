//! What the workloads' types derive in this crate: every peer.

pub type List<'a, T> = Vec<T>;

/// The derives of the peers that can also borrow.
macro_rules! borrowable {
    ($($item:tt)*) => {
        #[derive(bitcode::Encode, bitcode::Decode)]
        #[derive(serde::Serialize, serde::Deserialize)]
        #[derive(speedy::Writable, speedy::Readable)]
        #[derive(wincode::SchemaWrite, wincode::SchemaRead)]
        $($item)*
    };
}

macro_rules! record {
    ($($item:tt)*) => {
        borrowable! {
            #[derive(Clone, PartialEq)]
            #[derive(rkyv::Archive, rkyv::Serialize, rkyv::Deserialize)]
            #[derive(savefile::prelude::SavefileNoIntrospect)]
            $($item)*
        }
    };
}

macro_rules! choice {
    ($($item:tt)*) => {
        record! { #[speedy(tag_type = u8)] $($item)* }
    };
}

macro_rules! view {
    ($($item:tt)*) => {
        borrowable! { #[serde(bound(deserialize = "'de: 'a"))] $($item)* }
    };
}

/// bitcode cannot derive for a type that holds itself, and rkyv needs its bounds spelled out.
/// Its `Niche` saves an optional box the tag.
macro_rules! recursive {
    (pub struct $name:ident { $($field:ident: $type:ty,)* } children { $($child:ident),* }) => {
        #[derive(Clone, PartialEq)]
        #[derive(rkyv::Archive, rkyv::Serialize, rkyv::Deserialize)]
        #[derive(savefile::prelude::SavefileNoIntrospect)]
        #[derive(serde::Serialize, serde::Deserialize)]
        #[derive(speedy::Writable, speedy::Readable)]
        #[derive(wincode::SchemaWrite, wincode::SchemaRead)]
        #[rkyv(
            serialize_bounds(__S: rkyv::ser::Writer + rkyv::ser::Allocator),
            deserialize_bounds(__D::Error: rkyv::rancor::Source),
            bytecheck(bounds(__C: rkyv::validation::ArchiveContext, __C::Error: rkyv::rancor::Source)),
        )]
        pub struct $name {
            $($field: $type,)*
            $(#[rkyv(omit_bounds, with = rkyv::with::Niche)] $child: Option<Box<$name>>,)*
        }
    };
}

macro_rules! arena_view {
    ($($item:tt)*) => {};
}

macro_rules! migrated {
    ($($item:tt)*) => {
        #[derive(serde::Serialize, serde::Deserialize)]
        $($item)*
    };
}

macro_rules! with_default {
    (
        $name:ident { $($first:tt)* }
        added { $field:ident: $type:ty = $default:ident $path:literal }
        then { $($rest:tt)* }
    ) => {
        migrated! { struct $name { $($first)* #[serde(default = $path)] $field: $type, $($rest)* } }
    };
}
