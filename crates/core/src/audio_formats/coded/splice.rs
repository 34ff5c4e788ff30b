//! Shows symphonia a repaired header followed by a byte range of the real file, which is never changed.

use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom};
use std::ops::Range;
use std::path::Path;
use std::sync::Arc;

use symphonia::core::io::{MediaSource, MediaSourceStream, MediaSourceStreamOptions};

#[derive(Clone, Debug)]
pub struct Splice {
    pub head: Arc<[u8]>,
    pub body: Range<u64>,
}

impl Splice {
    pub(super) fn open(&self, path: &Path) -> io::Result<MediaSourceStream<'static>> {
        let mut source = SplicedFile { splice: self.clone(), file: File::open(path)?, position: 0 };
        source.rewind()?;
        Ok(MediaSourceStream::new(Box::new(source), MediaSourceStreamOptions::default()))
    }

    fn len(&self) -> u64 {
        self.head.len() as u64 + self.body.end.saturating_sub(self.body.start)
    }
}

struct SplicedFile {
    splice: Splice,
    file: File,
    position: u64,
}

impl Read for SplicedFile {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = match self.splice.head.get(self.position as usize..) {
            Some(mut head @ [_, ..]) => head.read(buffer)?,
            _ => (&self.file).take(self.splice.len().saturating_sub(self.position)).read(buffer)?,
        };
        self.position += count as u64;
        Ok(count)
    }
}

impl Seek for SplicedFile {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        let position = match to {
            SeekFrom::Start(position) => Some(position),
            SeekFrom::End(offset) => self.splice.len().checked_add_signed(offset),
            SeekFrom::Current(offset) => self.position.checked_add_signed(offset),
        };
        self.position = position.ok_or(io::ErrorKind::InvalidInput)?;
        let into_body = self.position.min(self.splice.len()).saturating_sub(self.splice.head.len() as u64);
        self.file.seek(SeekFrom::Start(self.splice.body.start + into_body))?;
        Ok(self.position)
    }
}

impl MediaSource for SplicedFile {
    fn is_seekable(&self) -> bool {
        true
    }

    fn byte_len(&self) -> Option<u64> {
        Some(self.splice.len())
    }
}
