//! The library inside its caller's rayon pool.

use std::collections::HashSet;
use std::io::{self, Read, Write};
use std::sync::mpsc;
use std::thread::ThreadId;
use std::time::Duration;

use rayon::prelude::*;
use unishift::{Converter, Encoding};

/// Sums in parallel the bytes that pass through it.
struct Summing<T>(T, u64);

impl<T> Summing<T> {
    fn add(&mut self, bytes: &[u8]) {
        let sum = |part: &[u8]| part.iter().map(|&byte| u64::from(byte)).sum::<u64>();
        self.1 += bytes.par_chunks(64).map(sum).sum::<u64>();
    }
}

impl Write for Summing<()> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.add(bytes);
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

impl Read for Summing<&[u8]> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.0.read(buffer).inspect(|&len| self.add(&buffer[..len]))
    }
}

fn converter() -> Converter {
    Converter::new(Encoding::UTF_8, Encoding::UTF_16LE).threads(4).chunk_size(4096)
}

/// The limit only turns a hang into a failure.
fn in_a_pool<T: Send + 'static>(work: impl FnOnce() -> T + Send + 'static) -> T {
    let (sender, receiver) = mpsc::channel();
    std::thread::spawn(move || {
        sender.send(rayon::ThreadPoolBuilder::new().num_threads(4).build().unwrap().install(work))
    });
    receiver.recv_timeout(Duration::from_secs(120)).expect("no deadlock")
}

#[test]
fn a_reader_and_a_writer_may_use_the_pool_that_the_conversion_runs_in() {
    const LEN: usize = 200_000;
    let sum = |number: usize| {
        let (input, mut session) = (vec![1; LEN], converter().session(Summing((), 0)).unwrap());
        match number % 2 {
            0 => session.append(&input).unwrap(),
            _ => session.append_reader(Summing(&input[..], 0)).unwrap(),
        };
        session.finish().unwrap().1
    };
    for at_once in [1, 2, 8].repeat(30) {
        let sums: Vec<_> = in_a_pool(move || (0..at_once).into_par_iter().map(sum).collect());
        assert_eq!(sums, vec![LEN as u64; at_once]);
    }
}

#[test]
fn idle_threads_of_the_pool_help() {
    in_a_pool(|| {
        let mut writers = HashSet::<ThreadId>::new();
        while writers.len() < 2 {
            let note = |_| _ = writers.insert(std::thread::current().id());
            converter()
                .session(io::sink())
                .unwrap()
                .on_progress(note)
                .append(&[1; 1 << 20])
                .unwrap();
        }
    });
}
