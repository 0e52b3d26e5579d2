//! The deserializer of a run. It follows the route, does the task at its end, and gives dummies elsewhere.

use alloc::vec::Vec;
use core::any::{TypeId, type_name};

use serde::de::{Deserializer, Visitor};

use super::access::{Elements, Entry, Fields, Offer, Owner, Route, Variant};
use super::dummy::{BYTES, LENGTHS, NUMBERS, Place, TEXTS};
use super::run::{Call, Run, Sighting, Supplied, Task, Turn};
use super::stop::Stop;
use crate::schema::build::short_name;
use crate::typed::structure::Structure;

type Name = &'static str;
type Outcome<T> = Result<T, Stop>;

pub(super) struct Probe<'a, 'r> {
    run: &'a mut Run<'r>,
    route: Route<'r>,
    /// Its call is one that the task wants to see.
    is_watched: bool,
    pub(super) is_payload: bool,
    /// The name and size of the type that is made here, outside any newtypes.
    place: (Name, usize),
    /// The size of the type that the innermost newtype has room for.
    room: usize,
    boxed: usize,
}

/// What a place is to do.
enum Aim<'r> {
    Dummy,
    Follow(Turn, &'r [Turn]),
    Task(Task<'r>),
}

impl<'r> Run<'r> {
    /// Has `visit` make the value of `place`.
    pub(super) fn enter<T>(
        &mut self,
        place: Place,
        route: Route<'r>,
        is_watched: bool,
        visit: impl FnOnce(Probe<'_, 'r>) -> Outcome<T>,
    ) -> Outcome<T> {
        if self.is_over {
            return Err(Stop::Other);
        }
        let (depth, size) = (self.dummies.enter(place)?, size_of::<T>());
        let probe = Probe {
            run: self,
            route,
            is_watched,
            is_payload: false,
            place: (type_name::<T>(), size),
            room: size,
            boxed: 0,
        };
        visit(probe).inspect(|_| self.dummies.leave(depth))
    }

    /// Notes what the visitor of the task has made of its offer. `depth` is that of its place.
    fn conclude<T>(&mut self, outcome: Outcome<T>, depth: usize) -> Outcome<T> {
        if self.completes {
            return outcome;
        }
        self.findings.is_accepted = outcome.is_ok();
        self.findings.stop =
            outcome.as_ref().err().copied().filter(|_| self.dummies.depth() == depth);
        self.is_over |= self.findings.is_accepted || self.findings.stop.is_some();
        Err(outcome.err().unwrap_or(Stop::Other))
    }
}

impl<'r> Probe<'_, 'r> {
    fn arrive<'de, V: Visitor<'de>>(&mut self, call: Call) -> Outcome<(Aim<'r>, Owner)> {
        self.arrive_with(call, typeid::of::<V>(), type_name::<V::Value>(), size_of::<V::Value>())
    }

    fn arrive_with(
        &mut self,
        call: Call,
        visitor: TypeId,
        value: Name,
        size: usize,
    ) -> Outcome<(Aim<'r>, Owner)> {
        let (run, owner) = (&mut *self.run, Owner::new(visitor, self.route));
        let is_readable = run.dummies.is_readable();
        // Its compact form is a tuple, in which no schema would see the keys change places.
        if matches!(call, Call::Tuple(..)) && short_name(value) == "EnumMap" && !is_readable {
            run.dummies.learn_readable();
            return Err(Stop::Other);
        }
        let task = run.task.take_if(|_| self.route == Some(&[]));
        if (self.is_watched || matches!(task, Some(Task::Sight))) && !run.is_over {
            let (boxed, is_payload) =
                (self.boxed + if size > self.room { size } else { 0 }, self.is_payload);
            let (place, size) = self.place;
            run.findings.sightings.push(Sighting {
                call,
                visitor,
                value,
                place,
                size,
                boxed,
                is_readable,
                is_payload,
            });
            run.is_over = run.findings.sightings.len() >= run.wanted;
        }
        match (self.route, task) {
            _ if run.is_over => Err(Stop::Other),
            (Some([step, rest @ ..]), _) => Ok((Aim::Follow(*step, rest), owner)),
            (_, None | Some(Task::Dummy)) => Ok((Aim::Dummy, owner)),
            (_, Some(task)) => Ok((Aim::Task(task), owner)),
        }
    }

    /// For a call that has no members, which no route goes through.
    fn leaf<'de, V: Visitor<'de>>(&mut self, call: Call) -> Outcome<()> {
        if let (Aim::Dummy, _) = self.arrive::<V>(call)? { Ok(()) } else { Err(Stop::Other) }
    }

    /// Offers `len` elements, unless the task wants another number.
    fn elements<'de, V: Visitor<'de>>(
        self,
        (aim, owner): (Aim<'r>, Owner),
        len: usize,
        visitor: V,
    ) -> Outcome<V::Value> {
        let (depth, run) = (self.run.dummies.depth(), self.run);
        let (len, routed, is_watched) = match aim {
            Aim::Dummy => (len, None, false),
            Aim::Follow(Turn::Index(at) | Turn::Field(_, Some(at)), rest) => {
                (len, Some((at, rest)), false)
            }
            Aim::Task(Task::Members(count)) => (count, None, true),
            Aim::Task(Task::Prefix(count)) => (count, None, false),
            Aim::Follow(..) | Aim::Task(_) => return Err(Stop::Other),
        };
        let mut elements = Elements { run, owner, len, asked: 0, routed, is_watched };
        let outcome = visitor.visit_seq(&mut elements);
        if outcome.is_err() && elements.asked == 0 && matches!(aim, Aim::Dummy) {
            run.dummies.learn_by_name(owner.visitor);
        }
        if let Aim::Task(_) = aim { run.conclude(outcome, depth) } else { outcome }
    }
}

macro_rules! leaves {
    ($($method:ident: $call:expr, $visit:ident $options:expr $(=> $number:ty)?;)+) => {$(
        fn $method<V: Visitor<'de>>(mut self, visitor: V) -> Outcome<V::Value> {
            self.leaf::<V>($call)?;
            visitor.$visit(self.run.dummies.pick(&$options) $(as $number)?)
        }
    )+};
}

