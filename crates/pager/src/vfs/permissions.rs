//! Making a file that lets in the same users as another.
//!
//! Only root may give a file away, and only a member may give it to a group. So the new file may
//! have another owner or group than its model. An access control list then names the model's.
//! Where there are no such lists, the mode keeps out whomever it cannot tell apart.

use std::collections::BTreeMap;
use std::fs::{self, File, OpenOptions};
use std::io;
use std::os::unix::fs::{MetadataExt, OpenOptionsExt, PermissionsExt, fchown};
use std::path::Path;

const READ_WRITE: u32 = 0o6;

/// Who may read and write a file. Rights are the three bits of a mode, less the one to execute.
#[derive(Debug, Clone, PartialEq, Eq)]
struct Grants {
    owner: u32,
    group: u32,
    /// Besides the owner, who may always read and write.
    users: BTreeMap<u32, u32>,
    /// With the file's own group.
    groups: BTreeMap<u32, u32>,
    others: u32,
}

impl Grants {
    fn of(path: &Path) -> io::Result<Grants> {
        let metadata = fs::metadata(path)?;
        let mut grants = Grants::plain(metadata.uid(), metadata.gid(), metadata.mode());
        acl::read(path, &mut grants);
        Ok(grants)
    }

    fn plain(owner: u32, group: u32, mode: u32) -> Grants {
        let groups = BTreeMap::from([(group, mode >> 3 & READ_WRITE)]);
        Grants { owner, group, users: BTreeMap::new(), groups, others: mode & READ_WRITE }
    }

    /// The same rights, on a file of this owner and group.
    fn moved_to(&self, owner: u32, group: u32) -> Grants {
        let mut moved = Grants { owner, group, ..self.clone() };
        moved.users.insert(self.owner, READ_WRITE);
        moved.users.remove(&owner);
        // A member of both groups gets the rights of either, so the new one adds none.
        let least = self.groups.values().fold(self.others, |least, rights| least & rights);
        moved.groups.entry(group).or_insert(least);
        moved
    }

    /// The widest mode that gives nobody more than these grants do.
    fn mode(&self) -> u32 {
        let least_of_users = self.users.values().fold(READ_WRITE, |least, rights| least & rights);
        let other_groups = self.groups.iter().filter(|(group, _)| **group != self.group);
        let others = other_groups.fold(self.others, |least, (_, rights)| least & rights);
        0o600 | (self.own_group() & least_of_users) << 3 | others & least_of_users
    }

    fn own_group(&self) -> u32 {
        self.groups.get(&self.group).copied().unwrap_or(0)
    }
}

pub(super) fn create_like(mut options: OpenOptions, path: &Path, like: &Path) -> io::Result<File> {
    // Private until it has its group, and for good if there is no model.
    let file = options.mode(0o600).open(path)?;
    let Ok(model) = Grants::of(like) else { return Ok(file) };
    // Whether these worked is read from the file.
    let _ = fchown(&file, None, Some(model.group));
    let _ = fchown(&file, Some(model.owner), None);
    let metadata = file.metadata()?;
    let grants = model.moved_to(metadata.uid(), metadata.gid());
    // The list comes first: a wider mode would enable the entries inherited from the directory.
    if !acl::write(&file, &grants) {
        // A file system that refuses this too has no permissions, or leaves the file private.
        let _ = file.set_permissions(PermissionsExt::from_mode(grants.mode()));
    }
    Ok(file)
}

pub(super) fn has_permissions_of(path: &Path, like: &Path) -> io::Result<bool> {
    let (actual, model) = (Grants::of(path)?, Grants::of(like)?);
    let wanted = model.moved_to(actual.owner, actual.group);
    let owner_may_write = actual.owner == model.owner
        || match model.users.get(&actual.owner) {
            Some(rights) => *rights == READ_WRITE,
            // The file's group is the only one that its owner is known to be in.
            None => *model.groups.get(&actual.group).unwrap_or(&model.others) == READ_WRITE,
        };
    let by_mode_alone = Grants::plain(wanted.owner, wanted.group, wanted.mode());
    Ok(owner_may_write && (actual == wanted || actual == by_mode_alone))
}

/// Linux keeps a list in an extended attribute: the version (4 bytes), then entries of a tag (2),
/// rights (2) and an id (4), sorted by tag and id.
#[cfg(target_os = "linux")]
mod acl {
    use byteorder::{ByteOrder, LE};
    use rustix::fs::{XattrFlags, fsetxattr, getxattr};

    use super::{File, Grants, Path, READ_WRITE};

    const NAME: &str = "system.posix_acl_access";
    const VERSION: u32 = 2;
    const OWNER: u16 = 0x01;
    const USER: u16 = 0x02;
    const OWN_GROUP: u16 = 0x04;
    const GROUP: u16 = 0x08;
    const MASK: u16 = 0x10;
    const OTHERS: u16 = 0x20;
    const NO_ID: u32 = u32::MAX;

    /// Refines `grants`, which come from the mode, by the file's list if it has one.
    pub(super) fn read(path: &Path, grants: &mut Grants) {
        let mut bytes = vec![0; 1 << 16];
        let Ok(len @ 4..) = getxattr(path, NAME, &mut bytes[..]) else { return };
        // With a list, the group's bits of the mode are the most that an entry may give.
        let mask = grants.own_group();
        for entry in bytes[4..len].chunks_exact(8) {
            let (rights, id) = (u32::from(LE::read_u16(&entry[2..])), LE::read_u32(&entry[4..]));
            match LE::read_u16(entry) {
                USER if id != grants.owner => drop(grants.users.insert(id, rights & mask)),
                OWN_GROUP => drop(grants.groups.insert(grants.group, rights & mask)),
                GROUP => *grants.groups.entry(id).or_default() |= rights & mask,
                _ => {}
            }
        }
    }

    /// Replaces the file's list, and with it the mode. Returns whether that worked.
    pub(super) fn write(file: &File, grants: &Grants) -> bool {
        let users = grants.users.iter().map(|(&id, &rights)| (USER, id, rights));
        let groups = grants.groups.iter().filter(|(id, _)| **id != grants.group);
        let mut entries: Vec<_> =
            users.chain(groups.map(|(&id, &rights)| (GROUP, id, rights))).collect();
        if !entries.is_empty() {
            entries.push((MASK, NO_ID, READ_WRITE));
        }
        entries.push((OWNER, NO_ID, READ_WRITE));
        entries.push((OWN_GROUP, NO_ID, grants.own_group()));
        entries.push((OTHERS, NO_ID, grants.others));
        entries.sort_unstable();
        let mut bytes = VERSION.to_le_bytes().to_vec();
        for (tag, id, rights) in entries {
            bytes.extend([tag, rights as u16].map(u16::to_le_bytes).as_flattened());
            bytes.extend(id.to_le_bytes());
        }
        fsetxattr(file, NAME, &bytes, XattrFlags::empty()).is_ok()
    }
}

#[cfg(not(target_os = "linux"))]
mod acl {
    use super::{File, Grants, Path};

    pub(super) fn read(_: &Path, _: &mut Grants) {}

    pub(super) fn write(_: &File, _: &Grants) -> bool {
        false
    }
}
