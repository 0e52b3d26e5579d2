//! Settles the choices among the drafts, and lists what the chosen ones change.

use alloc::string::String;
use alloc::vec::Vec;
use alloc::{format, vec};

use super::draft::{Choice, Draft, Fit, FoundBy, Label, MAX_TEXT};
use super::planner::too_large;
use super::program::{Id, Step};
use super::{Change, Effect};
use crate::error::Result;
use crate::schema::Kind;

pub(super) fn settle(drafts: &mut [Draft<'_>]) {
    spread_fits(drafts);
    for id in 0..drafts.len() {
        if let Some(choice) = drafts[id].choice.take() {
            let picked = pick(&choice, drafts);
            follow(&choice, picked, &mut drafts[id]);
        }
    }
}

/// Makes each draft's fit the worst of its parts', and a choice's the best of its candidates'.
fn spread_fits(drafts: &mut [Draft<'_>]) {
    let mut users = vec![Vec::new(); drafts.len()];
    for (user, draft) in drafts.iter().enumerate() {
        let candidates =
            draft.choice.iter().flat_map(|choice| candidates(choice).map(|(id, _)| id));
        draft.parts.iter().map(|part| part.1).chain(candidates).for_each(|id| users[id].push(user));
    }
    let mut worsened: Vec<Id> =
        (0..drafts.len()).filter(|&id| drafts[id].fit > Fit::Exact).collect();
    while let Some(id) = worsened.pop() {
        for &user in &users[id] {
            let fit = drafts[user].choice.as_ref().map_or(drafts[id].fit, |choice| {
                let converted = choice.former.iter().map(|&(id, _)| drafts[id].fit.max(Fit::Close));
                converted.fold(drafts[choice.direct].fit, Fit::min)
            });
            if fit > drafts[user].fit {
                drafts[user].fit = fit;
                worsened.push(user);
            }
        }
    }
}

/// A routine from the stored type, and the conversion that follows it, if any.
type Candidate = (Id, Option<Step>);

fn candidates(choice: &Choice) -> impl Iterator<Item = Candidate> {
    let former = choice.former.iter().map(|&(id, convert)| (id, Some(convert)));
    [(choice.direct, None)].into_iter().chain(former)
}

/// The candidate that fits best. A guess could misread a save, so a tie gives the way out of it.
fn pick(choice: &Choice, drafts: &[Draft<'_>]) -> Result<Candidate, &'static str> {
    let best = candidates(choice).map(|(id, _)| drafts[id].fit).fold(Fit::None, Fit::min);
    let tied: Vec<_> = candidates(choice).filter(|&(id, _)| drafts[id].fit == best).collect();
    match (best, &tied[..], choice.found_by) {
        // All fail. The report is about one that is at least the right kind of type.
        (Fit::None, &[direct, ..], _) => {
            Ok(tied.into_iter().find(|&(id, _)| !drafts[id].is_mismatch).unwrap_or(direct))
        }
        (_, &[only], _) => Ok(only),
        // The types are the same, so only the name can say whether the data is old.
        (Fit::Exact, &[direct @ (_, None), ..], FoundBy::Name) => Ok(direct),
        (Fit::Exact, &[(_, None), former], FoundBy::OnlyAlias) => Ok(former),
        (Fit::Exact, &[(_, None), _], FoundBy::OneOfItsAliases) => Err(
            "only one alias can mark the data to convert, so keep the field's stored name with \
             `#[serial(rename = \"..\")]`",
        ),
        _ => {
            Err("give the field just one `#[serial(migrate(from = .., with = ..))]` from exactly \
                  that type")
        }
    }
}

fn follow(choice: &Choice, picked: Result<Candidate, &str>, draft: &mut Draft<'_>) {
    let stored = &choice.stored_type;
    match picked {
        Ok((direct, None)) => draft.call(Label::Here, direct),
        Ok((former, Some(convert))) => {
            draft.note(Label::Here, Effect::Converted, format_args!("converted from `{stored}`"));
            draft.part(Label::Here, former);
            draft.steps.push(convert);
        }
        Err(fix) => {
            let text = format_args!(
                "stored as `{stored}`, which could be read in more than one way; {fix}"
            );
            draft.note(Label::Here, Effect::Incompatible, text);
        }
    }
}

/// A draft as it is reached from the root.
struct Place<'g> {
    id: Id,
    label: Label<'g>,
    parent: Option<usize>,
}

/// The changes, nearest to the root first.
pub(super) fn changes(drafts: &[Draft<'_>], root_name: &str) -> Result<Vec<Change>> {
    /// Many fields may share a `u16` that became a `u32`, and each is worth a line. Only a hostile
    /// schema has more places than this, and still each draft is visited once.
    const MOST_PLACES: usize = 1 << 14;

    let mut places = vec![Place { id: 0, label: Label::Here, parent: None }];
    let mut is_reached = vec![false; drafts.len()];
    is_reached[0] = true;
    let (mut changes, mut next, mut room) = (Vec::new(), 0, MAX_TEXT);
    while let Some(draft) = places.get(next).map(|place| &drafts[place.id]) {
        for note in &draft.notes {
            let path = path(&places, next, note.label, root_name);
            let text = match draft.is_mismatch {
                true => format!("{}; {}", note.text, fix_of_mismatch(drafts, &places, next)),
                false => note.text.clone(),
            };
            room = room.checked_sub(path.len() + text.len()).ok_or_else(too_large)?;
            changes.push(Change { path, effect: note.effect, text });
        }
        for &(label, id) in draft.parts.iter().filter(|part| drafts[part.1].fit > Fit::Exact) {
            let is_small = drafts[id].parts.len() + drafts[id].notes.len() <= 16;
            let may_repeat = !drafts[id].is_record && is_small && places.len() < MOST_PLACES;
            if !is_reached[id] || may_repeat && lineage(&places, next).all(|place| place.id != id) {
                is_reached[id] = true;
                places.push(Place { id, label, parent: Some(next) });
            }
        }
        next += 1;
    }
    Ok(changes)
}

/// An attribute goes on a field, so it names the whole stored type of the nearest one.
fn fix_of_mismatch(drafts: &[Draft<'_>], places: &[Place<'_>], index: usize) -> String {
    let owner = |place: &Place<'_>| places.get(place.parent?);
    let is_variant = |place: &Place<'_>| {
        let stored = owner(place).and_then(|owner| drafts[owner.id].stored);
        stored.is_some_and(|node| node.kind() == Kind::Enum)
    };
    let takes_attributes = |place: &&Place<'_>| {
        let Label::Member(member) = place.label else { return false };
        if is_variant(place) {
            // Only a variant's one unnamed field can convert all that the variant held.
            let content = member.node();
            return !content.name().is_empty()
                || !matches!(content.kind(), Kind::Struct | Kind::Tuple);
        }
        !member.name().is_empty()
            || owner(place).is_some_and(|owner| drafts[owner.id].is_record || is_variant(owner))
    };
    let holder = lineage(places, index).find(takes_attributes);
    let Some((holder, old)) = holder.and_then(|place| Some((place, drafts[place.id].stored?)))
    else {
        return "no field holds it to take `#[serial(migrate(..))]`, so load the former type and \
                convert that"
            .into();
    };
    let fix = format!("put `#[serial(migrate(from = {old}, with = ..))]` on the field");
    let fix = match holder.label {
        // The path goes on past this field, so it would point the reader at another.
        Label::Member(field)
            if !core::ptr::eq(holder, &places[index])
                && !field.name().is_empty()
                && !is_variant(holder) =>
        {
            format!("{fix} `{}`", field.name().escape_debug())
        }
        _ => fix,
    };
    // Such a type most likely still has its name, which now means the changed one.
    let changed_record = (lineage(places, index).zip(lineage(places, index).skip(1)))
        .take_while(|(inner, _)| !core::ptr::eq(*inner, holder))
        .filter_map(|(_, outer)| Some(drafts[outer.id].stored?.name()))
        .filter(|name| !name.is_empty())
        .last();
    match changed_record {
        Some(name) => format!("{fix}, and keep a copy of the old `{}` for it", name.escape_debug()),
        None => fix,
    }
}

/// The place at `index` and the nearest of those that lead to it.
fn lineage<'p, 'g>(places: &'p [Place<'g>], index: usize) -> impl Iterator<Item = &'p Place<'g>> {
    core::iter::successors(places.get(index), |place| places.get(place.parent?)).take(128)
}

fn path(places: &[Place<'_>], index: usize, last: Label<'_>, root_name: &str) -> String {
    const LONGEST: usize = 512;

    let mut path = format!("{last}");
    for place in lineage(places, index) {
        if place.parent.is_none() {
            let mut whole = format!("{}", root_name.escape_debug());
            let path = if whole.is_empty() { path.trim_start_matches('.') } else { &path };
            whole.push_str(path);
            return whole;
        } else if path.len() > LONGEST {
            break;
        }
        path.insert_str(0, &format!("{}", place.label));
    }
    format!("…{path}")
}
