//! Replays.

mod damage;
mod playing;
mod processes;
mod recording;
mod support;
mod watching;
