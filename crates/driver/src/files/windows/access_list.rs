//! Carrying a file's access control list over to a new one, which starts out [private](super::private).
//!
//! A list has entries of its own, and unless it is *protected*, those that it inherits from its folder. Windows works
//! the inherited ones out anew whenever a list is set, so under another folder the same list can give other rights.
//! Then the rights matter more than the inheritance: the new list is protected, and has every entry as its own.

use std::fs::File;
use std::io;
use std::os::windows::io::AsRawHandle;
use std::ptr::{null, null_mut};

use windows_sys::Win32::Foundation::{
    ERROR_INVALID_FUNCTION, ERROR_NO_SECURITY_ON_OBJECT, ERROR_NOT_SUPPORTED, ERROR_SUCCESS,
};
use windows_sys::Win32::Security::Authorization::{
    GetSecurityInfo, SE_FILE_OBJECT, SetSecurityInfo,
};
use windows_sys::Win32::Security::{
    ACL, ACL_REVISION, DACL_SECURITY_INFORMATION, GetSecurityDescriptorControl, INHERITED_ACE,
    PROTECTED_DACL_SECURITY_INFORMATION, SE_DACL_PROTECTED, UNPROTECTED_DACL_SECURITY_INFORMATION,
};

use super::system::{LocalMemory, check};

/// Where an entry has its flags, and its length in two bytes.
const FLAGS: usize = 1;
const LEN: usize = 2;
const INHERITED: u8 = INHERITED_ACE as u8;

#[derive(PartialEq)]
struct AccessList {
    revision: u8,
    /// The bytes of each, in the order in which they apply.
    entries: Vec<Vec<u8>>,
    is_protected: bool,
}

/// Gives `to` the list of `from`. Only [`has_rights_of`] tells whether the file system has taken it.
pub(super) fn copy(from: &File, to: &File) -> io::Result<()> {
    let Some(current) = AccessList::of(to)? else { return Ok(()) };
    let Some(original) = AccessList::of(from)? else {
        // There are no rights to keep, so it gets those of any new file in its folder.
        let revision = ACL_REVISION as u8;
        return AccessList { revision, entries: Vec::new(), is_protected: false }.give_to(to);
    };
    if current == original {
        return Ok(());
    }
    original.give_to(to)?;
    if original.is_protected || has_rights_of(from, to)? {
        return Ok(());
    }
    AccessList { entries: original.rights(), is_protected: true, ..original }.give_to(to)
}

/// Whether `to` gives the rights that `from` does, if that has a list.
pub(super) fn has_rights_of(from: &File, to: &File) -> io::Result<bool> {
    let Some(original) = AccessList::of(from)? else { return Ok(true) };
    Ok(AccessList::of(to)?.is_some_and(|new| new.rights() == original.rights()))
}

/// Whether `file` has no list, and so is open to everyone.
pub(super) fn is_absent(file: &File) -> bool {
    matches!(AccessList::of(file), Ok(None))
}

impl AccessList {
    /// Nothing if the file has none, as on FAT.
    fn of(file: &File) -> io::Result<Option<Self>> {
        let mut list: *mut ACL = null_mut();
        let mut descriptor = LocalMemory::default();
        // SAFETY: the handle is open, and the pointers that are not null are to live variables.
        let outcome = unsafe {
            GetSecurityInfo(
                file.as_raw_handle(),
                SE_FILE_OBJECT,
                DACL_SECURITY_INFORMATION,
                null_mut(),
                null_mut(),
                &raw mut list,
                null_mut(),
                descriptor.slot(),
            )
        };
        match outcome {
            ERROR_SUCCESS if !list.is_null() => {}
            ERROR_SUCCESS
            | ERROR_INVALID_FUNCTION
            | ERROR_NOT_SUPPORTED
            | ERROR_NO_SECURITY_ON_OBJECT => return Ok(None),
            code => return Err(io::Error::from_raw_os_error(code as i32)),
        }
        let (mut control, mut revision) = (0, 0);
        // SAFETY: the system wrote the descriptor, and the other pointers are to live variables.
        check(unsafe {
            GetSecurityDescriptorControl(descriptor.as_ptr(), &raw mut control, &raw mut revision)
        })?;
        // SAFETY: `list` points into the descriptor, which is still alive.
        let header = unsafe { list.read_unaligned() };
        // SAFETY: as above, and the header gives the length of the whole list.
        let bytes = unsafe { std::slice::from_raw_parts(list.cast(), header.AclSize.into()) };
        let entries = split_entries(bytes, header.AceCount).ok_or(io::ErrorKind::InvalidData)?;
        let is_protected = control & SE_DACL_PROTECTED != 0;
        Ok(Some(Self { revision: header.AclRevision, entries, is_protected }))
    }

    /// The entries without regard to where they come from. One that repeats an earlier one has no effect.
    fn rights(&self) -> Vec<Vec<u8>> {
        let mut rights = Vec::new();
        for mut entry in self.entries.iter().cloned() {
            entry[FLAGS] &= !INHERITED;
            if !rights.contains(&entry) {
                rights.push(entry);
            }
        }
        rights
    }

    /// `file` must be open with the right to change its list.
    fn give_to(&self, file: &File) -> io::Result<()> {
        let entries = self.entries.concat();
        let len = size_of::<ACL>() + entries.len();
        let header = ACL {
            AclRevision: self.revision,
            AclSize: len.try_into().expect("it is no longer than the list that was read"),
            AceCount: self.entries.len() as u16,
            ..ACL::default()
        };
        // Words, since a list must be aligned as they are.
        let mut words = vec![0u32; len.div_ceil(4)];
        bytemuck::cast_slice_mut(&mut words)[size_of::<ACL>()..len].copy_from_slice(&entries);
        let list = words.as_mut_ptr().cast::<ACL>();
        // SAFETY: the words start with room for the header, and are aligned for it.
        unsafe { list.write(header) };
        let inheritance = if self.is_protected {
            PROTECTED_DACL_SECURITY_INFORMATION
        } else {
            UNPROTECTED_DACL_SECURITY_INFORMATION
        };
        // SAFETY: the handle is open, and `list` is a whole list that outlives the call.
        let outcome = unsafe {
            SetSecurityInfo(
                file.as_raw_handle(),
                SE_FILE_OBJECT,
                DACL_SECURITY_INFORMATION | inheritance,
                null_mut(),
                null_mut(),
                list,
                null(),
            )
        };
        match outcome {
            ERROR_SUCCESS => Ok(()),
            code => Err(io::Error::from_raw_os_error(code as i32)),
        }
    }
}

/// Nothing if the list is malformed.
fn split_entries(list: &[u8], count: u16) -> Option<Vec<Vec<u8>>> {
    let mut rest = list.get(size_of::<ACL>()..)?;
    let mut entries = Vec::new();
    for _ in 0..count {
        let len = usize::from(u16::from_le_bytes(*rest.get(LEN..)?.first_chunk()?));
        if len <= LEN {
            return None;
        }
        let (entry, after) = rest.split_at_checked(len)?;
        entries.push(entry.to_vec());
        rest = after;
    }
    Some(entries)
}
