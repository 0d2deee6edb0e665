//! Letting threads through in the order of their chunks.

use std::ops::{Deref, DerefMut};
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Condvar, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use crate::sync::lock;

const CLOSED: u64 = u64::MAX;
/// Waking a thread takes about as long as writing a chunk, so the next in line stays awake this long.
const PATIENCE: Duration = Duration::from_micros(500);

/// Gives `T` to chunk 0, then to chunk 1, and so on.
pub(super) struct Turnstile<T> {
    turn: AtomicU64,
    state: Mutex<T>,
    sleepers: Mutex<usize>,
    moved: Condvar,
}

/// Dropping it admits the next chunk.
pub(super) struct Turn<'a, T> {
    state: MutexGuard<'a, T>,
    // Dropped after the lock is released.
    _admit_next: Admit<'a, T>,
}

struct Admit<'a, T>(&'a Turnstile<T>, u64);

impl<T> Turnstile<T> {
    pub fn new(first: u64, state: T) -> Self {
        Self {
            turn: first.into(),
            state: state.into(),
            sleepers: Mutex::default(),
            moved: Condvar::new(),
        }
    }

    pub fn is_turn(&self, index: u64) -> bool {
        self.turn.load(Ordering::Acquire) == index
    }

    pub fn is_closed(&self) -> bool {
        self.is_turn(CLOSED)
    }

    /// Waits for the chunks before `index`. False if the turnstile was closed.
    pub fn wait(&self, index: u64) -> bool {
        if self.is_turn(index) {
            return true;
        }
        let start = Instant::now();
        loop {
            let turn = self.turn.load(Ordering::Acquire);
            if turn >= index {
                return turn != CLOSED;
            }
            if turn + 1 == index && start.elapsed() < PATIENCE {
                std::thread::yield_now();
                continue;
            }
            let mut sleepers = lock(&self.sleepers);
            if self.is_turn(turn) {
                *sleepers += 1;
                *self.moved.wait(sleepers).unwrap_or_else(PoisonError::into_inner) -= 1;
            }
        }
    }

    pub fn enter(&self, index: u64) -> Option<Turn<'_, T>> {
        self.wait(index)
            .then(|| Turn { state: lock(&self.state), _admit_next: Admit(self, index + 1) })
    }

    /// The state as it is between turns, whosever they are.
    pub fn peek(&self) -> MutexGuard<'_, T> {
        lock(&self.state)
    }

    /// Turns away every chunk that has not entered.
    pub fn close(&self) {
        self.move_to(CLOSED);
    }

    pub fn into_inner(self) -> T {
        self.state.into_inner().unwrap_or_else(PoisonError::into_inner)
    }

    fn move_to(&self, turn: u64) {
        self.turn.fetch_max(turn, Ordering::AcqRel);
        if *lock(&self.sleepers) > 0 {
            self.moved.notify_all();
        }
    }
}

impl<T> Drop for Admit<'_, T> {
    fn drop(&mut self) {
        self.0.move_to(self.1);
    }
}

impl<T> Deref for Turn<'_, T> {
    type Target = T;

    fn deref(&self) -> &T {
        &self.state
    }
}

impl<T> DerefMut for Turn<'_, T> {
    fn deref_mut(&mut self) -> &mut T {
        &mut self.state
    }
}
