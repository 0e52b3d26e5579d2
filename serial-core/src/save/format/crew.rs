//! Sharing the blocks of a payload among threads, with the results in order.

use crate::error::{Error, Result};

/// Does jobs, which it takes from a source that all workers share.
pub(crate) trait Worker<Source> {
    type Job;
    type Done: Send;

    /// No other worker runs this meanwhile.
    fn take(&mut self, source: &mut Source) -> Option<Self::Job>;

    fn work(&mut self, job: Self::Job) -> Result<Self::Done>;
}

/// How many threads to give so many jobs, the caller's included.
pub(crate) fn size_for(jobs: usize) -> usize {
    // Each holds a few jobs' worth of memory, which must stay a small part of a large payload.
    let affordable = (jobs / 32).clamp(4, 32);
    jobs.min(affordable).min(threads::cores())
}

/// Runs all the jobs of `source` on up to `size` threads, and hands `emit` each result in order.
///
/// The caller's own worker stands in for any that cannot be started or hired.
pub(crate) fn run<S: Send, W: Worker<S>, E: From<Error>>(
    mut source: S,
    size: usize,
    mut own: W,
    hire: &(dyn Fn() -> Result<W> + Sync),
    emit: &mut dyn FnMut(W::Done) -> Result<(), E>,
) -> Result<(), E> {
    #[cfg(feature = "std")]
    if size > 1 {
        return threads::run(source, size, own, hire, emit);
    }
    _ = (size, hire);
    while let Some(job) = own.take(&mut source) {
        emit(own.work(job)?)?;
    }
    Ok(())
}

#[cfg(not(feature = "std"))]
mod threads {
    pub(super) fn cores() -> usize {
        1
    }
}

#[cfg(feature = "std")]
mod threads {
    use alloc::vec::Vec;
    use std::sync::mpsc::{Receiver, sync_channel};
    use std::sync::{Condvar, LazyLock, Mutex, MutexGuard};
    use std::thread;

    use super::{Error, Result, Worker};
    use crate::error::ErrorKind;

    pub(super) fn cores() -> usize {
        static CORES: LazyLock<usize> =
            LazyLock::new(|| thread::available_parallelism().map_or(1, |cores| cores.get()));
        *CORES
    }

    struct Board<S, D> {
        /// `None` once the caller has left.
        source: Option<S>,
        /// The jobs that helpers have taken since the caller last looked.
        taken: Vec<Receiver<Result<D>>>,
    }

    struct Crew<S, D> {
        board: Mutex<Board<S, D>>,
        has_room: Condvar,
    }

    /// Sends the helpers home, however the caller leaves.
    struct Dismissal<'a, S, D>(&'a Crew<S, D>);

    impl<S, D> Drop for Dismissal<'_, S, D> {
        fn drop(&mut self) {
            if let Ok(mut board) = self.0.board.lock() {
                board.source = None;
            }
            self.0.has_room.notify_all();
        }
    }

    pub(super) fn run<S: Send, W: Worker<S>, E: From<Error>>(
        source: S,
        size: usize,
        mut own: W,
        hire: &(dyn Fn() -> Result<W> + Sync),
        emit: &mut dyn FnMut(W::Done) -> Result<(), E>,
    ) -> Result<(), E> {
        let board = Mutex::new(Board { source: Some(source), taken: Vec::new() });
        let crew = &Crew { board, has_room: Condvar::new() };
        let lost = || Error::new(ErrorKind::Io, "a thread that worked on the save has panicked");
        thread::scope(|scope| {
            let _dismissal = Dismissal(crew);
            for _ in 1..size {
                let help = move || help(crew, hire().ok()?, 2 * size);
                _ = thread::Builder::new().name("serial-save".into()).spawn_scoped(scope, help);
            }
            loop {
                let mut board = lock(&crew.board).ok_or_else(lost)?;
                let job = board.source.as_mut().and_then(|source| own.take(source));
                let earlier = core::mem::take(&mut board.taken);
                drop(board);
                crew.has_room.notify_all();
                let done = job.map(|job| own.work(job));
                for result in earlier {
                    emit(receive(&result).ok_or_else(lost)??)?;
                }
                let Some(done) = done else { return Ok(()) };
                emit(done?)?;
            }
        })
    }

    fn help<S, W: Worker<S>>(crew: &Crew<S, W::Done>, mut worker: W, most: usize) -> Option<()> {
        loop {
            let must_wait = |it: &mut Board<_, _>| it.taken.len() >= most && it.source.is_some();
            let mut board = crew.has_room.wait_while(lock(&crew.board)?, must_wait).ok()?;
            let (job, (sender, receiver)) = (worker.take(board.source.as_mut()?)?, sync_channel(1));
            board.taken.push(receiver);
            drop(board);
            sender.send(worker.work(job)).ok()?;
        }
    }

    /// A job takes about as long as a sleeping thread does to wake, so a thread first tries a while.
    fn soon<T>(attempt: impl Fn() -> Option<T>) -> Option<T> {
        attempt().or_else(|| (0..1000).inspect(|_| thread::yield_now()).find_map(|_| attempt()))
    }

    fn lock<T>(mutex: &Mutex<T>) -> Option<MutexGuard<'_, T>> {
        soon(|| mutex.try_lock().ok()).or_else(|| mutex.lock().ok())
    }

    fn receive<T>(receiver: &Receiver<T>) -> Option<T> {
        soon(|| receiver.try_recv().ok()).or_else(|| receiver.recv().ok())
    }
}
