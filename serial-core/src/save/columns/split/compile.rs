//! From forms to steps. Each place in the type gets steps of its own, and so tables of its own.

use alloc::borrow::Cow;
use alloc::collections::{BTreeMap, VecDeque};
use alloc::string::{String, ToString};
use alloc::vec::Vec;
use core::ops::Range;

use super::form::{Form, Inspection, Name, Part};
use crate::save::columns::steps::{Arm, At, Program, Step};
use crate::save::columns::{MAX_ROW, MAX_STEPS};

/// An array of more numbers than this is one column, and not one for each element.
const MOST_UNROLLED: u64 = 16;

/// After so many routines, the places that have one form share theirs.
const MOST_PLACES: usize = 2048;

/// How deep members are written out in their owner's routine.
const MOST_INLINE: usize = 24;

/// Stands for the empty routine until the steps are linked.
const NOTHING: At = At::MAX;

/// The index of a path. The root is 0, and so is every field unless names are wanted.
pub(crate) type Field = u32;

#[derive(Clone, Copy)]
pub(crate) struct Column {
    pub(crate) bits: u8,
    pub(crate) field: Field,
}

/// What the writer knows of a step beyond the step itself.
#[derive(Clone, Default)]
pub(super) struct Note {
    /// In `Compiled::columns`.
    pub(super) columns: Range<usize>,
    pub(super) field: Field,
    pub(super) inspection: Option<Inspection>,
}

#[derive(Default)]
pub(super) struct Compiled {
    pub(super) program: Program,
    pub(super) notes: Vec<Note>,
    pub(super) columns: Vec<Column>,
    /// The owner and the name of each field after the root, if they are wanted.
    pub(super) fields: Option<Vec<(Field, String)>>,
}

impl Compiled {
    /// Adds a routine for the form `root`, unless there is no room for its steps.
    pub(super) fn add(&mut self, forms: &[Form<'_>], root: usize, field: Field) -> Option<At> {
        if self.notes.is_empty() {
            self.program.steps.push(Step::End);
            self.notes.push(Note::default());
        }
        let before = (self.notes.len(), self.program.arms.len(), self.columns.len());
        let mut compiler = Compiler {
            row: self.columns.len(),
            row_bits: 0,
            out: self,
            forms,
            routines: Vec::new(),
            queue: VecDeque::new(),
            shared: BTreeMap::new(),
            current: None,
            fuel: 8 * MAX_STEPS,
        };
        compiler.routine(root, field);
        let Some(starts) = compiler.run() else {
            self.program.steps.truncate(before.0);
            self.notes.truncate(before.0);
            self.program.arms.truncate(before.1);
            self.columns.truncate(before.2);
            return None;
        };
        let link = |routine: &mut At| *routine = starts.get(*routine as usize).map_or(0, |&it| it);
        for step in &mut self.program.steps[before.0..] {
            if let Step::Times { routine, .. }
            | Step::Repeat { routine, .. }
            | Step::Then { routine } = step
            {
                link(routine);
            }
        }
        self.program.arms[before.1..].iter_mut().flatten().for_each(|arm| link(&mut arm.routine));
        Some(starts[0])
    }
}

#[derive(Clone, Copy)]
struct Routine {
    form: usize,
    field: Field,
    caller: Option<usize>,
}

/// Until it has ended, steps refer to routines by their index in `routines`.
struct Compiler<'c, 'a> {
    out: &'c mut Compiled,
    forms: &'c [Form<'a>],
    routines: Vec<Routine>,
    queue: VecDeque<usize>,
    shared: BTreeMap<usize, usize>,
    current: Option<usize>,
    /// The first column of the row that is being gathered, and the bits that it has so far.
    row: usize,
    row_bits: usize,
    /// A small schema can unfold to any size.
    fuel: usize,
}

impl Compiler<'_, '_> {
    /// Gives the first step of each routine.
    fn run(mut self) -> Option<Vec<At>> {
        let mut starts = Vec::new();
        while let Some(index) = self.queue.pop_front() {
            let (Routine { form, field, .. }, start) = (self.routines[index], self.out.notes.len());
            self.current = Some(index);
            self.value(form, field, 0)?;
            self.end_row();
            let is_empty = self.out.notes.len() == start;
            starts.push(if is_empty { 0 } else { start as At });
            if !is_empty {
                self.push(Step::End, field);
            }
        }
        (self.out.notes.len() <= MAX_STEPS).then_some(starts)
    }

    /// The routine for `form` here. In a recursive type, that is one which is under way.
    fn routine(&mut self, form: usize, field: Field) -> At {
        let routines = &self.routines;
        let mut callers = core::iter::successors(self.current, |&it| routines[it].caller).take(64);
        let is_crowded = routines.len() + self.out.notes.len() / 8 >= MOST_PLACES;
        let known = callers.find(|&it| routines[it].form == form);
        let known = known.or_else(|| self.shared.get(&form).copied().filter(|_| is_crowded));
        known.unwrap_or_else(|| {
            let index = self.routines.len();
            self.routines.push(Routine { form, field, caller: self.current });
            self.queue.push_back(index);
            self.shared.entry(form).or_insert(index);
            index
        }) as At
    }

    /// The one routine for a form that is reached in many ways and is one place all the same.
    fn only_routine(&mut self, form: usize, field: Field) -> At {
        let known = self.shared.get(&form).map(|&index| index as At);
        known.unwrap_or_else(|| self.routine(form, field))
    }

