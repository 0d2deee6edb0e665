//! Carrying the access list, the flags and the time of creation over to a new file. The owner is not kept.

use std::fs::{File, Metadata};
use std::io;
use std::os::windows::fs::MetadataExt;
use std::os::windows::io::{AsRawHandle, HandleOrInvalid, OwnedHandle};

use windows_sys::Win32::Foundation::ERROR_MORE_DATA;
use windows_sys::Win32::Security::{
    DACL_SECURITY_INFORMATION, GetKernelObjectSecurity, SetKernelObjectSecurity,
};
use windows_sys::Win32::Storage::FileSystem::*;

use crate::report::Attributes;

const FLAGS: u32 = FILE_ATTRIBUTE_READONLY
    | FILE_ATTRIBUTE_HIDDEN
    | FILE_ATTRIBUTE_SYSTEM
    | FILE_ATTRIBUTE_NOT_CONTENT_INDEXED;

pub(crate) fn copy_attributes(
    from: &File,
    metadata: &Metadata,
    to: &File,
) -> io::Result<Attributes> {
    // The access list goes last, since it may take away the right to set the rest.
    Ok(Attributes::MODE.unless(copy_flags(metadata, to)?)
        | Attributes::EXTENDED.unless(!has_other_streams(from))
        | Attributes::ACL.unless(copy_access_list(from, to)))
}

fn copy_flags(metadata: &Metadata, to: &File) -> io::Result<bool> {
    // Zeros leave the other fields as they are.
    let basics = FILE_BASIC_INFO {
        CreationTime: metadata.creation_time() as i64,
        FileAttributes: to.metadata()?.file_attributes() & FILE_ATTRIBUTE_ARCHIVE
            | metadata.file_attributes() & FLAGS,
        ..FILE_BASIC_INFO::default()
    };
    let (pointer, len) = ((&raw const basics).cast(), size_of_val(&basics) as u32);
    // SAFETY: the handle is open, and the pointer and the length are those of the structure that the class names.
    Ok(unsafe { SetFileInformationByHandle(to.as_raw_handle(), FileBasicInfo, pointer, len) } != 0)
}

/// NTFS can keep further contents under a file's name, such as the mark of a download.
fn has_other_streams(file: &File) -> bool {
    // Room for the entry of the main stream, and not for another.
    let mut entries = [0u64; 6];
    let (pointer, len) = (entries.as_mut_ptr().cast(), size_of_val(&entries) as u32);
    // SAFETY: the handle is open, and the buffer is aligned and has that length.
    let fits =
        unsafe { GetFileInformationByHandleEx(file.as_raw_handle(), FileStreamInfo, pointer, len) }
            != 0;
    !fits && io::Error::last_os_error().raw_os_error() == Some(ERROR_MORE_DATA as i32)
}

/// Nothing where the file system has none.
fn access_list(file: &File) -> Option<Vec<u32>> {
    let mut descriptor = Vec::<u32>::new();
    loop {
        let (pointer, len, mut needed) =
            (descriptor.as_mut_ptr().cast(), 4 * descriptor.len() as u32, 0);
        // SAFETY: the handle is open, and the buffer is aligned and has that length.
        match unsafe {
            GetKernelObjectSecurity(
                file.as_raw_handle(),
                DACL_SECURITY_INFORMATION,
                pointer,
                len,
                &raw mut needed,
            )
        } {
            0 if needed > len => descriptor.resize(needed.div_ceil(4) as usize, 0),
            done => return (done != 0).then_some(descriptor),
        }
    }
}

fn copy_access_list(from: &File, to: &File) -> bool {
    // Mostly both have inherited the same one, and no right to change it is needed.
    let Some(mut list) = access_list(from).filter(|list| Some(list) != access_list(to).as_ref())
    else {
        return true;
    };
    let sharing = FILE_SHARE_READ | FILE_SHARE_WRITE | FILE_SHARE_DELETE;
    // SAFETY: the handle is open, and the result is a new one or the invalid one.
    let reopened = unsafe {
        HandleOrInvalid::from_raw_handle(ReOpenFile(
            to.as_raw_handle(),
            WRITE_DAC,
            sharing,
            FILE_FLAG_BACKUP_SEMANTICS,
        ))
    };
    OwnedHandle::try_from(reopened).is_ok_and(|to| {
        // SAFETY: the handle is open, and `list` is a whole descriptor that the system wrote.
        unsafe {
            SetKernelObjectSecurity(
                to.as_raw_handle(),
                DACL_SECURITY_INFORMATION,
                list.as_mut_ptr().cast(),
            ) != 0
        }
    })
}
