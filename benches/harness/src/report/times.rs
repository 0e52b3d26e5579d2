//! The table of times.

use super::{Bar, RATIO_HEADING, Score, build, duration};
use crate::race::{Outcome, race};
use crate::suite::Planned;
use crate::{Panel, Role, Row, Scale};

/// Prints the table and returns the bars of its headline rows.
pub fn times(
    rows: &[Planned<Row>],
    rounds: usize,
    show_all: bool,
    score: &mut Score,
) -> Result<Vec<Bar>, String> {
    let mut bars = Vec::new();
    if rows.is_empty() {
        return Ok(bars);
    }
    println!(
        "Median time of a call over {rounds} rounds. The ratio is serial's over the other's.\n"
    );
    println!(
        "{:<20} {:>9}  {:<18} {:>9} {RATIO_HEADING} {:>9} {:>9}  warm allocations",
        "row", "serial", "against", "time", "memcpy", "clone",
    );
    for planned in rows {
        let Some(row) = build(planned, Scale::USUAL)? else {
            continue;
        };
        let outcomes = race(row.contenders, rounds);
        let subjects = outcomes.iter().filter(|outcome| outcome.role == Role::Serial);
        for (index, serial) in subjects.enumerate() {
            let label =
                if index == 0 { planned.name.clone() } else { format!("  {}", serial.name) };
            let mut comparisons = compare(serial, &outcomes, &row.comparisons, score).into_iter();
            let [memcpy, clone] = [Role::Memcpy, Role::Clone].map(|role| {
                fastest(&outcomes, &[role]).map_or(String::new(), |limit| duration(limit.seconds))
            });
            let mut allocations = serial.warm_allocations.to_string();
            if row.allocation_free {
                allocations =
                    format!("{allocations} {}", score.judge(serial.warm_allocations == 0));
            }
            println!(
                "{label:<20} {:>9}  {:<50} {memcpy:>9} {clone:>9}  {allocations}",
                duration(serial.seconds),
                comparisons.next().unwrap_or_default(),
            );
            for comparison in comparisons {
                println!("{:<32}{}", "", comparison.trim_end());
            }
        }
        bars.extend(row.panels.iter().filter_map(|&panel| bar(&planned.name, panel, &outcomes)));
        if show_all {
            list(outcomes);
        }
    }
    println!();
    Ok(bars)
}

fn bar(row: &str, panel: Panel, outcomes: &[Outcome]) -> Option<Bar> {
    let serial = outcomes.first()?;
    let peer = fastest(outcomes, panel.roles)?;
    Some(Bar {
        workload: row.split('/').next()?.to_owned(),
        panel,
        peer: peer.name.clone(),
        ratio: serial.seconds / peer.seconds,
    })
}

fn compare(
    serial: &Outcome,
    outcomes: &[Outcome],
    comparisons: &[(Role, Option<f64>)],
    score: &mut Score,
) -> Vec<String> {
    let lines = comparisons.iter().filter_map(|&(role, target)| {
        let Some(other) = fastest(outcomes, &[role]) else {
            assert!(target.is_none(), "a target needs a contender in the role {role:?}");
            return None;
        };
        let ratio = score.ratio(serial.seconds / other.seconds, target);
        Some(format!("{:<18} {:>9} {ratio}", other.name, duration(other.seconds)))
    });
    lines.collect()
}

fn fastest<'a>(outcomes: &'a [Outcome], roles: &[Role]) -> Option<&'a Outcome> {
    let in_role = outcomes.iter().filter(|outcome| roles.contains(&outcome.role));
    in_role.min_by(|a, b| a.seconds.total_cmp(&b.seconds))
}

fn list(mut outcomes: Vec<Outcome>) {
    outcomes.sort_by(|a, b| a.seconds.total_cmp(&b.seconds));
    for outcome in outcomes {
        let time = duration(outcome.seconds);
        println!("    {:<19} {time:>9} {:>8} allocations", outcome.name, outcome.warm_allocations);
    }
    println!();
}
