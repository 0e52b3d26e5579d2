//! Patches. The parts are a patch and its baseline. Unless the settings are odd, the patch gets
//! the check that the baseline needs.

use std::sync::LazyLock;

use serial::mem::Buffer;
use serial::packet::Patch;
use serial::{Decoder, Delta, ErrorKind, Limits, Result};
use serial_tests::random::Rng;

use crate::input;
use crate::oracle::{self, Fit, LIMITS, ROOMY, within};
use crate::subject::{DECODER, Subject, encode};
use crate::types::ordinary::{Bulky, Script};
use crate::types::owned::*;
use crate::types::packed::Soldier;
use crate::types::small::Command;

const CHECK_LEN: usize = 4;

/// Patches may add up to more memory than one decode may take, but not to more levels.
const PATCHED_LIMITS: Limits = ROOMY.with_nesting(LIMITS.nesting());

/// The functions take and give values in their encoded form.
struct Patchable {
    subject: Subject,
    /// Two that differ, so that any baseline has a patch that changes it.
    samples: [Vec<u8>; 2],
    diff: fn(&[u8], &[u8]) -> Vec<u8>,
    apply: fn(&[u8], &[u8], Limits) -> Option<Patched>,
}

/// What applying gave, and the value that it left.
type Patched = (Result<()>, Vec<u8>);

impl Patchable {
    fn of<T: Delta>() -> Self {
        let (subject, rng) = (Subject::of::<T>(Fit::Stricter), &mut Rng::new(0));
        let first = subject.sample(rng);
        let mut others = std::iter::repeat_with(|| subject.sample(rng));
        let second = others.find(|other| other.len() != first.len()).unwrap();
        Self {
            subject,
            samples: [first, second],
            diff: |old, new| {
                let decoder = Decoder::new().limits(PATCHED_LIMITS);
                let [old, new] =
                    [old, new].map(|bytes| decoder.from_bytes::<T>(bytes).expect("a valid value"));
                Patch::in_buffer(&old, &new, &mut Buffer::new()).unwrap().as_bytes().to_vec()
            },
            apply: |old, patch, limits| {
                let mut value = DECODER.from_bytes::<T>(old).ok()?;
                // A collection that grows, is shared or is validated may be held twice.
                let room = 2 * (limits.memory_for(patch.len()) + LIMITS.memory_for(old.len()));
                let outcome = within(room, || {
                    Patch::from_bytes(patch).apply_with_limits(&mut value, &limits)
                });
                Some((outcome, encode(&value)))
            },
        }
    }

    fn with_check(&self, baseline: &[u8], patch: &[u8]) -> Vec<u8> {
        let mut patches = self.samples.iter().map(|other| (self.diff)(baseline, other));
        let honest = patches.find(|patch| patch.len() >= CHECK_LEN).expect("a sample differs");
        [&honest[..CHECK_LEN], patch.get(CHECK_LEN..).unwrap_or_default()].concat()
    }
}

static TYPES: LazyLock<[Patchable; 11]> = LazyLock::new(|| {
    [
        Patchable::of::<World>(),
        Patchable::of::<Tables>(),
        Patchable::of::<Guarded>(),
        Patchable::of::<Costly>(),
        Patchable::of::<Task>(),
        Patchable::of::<Chain>(),
        Patchable::of::<Tree>(),
        Patchable::of::<Script>(),
        Patchable::of::<Bulky>(),
        Patchable::of::<Soldier>(),
        Patchable::of::<Command>(),
    ]
});

pub fn run(input: &[u8]) {
    let Some((selector, settings, [patch, baseline])) = input::split(input) else { return };
    let patchable @ Patchable { subject, diff, apply, samples } = input::pick(&*TYPES, selector);
    let baseline: &[u8] = if (subject.recode)(&baseline).is_ok() { &baseline } else { &samples[0] };
    let patch =
        if settings & 1 == 1 { patch } else { patchable.with_check(baseline, &patch).into() };

    let (outcome, value) = apply(baseline, &patch, LIMITS).unwrap();
    if outcome.is_err_and(|error| error.kind() == ErrorKind::WrongBaseline) {
        return oracle::assert_same(&subject.graph, &value, baseline);
    }
    // Even after an error the value is valid, so an honest patch leads to it as well.
    let (outcome, replica) = apply(baseline, &diff(baseline, &value), PATCHED_LIMITS).unwrap();
    outcome.expect("an honest patch applies");
    oracle::assert_same(&subject.graph, &replica, &value);
    oracle::agree_with_value(&subject.graph, subject.fit, &value, &Ok(replica));
}

pub fn seed(selector: u8, rng: &mut Rng) -> Vec<u8> {
    let Patchable { subject, diff, .. } = input::pick(&*TYPES, selector);
    let baseline = subject.sample(rng);
    input::join(selector, 0, &[&diff(&baseline, &subject.sample(rng)), &baseline])
}
