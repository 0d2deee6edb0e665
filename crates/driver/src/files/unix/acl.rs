//! POSIX access control lists, as Linux keeps them in extended attributes.

pub(super) const ACCESS: &str = "system.posix_acl_access";
pub(super) const DEFAULT: &str = "system.posix_acl_default";

const NAMED_USER: u8 = 0x02;
const OWNING_GROUP: u8 = 0x04;
const NAMED_GROUP: u8 = 0x08;

/// The widest mode that, without a list, gives nobody more than `mode` did with `acl`.
///
/// With a list, the mode's group bits are only a mask on its entries. And an entry can deny what the
/// group or the others have, so whoever it named must not gain by falling among those.
pub(super) fn mode_without(mode: u32, acl: Option<&[u8]>, has_same_group: bool) -> u32 {
    let mask = mode >> 3 & 7;
    let (mut group, mut others) = (mask, mode & 7);
    // A version number, then entries of a tag, rights and an ID.
    for entry in acl.and_then(|acl| acl.get(4..)).unwrap_or_default().chunks_exact(8) {
        let rights = u32::from(entry[2]) & mask;
        if matches!(entry[0], NAMED_USER | OWNING_GROUP) {
            group &= rights;
        }
        if matches!(entry[0], NAMED_USER | NAMED_GROUP) {
            others &= rights;
        }
    }
    if !has_same_group {
        group &= others;
        others = group;
    }
    mode & !0o77 | group << 3 | others
}

#[cfg(test)]
mod tests {
    use super::*;

    fn list(entries: &[(u8, u8)]) -> Vec<u8> {
        let entries = entries.iter().flat_map(|&(tag, rights)| [tag, 0, rights, 0, 0, 0, 0, 0]);
        [2, 0, 0, 0].into_iter().chain(entries).collect()
    }

    #[test]
    fn nobody_gains_by_the_loss_of_a_list_or_a_group() {
        let grants = list(&[(NAMED_USER, 6), (OWNING_GROUP, 0)]);
        assert_eq!(mode_without(0o660, Some(&grants), true), 0o600);
        let denies = list(&[(NAMED_GROUP, 0), (OWNING_GROUP, 4)]);
        assert_eq!(mode_without(0o644, Some(&denies), true), 0o640);
        assert_eq!(mode_without(0o664, None, true), 0o664);
        assert_eq!(mode_without(0o664, None, false), 0o644);
        assert_eq!(mode_without(0o604, None, false), 0o600);
    }
}
