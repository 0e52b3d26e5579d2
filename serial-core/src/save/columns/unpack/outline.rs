//! Reading a group's steps, and where it starts.

use alloc::vec;
use alloc::vec::Vec;

use super::source::{Flaw, OUT_OF_RANGE, at_most, number, take};
use crate::save::columns::codes::step as code;
use crate::save::columns::steps::{Arm, At, Frame, MAX_DEPTH, Place, Program, Step};
use crate::save::columns::{MAX_ROW, MAX_STEPS};

pub(super) fn read(from: &mut &[u8]) -> Result<(Program, Place), Flaw> {
    let count = at_most(from, from.len().min(MAX_STEPS))?;
    let mut program = Program { steps: vec![Step::End], arms: Vec::new() };
    for _ in 0..count {
        let step = step(from, count, &mut program.arms)?;
        program.steps.push(step);
    }
    if !matches!(program.steps[count], Step::End) {
        return Err("its last routine has no end");
    }
    let depth = at_most(from, MAX_DEPTH)?;
    let mut frame = || {
        let (next, again) = (at_most(from, count)? as At, at_most(from, count)? as At);
        Ok(Frame { next, again, rounds: number(from)? })
    };
    let waiting = (0..depth).map(|_| frame()).collect::<Result<_, Flaw>>()?;
    let frame = frame()?;
    Ok((program, Place { frame, waiting, rows: number(from)? }))
}

fn step(from: &mut &[u8], last: usize, all_arms: &mut Vec<Vec<Arm>>) -> Result<Step, Flaw> {
    let routine = |from: &mut &[u8]| at_most(from, last).map(|at| at as At);
    let len = |from: &mut &[u8]| match at_most(from, MAX_ROW)? {
        0 => Err(OUT_OF_RANGE),
        len => Ok(len as u16),
    };
    let align = |from: &mut &[u8]| match at_most(from, 16)? as u8 {
        align if align.is_power_of_two() => Ok(align),
        _ => Err(OUT_OF_RANGE),
    };
    Ok(match take(from, 1)?[0] {
        code::END => Step::End,
        code::ROW => Step::Row { len: len(from)? },
        code::OPTIONAL => Step::Optional { len: len(from)? },
        code::ARRAY => match (len(from)?, number(from)?) {
            (_, 0) => return Err(OUT_OF_RANGE),
            (len, count) => Step::Array { len, count },
        },
        code::LIST => Step::List { len: len(from)?, align: align(from)? },
        code::NUMBER => Step::Number,
        code::TEXT => Step::Text,
        code::TIMES => Step::Times { count: number(from)?, routine: routine(from)? },
        code::REPEAT => Step::Repeat { align: align(from)?, routine: routine(from)? },
        code::THEN => Step::Then { routine: routine(from)? },
        code @ (code::CHOICE | code::HIDDEN) => {
            let (mut arms, mut least) = (Vec::new(), 0u64);
            for _ in 0..at_most(from, from.len())? {
                let tag =
                    u32::try_from(least.saturating_add(number(from)?)).map_err(|_| OUT_OF_RANGE)?;
                arms.push(Arm { tag, routine: routine(from)? });
                least = u64::from(tag) + 1;
            }
            all_arms.push(arms);
            let arms = all_arms.len() as u32 - 1;
            if code == code::CHOICE { Step::Choice { arms } } else { Step::Hidden { arms } }
        }
        _ => return Err("it has a step that does not exist"),
    })
}
