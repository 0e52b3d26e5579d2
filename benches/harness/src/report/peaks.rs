//! The table of peak memory.

use super::{RATIO_HEADING, Score, build};
use crate::suite::Planned;
use crate::{Peak, Scale};

pub fn peaks(rows: &[Planned<Vec<Peak>>], score: &mut Score) -> Result<(), String> {
    println!("Peak heap above the value that is saved or loaded. The ratio is over the payload.\n");
    println!("{:<26} {:>10} {:>10} {RATIO_HEADING}", "row", "payload", "peak");
    for planned in rows {
        let Some(peaks) = build(planned, Scale::USUAL)? else {
            continue;
        };
        for Peak { work, usage, payload, target } in peaks {
            let [payload, peak] =
                [payload, usage.peak_bytes - usage.kept_bytes].map(|bytes| bytes as f64 / 1e6);
            let (label, ratio) =
                (format!("{}/{work}", planned.name), score.ratio(peak / payload, Some(target)));
            println!("{label:<26} {payload:>7.1} MB {peak:>7.1} MB {}", ratio.trim_end());
        }
    }
    println!();
    Ok(())
}
