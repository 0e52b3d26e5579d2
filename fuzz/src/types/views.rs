//! Types that borrow, each with an owned twin that has the same bytes.

use std::borrow::Cow;

use serial::{Deserialize, Serialize};

use super::small::{Gapped, Glyph, Slot, Team, Tile, Vertex};

#[derive(Serialize, Deserialize)]
pub struct Mesh(String, Vec<u8>, Vec<Vertex>, Vec<bool>, Vec<Team>, Vec<u128>, Vec<Slot>);

/// It needs no arena, if the input is aligned.
#[derive(Serialize, Deserialize)]
pub struct MeshView<'a>(
    &'a str,
    &'a [u8],
    &'a [Vertex],
    &'a [bool],
    &'a [Team],
    &'a [u128],
    &'a [Slot],
);

#[derive(Serialize, Deserialize)]
pub struct MeshCow<'a>(
    Cow<'a, str>,
    Cow<'a, [u8]>,
    Cow<'a, [Vertex]>,
    Cow<'a, [bool]>,
    Cow<'a, [Team]>,
    Cow<'a, [u128]>,
    Cow<'a, [Slot]>,
);

#[derive(Serialize, Deserialize)]
pub struct Chat(u16, String, Option<Vec<u8>>);

/// Small enough for the path of small messages.
#[derive(Serialize, Deserialize)]
pub struct ChatView<'a>(u16, &'a str, Option<&'a [u8]>);

#[derive(Serialize, Deserialize)]
pub struct Scene {
    names: Vec<String>,
    origin: Box<Vertex>,
    records: (Vec<Tile>, Vec<Glyph>, Vec<Gapped>),
    routes: Vec<Vec<u16>>,
    sparse: Vec<Option<[u64; 32]>>,
    shape: Shape,
}

#[derive(Serialize, Deserialize)]
pub enum Shape {
    Empty,
    Label(String),
    Moved { boxed: Box<Shape> },
    Group(Vec<Shape>),
}

#[derive(Serialize, Deserialize)]
pub struct SceneView<'a> {
    names: &'a [&'a str],
    origin: &'a Vertex,
    records: (&'a [Tile], &'a [Glyph], &'a [Gapped]),
    routes: &'a [&'a [u16]],
    sparse: &'a [Option<[u64; 32]>],
    shape: ShapeView<'a>,
}

#[derive(Serialize, Deserialize)]
pub enum ShapeView<'a> {
    Empty,
    Label(&'a str),
    Moved { boxed: &'a ShapeView<'a> },
    Group(&'a [ShapeView<'a>]),
}
