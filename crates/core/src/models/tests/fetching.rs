//! Downloads from a server of the test's own, and the folder of models.

use std::io::{BufRead, BufReader, Write};
use std::net::{TcpListener, TcpStream};
use std::time::Duration;
use std::{fs, thread};

use crate::base::{Error, Progress};
use crate::models::download::{MAX_BYTES, download};
use crate::models::sources::sha_256;
use crate::models::{Models, Role, SOURCES, Source};

const MODEL: &[u8] = b"the weights";

/// A source whose server reads one request, and gives it to `answer`.
fn served(answer: impl FnOnce(&mut TcpStream) + Send + 'static) -> Source {
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    let address = format!("http://{}/model", listener.local_addr().unwrap()).leak();
    thread::spawn(move || {
        let (mut stream, _) = listener.accept().unwrap();
        BufReader::new(&stream).lines().map_while(Result::ok).find(String::is_empty);
        answer(&mut stream);
    });
    Source { address, bytes: MODEL.len() as u64, sha_256: sha_256(MODEL).leak(), ..SOURCES[0].clone() }
}

fn serving(status: &'static str, promised_bytes: usize, body: Vec<u8>) -> Source {
    served(move |stream| {
        let head = format!("HTTP/1.1 {status}\r\nContent-Length: {promised_bytes}\r\n\r\n");
        drop(stream.write_all(&[head.as_bytes(), &body].concat()));
    })
}

/// It sends a little, and then waits for the client to hang up.
fn stalling() -> Source {
    served(|stream| {
        drop(stream.write_all(b"HTTP/1.1 200 OK\r\nContent-Length: 11\r\n\r\nthe"));
        drop(stream.peek(&mut [0]));
    })
}

#[test]
fn a_model_is_fetched_as_it_is_or_out_of_its_archive_or_after_a_redirect() {
    let mut archive = tar::Builder::new(flate2::write::GzEncoder::new(Vec::new(), Default::default()));
    for (name, bytes) in [("README", &b"other"[..]), ("1.tflite", MODEL)] {
        let mut header = tar::Header::new_gnu();
        header.set_size(bytes.len() as u64);
        archive.append_data(&mut header, name, bytes).unwrap();
    }
    let archive = archive.into_inner().unwrap().finish().unwrap();
    let plain = || serving("200 OK", MODEL.len(), MODEL.to_vec());
    let moved = format!("302 Found\r\nLocation: {}", plain().address).leak();
    for source in [plain(), serving("200 OK", archive.len(), archive), serving(moved, 0, Vec::new())] {
        let folder = tempfile::tempdir().unwrap();
        let models = Models::in_folder(folder.path().join("models"));
        models.fetch(&source, &Progress::silent()).unwrap();
        assert_eq!((fs::read(models.path_of(&source)).unwrap(), models.revision()), (MODEL.to_vec(), 1));
        assert_eq!([models.remove(&source), models.remove(&source)], [Ok(true), Ok(false)]);
    }
}

#[test]
fn a_download_that_fails_says_why_and_leaves_nothing() {
    let too_many = MAX_BYTES as usize + 1;
    for (source, cause) in [
        (serving("404 Not Found", 0, Vec::new()), "error 404"),
        (serving("200 OK", 11, b"the weighty".to_vec()), "checksum"),
        (serving("200 OK", 11, b"the".to_vec()), "was not fetched"),
        (serving("200 OK", too_many, vec![0; too_many]), "far more"),
    ] {
        let folder = tempfile::tempdir().unwrap();
        let error =
            Models::in_folder(folder.path().to_owned()).fetch(&source, &Progress::silent()).unwrap_err().to_string();
        assert!(error.starts_with(source.address) && error.contains(cause), "{error}");
        assert_eq!(fs::read_dir(&folder).unwrap().count(), 0);
    }
}

#[test]
fn a_silent_server_is_given_up_on_and_does_not_hold_up_cancel() {
    let error = download(&stalling(), Duration::from_millis(200), &Progress::silent()).unwrap_err();
    assert!(error.to_string().contains("too long"), "{error}");
    let (sender, shares) = crossbeam_channel::unbounded();
    let progress = Progress::new(move |share| _ = sender.send(share));
    let handle = progress.clone();
    thread::spawn(move || shares.iter().find(|&share| share > 0.0).map(|_| handle.cancel()));
    assert_eq!(download(&stalling(), Duration::from_secs(3600), &progress), Err(Error::Cancelled));
}

#[test]
fn a_wrong_file_is_named_and_is_not_copied_in() {
    let folder = tempfile::tempdir().unwrap();
    let models = Models::in_folder(folder.path().to_owned());
    assert!(models.get(Role::Sounds).unwrap().is_none());
    let path = models.path_of(Source::of(Role::Sounds));
    fs::write(&path, MODEL).unwrap();
    assert_eq!(models.get(Role::Sounds).err().map(|error| error.cause().starts_with("it is not YAMNet")), Some(true));
    assert_eq!(models.revision(), 1, "a file that came by other means is noticed");
    assert!(matches!(models.add_file(&path), Err(Error::File { path: named, .. }) if named == path));
    assert_eq!(fs::read_dir(&folder).unwrap().count(), 1);
}
