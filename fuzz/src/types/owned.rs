//! Types that own memory.

use std::borrow::Cow;
use std::cell::{Cell, RefCell};
use std::collections::{BTreeMap, BTreeSet, BinaryHeap, LinkedList, VecDeque};
use std::net::{IpAddr, SocketAddr};
use std::num::{NonZero, Wrapping};
use std::ops::{Bound, Range};
use std::path::PathBuf;
use std::rc::Rc;
use std::sync::{Arc, Mutex};
use std::time::{Duration, SystemTime};

use serial::{Delta, Deserialize, Serialize};

use super::packed::{Rounded, Soldier};
use super::small::{Command, Options, Team, Tile, Vertex};
use super::{HashMap, HashSet};

/// Every form that a schema describes in full.
#[derive(Serialize, Deserialize)]
pub struct Everything {
    numbers: (u8, i16, u128, usize, f64, char, Wrapping<i32>),
    #[serial(varint)]
    counts: Vec<i64>,
    #[serial(skip)]
    _cache: Vec<u8>,
    world: World,
    pointers: Pointers,
    tables: Tables,
}

#[derive(Serialize, Deserialize)]
pub struct Pointers {
    text: (Box<str>, Arc<str>),
    copied: Cow<'static, [u16]>,
    shared: (Rc<String>, Arc<[u32]>, Rc<[String]>),
    array: Box<[String; 2]>,
    slice: Box<[Option<String>]>,
    cells: (Cell<u8>, RefCell<String>, Mutex<Vec<bool>>),
    outcome: Result<String, Bound<u8>>,
    span: Range<u16>,
    list: LinkedList<Vec<u64>>,
}

#[derive(Serialize, Deserialize, Delta, Clone)]
pub struct Tables {
    names: HashMap<String, Vec<u16>>,
    scores: HashMap<u8, f32>,
    #[serial(sorted)]
    seen: HashSet<(Team, u8)>,
    routes: BTreeMap<Vec<u16>, String>,
    tags: BTreeSet<String>,
}

#[derive(Serialize, Deserialize, Delta, Clone)]
pub struct World {
    name: String,
    tiles: Vec<Tile>,
    doors: [bool; 10],
    mesh: Box<[Vertex]>,
    units: BTreeMap<u8, Unit>,
    log: VecDeque<Command>,
    weather: Option<Arc<Rounded>>,
}

#[derive(Serialize, Deserialize, Delta, Clone)]
pub struct Unit {
    body: Soldier,
    options: Options,
    task: Task,
}

#[derive(Serialize, Deserialize, Delta, Clone)]
pub enum Task {
    Idle,
    Say(String),
    After { boxed: Box<Task> },
    All(Vec<Task>),
}

#[derive(Serialize, Deserialize, Delta, Clone)]
pub struct Chain {
    boxed: Option<Box<Chain>>,
}

#[derive(Serialize, Deserialize, Delta, Clone)]
pub struct Tree(Vec<Tree>);

/// A few bytes of it ask for much memory or time.
#[derive(Serialize, Deserialize, Delta, Clone)]
pub struct Costly {
    sparse: Vec<Option<[u64; 64]>>,
    empty: Vec<()>,
    table: BTreeMap<u8, Option<[u64; 32]>>,
}

/// The rules that a schema does not show.
#[derive(Serialize, Deserialize, Delta, Clone)]
pub struct Guarded {
    #[serial(max_len = 5)]
    name: String,
    #[serial(max_len = 2)]
    items: BTreeMap<u8, u8>,
    #[serial(finite, max_len = 3)]
    weights: Vec<f32>,
    spans: Vec<Span>,
    ids: Vec<NonZero<u16>>,
    owner: Option<NonZero<u8>>,
}

#[derive(Serialize, Deserialize, Delta, Clone)]
#[serial(validate = |span: &Span| span.0 <= span.1)]
#[repr(C)]
pub struct Span(u8, u8);

impl Drop for Guarded {
    fn drop(&mut self) {
        assert!(self.spans.iter().all(|span| span.0 <= span.1), "`validate` was passed by");
        assert!(self.ids.iter().all(|id| std::hint::black_box(id.get()) != 0), "a zero `NonZero`");
    }
}

#[derive(Serialize, Deserialize)]
pub struct Platform(Vec<Duration>, SystemTime, IpAddr, SocketAddr, PathBuf);

#[derive(Serialize, Deserialize)]
pub struct Reshaped {
    heap: BinaryHeap<u16>,
    #[serial(serde)]
    foreign: Option<BTreeMap<String, Vec<Reading>>>,
}

type Reading = (i64, Option<f32>);
