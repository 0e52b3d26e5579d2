//! One field through the releases of a game, edited as its programmers would edit it.
//!
//! The field holds one number. A meaning is an offset: the stored number is the true one plus that.

use serial_tests::random::Rng;

/// The type around the number.
#[derive(Clone, Debug, PartialEq)]
pub enum Form {
    Bare,
    Newtype(String),
    /// Its name, and how many defaulted fields follow the number.
    Struct(String, usize),
}

#[derive(Clone, Debug, PartialEq)]
pub struct Ty {
    pub form: Form,
    /// The bytes of the number.
    pub width: usize,
    pub is_optional: bool,
    /// The `migrate` attributes on the type.
    pub conversions: Vec<Conversion>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Conversion {
    pub from: Ty,
    /// The meanings that its function takes and gives.
    pub meanings: [u64; 2],
    pub before: Option<u32>,
}

#[derive(Clone, Debug)]
pub struct Release {
    pub version: u32,
    pub meaning: u64,
    pub name: String,
    /// Each with the last meaning that was stored under it.
    pub aliases: Vec<(String, u64)>,
    pub ty: Ty,
    /// The `migrate` attributes on the field.
    pub conversions: Vec<Conversion>,
    /// The oldest meaning that it still has the attributes for.
    pub oldest_meaning: u64,
    pub extras: Extras,
}

/// What only the histories with mistakes have.
#[derive(Clone, Debug, Default)]
pub struct Extras {
    /// The `before` of each `upgrade` on the field. Each adds one to the number.
    pub upgrades: Vec<u32>,
    /// It stands for an offset that the stored number has, and the program does not see.
    pub adapter: Option<Adapter>,
    /// The names of further fields, which have a default and are always zero. The first has a
    /// default too if there are any.
    pub others: Vec<String>,
    pub removed: Vec<String>,
}

#[derive(Clone, Copy, Debug)]
pub enum Adapter {
    ByHand,
    Via,
}

/// What a game does about versions.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Habit {
    NoVersions,
    Versions,
    /// It also gives each conversion a `before`.
    Before,
}

const WIDTHS: [usize; 4] = [1, 2, 4, 8];
const NAMES: [&str; 9] =
    ["Tile", "Pixel", "Meter", "Foot", "Degree", "Radian", "Turn", "Coin", "Cent"];
pub const MEANING_STEP: u64 = 10;

pub fn first(habit: Habit, rng: &mut Rng) -> Release {
    let form = match rng.below(3) {
        0 => Form::Bare,
        1 => Form::Newtype(NAMES[0].into()),
        _ => Form::Struct(NAMES[0].into(), 0),
    };
    let ty = Ty { form, width: rng.pick(&WIDTHS[..3]), is_optional: false, conversions: vec![] };
    Release {
        version: u32::from(habit != Habit::NoVersions),
        meaning: 0,
        name: "name0".into(),
        aliases: vec![],
        ty,
        conversions: vec![],
        oldest_meaning: 0,
        extras: Extras::default(),
    }
}

pub fn random(habit: Habit, rng: &mut Rng) -> Vec<Release> {
    let mut all = vec![first(habit, rng)];
    for number in 1..5 + rng.below(4) {
        let mut next = all[number - 1].clone();
        next.version += u32::from(habit != Habit::NoVersions);
        match rng.below(9) {
            0..4 => next.change_meaning(number, habit, rng),
            4 => next.rename(number, next.meaning),
            5 => next.forget_oldest(habit),
            _ => next.change_type(rng),
        }
        all.push(next);
    }
    all
}

impl Form {
    pub fn name(&self) -> Option<&str> {
        match self {
            Self::Bare => None,
            Self::Newtype(name) | Self::Struct(name, _) => Some(name),
        }
    }

    fn rename(&mut self, new: &str) {
        match self {
            Self::Bare => *self = Self::Newtype(new.into()),
            Self::Newtype(name) | Self::Struct(name, _) => *name = new.into(),
        }
    }
}

impl Release {
    /// What the attributes of the field and of its type convert from.
    pub fn former_types(&self) -> impl Iterator<Item = &Ty> {
        self.conversions.iter().chain(&self.ty.conversions).map(|conversion| &conversion.from)
    }

    pub fn rename(&mut self, number: usize, meaning: u64) {
        self.aliases.push((std::mem::replace(&mut self.name, format!("name{number}")), meaning));
    }

