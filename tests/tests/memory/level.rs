//! One model in an owned and a borrowed form.

use serial::{Deserialize, Serialize};

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[repr(C)]
pub struct Vertex {
    pub position: [f32; 3],
    pub color: u32,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Level {
    pub name: String,
    pub vertices: Vec<Vertex>,
    pub actors: Vec<Actor>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Actor {
    pub tags: Vec<String>,
    pub order: Order,
    pub mount: Option<Box<Actor>>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum Order {
    Wait,
    Say(String),
    Patrol { route: Vec<Vec<u16>> },
}

#[derive(Debug, PartialEq, Serialize, Deserialize)]
pub struct LevelView<'a> {
    pub name: &'a str,
    pub vertices: &'a [Vertex],
    pub actors: &'a [ActorView<'a>],
}

#[derive(Debug, PartialEq, Serialize, Deserialize)]
pub struct ActorView<'a> {
    pub tags: &'a [&'a str],
    pub order: OrderView<'a>,
    pub mount: Option<&'a ActorView<'a>>,
}

#[derive(Debug, PartialEq, Serialize, Deserialize)]
pub enum OrderView<'a> {
    Wait,
    Say(&'a str),
    Patrol { route: &'a [&'a [u16]] },
}

impl Level {
    pub fn of_size(size: u16) -> Self {
        let vertex = |index: u16| Vertex { position: [index.into(); 3], color: index.into() };
        Self {
            name: format!("level {size}"),
            vertices: (0..size).map(vertex).collect(),
            actors: (0..size).map(Actor::numbered).collect(),
        }
    }
}

impl Actor {
    fn numbered(number: u16) -> Self {
        Self {
            tags: (0..number % 4).map(|tag| format!("tag {tag} of {number}")).collect(),
            order: match number % 3 {
                0 => Order::Wait,
                1 => Order::Say(format!("I am {number}")),
                _ => Order::Patrol { route: vec![vec![number; 3], vec![], vec![1]] },
            },
            mount: (number % 2 == 1).then(|| Box::new(Self::numbered(number / 2))),
        }
    }
}
