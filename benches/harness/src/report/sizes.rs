//! The table of sizes.

use super::{RATIO_HEADING, Score, build};
use crate::suite::Planned;
use crate::{Scale, SizeRow};

pub fn sizes(rows: &[Planned<SizeRow>], score: &mut Score) -> Result<(), String> {
    if rows.is_empty() {
        return Ok(());
    }
    println!("Encoded bytes.\n");
    let mut columns = Vec::new();
    let mut verdicts = Vec::new();
    for planned in rows {
        let Some(row) = build(planned, Scale::USUAL)? else {
            continue;
        };
        let (names, lens): (Vec<_>, Vec<_>) = row.others.iter().cloned().unzip();
        if names != columns {
            println!("{:<28} {:>9}{}", "row", "serial", cells(&names));
            columns = names;
        }
        println!("{:<28} {:>9}{}", planned.name, row.serial, cells(&lens));
        for ceiling in &row.ceilings {
            let named =
                row.others.iter().filter(|(name, _)| ceiling.peers.contains(&name.as_str()));
            let (name, len) =
                named.min_by_key(|(_, len)| len).expect("a ceiling names a peer of its row");
            let ratio = (row.serial - ceiling.padding) as f64 / *len as f64;
            let ratio = score.ratio(ratio, Some(ceiling.target));
            verdicts
                .push(format!("{:<28} {name:<12} {:>13} {ratio}", planned.name, ceiling.padding));
        }
    }
    if !verdicts.is_empty() {
        let heading = RATIO_HEADING.trim_end();
        println!("\n{:<28} {:<12} padding aside {heading}", "row", "against");
    }
    for verdict in verdicts {
        println!("{}", verdict.trim_end());
    }
    println!();
    Ok(())
}

fn cells(values: &[impl ToString]) -> String {
    values.iter().map(|value| format!(" {:>12}", value.to_string())).collect()
}
