//! A progress bar on standard error, if that is a terminal and the work is long.

use std::cell::Cell;
use std::io::{self, IsTerminal};
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError, Sender};
use std::thread::{self, JoinHandle};
use std::time::Duration;

use indicatif::{ProgressBar, ProgressStyle};
use serial_cli::text::Printable;

use crate::output;

const DELAY: Duration = Duration::from_millis(500);
const REDRAW: Duration = Duration::from_millis(100);

/// Dropping it clears the bar.
pub struct Progress {
    bytes: Arc<Bytes>,
    /// The thread that draws, which ends when the sender is dropped.
    painter: Cell<Option<(Sender<()>, JoinHandle<()>)>>,
}

#[derive(Default)]
struct Bytes {
    done: AtomicUsize,
    /// Zero until it is known.
    total: AtomicUsize,
}

impl Progress {
    pub fn start(label: &str) -> Self {
        let bytes = Arc::<Bytes>::default();
        let painter = io::stderr().is_terminal().then(|| {
            let (label, bytes) = (Printable(label).to_string(), bytes.clone());
            let (sender, stop) = mpsc::channel();
            Some((sender, thread::Builder::new().spawn(move || paint(label, &bytes, &stop)).ok()?))
        });
        Self { bytes, painter: Cell::new(painter.flatten()) }
    }

    /// Sets the size of the work, and gives the counter of how much of it is done.
    pub fn counter(&self, total: usize) -> &AtomicUsize {
        self.bytes.total.store(total, Relaxed);
        &self.bytes.done
    }

    /// Clears the bar for good, unless the output cannot get mixed up with it.
    pub fn make_way(&self) {
        if !output::is_file() {
            self.stop();
        }
    }

    fn stop(&self) {
        if let Some((sender, painter)) = self.painter.take() {
            drop(sender);
            let _ = painter.join();
        }
    }
}

impl Drop for Progress {
    fn drop(&mut self) {
        self.stop();
    }
}

fn paint(label: String, bytes: &Bytes, stop: &Receiver<()>) {
    let goes_on = |wait| stop.recv_timeout(wait) == Err(RecvTimeoutError::Timeout);
    if !goes_on(DELAY) {
        return;
    }
    let style = |template| ProgressStyle::with_template(template).expect("the template is valid");
    let bar = ProgressBar::no_length().with_style(style("{msg} {spinner} {elapsed}"));
    bar.set_message(label);
    while goes_on(REDRAW) {
        if let (total @ 1.., None) = (bytes.total.load(Relaxed), bar.length()) {
            bar.set_style(style("{msg} {wide_bar} {bytes}/{total_bytes}, {eta} left"));
            bar.set_length(total as u64);
        }
        bar.set_position(bytes.done.load(Relaxed) as u64);
        bar.tick();
    }
    bar.finish_and_clear();
}
