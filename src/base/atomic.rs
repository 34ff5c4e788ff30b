//! Atomic writes: whenever the program or the power dies, a file is either the old one or the whole new one.

use std::fs::{self, File};
use std::io::{self, BufWriter, Write};
use std::path::Path;

use tempfile::NamedTempFile;

/// Replaces or creates the file at `path` with what `fill` writes.
pub fn replace(path: &Path, fill: impl FnOnce(&mut BufWriter<&File>) -> io::Result<()>) -> io::Result<()> {
    // Write to a symbolic link's target, so that the link stays a link.
    let path = path.canonicalize().unwrap_or_else(|_| path.to_owned());
    let permissions = fs::metadata(&path).map(|old| old.permissions()).ok();
    // Renaming checks only the folder's permissions, and would replace a file that its owner has protected.
    if permissions.as_ref().is_some_and(|permissions| permissions.readonly()) {
        return Err(io::Error::new(io::ErrorKind::PermissionDenied, "it is read-only"));
    }
    let file = write_temporary(&path, fill)?;
    // Memory cards have no permissions to keep.
    let _ = permissions.map(|permissions| file.as_file().set_permissions(permissions));
    Ok(file.persist(&path).map(drop)?)
}

/// Creates the file at `path` with what `fill` writes. Fails if there is already a file of that name.
pub fn create(path: &Path, fill: impl FnOnce(&mut BufWriter<&File>) -> io::Result<()>) -> io::Result<()> {
    let check_free = || match path.symlink_metadata() {
        Ok(_) => Err(io::Error::new(io::ErrorKind::AlreadyExists, "there is already a file of that name")),
        Err(_) => Ok(()),
    };
    check_free()?;
    // Some memory cards' file systems cannot rename without overwriting, so the fallback checks the name and then
    // renames.
    let file = write_temporary(path, fill)?;
    file.persist_noclobber(path)
        .map(drop)
        .or_else(|refused| check_free().and_then(|()| Ok(refused.file.persist(path).map(drop)?)))
}

/// Writes a temporary file in the folder of `path`, and syncs it to disk.
fn write_temporary(
    path: &Path,
    fill: impl FnOnce(&mut BufWriter<&File>) -> io::Result<()>,
) -> io::Result<NamedTempFile> {
    let folder = path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
    fs::create_dir_all(folder)?;
    // Made like any other file, so that it gets the usual permissions and its errors name no temporary path.
    let file = tempfile::Builder::new().prefix(".earmark-").make_in(folder, |path| File::create_new(path))?;
    let mut out = BufWriter::new(file.as_file());
    fill(&mut out).and_then(|()| out.flush())?;
    drop(out);
    file.as_file().sync_all().map(|()| file)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_failed_write_leaves_the_old_file_and_nothing_else() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("a");
        create(&path, |out| out.write_all(b"old")).unwrap();
        assert!(create(&path, |out| out.write_all(b"new")).is_err());
        let fills_the_disk =
            replace(&path, |out| out.write_all(&[0; 99_999]).and(Err(io::ErrorKind::StorageFull.into())));
        assert_eq!(fills_the_disk.unwrap_err().kind(), io::ErrorKind::StorageFull);
        assert_eq!((fs::read(&path).unwrap(), fs::read_dir(&folder).unwrap().count()), (b"old".to_vec(), 1));
    }
}
