//! The locks that this thread's encodes hold, so that a cycle through one is an error, not a hang.

use core::cell::RefCell;
use core::ptr;
use std::sync::{TryLockError, TryLockResult};
use std::vec::Vec;

/// So many are listed with no allocation.
const NEAR: usize = 16;

struct Addresses {
    len: usize,
    near: [usize; NEAR],
    far: Vec<usize>,
}

std::thread_local! {
    static HELD: RefCell<Addresses> =
        const { RefCell::new(Addresses { len: 0, near: [0; NEAR], far: Vec::new() }) };
}

/// Keeps a lock on the list.
pub(super) struct Listed(());

impl Drop for Listed {
    fn drop(&mut self) {
        with_list(|held| {
            held.len -= 1;
            held.far.truncate(held.len.saturating_sub(NEAR));
        });
    }
}

/// `None` while the thread ends.
fn with_list<R>(work: impl FnOnce(&mut Addresses) -> R) -> Option<R> {
    HELD.try_with(|held| work(&mut held.borrow_mut())).ok()
}

/// Takes `lock`, from what an `attempt` gave or else with `wait`, which fails if it is poisoned.
pub(super) fn take<L, Guard>(
    lock: &L,
    attempt: TryLockResult<Guard>,
    wait: impl FnOnce() -> Option<Guard>,
    poisoned: &'static str,
) -> Result<(Guard, Listed), &'static str> {
    let address = ptr::from_ref(lock).addr();
    let is_held = |held: &mut Addresses| {
        held.near.iter().take(held.len).chain(&held.far).any(|other| *other == address)
    };
    let guard = match attempt {
        Ok(guard) => guard,
        Err(TryLockError::Poisoned(_)) => return Err(poisoned),
        Err(TryLockError::WouldBlock) if with_list(is_held) == Some(true) => {
            return Err("the value holds itself, through a lock");
        }
        Err(TryLockError::WouldBlock) => wait().ok_or(poisoned)?,
    };
    with_list(|held| {
        match held.near.get_mut(held.len) {
            Some(slot) => *slot = address,
            None => held.far.push(address),
        }
        held.len += 1;
    });
    Ok((guard, Listed(())))
}
