//! Files and folders that only their owner can open, from the moment that they exist.

use std::fs::File;
use std::io::{self, ErrorKind};
use std::os::windows::io::{AsRawHandle, FromRawHandle, HandleOrInvalid, OwnedHandle};
use std::path::Path;
use std::ptr::null_mut;

use windows_sys::Win32::Foundation::{GENERIC_READ, GENERIC_WRITE};
use windows_sys::Win32::Security::Authorization::{
    ConvertSidToStringSidW, ConvertStringSecurityDescriptorToSecurityDescriptorW, SDDL_REVISION_1,
};
use windows_sys::Win32::Security::{
    GetTokenInformation, SECURITY_ATTRIBUTES, SECURITY_MAX_SID_SIZE, TOKEN_QUERY, TOKEN_USER,
    TokenUser,
};
use windows_sys::Win32::Storage::FileSystem::*;
use windows_sys::Win32::System::Threading::{GetCurrentProcess, OpenProcessToken};

use super::system::{LocalMemory, check, wide_path};
use crate::files::portable;

/// Stands for whoever owns the file. A server may know the user by another account than this machine does.
const OWNER_RIGHTS: &str = "S-1-3-4";

pub(crate) fn create_new(path: &Path, private: bool) -> io::Result<File> {
    if private { create_private(path, FILE_ATTRIBUTE_NORMAL) } else { File::create_new(path) }
}

/// While it is open nobody else can read it, which covers the moment in which it is given another list.
pub(super) fn create_private(path: &Path, flags: u32) -> io::Result<File> {
    create_sharing(path, flags, FILE_SHARE_DELETE)
}

pub(crate) fn open_private_log(path: &Path) -> io::Result<File> {
    // Other runs may open it at any moment.
    let sharing = FILE_SHARE_READ | FILE_SHARE_WRITE | FILE_SHARE_DELETE;
    match create_sharing(path, FILE_ATTRIBUTE_NORMAL, sharing) {
        Err(error) if error.kind() != ErrorKind::AlreadyExists => Err(error),
        _ => portable::open_private_log(path),
    }
}

fn create_sharing(path: &Path, flags: u32, sharing: u32) -> io::Result<File> {
    let path = wide_path(path)?;
    let create = |rights: u32, descriptor: &LocalMemory| {
        // SAFETY: the path ends in NUL, and the descriptor is null or one that the system wrote. The
        // result is a new handle or the invalid one.
        let created = unsafe {
            HandleOrInvalid::from_raw_handle(CreateFileW(
                path.as_ptr(),
                GENERIC_READ | GENERIC_WRITE | rights,
                sharing,
                &attributes_with(descriptor),
                CREATE_NEW,
                flags | FILE_FLAG_OPEN_REPARSE_POINT,
                null_mut(),
            ))
        };
        OwnedHandle::try_from(created).map(File::from).map_err(|_| io::Error::last_os_error())
    };
    match create(WRITE_DAC, &owner_only("")?) {
        // On a share where nobody may change lists, it would stay private for good.
        Err(error) if error.kind() == ErrorKind::PermissionDenied => {
            create(0, &LocalMemory::default())
        }
        created => created,
    }
}

pub(crate) fn create_private_folder(path: &Path) -> io::Result<()> {
    let path = wide_path(path)?;
    // The files and folders in it inherit the list.
    let descriptor = owner_only("OICI")?;
    // SAFETY: the path ends in NUL, and the system wrote the descriptor.
    check(unsafe { CreateDirectoryW(path.as_ptr(), &attributes_with(&descriptor)) })
}

fn attributes_with(descriptor: &LocalMemory) -> SECURITY_ATTRIBUTES {
    SECURITY_ATTRIBUTES {
        nLength: size_of::<SECURITY_ATTRIBUTES>() as u32,
        lpSecurityDescriptor: descriptor.as_ptr(),
        bInheritHandle: 0,
    }
}

/// A security descriptor whose list inherits nothing, and gives all rights to the owner and to the user.
/// Those differ in an elevated process, whose files belong to the administrators.
fn owner_only(flags: &str) -> io::Result<LocalMemory> {
    let user = current_user()?;
    let text = format!("D:P(A;{flags};FA;;;{user})(A;{flags};FA;;;{OWNER_RIGHTS})\0");
    let text: Vec<_> = text.encode_utf16().collect();
    let mut descriptor = LocalMemory::default();
    // SAFETY: the text ends in NUL, and the slot is a live variable.
    check(unsafe {
        ConvertStringSecurityDescriptorToSecurityDescriptorW(
            text.as_ptr(),
            SDDL_REVISION_1,
            descriptor.slot(),
            null_mut(),
        )
    })?;
    Ok(descriptor)
}

/// The security identifier of the process's user, as text.
fn current_user() -> io::Result<String> {
    #[repr(C)]
    struct Answer {
        user: TOKEN_USER,
        /// What `user` points to.
        room: [u8; SECURITY_MAX_SID_SIZE as usize],
    }

    let mut token = null_mut();
    // SAFETY: the process's own handle is always valid, and `token` is a live variable.
    check(unsafe { OpenProcessToken(GetCurrentProcess(), TOKEN_QUERY, &raw mut token) })?;
    // SAFETY: the handle is new, and nothing else closes it.
    let token = unsafe { OwnedHandle::from_raw_handle(token) };

    let mut answer = Answer { user: TOKEN_USER::default(), room: [0; _] };
    let (pointer, len, mut used) = ((&raw mut answer).cast(), size_of::<Answer>() as u32, 0);
    // SAFETY: the handle is open, and the buffer is aligned and has that length.
    check(unsafe {
        GetTokenInformation(token.as_raw_handle(), TokenUser, pointer, len, &raw mut used)
    })?;

    let mut text = LocalMemory::default();
    // SAFETY: the identifier lies in `answer`, which has not moved, and the slot is a live variable.
    check(unsafe { ConvertSidToStringSidW(answer.user.User.Sid, text.slot().cast()) })?;
    // SAFETY: the call wrote a string that ends in NUL, and no unit after that is read.
    let units = (0..).map(|at| unsafe { text.as_ptr().cast::<u16>().add(at).read() });
    Ok(String::from_utf16_lossy(&units.take_while(|&unit| unit != 0).collect::<Vec<_>>()))
}
