//! The thread that compresses, writes, reads and decodes. It does one job at a time, in order.
//! Where there are no threads, as in a browser, each job is done as it is started.

use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::sync::mpsc::{Receiver, Sender, channel};
use std::thread::{self, JoinHandle};

use bevy_ecs::world::World;
use bevy_platform::cell::SyncCell;

/// What a job leaves for the main thread to do.
pub(crate) type Finish = Box<dyn FnOnce(&mut World) + Send>;

type Job = Box<dyn FnOnce() + Send>;

pub(crate) struct Worker {
    /// `None` until the first job, and for as long as no thread can be started.
    thread: Option<(Sender<Job>, JoinHandle<()>)>,
    report: Sender<thread::Result<Finish>>,
    reports: SyncCell<Receiver<thread::Result<Finish>>>,
    /// The jobs whose reports have not been taken.
    unfinished: usize,
}

impl Worker {
    pub(crate) fn new() -> Self {
        let (report, reports) = channel();
        Self { thread: None, report, reports: SyncCell::new(reports), unfinished: 0 }
    }

    pub(crate) fn is_busy(&self) -> bool {
        self.unfinished > 0
    }

    pub(crate) fn start(&mut self, job: impl FnOnce() -> Finish + Send + 'static) {
        let report = self.report.clone();
        let job: Job = Box::new(move || _ = report.send(catch_unwind(AssertUnwindSafe(job))));
        self.unfinished += 1;
        self.thread = self.thread.take().or_else(spawn);
        match &self.thread {
            Some((jobs, _)) => jobs.send(job).unwrap_or_else(|unsent| unsent.0()),
            None => job(),
        }
    }

    /// Blocks until the thread has done its jobs. What they leave to do stays.
    pub(crate) fn wait_for_jobs(&self) {
        if let Some((jobs, _)) = self.thread.as_ref().filter(|_| self.is_busy()) {
            let (done, is_done) = channel::<()>();
            _ = jobs.send(Box::new(move || drop(done)));
            _ = is_done.recv();
        }
    }

    /// What the oldest job has left to do, once it is done. A panic in it goes on from here.
    pub(crate) fn take_finished(&mut self, blocks: bool) -> Option<Finish> {
        let (blocks, reports) = (blocks && self.is_busy(), self.reports.get());
        let report = if blocks { reports.recv().ok() } else { reports.try_recv().ok() }?;
        self.unfinished -= 1;
        Some(report.unwrap_or_else(|panic| resume_unwind(panic)))
    }
}

fn spawn() -> Option<(Sender<Job>, JoinHandle<()>)> {
    // As much as a main thread has, on which the same values are encoded.
    const STACK: usize = 8 << 20;

    let (jobs, queue) = channel::<Job>();
    let builder = thread::Builder::new().name("saves".into()).stack_size(STACK);
    let thread = builder.spawn(move || queue.into_iter().for_each(|job| job())).ok()?;
    Some((jobs, thread))
}

/// An app that is dropped with no `AppExit`, as in a panic, still gets its saves written.
impl Drop for Worker {
    fn drop(&mut self) {
        if let Some((jobs, thread)) = self.thread.take() {
            drop(jobs);
            _ = thread.join();
        }
    }
}
