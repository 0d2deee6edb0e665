//! Carrying owner, rights and extended attributes over to a new file. Where one cannot be kept, the
//! new file gives less access than the old, and never more.

use std::ffi::OsString;
use std::fs::{File, Metadata, Permissions};
use std::io;
use std::os::unix::fs::{MetadataExt, PermissionsExt, fchown, lchown};
use std::path::Path;

use rustix::fs::{Access, AtFlags, CWD, Timespec, Timestamps};
use xattr::FileExt;

use super::acl;
use crate::files::is_granted;
use crate::report::Attributes;

const SET_USER_ID: u32 = 0o4000;
const SET_GROUP_ID: u32 = 0o2000;
const GROUP_AND_OTHERS: u32 = 0o077;

fn attribute_names(file: &File) -> io::Result<Vec<OsString>> {
    match file.list_xattr() {
        Ok(names) => Ok(names.collect()),
        Err(error) => is_granted(Err(error)).map(|_| Vec::new()),
    }
}

fn access_list(file: &File) -> io::Result<Option<Vec<u8>>> {
    file.get_xattr(acl::ACCESS).or_else(|error| is_granted(Err(error)).map(|_| None))
}

/// Gives `to`, which is new and private, the owner, the extended attributes and the rights of `from`.
/// Returns those that it could not.
pub(crate) fn copy_attributes(
    from: &File,
    metadata: &Metadata,
    to: &File,
) -> io::Result<Attributes> {
    // The owner goes first, since changing it clears set-user-ID bits and capabilities.
    let new = to.metadata()?;
    let has_group =
        new.gid() == metadata.gid() || is_granted(fchown(to, None, Some(metadata.gid())))?;
    let has_owner =
        new.uid() == metadata.uid() || is_granted(fchown(to, Some(metadata.uid()), None))?;
    let mut lost = Attributes::GROUP.unless(has_group) | Attributes::OWNER.unless(has_owner);

    let is_list = |name: &OsString| name == acl::ACCESS || name == acl::DEFAULT;
    // The folder's default list has been inherited.
    for name in attribute_names(to)?.into_iter().filter(is_list) {
        to.remove_xattr(name)?;
    }
    // Lists go last, since one may take away the right to set the others.
    let mut names = attribute_names(from)?;
    names.sort_by_key(is_list);
    let mut lost_list = None;
    for name in names {
        let value = match from.get_xattr(&name) {
            Ok(Some(value)) => value,
            Err(error) if is_list(&name) => return Err(error),
            other => {
                lost |= Attributes::EXTENDED.unless(is_granted(other.map(drop))?);
                continue;
            }
        };
        // A list speaks of the owning group, and would mean something else for another.
        let is_kept = (has_group || !is_list(&name))
            && match to.set_xattr(&name, &value) {
                // Another file system may have less room for attributes.
                Err(error)
                    if error.kind() == io::ErrorKind::StorageFull
                        && new.dev() != metadata.dev() =>
                {
                    false
                }
                set => {
                    is_granted(set)?
                        || to.get_xattr(&name).is_ok_and(|found| found.as_ref() == Some(&value))
                }
            };
        lost |= if is_list(&name) { Attributes::ACL } else { Attributes::EXTENDED }.unless(is_kept);
        if !is_kept && name == acl::ACCESS {
            lost_list = Some(value);
        }
    }

    let mut mode = acl::mode_without(mode_of(metadata), lost_list.as_deref(), has_group);
    if !has_group {
        mode &= !SET_GROUP_ID;
    }
    if !has_owner && !metadata.is_dir() {
        mode &= !(SET_USER_ID | SET_GROUP_ID);
    }
    is_granted(set_mode(to, mode))?;
    // Some file systems accept any mode, and keep their own.
    let found = mode_of(&to.metadata()?);
    let is_wider = found & !mode & GROUP_AND_OTHERS != 0;
    if is_wider {
        lost |= Attributes::MODE | Attributes::WIDER;
    }
    Ok(lost | Attributes::MODE.unless(found == mode_of(metadata)))
}

/// The mode of `existing`, less whatever would let somebody in whom `original` keeps out.
pub(crate) fn no_wider_than(original: &File, existing: &File) -> io::Result<u32> {
    let (old, found, list) = (original.metadata()?, existing.metadata()?, access_list(original)?);
    let has_same_group = old.gid() == found.gid();
    let allowed = if has_same_group && list == access_list(existing)? {
        mode_of(&old)
    } else {
        acl::mode_without(mode_of(&old), list.as_deref(), has_same_group)
    };
    Ok(mode_of(&found) & (allowed | 0o7000))
}

pub(crate) fn mode_of(metadata: &Metadata) -> u32 {
    metadata.mode() & 0o7777
}

pub(crate) fn set_mode(file: &File, mode: u32) -> io::Result<()> {
    file.set_permissions(Permissions::from_mode(mode))
}

/// Renaming needs no right to the file itself, but would make it ours. So it must be ours already, or
/// one that we may write.
pub(crate) fn check_may_replace(path: &Path, metadata: &Metadata) -> io::Result<()> {
    // SAFETY: `geteuid` has no preconditions.
    if metadata.uid() == unsafe { libc::geteuid() } {
        return Ok(());
    }
    rustix::fs::accessat(CWD, path, Access::WRITE_OK, AtFlags::EACCESS).map_err(|error| {
        io::Error::new(
            error.kind(),
            format!("it belongs to another user: {}", io::Error::from(error)),
        )
    })
}

/// Makes a symbolic link like the one that `metadata` describes, and returns what it lacks of that.
pub(crate) fn copy_link(target: &Path, metadata: &Metadata, path: &Path) -> io::Result<Attributes> {
    std::os::unix::fs::symlink(target, path)?;
    let times = Timestamps {
        last_access: Timespec { tv_sec: metadata.atime(), tv_nsec: metadata.atime_nsec() as _ },
        last_modification: Timespec {
            tv_sec: metadata.mtime(),
            tv_nsec: metadata.mtime_nsec() as _,
        },
    };
    let has_owner = lchown(path, Some(metadata.uid()), Some(metadata.gid())).is_ok();
    let has_times = rustix::fs::utimensat(CWD, path, &times, AtFlags::SYMLINK_NOFOLLOW).is_ok();
    Ok(Attributes::OWNER.unless(has_owner) | Attributes::TIMES.unless(has_times))
}
