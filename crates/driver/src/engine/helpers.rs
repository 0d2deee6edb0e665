//! The threads that help the calling one.
//!
//! Called on a rayon thread, a conversion borrows its helpers from that pool. A helper waits for
//! turns, and rayon runs jobs on the stack of a thread that is itself waiting. So if the caller's
//! writer uses rayon, a helper could start on top of the very work that it then waits for. Such work
//! exists only while some conversion is inside its caller's code, so a borrowed helper that starts at
//! such a time goes away again, and the lead asks for it anew after its next chunk.

use std::sync::OnceLock;
use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::SeqCst;
use std::thread;

/// How many threads of the process are inside a caller's reader, writer or callback.
static IN_CALLERS_CODE: AtomicUsize = AtomicUsize::new(0);

/// Runs code that is not ours, and may use rayon.
pub(crate) fn callers_code<T>(run: impl FnOnce() -> T) -> T {
    struct Leave;
    impl Drop for Leave {
        fn drop(&mut self) {
            IN_CALLERS_CODE.fetch_sub(1, SeqCst);
        }
    }
    IN_CALLERS_CODE.fetch_add(1, SeqCst);
    let _leave = Leave;
    run()
}

/// Runs `lead` here and `help` on up to `helpers` other threads. A helper that starts late, or never,
/// only finds less to do. `lead` calls its argument between chunks.
pub(super) fn with_helpers(helpers: usize, help: &(dyn Fn() + Sync), lead: impl FnOnce(&dyn Fn())) {
    if helpers == 0 {
        return lead(&|| {});
    }
    if rayon::current_thread_index().is_none() {
        let have_all_started = &OnceLock::new();
        return thread::scope(|scope| {
            let help = move || {
                if *have_all_started.wait() {
                    help()
                }
            };
            let start = |_| thread::Builder::new().spawn_scoped(scope, help).ok();
            let mut started: Vec<_> = (0..helpers).map_while(start).collect();
            // If one cannot start, the others' stacks may hold the memory that the work needs.
            if !*have_all_started.get_or_init(|| started.len() == helpers) {
                started.drain(..).for_each(|helper| drop(helper.join()));
            }
            lead(&|| {});
            for helper in started {
                helper.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic));
            }
        });
    }
    let wanted = &AtomicUsize::new(helpers);
    rayon::in_place_scope(|scope| {
        lead(&|| {
            for _ in 0..wanted.swap(0, SeqCst) {
                scope.spawn(move |_| match IN_CALLERS_CODE.load(SeqCst) {
                    0 => help(),
                    _ => drop(wanted.fetch_add(1, SeqCst)),
                });
            }
        });
    });
}
