//! Settles what no draft can tell alone: which conversion runs, and whether keys become equal.

use alloc::vec;
use alloc::vec::Vec;

use super::Effect;
use super::draft::{Draft, Fit, Keys, Label, Outcome};
use super::pick::{follow, pick};
use super::program::Id;

pub(super) fn settle(drafts: &mut [Draft<'_>]) {
    if drafts.iter().any(|draft| draft.choice.is_some()) {
        spread(drafts);
        for id in 0..drafts.len() {
            if let Some(choice) = drafts[id].choice.take() {
                let picked = pick(&choice, &|id| drafts[id].whole.fit);
                follow(&choice, &picked, &mut drafts[id]);
            }
        }
    }
    spread(drafts);
    let mut has_changed = false;
    for id in 0..drafts.len() {
        let is_at_risk = |keys: &Keys| keys.may_repeat || drafts[keys.routine].whole.merges;
        if drafts[id].keys.as_ref().is_some_and(is_at_risk) {
            guard_keys(&mut drafts[id]);
            has_changed = true;
        }
    }
    if has_changed {
        spread(drafts);
    }
}

/// Gives each draft the outcome of its parts. An open choice fits as well as its best candidate.
fn spread(drafts: &mut [Draft<'_>]) {
    let mut users = vec![Vec::new(); drafts.len()];
    for (user, draft) in drafts.iter_mut().enumerate() {
        let ways = draft.choice.iter().flat_map(|choice| {
            choice.candidates.iter().map(|candidate| candidate.body).chain([choice.direct])
        });
        draft.parts.iter().map(|part| part.1).chain(ways).for_each(|id| users[id].push(user));
        draft.whole = draft.own;
    }
    let mut worsened: Vec<Id> =
        (0..drafts.len()).filter(|&id| drafts[id].whole != Outcome::default()).collect();
    while let Some(id) = worsened.pop() {
        for &user in &users[id] {
            let part = drafts[user].choice.as_ref().map_or(drafts[id].whole, |choice| {
                let converted =
                    choice.candidates.iter().map(|it| drafts[it.body].whole.fit.max(Fit::Close));
                let fit = converted.fold(drafts[choice.direct].whole.fit, Fit::min);
                Outcome { fit, ..Outcome::default() }
            });
            let whole = drafts[user].whole.and(part);
            if whole != drafts[user].whole {
                drafts[user].whole = whole;
                worsened.push(user);
            }
        }
    }
}

/// Merges the keys that become equal, or says that they fail the load.
fn guard_keys(draft: &mut Draft<'_>) {
    let Some(Keys { merging, is_set, are_unordered, .. }) = draft.keys.take() else { return };
    let Some(merging) = merging else {
        let text = "keys that are equal in today's types fail the load, unless the map has \
                    `#[serial(merge = |first, second| ..)]` to make one value of two";
        return draft.note(Label::Here, Effect::Checked, text);
    };
    draft.steps = vec![merging];
    match is_set {
        true => draft.note(Label::Here, Effect::Dropped, "members that become equal are merged"),
        false => draft.note(Label::Here, Effect::Converted, "keys that become equal are merged"),
    }
    if are_unordered {
        let text =
            "equal keys that hold a set or map in two orders are not merged, and fail the load";
        draft.note(Label::Here, Effect::Checked, text);
    }
}
