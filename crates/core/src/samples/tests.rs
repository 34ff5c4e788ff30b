use std::fs;

use super::*;
use crate::base::Error;

#[test]
fn a_sample_that_is_there_is_left_alone_and_a_damaged_one_is_made_again() {
    let folder = tempfile::tempdir().unwrap();
    let write = || Sample::Chorus.write(folder.path(), &Progress::silent()).unwrap().remove(0);
    let path = write();
    let bytes = fs::read(&path).unwrap();
    let long_ago = std::time::UNIX_EPOCH + std::time::Duration::from_secs(1_000_000_000);
    fs::File::options().write(true).open(&path).unwrap().set_modified(long_ago).unwrap();
    assert_eq!(fs::metadata(write()).unwrap().modified().unwrap(), long_ago);
    fs::write(&path, &bytes[..100]).unwrap();
    assert!(fs::read(write()).unwrap() == bytes);
}

#[test]
fn a_cancelled_sample_writes_nothing_more() {
    let folder = tempfile::tempdir().unwrap();
    let progress = Progress::silent();
    progress.cancel();
    assert!(matches!(Sample::MemoryCard.write(folder.path(), &progress), Err(Error::Cancelled)));
    assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 0);
}
