//! Holding the program still while a signal ends it. Otherwise the loss of its temporary files would
//! be reported as errors, and give the exit status.

use std::sync::atomic::{AtomicBool, Ordering};

static HAS_BEGUN: AtomicBool = AtomicBool::new(false);

pub fn begin() {
    HAS_BEGUN.store(true, Ordering::SeqCst);
}

/// Never returns once the ending has begun.
pub fn give_way() {
    while HAS_BEGUN.load(Ordering::SeqCst) {
        std::thread::park();
    }
}
