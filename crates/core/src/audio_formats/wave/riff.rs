//! Builds the bytes of RIFF chunks and of a WAV header.

/// Everything before the audio in a WAV file whose only other chunk is the format chunk `fmt`.
pub fn plain_header(fmt: &[u8], data_bytes: u32) -> Vec<u8> {
    header(&chunk(b"fmt ", fmt), data_bytes.into(), 0, 0)
}

/// Everything before the audio in a WAV file with `chunks` before it and `trailing_bytes` of chunks after it. It is RF64
/// if the file would reach 4 GiB.
pub fn header(chunks: &[u8], data_bytes: u64, frames: u64, trailing_bytes: usize) -> Vec<u8> {
    let riff_bytes = 12 + (chunks.len() + trailing_bytes) as u64 + data_bytes.next_multiple_of(2);
    if riff_bytes < u64::from(u32::MAX) {
        return [b"RIFF", &saturated(riff_bytes)[..], b"WAVE", chunks, b"data", &saturated(data_bytes)].concat();
    }
    let sizes = [riff_bytes + 36, data_bytes, frames].map(u64::to_le_bytes).concat();
    let ds64 = chunk(b"ds64", &[&sizes[..], &[0; 4]].concat());
    [b"RF64", &[0xff; 4][..], b"WAVE", &ds64, chunks, b"data", &[0xff; 4]].concat()
}

/// What follows `data_bytes` of audio: its pad byte, and `chunks`.
pub fn trailer(data_bytes: u64, chunks: &[u8]) -> Vec<u8> {
    [&[0][..data_bytes as usize % 2], chunks].concat()
}

/// `value` as a little-endian 32-bit size, or all ones if it does not fit.
pub fn saturated(value: u64) -> [u8; 4] {
    u32::try_from(value).unwrap_or(u32::MAX).to_le_bytes()
}

/// A chunk of text, made even with a space. Some readers lose their place at the pad byte after an odd size.
pub fn text_chunk(id: &[u8; 4], text: &str) -> Vec<u8> {
    chunk(id, &[text.as_bytes(), &b" "[..text.len() % 2]].concat())
}

pub fn chunk(id: &[u8; 4], body: &[u8]) -> Vec<u8> {
    [id, &saturated(body.len() as u64)[..], body, &[0][..body.len() % 2]].concat()
}
