//! Shapes for which the derives write code of another kind.

use std::cell::RefCell;
use std::collections::BTreeMap;

use serial::{Delta, Deserialize, Serialize};

use super::HashMap;

macro_rules! script {
    ($first:expr; $($variant:ident)+) => {
        /// So wide that each arm is a closure, with tags that the compiler works out.
        #[derive(Serialize, Deserialize, Delta, Clone)]
        pub enum Script {
            End,
            #[serial(skip)]
            #[expect(dead_code)]
            Running,
            #[serial(tag = $first * 2)]
            Wait(#[serial(range(min = -$first, max = $first))] i16),
            $($variant { name: String, kids: Vec<Self>, boxed: Option<Box<Self>> },)+
        }
    };
}

script!(60 + 2; A B C D E F G H I);

/// So large that its fields wait in its own memory, or on the heap, until all are decoded.
#[derive(Serialize, Deserialize, Delta, Clone)]
#[expect(clippy::large_enum_variant)]
pub enum Bulky {
    Empty,
    Chest { label: String, slots: Option<[u64; 64]>, boxed: Option<Box<Self>> },
    Shelf(BTreeMap<u8, Self>, HashMap<u8, Self>),
    Either(Vec<Result<Self, String>>),
}

#[derive(Serialize, Deserialize)]
pub struct Wrapped(RefCell<Option<Bulky>>, Vec<RefCell<Bulky>>);

#[derive(Serialize, Deserialize, Delta, Clone)]
pub struct Level<T, const N: usize> {
    layers: Vec<Layer<T, N>>,
    outcome: Option<Result<T, String>>,
}

#[derive(Serialize, Deserialize, Delta, Clone)]
pub struct Layer<T, const N: usize> {
    #[serial(default)]
    fill: T,
    #[serial(range(min = 1, max = N))]
    height: u16,
    #[serial(quantize(min = 0.0, max = N, bits = 10))]
    light: f32,
    #[serial(max_len = N / 100)]
    tiles: Vec<T>,
}
