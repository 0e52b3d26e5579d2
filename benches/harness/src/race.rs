//! Times the contenders of a row against each other.

use std::time::{Duration, Instant};

use crate::{Contender, Random, Role, heap};

/// Calls are repeated for at least this long, so that the clock's cost and grain do not show.
/// A shorter sample also catches the branch predictor part of the way through its training.
const SAMPLE: Duration = Duration::from_millis(1);
/// A message this long outgrows a core's own caches, and the shared cache takes it in only
/// over many passes: a copy's sixteenth can be several times as fast as its second.
const LARGE: usize = 4 << 20;
const LARGE_PASSES: usize = 16;
const LARGE_WARM_UP: Duration = Duration::from_millis(10);
/// A call that is slower than this on a large message gains little from more passes.
const MEMORY_BOUND: Duration = Duration::from_millis(2);
const PAGE: usize = 4096;
const ALIGNMENT: usize = 16;

/// What was measured of one contender.
pub struct Outcome {
    pub name: String,
    pub role: Role,
    pub len: usize,
    /// The median time of a call.
    pub seconds: f64,
    /// The heap's peak in the first call, which builds whatever the later ones reuse.
    pub cold_peak_bytes: usize,
    pub warm_allocations: usize,
}

/// The buffer that a row's contenders share.
struct Track {
    storage: Vec<u8>,
    len: usize,
}

impl Track {
    fn new(contenders: &[Contender]) -> Self {
        let longest = contenders.iter().map(|contender| contender.len).max();
        let len = longest.unwrap_or(0) + PAGE;
        // Not zeros, which the system would leave unmapped until a contender wrote there.
        let storage = vec![0xff; len + PAGE + ALIGNMENT];
        Self { storage, len }
    }

    /// The buffer, `shift` bytes along, with the contender's input in it.
    fn load(&mut self, contender: &Contender, shift: usize) -> &mut [u8] {
        let start = self.storage.as_ptr().align_offset(ALIGNMENT) + shift;
        let buffer = &mut self.storage[start..][..self.len];
        buffer[..contender.input.len()].copy_from_slice(&contender.input);
        buffer
    }
}

/// Gives each contender one turn a round, in an order that changes with the round.
pub fn race(mut contenders: Vec<Contender>, rounds: usize) -> Vec<Outcome> {
    let mut track = Track::new(&contenders);
    let mut entries: Vec<_> =
        contenders.iter_mut().map(|contender| Entry::warm_up(contender, &mut track)).collect();
    let mut order: Vec<_> = (0..entries.len()).collect();
    let mut random = Random::seeded(0);
    for _ in 0..rounds {
        // A copy's speed depends on where its two ends lie in their pages, so no one place decides.
        let shift = random.usize(..PAGE / ALIGNMENT) * ALIGNMENT;
        random.shuffle(&mut order);
        for &index in &order {
            entries[index].take_turn(&mut track, shift);
        }
    }
    entries.into_iter().map(|entry| entry.finish(&mut track)).collect()
}

/// Repeats one contender for a profiler, and returns the mean seconds of a call.
pub fn spin(mut contender: Contender, duration: Duration) -> f64 {
    let mut track = Track::new(std::slice::from_ref(&contender));
    let batch = Entry::warm_up(&mut contender, &mut track).calls;
    let buffer = track.load(&contender, 0);
    let (start, mut calls) = (Instant::now(), 0);
    while start.elapsed() < duration {
        (contender.repeat)(buffer, batch);
        calls += batch;
    }
    start.elapsed().as_secs_f64() / calls as f64
}

pub fn median(samples: &mut [f64]) -> f64 {
    samples.sort_by(f64::total_cmp);
    (samples[(samples.len() - 1) / 2] + samples[samples.len() / 2]) / 2.0
}

struct Entry<'a> {
    contender: &'a mut Contender,
    /// The calls in one sample.
    calls: u64,
    cold_peak_bytes: usize,
    samples: Vec<f64>,
}

impl<'a> Entry<'a> {
    fn warm_up(contender: &'a mut Contender, track: &mut Track) -> Self {
        let buffer = track.load(contender, 0);
        let cold_peak_bytes = heap::meter(|| (contender.repeat)(buffer, 1)).peak_bytes;
        // The second call may still grow what is reused, which would cut the samples short.
        (contender.repeat)(buffer, 1);
        let mut calls = 1;
        while time(contender, buffer, calls) < SAMPLE {
            calls *= 2;
        }
        Self { contender, calls, cold_peak_bytes, samples: Vec::new() }
    }

    fn take_turn(&mut self, track: &mut Track, shift: usize) {
        let buffer = track.load(self.contender, shift);
        self.settle_in(buffer);
        let elapsed = time(self.contender, buffer, self.calls);
        self.samples.push(elapsed.as_secs_f64() / self.calls as f64);
    }

    /// Makes untimed calls, so that the caches and the heap are not as the last contender left them.
    fn settle_in(&mut self, buffer: &mut [u8]) {
        heap::merge_free_blocks();
        let passes = if buffer.len() >= LARGE { LARGE_PASSES } else { 1 };
        let start = Instant::now();
        for pass in 0..passes {
            (self.contender.repeat)(buffer, 1);
            let elapsed = start.elapsed();
            if elapsed > LARGE_WARM_UP || (pass == 0 && elapsed > MEMORY_BOUND) {
                break;
            }
        }
    }

    fn finish(mut self, track: &mut Track) -> Outcome {
        let buffer = track.load(self.contender, 0);
        Outcome {
            warm_allocations: heap::meter(|| (self.contender.repeat)(buffer, 1)).allocations,
            name: self.contender.name.clone(),
            role: self.contender.role,
            len: self.contender.len,
            seconds: median(&mut self.samples),
            cold_peak_bytes: self.cold_peak_bytes,
        }
    }
}

fn time(contender: &mut Contender, buffer: &mut [u8], calls: u64) -> Duration {
    let start = Instant::now();
    (contender.repeat)(buffer, calls);
    start.elapsed()
}
