//! Which drive a file is on, so that it can be named while it is unplugged.

use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};
use sysinfo::{DiskRefreshKind, Disks};

use crate::base::text;

/// The folders in which systems mount drives, each with how many folders down the drive's own lies.
const MOUNT_FOLDERS: [(&str, usize); 4] = [("/media", 2), ("/run/media", 2), ("/Volumes", 1), ("/mnt", 1)];

/// The catalogue holds these names.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Drive {
    pub name: String,
    /// Where it is mounted.
    root: String,
}

impl Drive {
    /// A drive that is not mounted leaves no folder, or an empty one.
    pub fn is_unplugged(&self) -> bool {
        !std::fs::read_dir(&self.root).is_ok_and(|mut entries| entries.next().is_some())
    }
}

/// The drives that are mounted, each as its root and its name.
pub struct Drives(Vec<(PathBuf, String)>);

impl Drives {
    pub fn list() -> Self {
        let disks = Disks::new_with_refreshed_list_specifics(DiskRefreshKind::nothing());
        let named = disks.iter().flatten().map(|disk| {
            let root = disk.mount_point();
            // Elsewhere a disk goes by its device, and is mounted under its label.
            let name = if cfg!(windows) {
                format!("{} ({})", disk.name().display(), root.to_string_lossy().trim_end_matches('\\'))
            } else {
                text::file_name(root)
            };
            (root.to_owned(), name.trim().to_owned())
        });
        Self(named.filter(|(root, _)| root != Path::new("/")).collect())
    }

    /// `None` for a file on the system's own drive. A drive that is not listed is known by where its like are mounted.
    pub fn holding(&self, path: &Path) -> Option<Drive> {
        let mounted = self.0.iter().filter(|(root, _)| path.starts_with(root));
        let by_custom = || {
            MOUNT_FOLDERS.iter().find_map(|&(folder, depth)| {
                let steps = path.parent()?.strip_prefix(folder).ok()?.components().take(depth);
                let root = Path::new(folder).join(PathBuf::from_iter(steps));
                Some((root.clone(), text::file_name(&root)))
            })
        };
        let (root, name) = mounted.max_by_key(|(root, _)| root.components().count()).cloned().or_else(by_custom)?;
        Some(Drive { name, root: root.to_string_lossy().into_owned() })
    }
}

#[cfg(all(test, unix))]
mod tests {
    use super::*;

    #[test]
    fn a_drive_is_named_after_where_it_is_mounted_and_is_unplugged_while_that_is_empty() {
        let folder = tempfile::tempdir().unwrap();
        let root = folder.path().join("FIELD 2");
        let drives = Drives(vec![(folder.path().to_owned(), "home".to_owned()), (root.clone(), "FIELD 2".to_owned())]);
        let name = |path: &str| drives.holding(path.as_ref()).map(|drive| drive.name);
        assert_eq!([name("/media/me/H5_SD/day 1/a.wav"), name("/srv/a.wav")], [Some("H5_SD".to_owned()), None]);
        let drive = drives.holding(&root.join("day 1/a.wav")).unwrap();
        std::fs::create_dir(&root).unwrap();
        assert!(drive.name == "FIELD 2" && drive.is_unplugged());
        std::fs::create_dir(root.join("day 1")).unwrap();
        assert!(!drive.is_unplugged());
    }
}
