//! What a file system can be trusted with. Only Linux's own are known; all others get the careful way.

pub(crate) use system::*;

#[cfg(all(target_os = "linux", not(unishift_portable)))]
mod system {
    use std::fs::{File, Metadata};
    use std::io;
    use std::os::unix::fs::MetadataExt;
    use std::path::Path;

    /// The magic numbers of ext2 to ext4, XFS, Btrfs, F2FS, tmpfs and ramfs.
    const NATIVE: [u32; 6] =
        [0xEF53, 0x5846_5342, 0x9123_683E, 0xF2F5_2010, 0x0102_1994, 0x8584_58F6];

    /// Whether `path` is on a file system of the kernel's own, with nothing between that and the disk.
    /// There a file has one inode number however it is reached, and a true change time.
    pub(crate) fn is_native(path: &Path) -> io::Result<bool> {
        Ok(NATIVE.contains(&(rustix::fs::statfs(path)?.f_type as u32)))
    }

    pub(in crate::files) fn honours_syncfs(folder: &Path) -> io::Result<bool> {
        let release = rustix::system::uname().release().to_string_lossy().into_owned();
        Ok(syncfs_reports_failures(&release) && is_native(folder)?)
    }

    /// Before Linux 5.8 it succeeded even if the data could not be written.
    fn syncfs_reports_failures(release: &str) -> bool {
        let mut numbers = release.split(['.', '-']).map_while(|number| number.parse::<u32>().ok());
        numbers.next().zip(numbers.next()).is_some_and(|version| version >= (5, 8))
    }

    pub(in crate::files) fn syncfs(folder: &File) -> io::Result<()> {
        Ok(rustix::fs::syncfs(folder)?)
    }

    pub(in crate::files) fn device(metadata: &Metadata) -> u64 {
        metadata.dev()
    }

    #[test]
    fn syncfs_is_trusted_from_linux_5_8() {
        for release in ["5.8.0", "5.10.0-21-amd64", "6.1", "10.0-rc1"] {
            assert!(syncfs_reports_failures(release), "{release}");
        }
        for release in ["5.7.19", "4.18.0-553.el8", "3.10.0", "5", "unknown"] {
            assert!(!syncfs_reports_failures(release), "{release}");
        }
    }
}

#[cfg(any(not(target_os = "linux"), unishift_portable))]
mod system {
    use std::fs::{File, Metadata};
    use std::io;
    use std::path::Path;

    pub(crate) fn is_native(_: &Path) -> io::Result<bool> {
        Ok(false)
    }

    pub(in crate::files) fn honours_syncfs(folder: &Path) -> io::Result<bool> {
        is_native(folder)
    }

    pub(in crate::files) fn syncfs(_: &File) -> io::Result<()> {
        Err(io::ErrorKind::Unsupported.into())
    }

    pub(in crate::files) fn device(_: &Metadata) -> u64 {
        0
    }
}
