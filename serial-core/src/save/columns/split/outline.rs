//! Writing down the steps that one group has taken, and where it started.

use alloc::vec;
use alloc::vec::Vec;

use super::tables::Tables;
use crate::save::columns::codes::step as code;
use crate::save::columns::steps::{At, Place, Program, Step};
use crate::wire::varint::put;

/// Writes them to `out`, and gives the steps that it has kept, in their new order.
pub(super) fn write(
    program: &Program,
    start: &Place,
    tables: &[Tables],
    out: &mut Vec<u8>,
) -> Vec<usize> {
    let mut used = Used { program, tables, order: vec![0], numbers: vec![0; program.steps.len()] };
    let frames = start.waiting.iter().chain([&start.frame]);
    for frame in frames.clone() {
        used.keep(frame.next);
        used.keep(frame.again);
    }
    let mut body = Vec::new();
    let mut done = 1;
    while let Some(&at) = used.order.get(done) {
        used.step(at, &mut body);
        done += 1;
    }
    put(out, done as u64 - 1);
    out.extend_from_slice(&body);
    put(out, start.waiting.len() as u64);
    for frame in frames {
        [frame.next, frame.again]
            .into_iter()
            .for_each(|at| put(out, used.numbers[at as usize].into()));
        put(out, frame.rounds);
    }
    put(out, start.rows);
    used.order
}

struct Used<'a> {
    program: &'a Program,
    tables: &'a [Tables],
    order: Vec<usize>,
    /// The place of each step in `order`, or 0.
    numbers: Vec<At>,
}

impl Used<'_> {
    /// Keeps the routine that has the step `at`.
    fn keep(&mut self, at: At) {
        let (at, steps) = (at as usize, &self.program.steps);
        if at == 0 || self.numbers[at] != 0 {
            return;
        }
        let is_end = |step: &Step| matches!(step, Step::End);
        let first = steps[..at].iter().rposition(is_end).map_or(at, |end| end + 1);
        let last = steps[at..].iter().position(is_end).map_or(at, |ahead| at + ahead);
        for step in first..=last {
            self.numbers[step] = self.order.len() as At;
            self.order.push(step);
        }
    }

    /// Refers to a routine. One that has not run stands as the empty one.
    fn refer(&mut self, routine: At, out: &mut Vec<u8>) {
        let leaves_no_trace = |step| matches!(step, Step::Times { .. } | Step::Then { .. });
        let at = routine as usize;
        if leaves_no_trace(self.program.steps[at]) || !self.tables[at].is_empty() {
            self.keep(routine);
        }
        put(out, self.numbers[at].into());
    }

    fn step(&mut self, at: usize, out: &mut Vec<u8>) {
        let mut write = |code, numbers: &[u64]| {
            out.push(code);
            numbers.iter().for_each(|&number| put(out, number));
        };
        match self.program.steps[at] {
            Step::End => write(code::END, &[]),
            Step::Row { len } => write(code::ROW, &[len.into()]),
            Step::Optional { len } => write(code::OPTIONAL, &[len.into()]),
            Step::Array { len, count } => write(code::ARRAY, &[len.into(), count]),
            Step::List { len, align } => write(code::LIST, &[len.into(), align.into()]),
            Step::Number => write(code::NUMBER, &[]),
            Step::Text => write(code::TEXT, &[]),
            Step::Times { routine, count } => {
                write(code::TIMES, &[count]);
                self.refer(routine, out);
            }
            Step::Repeat { routine, align } => {
                write(code::REPEAT, &[align.into()]);
                self.refer(routine, out);
            }
            Step::Then { routine } => {
                write(code::THEN, &[]);
                self.refer(routine, out);
            }
            step @ (Step::Choice { arms } | Step::Hidden { arms }) => {
                let is_shown = matches!(step, Step::Choice { .. });
                let arms = &self.program.arms[arms as usize][..];
                let arms = if self.tables[at].is_empty() { &[] } else { arms };
                write(if is_shown { code::CHOICE } else { code::HIDDEN }, &[arms.len() as u64]);
                let mut least = 0;
                for arm in arms {
                    put(out, u64::from(arm.tag) - least);
                    self.refer(arm.routine, out);
                    least = u64::from(arm.tag) + 1;
                }
            }
        }
    }
}