impl<'de> Deserializer<'de> for Probe<'_, '_> {
    type Error = Stop;

    leaves! {
        deserialize_bool: Call::Leaf(Structure::Bool), visit_bool [false, true];
        deserialize_char: Call::Leaf(Structure::Char), visit_char ['a', '1'];
        deserialize_u8: Call::Leaf(Structure::U8), visit_u8 NUMBERS;
        deserialize_u16: Call::Leaf(Structure::U16), visit_u16 NUMBERS => u16;
        deserialize_u32: Call::Leaf(Structure::U32), visit_u32 NUMBERS => u32;
        deserialize_u64: Call::Leaf(Structure::U64), visit_u64 NUMBERS => u64;
        deserialize_u128: Call::Leaf(Structure::U128), visit_u128 NUMBERS => u128;
        deserialize_i8: Call::Leaf(Structure::I8), visit_i8 NUMBERS => i8;
        deserialize_i16: Call::Leaf(Structure::I16), visit_i16 NUMBERS => i16;
        deserialize_i32: Call::Leaf(Structure::I32), visit_i32 NUMBERS => i32;
        deserialize_i64: Call::Leaf(Structure::I64), visit_i64 NUMBERS => i64;
        deserialize_i128: Call::Leaf(Structure::I128), visit_i128 NUMBERS => i128;
        deserialize_f32: Call::Leaf(Structure::F32), visit_f32 NUMBERS => f32;
        deserialize_f64: Call::Leaf(Structure::F64), visit_f64 NUMBERS => f64;
        deserialize_str: Call::Leaf(Structure::String), visit_borrowed_str TEXTS;
        deserialize_string: Call::Leaf(Structure::String), visit_borrowed_str TEXTS;
        deserialize_bytes: Call::Bytes, visit_borrowed_bytes BYTES;
        deserialize_byte_buf: Call::Bytes, visit_borrowed_bytes BYTES;
        deserialize_identifier: Call::Identifier, visit_borrowed_str TEXTS;
    }

