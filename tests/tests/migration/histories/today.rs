//! A release as a Rust type with working `migrate` functions, made while the test runs.
//!
//! It does what the derive would, since thousands of derived types would take hours to build. A
//! schema refers to types and functions by plain pointers, so each of those reads a numbered slot.

use std::any::Any;
use std::cell::RefCell;
use std::sync::Mutex;

use serial::__private::{
    Conversion as Rule, Definition, Entry, Role, Rules, Scope, Type, Upgrade, Wrapper,
};
use serial::schema::{Graph, Kind};
use serial::{Failed, Reader, Schema, Writer};

use super::story::{Adapter, Conversion, Extras, Form, Release, Ty};

/// The root type of the release that this thread has installed.
pub struct Today;

impl Schema for Today {
    type Wire = ();

    fn __type() -> Type {
        SLOTS.with_borrow(|slots| TYPES[slots.types.len() - 1])()
    }
}

#[derive(Default)]
struct Slots {
    types: Vec<&'static Definition>,
    named: Vec<(Ty, fn() -> Type)>,
    /// Each with the type that it gives.
    functions: Vec<(Conversion, Ty)>,
}

thread_local!(static SLOTS: RefCell<Slots> = RefCell::default());

type Function = fn(&mut Reader<'_, '_>, &mut Writer<'_>) -> Result<(), Failed>;

macro_rules! slots {
    ($($slot:literal)*) => {
        const TYPES: &[fn() -> Type] = &[$(type_in::<$slot>),*];
        const FUNCTIONS: &[Function] = &[$(function_in::<$slot>),*];
        const ZEROS: &[fn(&mut Writer<'_>) -> Result<(), Failed>] = &[$(|writer| writer.write(&[0u8; $slot])),*];
    };
}

slots!(0 1 2 3 4 5 6 7 8 9 10 11 12 13 14 15 16 17 18 19 20 21 22 23 24 25 26 27 28 29 30 31);

fn type_in<const SLOT: usize>() -> Type {
    Type::new::<[Today; SLOT]>(SLOTS.with_borrow(|slots| slots.types[SLOT]))
}

fn function_in<const SLOT: usize>(
    reader: &mut Reader<'_, '_>,
    writer: &mut Writer<'_>,
) -> Result<(), Failed> {
    let (Conversion { from, meanings: [old, new], .. }, to) =
        SLOTS.with_borrow(|slots| slots.functions[SLOT].clone());
    let number = from.number_in(reader.read_bytes(from.bytes_of(0).len())?);
    writer.write_bytes(&to.bytes_of(number.saturating_add(new - old)));
    Ok(())
}

/// Makes `release` this thread's `Today`.
pub fn install(release: &Release) -> Graph {
    let mut slots = Slots::default();
    let rules = slots.rules(&release.aliases, &release.conversions, &release.ty);
    let Extras { upgrades, adapter, others, removed } = &release.extras;
    let step = Conversion { from: release.ty.clone(), meanings: [0, 1], before: None };
    let (convert, default) =
        (slots.function(&step, &release.ty), ZEROS[release.ty.bytes_of(0).len()]);
    let upgrades =
        keep(upgrades.iter().map(|&before| Upgrade { before, convert }).collect::<Vec<_>>());
    let rules = keep(Rules { upgrades, default: others.first().map(|_| default), ..*rules });
    let mut ty = slots.ty(&release.ty);
    if let Some(adapter) = adapter {
        let role = if let Adapter::Via = adapter { Role::Via } else { Role::Adapter };
        let wrapper = keep(Wrapper { role, type_name: None });
        ty = slots.add(Definition::wrapping("Scaled", wrapper, keep([Entry::new("", ty)])));
    }
    let zero = keep(Rules { default: Some(ZEROS[8]), ..Rules::NONE });
    let others = others.iter().map(|name| Entry::of::<u64>(keep(name.clone())).ruled(zero));
    let fields =
        [Entry::new(keep(release.name.clone()), ty).ruled(rules)].into_iter().chain(others);
    let removed = keep(keep(removed.clone()).iter().map(String::as_str).collect::<Vec<_>>());
    slots.add(
        Definition::new("Unit", Kind::Struct, keep(fields.collect::<Vec<_>>())).removing(removed),
    );
    SLOTS.set(slots);
    Graph::of::<Today>()
}

/// Gives `value` the lifetime of a constant, in a way that a leak checker accepts.
fn keep<T: Sync + 'static>(value: T) -> &'static T {
    static KEPT: Mutex<Vec<&(dyn Any + Sync)>> = Mutex::new(Vec::new());
    let value = &*Box::leak(Box::new(value));
    KEPT.lock().unwrap().push(value);
    value
}

impl Slots {
    fn add(&mut self, definition: Definition) -> fn() -> Type {
        self.types.push(keep(definition));
        TYPES[self.types.len() - 1]
    }

    fn function(&mut self, conversion: &Conversion, to: &Ty) -> Function {
        self.functions.push((conversion.clone(), to.clone()));
        FUNCTIONS[self.functions.len() - 1]
    }

    fn ty(&mut self, ty: &Ty) -> fn() -> Type {
        if let Some(&(_, known)) = self.named.iter().find(|(known, _)| known == ty) {
            return known;
        }
        let made = self.new_type(ty);
        self.named.push((ty.clone(), made));
        made
    }

    fn new_type(&mut self, ty: &Ty) -> fn() -> Type {
        if ty.is_optional {
            let inner = Entry::new("", self.ty(&Ty { is_optional: false, ..ty.clone() }));
            return self.add(Definition::new("", Kind::Option, keep([inner])));
        }
        let number = [u8::__type, u16::__type, u32::__type, u64::__type][ty.width.ilog2() as usize];
        let (name, inner) = match &ty.form {
            Form::Bare => return number,
            Form::Newtype(name) => (name, number),
            Form::Struct(name, more) => {
                let zero =
                    keep(Rules { default: Some(|writer| writer.write(&0u8)), ..Rules::NONE });
                let more =
                    (0..*more).map(|at| Entry::of::<u8>(keep(format!("more{at}"))).ruled(zero));
                let fields: Vec<_> =
                    [Entry::new("number", number)].into_iter().chain(more).collect();
                let own = self.add(Definition::new(keep(name.clone()), Kind::Struct, keep(fields)));
                if ty.conversions.is_empty() {
                    return own;
                }
                (name, own)
            }
        };
        let inner = Entry::new("", inner).ruled(self.rules(&[], &ty.conversions, ty));
        let wrapper = &Wrapper { role: Role::Named, type_name: None };
        self.add(Definition::wrapping(keep(name.clone()), wrapper, keep([inner])))
    }

    fn rules(
        &mut self,
        aliases: &[(String, u64)],
        conversions: &[Conversion],
        to: &Ty,
    ) -> &'static Rules {
        let rule = |conversion: &Conversion| {
            let from = self.ty(&conversion.from);
            let convert = self.function(conversion, to);
            Rule {
                from,
                convert,
                scope: Scope::Value,
                whole: None,
                before: conversion.before,
                is_try_from: false,
            }
        };
        let conversions = keep(conversions.iter().map(rule).collect::<Vec<_>>());
        let aliases =
            keep(keep(aliases.to_vec()).iter().map(|(name, _)| &**name).collect::<Vec<_>>());
        keep(Rules { aliases, conversions, ..Rules::NONE })
    }
}
