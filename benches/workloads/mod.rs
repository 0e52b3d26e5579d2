//! The data that is timed.
//!
//! This module is compiled twice, into the harness with the peers' derives and into the benchmark
//! with serial's, so that an edit to serial rebuilds none of the peers' code. Each crate supplies:
//!
//! - `record!` and `choice!`, the derives for a struct and for an enum;
//! - `view!` and `recursive!`, the derives for a struct that borrows and one that holds itself;
//! - `arena_view!`, for a view that only serial has, because the peers could borrow none of it;
//! - `migrated!` and `with_default!`, for the types of a later release;
//! - `List`, a view's sequence: a slice for serial and a `Vec` for the peers, which cannot
//!   decode a slice of structs.

/// Defines a struct and its view from one list of the fields that they share.
macro_rules! with_view {
    ($owned:ident { $($fields:tt)* } $($rest:tt)*) => {
        with_view! { view: $owned { $($fields)* } $($rest)* }
    };
    (
        $derive_view:ident:
        $owned:ident { $($owned_fields:tt)* }
        $view:ident { $($view_fields:tt)* }
        both { $($shared:tt)* }
    ) => {
        record! { pub struct $owned { $($owned_fields)* $($shared)* } }
        $derive_view! { pub struct $view<'a> { $($view_fields)* $($shared)* } }
    };
}

pub mod blocks;
pub mod chat;
pub mod commands;
pub mod entities;
pub mod events;
pub mod geometry;
pub mod maps;
pub mod mesh;
pub mod next_world;
pub mod packet;
pub mod shapes;
pub mod snapshots;
pub mod spot;
pub mod tiles;
pub mod town;
pub mod tree;
pub mod visits;
pub mod world;
