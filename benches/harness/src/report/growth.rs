//! The table of growth from the usual size to ten times that.

use super::{Score, build};
use crate::race::{Outcome, race};
use crate::suite::Planned;
use crate::{Contender, Role, Row, Scale};

const ROLES: [Role; 3] = [Role::Serial, Role::Memcpy, Role::Clone];

pub fn growth(rows: &[Planned<Row>], rounds: usize, score: &mut Score) -> Result<(), String> {
    println!("Cost per byte at ten times the size, over that at the usual size.");
    println!(
        "Serial's should be no more than memcpy's or clone's. A dash: nothing is allocated.\n"
    );
    println!("{:<20} {:<31} peak heap of a first call", "", "  time");
    let columns = "  serial  memcpy   clone";
    println!("{:<20} {columns:<31} {columns}", "row");
    for planned in rows {
        let Some(usual) = build(planned, Scale::USUAL)?.map(entrants) else {
            continue;
        };
        let Some(large) = build(planned, Scale::USUAL.times(10.0))?.map(entrants) else {
            continue;
        };
        if usual.len() != ROLES.len() || usual[0].len == large[0].len {
            println!("{:<20} skipped: it has one size, or no memcpy and clone", planned.name);
            continue;
        }
        let outcomes = race(usual.into_iter().chain(large).collect(), rounds);
        let time = cells(&outcomes, |outcome| outcome.seconds, score);
        let heap = cells(&outcomes, |outcome| outcome.cold_peak_bytes as f64, score);
        println!("{:<20} {time} {}", planned.name, heap.trim_end());
    }
    println!();
    Ok(())
}

/// The row's contenders in the order of [`ROLES`].
fn entrants(mut row: Row) -> Vec<Contender> {
    let take = |role| {
        let index = row.contenders.iter().position(|contender| contender.role == role)?;
        Some(row.contenders.remove(index))
    };
    ROLES.into_iter().filter_map(take).collect()
}

fn cells(outcomes: &[Outcome], cost: fn(&Outcome) -> f64, score: &mut Score) -> String {
    let (usual, large) = outcomes.split_at(ROLES.len());
    let bytes = large[0].len as f64 / usual[0].len as f64;
    let growths = [0, 1, 2].map(|index| {
        let (usual, large) = (cost(&usual[index]), cost(&large[index]));
        // Judged as printed, in hundredths.
        (large > 0.0).then(|| (large / usual / bytes * 100.0).round() / 100.0)
    });
    let [serial, memcpy, clone] = growths;
    let verdict = score.judge(serial <= memcpy || serial <= clone);
    let [serial, memcpy, clone] =
        growths.map(|growth| growth.map_or("-".to_owned(), |growth| format!("{growth:.2}")));
    format!("{serial:>8}{memcpy:>8}{clone:>8} {verdict:<6}")
}
