//! The encoding of the environment's locale.

pub(super) fn encoding_name() -> String {
    let locale = ["LC_ALL", "LC_CTYPE", "LANG"]
        .into_iter()
        .filter_map(|name| std::env::var(name).ok())
        .find(|locale| !locale.is_empty());
    // A name that says it is believed, even if that locale is not installed.
    let stated = locale
        .as_deref()
        .and_then(|locale| locale.split('@').next()?.split_once('.'))
        .filter(|(_, name)| !name.is_empty());
    stated.map_or_else(ask_system, |(_, name)| name.to_owned())
}

#[cfg(windows)]
fn ask_system() -> String {
    // SAFETY: `GetACP` has no preconditions.
    format!("cp{}", unsafe { windows_sys::Win32::Globalization::GetACP() })
}

#[cfg(not(any(unix, windows)))]
fn ask_system() -> String {
    "utf-8".into()
}

/// Asks without putting the locale in force.
#[cfg(unix)]
fn ask_system() -> String {
    use std::ffi::{CStr, c_char};
    unsafe extern "C" {
        /// POSIX has it, but the `libc` crate only for Linux.
        fn nl_langinfo_l(item: libc::nl_item, locale: libc::locale_t) -> *const c_char;
    }
    // SAFETY: the name is a C string, and what `nl_langinfo_l` returns is one until the locale is freed.
    unsafe {
        let locale = libc::newlocale(libc::LC_CTYPE_MASK, c"".as_ptr(), std::ptr::null_mut());
        if locale.is_null() {
            return "ascii".into();
        }
        let name =
            CStr::from_ptr(nl_langinfo_l(libc::CODESET, locale)).to_string_lossy().into_owned();
        libc::freelocale(locale);
        name
    }
}
