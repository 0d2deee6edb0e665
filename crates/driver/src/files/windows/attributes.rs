//! Carrying the access list, the flags and the time of creation over to a new file. The owner is not kept.

use std::fs::{File, Metadata};
use std::io;
use std::os::windows::fs::MetadataExt;
use std::os::windows::io::AsRawHandle;

use windows_sys::Win32::Foundation::ERROR_MORE_DATA;
use windows_sys::Win32::Storage::FileSystem::*;

use super::{access_list, keeps_encryption};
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
    // A handle keeps the rights that it was opened with, so the list cannot keep us from setting the rest.
    let is_list_set = access_list::copy(from, to).is_ok();
    let has_flags = copy_flags(metadata, to)?;
    // This comes last, since some file systems keep the read-only flag in the list.
    let has_rights = is_list_set && access_list::has_rights_of(from, to).unwrap_or(false);
    let is_wider = !has_rights && access_list::is_absent(to);
    Ok(Attributes::ACL.unless(has_rights)
        | Attributes::WIDER.unless(!is_wider)
        | Attributes::MODE.unless(has_flags)
        | Attributes::ENCRYPTION.unless(keeps_encryption(metadata, to)?)
        | Attributes::EXTENDED.unless(!has_other_streams(from)))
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
