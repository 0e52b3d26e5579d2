//! Starts runs, and tries other dummies until one gets through.

use core::panic::AssertUnwindSafe;
use serde::de::DeserializeOwned;

use super::dummy::{Dummies, Place};
use super::probe::Probe;
use super::run::{Findings, Run, Task, Turn};
use super::stop::Stop;
use super::witness::Witness;

pub(super) struct Runner {
    root: for<'r> fn(&mut Run<'r>, &'r [Turn]) -> Result<(), Stop>,
    dummies: Dummies,
}

impl Runner {
    /// The most times that one task is tried with other dummies.
    const MOST_TRIES: usize = 256;

    pub(super) fn of<T: serde::Serialize + DeserializeOwned>() -> Self {
        fn root<'r, T: serde::Serialize + DeserializeOwned>(
            run: &mut Run<'r>,
            route: &'r [Turn],
        ) -> Result<(), Stop> {
            let value = run.enter(Place::ROOT, Some(route), false, |probe: Probe<'_, 'r>| {
                T::deserialize(probe)
            })?;
            if run.completes && run.task.is_none() {
                run.findings.sample = Some(Witness::of(&value));
            }
            Ok(())
        }
        Self { root: root::<T>, dummies: Dummies::default() }
    }

    pub(super) fn run(&mut self, route: &[Turn], task: Task<'_>) -> Findings {
        self.try_dummies(route, task, false)
    }

    /// What `Serialize` writes of a whole value that has been through `task`, if one can be made.
    pub(super) fn sample(&mut self, route: &[Turn], task: Task<'_>) -> Option<Witness> {
        self.try_dummies(route, task, true).sample
    }

    fn try_dummies(&mut self, route: &[Turn], task: Task<'_>, completes: bool) -> Findings {
        let mut best = Findings::default();
        for _ in 0..Self::MOST_TRIES {
            self.dummies.start();
            let (findings, wanted) =
                (Findings::default(), if let Task::Members(count) = task { count } else { 1 });
            let mut run = Run {
                dummies: &mut self.dummies,
                task: Some(task),
                completes,
                findings,
                is_over: false,
                wanted,
            };
            let outcome =
                std::panic::catch_unwind(AssertUnwindSafe(|| (self.root)(&mut run, route)));
            let Run { findings, is_over, .. } = run;
            if is_over || findings.sightings.len() >= best.sightings.len() {
                best = findings;
            }
            match outcome {
                Ok(Err(stop)) if !is_over && self.dummies.try_others(stop) => {}
                Err(_) if !is_over => return self.dummies.after_panic(best),
                _ => break,
            }
        }
        best
    }
}