    fn deserialize_any<V: Visitor<'de>>(mut self, visitor: V) -> Outcome<V::Value> {
        self.leaf::<V>(Call::Any)?;
        self.run.dummies.visit_any(visitor)
    }

    fn deserialize_ignored_any<V: Visitor<'de>>(mut self, visitor: V) -> Outcome<V::Value> {
        self.leaf::<V>(Call::Ignored)?;
        visitor.visit_unit()
    }

    fn deserialize_unit<V: Visitor<'de>>(self, visitor: V) -> Outcome<V::Value> {
        self.deserialize_unit_struct("", visitor)
    }

    fn deserialize_unit_struct<V: Visitor<'de>>(
        mut self,
        name: Name,
        visitor: V,
    ) -> Outcome<V::Value> {
        self.leaf::<V>(Call::Unit(name))?;
        visitor.visit_unit()
    }

    fn deserialize_newtype_struct<V: Visitor<'de>>(self, _: Name, visitor: V) -> Outcome<V::Value> {
        let Self { run, route, is_watched, place, room, boxed, .. } = self;
        let (size, inside) =
            (size_of::<V::Value>(), Owner::new(typeid::of::<V>(), route).place::<()>(route));
        let boxed = boxed + if size > room { size } else { 0 };
        run.enter(inside, route, is_watched, |probe| {
            visitor.visit_newtype_struct(Probe { place, boxed, ..probe })
        })
    }

    fn deserialize_option<V: Visitor<'de>>(mut self, visitor: V) -> Outcome<V::Value> {
        let (aim, owner) = self.arrive::<V>(Call::Option)?;
        let route = match aim {
            Aim::Follow(Turn::Inner, rest) => Some(rest),
            Aim::Dummy if self.run.dummies.pick(&[false, true]) => None,
            Aim::Dummy | Aim::Follow(Turn::Absent, _) => return visitor.visit_none(),
            Aim::Follow(..) | Aim::Task(_) => return Err(Stop::Other),
        };
        self.run.enter(owner.place::<()>(route), route, false, |probe| visitor.visit_some(probe))
    }

    fn deserialize_seq<V: Visitor<'de>>(mut self, visitor: V) -> Outcome<V::Value> {
        let (aim, owner) = self.arrive::<V>(Call::Seq)?;
        let (aim, len) = match aim {
            Aim::Follow(Turn::Inner, rest) => {
                // A slot map, for one, starts with an element that is no value.
                let before = if self.run.completes { self.run.dummies.pick(&[0, 1]) } else { 0 };
                (Aim::Follow(Turn::Index(before), rest), before + 1)
            }
            Aim::Dummy => (aim, self.run.dummies.pick(&LENGTHS)),
            Aim::Follow(..) | Aim::Task(_) => (aim, 0),
        };
        self.elements((aim, owner), len, visitor)
    }

    fn deserialize_tuple<V: Visitor<'de>>(self, len: usize, visitor: V) -> Outcome<V::Value> {
        self.deserialize_tuple_struct("", len, visitor)
    }

    fn deserialize_tuple_struct<V: Visitor<'de>>(
        mut self,
        name: Name,
        len: usize,
        visitor: V,
    ) -> Outcome<V::Value> {
        let arrival = self.arrive::<V>(Call::Tuple(name, len))?;
        self.elements(arrival, len, visitor)
    }

    fn deserialize_map<V: Visitor<'de>>(mut self, visitor: V) -> Outcome<V::Value> {
        let (routes, owner) = match self.arrive::<V>(Call::Map)? {
            (Aim::Follow(Turn::Key, rest), owner) => ([Some(rest), None], owner),
            (Aim::Follow(Turn::Value, rest), owner) => ([None, Some(rest)], owner),
            (Aim::Dummy, _) => return self.run.dummies.visit_any(visitor),
            (Aim::Follow(..) | Aim::Task(_), _) => return Err(Stop::Other),
        };
        visitor.visit_map(Entry { run: self.run, owner, routes: Some(routes) })
    }

    fn deserialize_struct<V: Visitor<'de>>(
        mut self,
        name: Name,
        names: &'static [Name],
        visitor: V,
    ) -> Outcome<V::Value> {
        let (aim, owner) = self.arrive::<V>(Call::Struct(name, names))?;
        let (depth, completes) = (self.run.dummies.depth(), self.run.completes);
        let fields: Vec<(Name, Route<'_>)> = match aim {
            Aim::Task(Task::Key(key)) => return visitor.visit_map(Offer { run: self.run, key }),
            Aim::Task(Task::Supply(fields)) => {
                fields.iter().map(|&(name, supplied)| (name, supplied.route())).collect()
            }
            Aim::Follow(Turn::Field(name, _), rest) if !completes => [(name, Some(rest))].into(),
            Aim::Follow(Turn::Field(routed, None), rest) => {
                names.iter().map(|&name| (name, (name == routed).then_some(rest))).collect()
            }
            Aim::Dummy if self.run.dummies.is_by_name(owner.visitor) => {
                names.iter().map(|&name| (name, None)).collect()
            }
            _ => return self.elements((aim, owner), names.len(), visitor),
        };
        let outcome = visitor.visit_map(Fields { run: self.run, owner, rest: &fields });
        if let Aim::Task(_) = aim { self.run.conclude(outcome, depth) } else { outcome }
    }

    fn deserialize_enum<V: Visitor<'de>>(
        mut self,
        name: Name,
        names: &'static [Name],
        visitor: V,
    ) -> Outcome<V::Value> {
        let (aim, owner) = self.arrive::<V>(Call::Enum(name, names))?;
        let (name, route) = match aim {
            Aim::Task(Task::Key(key)) => return visitor.visit_enum(Offer { run: self.run, key }),
            Aim::Follow(Turn::Variant(name), rest) => (name, Some(rest)),
            Aim::Dummy if !names.is_empty() => (self.run.dummies.pick(names), None),
            Aim::Dummy | Aim::Follow(..) | Aim::Task(_) => return Err(Stop::Other),
        };
        visitor.visit_enum(Variant { run: self.run, owner, name, route })
    }

    fn is_human_readable(&self) -> bool {
        self.run.dummies.is_readable()
    }
}

impl Supplied {
    fn route(self) -> Route<'static> {
        match self {
            Self::Dummy => None,
            Self::None => Some(&[Turn::Absent]),
            Self::Some => Some(&[Turn::Inner]),
        }
    }
}