    /// Edits the definition of today's type, which an attribute of the field may name too.
    fn edit(&mut self, edit: impl Fn(&mut Ty)) {
        let name = self.ty.form.name().map(str::to_owned);
        let former = self.conversions.iter_mut().map(|conversion| &mut conversion.from);
        former.filter(|from| name.is_some() && from.form.name() == name.as_deref()).for_each(&edit);
        edit(&mut self.ty);
    }

    pub fn change_type(&mut self, rng: &mut Rng) {
        match rng.below(4) {
            0 => self.ty.is_optional = true,
            1 => self.edit(|ty| {
                if let Form::Struct(_, more) = &mut ty.form {
                    *more += 1;
                }
            }),
            _ => self.edit(|ty| ty.width = (2 * ty.width).min(8)),
        }
    }

    /// Stops supporting the saves of the oldest meaning, if an attribute of the field is for them.
    fn forget_oldest(&mut self, habit: Habit) {
        // Without `before`, a later attribute from the same type would be taken for this one.
        let may_go = |it: &Conversion| {
            let namesakes =
                self.former_types().filter(|other| other.identity() == it.from.identity());
            habit == Habit::Before
                || it.from.identity() != self.ty.identity() && namesakes.count() == 1
        };
        let is_oldest = |it: &Conversion| it.meanings[0] == self.oldest_meaning && may_go(it);
        if let Some(position) = self.conversions.iter().position(is_oldest) {
            self.conversions.remove(position);
            self.oldest_meaning += MEANING_STEP;
            self.aliases.retain(|&(_, meaning)| meaning >= self.oldest_meaning);
        }
    }

    pub fn change_meaning(&mut self, number: usize, habit: Habit, rng: &mut Rng) {
        let before = (habit == Habit::Before).then_some(self.version);
        let meanings = [self.meaning, self.meaning + MEANING_STEP];
        self.meaning = meanings[1];
        self.conversions.iter_mut().for_each(|older| older.meanings[1] = meanings[1]);

        // A type that has `migrate` of its own keeps its meaning, so it needs a successor.
        let can_stay = self.ty.conversions.is_empty() && self.ty.form.name().is_some()
            || self.ty.form == Form::Bare;
        let way = rng.below(5);
        let stays = way < 2 && can_stay;
        let own_name = self.ty.form.name().map(str::to_owned);
        if let Some(name) = own_name.as_ref().filter(|_| !stays && way == 2) {
            // The old type is frozen as a copy, and the new one takes its name.
            self.edit(|ty| ty.form.rename(&format!("{name}V{number}")));
        }
        let mut conversion = Conversion { from: self.ty.clone(), meanings, before };
        let is_renamed = stays && (way == 0 || habit != Habit::Before);
        if is_renamed {
            self.rename(number, meanings[0]);
        } else if !stays {
            self.ty.conversions.clear();
            match (way, own_name) {
                (2, Some(name)) => self.ty.form.rename(&name),
                (2, None) => {}
                _ => self.ty.form.rename(NAMES[number]),
            }
        }
        if !stays || self.ty.form == Form::Bare {
            // With no versions, no evidence tells a type that comes back from its earlier self.
            let choices =
                WIDTHS.iter().filter(|&&it| habit == Habit::Before || it >= self.ty.width);
            let width = rng.pick(&choices.copied().collect::<Vec<_>>());
            self.ty.width = if rng.one_in(2) { width } else { self.ty.width };
        }
        // The manual asks for a new name or `before` where the type stays as it is.
        if !is_renamed && before.is_none() && conversion.from == self.ty {
            self.rename(number, meanings[0]);
        }
        if !stays && self.ty.form != Form::Bare && rng.one_in(3) {
            conversion.from.is_optional = false;
            self.ty.conversions.push(conversion);
        } else {
            let place = rng.below(self.conversions.len() + 1);
            self.conversions.insert(place, conversion);
        }
    }
}

impl Ty {
    /// What tells it from another in an attribute.
    pub fn identity(&self) -> Result<&str, usize> {
        self.form.name().ok_or(self.width)
    }

    pub fn largest(&self) -> u64 {
        u64::MAX >> (64 - 8 * self.width)
    }

    pub fn bytes_of(&self, number: u64) -> Vec<u8> {
        let more = if let Form::Struct(_, more) = self.form { more } else { 0 };
        let flag = vec![1; usize::from(self.is_optional)];
        [&flag, &number.min(self.largest()).to_le_bytes()[..self.width], &vec![0; more]].concat()
    }

    pub fn number_in(&self, bytes: &[u8]) -> u64 {
        let digits = &bytes[usize::from(self.is_optional)..][..self.width];
        digits.iter().rev().fold(0, |number, &byte| number << 8 | u64::from(byte))
    }
}
