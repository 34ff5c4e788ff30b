//! Gets a model's bytes from its maker, or out of a file that the user chose. Nothing else in Earmark uses the network.

use std::io::Read;
use std::path::Path;
use std::sync::Arc;
use std::time::Duration;

use crossbeam_channel::{RecvTimeoutError, Sender};
use flate2::read::GzDecoder;
use ureq::tls::TlsConfig;

use super::Source;
use crate::base::{Error, Progress, Result, parallel};

/// No model is near this size, packed or unpacked.
pub const MAX_BYTES: u64 = 16_000_000;
/// A download fails once the server has been silent for this long.
pub const PATIENCE: Duration = Duration::from_secs(30);
const LONGEST_DOWNLOAD: Duration = Duration::from_secs(1800);
const BETWEEN_CANCEL_CHECKS: Duration = Duration::from_millis(50);
const BLOCK_BYTES: usize = 1 << 16;

/// The model of `source`, checked against its checksum.
pub fn download(source: &Source, patience: Duration, progress: &Progress) -> Result<Vec<u8>> {
    let failure =
        |cause: &str| Error::file(Path::new(source.address), format!("{} was not fetched: {cause}", source.name));
    let (sender, blocks) = crossbeam_channel::bounded(1);
    let address = source.address;
    // On a thread of its own, a server that says nothing cannot hold up Cancel.
    parallel::spawn("download", move || {
        if let Err(error) = receive(address, patience, &sender) {
            drop(sender.send(Err(error)));
        }
    });
    let mut bytes = Vec::new();
    loop {
        progress.report(bytes.len().min(source.bytes as usize) as f64, source.bytes as f64)?;
        match blocks.recv_timeout(BETWEEN_CANCEL_CHECKS) {
            Ok(Ok(block)) => bytes.extend(block),
            Ok(Err(ureq::Error::Timeout(_))) => return Err(failure("the server took too long to answer")),
            Ok(Err(ureq::Error::StatusCode(code))) => {
                return Err(failure(&format!("the server answered with error {code}")));
            }
            Ok(Err(ureq::Error::Io(error))) => return Err(failure(&error.to_string())),
            Ok(Err(error)) => return Err(failure(&error.to_string())),
            Err(RecvTimeoutError::Timeout) => {}
            Err(RecvTimeoutError::Disconnected) => break,
        }
        if bytes.len() as u64 > MAX_BYTES {
            return Err(failure("the server sent far more than the model's size"));
        }
    }
    model_in(&bytes, source).ok_or_else(|| failure("what the server sent does not have the model's checksum"))
}

fn receive(
    address: &str,
    patience: Duration,
    blocks: &Sender<Result<Vec<u8>, ureq::Error>>,
) -> Result<(), ureq::Error> {
    #[allow(
        deprecated,
        reason = "it lacks post-quantum ciphers, which a public file with a pinned checksum does not need"
    )]
    let cryptography = Arc::new(rustls::crypto::ring::default_provider());
    let config = ureq::config::Config::builder()
        .tls_config(TlsConfig::builder().unversioned_rustls_crypto_provider(cryptography).build())
        .timeout_resolve(Some(patience))
        .timeout_connect(Some(patience))
        .timeout_per_read(Some(patience))
        .timeout_global(Some(LONGEST_DOWNLOAD));
    // A test's own server must be reached directly, whatever proxy the machine has.
    let config = if cfg!(test) { config.proxy(None) } else { config.https_only(true) };
    let mut body = config.build().new_agent().get(address).call()?.into_body().into_reader();
    loop {
        let mut block = vec![0; BLOCK_BYTES];
        let count = body.read(&mut block)?;
        block.truncate(count);
        if count == 0 || blocks.send(Ok(block)).is_err() {
            return Ok(());
        }
    }
}

/// The model of `source`, if `bytes` are that or a `.tar.gz` archive that holds it.
pub fn model_in(bytes: &[u8], source: &Source) -> Option<Vec<u8>> {
    if source.is(bytes) {
        return Some(bytes.to_vec());
    }
    let mut archive = tar::Archive::new(GzDecoder::new(bytes).take(MAX_BYTES));
    archive.entries().ok()?.map_while(Result::ok).find_map(|mut entry| {
        let mut unpacked = Vec::new();
        entry.read_to_end(&mut unpacked).ok()?;
        source.is(&unpacked).then_some(unpacked)
    })
}
