//! Atomic writes: whenever the program or the power dies, a file is either the old one or the whole new one.

use std::fs::{self, File};
use std::io::{self, BufWriter, Write};
use std::path::Path;

use super::temporary::{TemporaryFile, check_free, folder_of};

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
    let _ = permissions.map(|permissions| file.file().set_permissions(permissions));
    file.rename_over(&path)?;
    sync_folder_of(&path)
}

/// Gives the file at `path` these `bytes`. One that has them already is left alone, and so keeps its time.
pub fn replace_unless_same(path: &Path, bytes: &[u8]) -> io::Result<()> {
    if fs::read(path).is_ok_and(|old| old == bytes) { Ok(()) } else { replace(path, |out| out.write_all(bytes)) }
}

/// Creates the file at `path` with what `fill` writes. Fails if there is already a file of that name.
pub fn create(path: &Path, fill: impl FnOnce(&mut BufWriter<&File>) -> io::Result<()>) -> io::Result<()> {
    check_free(path)?;
    write_temporary(path, fill)?.rename_to_free(path)?;
    sync_folder_of(path)
}

/// Writes a temporary file in the folder of `path`, and syncs it to disk.
fn write_temporary(
    path: &Path,
    fill: impl FnOnce(&mut BufWriter<&File>) -> io::Result<()>,
) -> io::Result<TemporaryFile> {
    let is_new = |folder: &&Path| !folder.as_os_str().is_empty() && !folder.exists();
    let new_folders: Vec<&Path> = folder_of(path).ancestors().take_while(is_new).collect();
    fs::create_dir_all(folder_of(path))?;
    new_folders.into_iter().try_for_each(sync_folder_of)?;
    let file = TemporaryFile::beside(path)?;
    let mut out = BufWriter::new(file.file());
    fill(&mut out).and_then(|()| out.flush())?;
    drop(out);
    sync(file.file()).map(|()| file)
}

/// Puts the name of `path` on the disk. Until then a rename is only in memory, and is lost with a card that is pulled.
fn sync_folder_of(path: &Path) -> io::Result<()> {
    // Windows cannot open a folder as a file, and elsewhere one may be writable without being readable.
    File::open(folder_of(path)).map_or(Ok(()), |folder| sync(&folder))
}

/// Puts what was written to `file` on the disk, as far as its file system allows.
pub fn sync(file: &File) -> io::Result<()> {
    // On macOS `sync_all` also asks the drive to empty its own cache, which network shares and some cards refuse.
    #[cfg(unix)]
    let plain_sync = || Ok(rustix::fs::fsync(file)?);
    #[cfg(not(unix))]
    let plain_sync = || file.sync_data();
    sync_with_fallback(|| file.sync_all(), plain_sync)
}

/// Tries the weaker sync if the file system refuses the full one. One that refuses both has been given all that it
/// takes. Any other error means that the data may be lost.
fn sync_with_fallback(full: impl FnOnce() -> io::Result<()>, plain: impl FnOnce() -> io::Result<()>) -> io::Result<()> {
    full()
        .or_else(|error| if is_refusal(&error) { plain() } else { Err(error) })
        .or_else(|error| if is_refusal(&error) { Ok(()) } else { Err(error) })
}

fn is_refusal(error: &io::Error) -> bool {
    #[cfg(unix)]
    {
        use rustix::io::Errno;
        if Errno::from_io_error(error).is_some_and(|code| [Errno::NOTSUP, Errno::NOTTY, Errno::BADF].contains(&code)) {
            return true;
        }
    }
    matches!(error.kind(), io::ErrorKind::Unsupported | io::ErrorKind::InvalidInput)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_refused_sync_falls_back_and_a_failed_one_is_an_error() {
        let refused = || Err(io::ErrorKind::Unsupported.into());
        let failed = || Err(io::ErrorKind::StorageFull.into());
        assert!(sync_with_fallback(refused, || Ok(())).is_ok() && sync_with_fallback(refused, refused).is_ok());
        assert!(sync_with_fallback(refused, failed).is_err() && sync_with_fallback(failed, || Ok(())).is_err());
    }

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
