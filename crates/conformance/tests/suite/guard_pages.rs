//! Input and output flush against pages that cannot be touched: one byte too far is a crash.

use unishift_conformance::formats;
use unishift_scalar::Form;
use unishift_simd::Backend;

/// A multiple of every page size in use.
const PAGE: usize = 1 << 16;

/// A page between two inaccessible ones.
fn guarded_page() -> &'static mut [u8] {
    let flags = libc::MAP_PRIVATE | libc::MAP_ANONYMOUS;
    // SAFETY: the mapping is new and never unmapped, and only its middle page, once it is
    // accessible, becomes a slice.
    unsafe {
        let start = libc::mmap(std::ptr::null_mut(), 3 * PAGE, libc::PROT_NONE, flags, -1, 0);
        assert_ne!(start, libc::MAP_FAILED);
        assert_eq!(libc::mprotect(start.add(PAGE), PAGE, libc::PROT_READ | libc::PROT_WRITE), 0);
        std::slice::from_raw_parts_mut(start.add(PAGE).cast(), PAGE)
    }
}

fn edge(page: &mut [u8], len: usize, at_end: bool) -> &mut [u8] {
    if at_end { &mut page[PAGE - len..] } else { &mut page[..len] }
}

#[test]
fn no_kernel_reaches_outside_its_slices() {
    let (input_page, output_page) = (guarded_page(), guarded_page());
    for format in formats() {
        for (pattern, len) in ["a", "я ", "語の", "aé語🙈"]
            .into_iter()
            .flat_map(|pattern| (0..400).step_by(3).map(move |len| (pattern, len)))
        {
            let text = format.restrict(&pattern.chars().cycle().take(len).collect::<String>());
            let (bytes, units): (_, Vec<u16>) =
                (format.encode(&text), text.encode_utf16().collect());
            for (backend, at_end) in
                Backend::available().flat_map(|backend| [(backend, false), (backend, true)])
            {
                let input = edge(input_page, bytes.len(), at_end);
                input.copy_from_slice(&bytes);
                let sizes = [
                    text.len(),
                    2 * units.len(),
                    2 * units.len(),
                    4 * text.chars().count(),
                    4 * text.chars().count(),
                ];
                for (form, size) in Form::ALL.into_iter().zip(sizes) {
                    for room in [size, PAGE] {
                        let output = edge(output_page, room, at_end);
                        assert_eq!(
                            format.decode_into(backend, form, input, 0, output),
                            (size, vec![])
                        );
                    }
                }
                let input: &mut [u16] =
                    bytemuck::cast_slice_mut(edge(input_page, 2 * units.len(), at_end));
                input.copy_from_slice(&units);
                for room in [bytes.len(), PAGE] {
                    assert_eq!(
                        format.encode_into(backend, input, 0, edge(output_page, room, at_end)),
                        bytes.len()
                    );
                }
            }
        }
    }
}
