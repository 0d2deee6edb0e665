//! Mapped input that survives the file's shrinking.
//!
//! Touching a page beyond a file's end raises SIGBUS. The handler here puts zero pages in the place
//! of that mapping and marks it, and the engine asks for the mark before it writes anything.

use std::ffi::{c_int, c_void};
use std::fs::File;
use std::io::{self, Seek, SeekFrom};
use std::ops::Range;
use std::sync::OnceLock;
use std::sync::atomic::Ordering::SeqCst;
use std::sync::atomic::{AtomicBool, AtomicUsize};

use memmap2::{Mmap, MmapOptions, UncheckedAdvice};

/// Under this size, reading costs less than mapping.
const MIN_LEN: u64 = 1 << 20;
/// Pages are given back in stretches this long, since each call interrupts the other threads.
const RELEASE_STEP: u64 = 8 << 20;
/// A multiple of every page size. Mapping from such an offset makes the map start on a page.
const ALIGNMENT: u64 = 1 << 16;

/// A mapping's addresses, for the handler. It is free while `start` is 0, and in force while `len` is not.
struct Slot {
    start: AtomicUsize,
    len: AtomicUsize,
    faulted: AtomicBool,
}

static SLOTS: [Slot; 256] = [const {
    Slot { start: AtomicUsize::new(0), len: AtomicUsize::new(0), faulted: AtomicBool::new(false) }
}; 256];
static PREVIOUS: OnceLock<Option<libc::sigaction>> = OnceLock::new();

/// The rest of a file, in memory.
pub(crate) struct Mapping<'a> {
    map: Mmap,
    /// Bytes of the map before the file's position.
    skipped: usize,
    file: &'a File,
    file_len: u64,
    slot: &'static Slot,
}

impl<'a> Mapping<'a> {
    /// Maps `file` from its position and moves that to the end; or does nothing, if the file is
    /// small or cannot be mapped.
    pub fn new(mut file: &'a File) -> Option<Self> {
        let file_len = file
            .metadata()
            .ok()
            .filter(|metadata| metadata.is_file() && metadata.len() >= MIN_LEN)?
            .len();
        let position = file.stream_position().ok().filter(|&position| position < file_len)?;
        PREVIOUS.get_or_init(install_handler).as_ref()?;
        let start = position - position % ALIGNMENT;
        let len = usize::try_from(file_len - start).ok()?;
        // SAFETY: another process could change the file under the map, which Rust does not allow of
        // a slice. The bytes are only ever read as untrusted input, by safe code that checks its
        // bounds, so the worst outcome is wrong text. Shrinking is caught by the handler.
        let map = unsafe { MmapOptions::new().offset(start).len(len).map(file) }.ok()?;
        let claim = |slot: &&Slot| {
            slot.start.compare_exchange(0, map.as_ptr() as usize, SeqCst, SeqCst).is_ok()
        };
        let slot = SLOTS.iter().find(claim)?;
        slot.faulted.store(false, SeqCst);
        slot.len.store(len, SeqCst);
        let mapping = Self { map, skipped: (position - start) as usize, file, file_len, slot };
        file.seek(SeekFrom::Start(file_len)).ok().map(|_| mapping)
    }

    pub fn bytes(&self) -> &[u8] {
        &self.map[self.skipped..]
    }

    /// Fails if what has been read may not be the file's content.
    pub fn check(&self) -> io::Result<()> {
        // The rest of a shrunken file's last page reads as zeros, without a fault.
        if self.file.metadata()?.len() < self.file_len {
            Err(io::Error::new(
                io::ErrorKind::UnexpectedEof,
                "the file shrank while it was being read",
            ))
        } else if self.slot.faulted.load(SeqCst) {
            Err(io::Error::other("the file shrank, or its disk failed, while it was being read"))
        } else {
            Ok(())
        }
    }

    /// Takes pages well behind `done` out of this process's memory; they stay in the page cache.
    pub fn release_behind(&self, done: Range<u64>) {
        // Trailing by a megabyte spares the history of the chunks still in flight.
        let step =
            |offset: u64| (offset.saturating_sub(1 << 20) / RELEASE_STEP * RELEASE_STEP) as usize;
        let (start, end) = (step(done.start), step(done.end));
        if start < end {
            // SAFETY: the map is shared and read-only, so a page that is touched again comes back
            // with the same content.
            let _ = unsafe {
                self.map.unchecked_advise_range(UncheckedAdvice::DontNeed, start, end - start)
            };
        }
    }
}

impl Drop for Mapping<'_> {
    fn drop(&mut self) {
        self.slot.len.store(0, SeqCst);
        self.slot.start.store(0, SeqCst);
    }
}

/// Returns the action that was in force.
fn install_handler() -> Option<libc::sigaction> {
    // SAFETY: all zeros is a valid `sigaction`, both pointers are to live ones, and `on_bus_error`
    // has the signature that `SA_SIGINFO` asks for.
    unsafe {
        let (mut action, mut previous): (libc::sigaction, libc::sigaction) = std::mem::zeroed();
        action.sa_sigaction = on_bus_error as *const () as usize;
        action.sa_flags = libc::SA_SIGINFO | libc::SA_ONSTACK;
        (libc::sigaction(libc::SIGBUS, &action, &mut previous) == 0).then_some(previous)
    }
}

extern "C" fn on_bus_error(signal: c_int, info: *mut libc::siginfo_t, context: *mut c_void) {
    // SAFETY: with `SA_SIGINFO` the kernel passes a valid `siginfo_t`.
    let address = unsafe { (*info).si_addr() } as usize;
    for slot in &SLOTS {
        let (start, len) = (slot.start.load(SeqCst), slot.len.load(SeqCst));
        if address.wrapping_sub(start) < len && slot.start.load(SeqCst) == start {
            slot.faulted.store(true, SeqCst);
            let flags =
                libc::MAP_PRIVATE | libc::MAP_ANONYMOUS | libc::MAP_FIXED | libc::MAP_NORESERVE;
            // SAFETY: the range is exactly one of our maps, which is alive, since this thread was
            // reading it; its owner unmaps the replacement in the same way.
            if unsafe { libc::mmap(start as *mut c_void, len, libc::PROT_READ, flags, -1, 0) }
                != libc::MAP_FAILED
            {
                return;
            }
        }
    }
    pass_on(signal, info, context);
}

fn pass_on(signal: c_int, info: *mut libc::siginfo_t, context: *mut c_void) {
    type WithInfo = extern "C" fn(c_int, *mut libc::siginfo_t, *mut c_void);
    let previous = PREVIOUS
        .get()
        .and_then(Option::as_ref)
        .filter(|action| ![libc::SIG_DFL, libc::SIG_IGN].contains(&action.sa_sigaction));
    // SAFETY: a handler other than the two constants is a function, with the signature that its
    // flags say. `signal` and `raise` may be called from a handler.
    unsafe {
        match previous {
            Some(action) if action.sa_flags & libc::SA_SIGINFO != 0 => {
                std::mem::transmute::<usize, WithInfo>(action.sa_sigaction)(signal, info, context);
            }
            Some(action) => {
                std::mem::transmute::<usize, extern "C" fn(c_int)>(action.sa_sigaction)(signal)
            }
            None => {
                libc::signal(signal, libc::SIG_DFL);
                libc::raise(signal);
            }
        }
    }
}
