//! The tags of an enum that only the compiler can work out.

/// The rank of a tag that repeats an earlier one.
const REPEATED: usize = usize::MAX;

/// How many of `tags` are lower than each of them.
///
/// It is a merge sort, since comparing all pairs would take the compiler minutes for a large enum.
pub const fn ranks<const N: usize>(tags: [i128; N]) -> [usize; N] {
    let (mut order, mut at) = ([0; N], 0);
    while at < N {
        order[at] = at;
        at += 1;
    }
    let mut width = 1;
    while width < N {
        order = merged(&tags, &order, width);
        width *= 2;
    }
    let (mut ranks, mut rank) = ([REPEATED; N], 0);
    while rank < N {
        if rank == 0 || tags[order[rank]] != tags[order[rank - 1]] {
            ranks[order[rank]] = rank;
        }
        rank += 1;
    }
    ranks
}

/// Joins each two sorted stretches of `width` in `order`. Equal tags keep their order.
const fn merged<const N: usize>(tags: &[i128; N], order: &[usize; N], width: usize) -> [usize; N] {
    let (mut joined, mut to) = (*order, 0);
    while to + width < N {
        let middle = to + width;
        let end = if middle + width < N { middle + width } else { N };
        let (mut left, mut right) = (to, middle);
        // Most enums count upwards.
        if tags[order[middle - 1]] <= tags[order[middle]] {
            to = end;
        }
        while to < end {
            let is_left = right == end || left < middle && tags[order[left]] <= tags[order[right]];
            let from = if is_left { &mut left } else { &mut right };
            joined[to] = order[*from];
            (*from, to) = (*from + 1, to + 1);
        }
    }
    joined
}

/// Fails the build for a tag that does not fit `u32`, or whose `rank` shows it to be a repeat.
#[track_caller]
pub const fn checked(tag: i128, rank: usize, complaint: &str) -> u32 {
    assert!(tag as u32 as i128 == tag && rank != REPEATED, "{}", complaint);
    tag as u32
}

#[cfg(test)]
mod tests {
    #[test]
    fn every_list_of_five_tags_is_ranked() {
        for digits in 0..5i128.pow(5) {
            let tags: [i128; 5] = core::array::from_fn(|at| digits / 5i128.pow(at as u32) % 5);
            let expected = core::array::from_fn(|at| match tags[..at].contains(&tags[at]) {
                true => super::REPEATED,
                false => tags.iter().filter(|other| **other < tags[at]).count(),
            });
            assert_eq!(super::ranks(tags), expected, "{tags:?}");
        }
    }
}