    fn field(&mut self, owner: Field, part: &Part<'_>) -> Field {
        let Some(fields) = &mut self.out.fields else { return owner };
        let name = match &part.name {
            Name::None => return owner,
            Name::Text(text) => Cow::to_string(text),
            Name::Position(position) => position.to_string(),
        };
        fields.push((owner, name));
        fields.len() as Field
    }

    fn push(&mut self, step: Step, field: Field) {
        let columns =
            core::mem::replace(&mut self.row, self.out.columns.len())..self.out.columns.len();
        self.out.program.steps.push(step);
        self.out.notes.push(Note { columns, field, inspection: None });
        self.row_bits = 0;
    }

    fn end_row(&mut self) {
        if self.row_bits > 0 {
            self.push(
                Step::Row { len: (self.row_bits / 8) as u16 },
                self.out.columns[self.row].field,
            );
        }
    }

    /// Adds the columns of `form` to the row, unless it has no fixed size or does not fit.
    fn widen_row(&mut self, form: usize, field: Field) -> bool {
        let before = (self.out.columns.len(), self.row_bits);
        let fits = self.columns(form, field, 0).is_some();
        if !fits {
            self.out.columns.truncate(before.0);
            self.row_bits = before.1;
        }
        fits
    }

    fn columns(&mut self, form: usize, field: Field, depth: usize) -> Option<()> {
        self.fuel = self.fuel.checked_sub(1).filter(|_| depth < MOST_INLINE)?;
        match &self.forms[form] {
            Form::Numbers(widths) => widths.iter().try_for_each(|&bits| {
                self.out.columns.push(Column { bits, field });
                self.row_bits += usize::from(bits);
                (self.row_bits <= 8 * MAX_ROW).then_some(())
            }),
            Form::Members(parts) | Form::Turn(parts) => parts.iter().try_for_each(|part| {
                let field = self.field(field, part);
                self.columns(part.form, field, depth + 1)
            }),
            &Form::Array(len @ ..=MOST_UNROLLED, item) => {
                (0..len).try_for_each(|_| self.columns(item, field, depth + 1))
            }
            Form::Array(..) | Form::Varint | Form::Text | Form::Option(_) | Form::Seq { .. } => {
                None
            }
            Form::Choice(_) | Form::Inspected(_) | Form::Then(_) => None,
        }
    }

    /// Starts a row of just `form`, and gives its bytes.
    fn row_of(&mut self, form: usize, field: Field) -> Option<u16> {
        self.widen_row(form, field).then_some((self.row_bits / 8) as u16)
    }

    fn value(&mut self, form: usize, field: Field, depth: usize) -> Option<()> {
        self.fuel = self.fuel.checked_sub(1).filter(|_| self.out.notes.len() < MAX_STEPS)?;
        let forms = self.forms;
        if let Form::Members(parts) | Form::Turn(parts) = &forms[form] {
            if depth < MOST_INLINE {
                return parts.iter().try_for_each(|part| {
                    let field = self.field(field, part);
                    self.value(part.form, field, depth + 1)
                });
            }
        } else if self.widen_row(form, field) {
            return Some(());
        }
        self.end_row();
        let step = match &forms[form] {
            Form::Members(_) | Form::Turn(_) => {
                Step::Times { routine: self.routine(form, field), count: 1 }
            }
            Form::Numbers(widths) if !self.widen_row(form, field) => {
                self.out.columns.push(Column { bits: 8, field });
                Step::Array {
                    len: 1,
                    count: widths.iter().map(|&it| u64::from(it)).sum::<u64>() / 8,
                }
            }
            Form::Numbers(_) => return Some(()),
            Form::Varint => Step::Number,
            Form::Text => Step::Text,
            &Form::Option(inner) => match self.row_of(inner, field) {
                Some(0) => Step::Number,
                Some(len) => Step::Optional { len },
                None => {
                    let some = self.routine(inner, field);
                    self.choice(alloc::vec![(0, NOTHING), (1, some)])
                }
            },
            &Form::Array(count, item) => match self.row_of(item, field) {
                Some(0) => return Some(()),
                Some(len) => Step::Array { len, count },
                None => Step::Times { routine: self.routine(item, field), count },
            },
            &Form::Seq { item, align } => match self.row_of(item, field) {
                Some(0) => Step::Number,
                Some(len) => Step::List { len, align },
                None => Step::Repeat { routine: self.routine(item, field), align },
            },
            Form::Choice(variants) => {
                let routines = variants.iter().map(|(tag, part)| {
                    let field = self.field(field, part);
                    let is_turn = matches!(forms[part.form], Form::Turn(..));
                    let routine = if is_turn { Self::only_routine } else { Self::routine };
                    (*tag, routine(self, part.form, field))
                });
                let routines = routines.collect();
                self.choice(routines)
            }
            Form::Inspected(_) => {
                self.out.program.arms.push(Vec::new());
                Step::Hidden { arms: self.out.program.arms.len() as u32 - 1 }
            }
            &Form::Then(next) => Step::Then { routine: self.only_routine(next, field) },
        };
        self.push(step, field);
        if let Form::Inspected(inspection) = forms[form] {
            self.out.notes.last_mut()?.inspection = Some(inspection);
        }
        Some(())
    }

    fn choice(&mut self, routines: Vec<(u32, At)>) -> Step {
        let arms = &mut self.out.program.arms;
        arms.push(routines.into_iter().map(|(tag, routine)| Arm { tag, routine }).collect());
        Step::Choice { arms: arms.len() as u32 - 1 }
    }
}
