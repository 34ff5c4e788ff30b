//! The formats of recordings that Earmark has no reader for. Knowing them is what lets it name such a file instead of
//! passing it over.

use std::path::Path;

use super::unreadable::Unreadable;

/// Formats that ffmpeg decodes: the name, the extensions, and the bytes that a file starts with.
const FOR_FFMPEG: [(&str, &str, &[&[u8]]); 20] = [
    ("Windows Media", "wma wmv asf", &[b"\x30\x26\xb2\x75"]),
    ("WavPack", "wv", &[b"wvpk"]),
    ("Monkey's Audio", "ape", &[b"MAC \x96\x0f"]),
    ("AMR", "amr awb", &[b"#!AMR"]),
    ("AC-3", "ac3 eac3 ec3", &[]),
    ("DTS", "dts", &[b"\x7f\xfe\x80\x01"]),
    ("AVI", "avi", &[]),
    ("an MPEG transport stream", "mts m2ts m2t", &[]),
    ("an MPEG video", "mpg mpeg vob", &[b"\0\0\x01\xba"]),
    ("Flash video", "flv", &[b"FLV\x01"]),
    ("MXF", "mxf", &[b"\x06\x0e\x2b\x34\x02\x05\x01\x01"]),
    ("DSD", "dsf dff", &[b"DSD \x1c\0", b"FRM8"]),
    ("Sun audio", "au snd", &[b".snd"]),
    ("True Audio", "tta", &[b"TTA1"]),
    ("TAK", "tak", &[b"tBaK"]),
    ("Musepack", "mpc", &[b"MPCK"]),
    ("RealAudio", "ra", &[b".RMF", b".ra\xfd"]),
    ("Creative Voice", "voc", &[b"Creative Voice File"]),
    ("NIST SPHERE", "sph", &[b"NIST_1A"]),
    ("DSS dictation", "dss", &[b"\x02dss", b"\x03dss"]),
];

/// Formats that only their makers' programs decode: the name, the extensions, and that program.
const PROPRIETARY: [(&str, &str, &str); 4] = [
    ("a Wildlife Acoustics recording", "wac w4v", "Kaleidoscope"),
    ("a compressed SoundTrap recording", "sud", "SoundTrap Host"),
    ("DSS Pro dictation", "ds2", "the recorder's own program"),
    ("Sony dictation", "dvf msv", "the recorder's own program"),
];

/// ffmpeg's names for the containers that it may be given. Any other could be a playlist, which leads to other files.
pub const FFMPEG_DEMUXERS: &str = "aac,ac3,aiff,amr,ape,asf,au,avi,caf,dsf,dss,dts,eac3,flac,flv,iff,loas,matroska,mov,\
    mp3,mpc,mpc8,mpeg,mpegts,mxf,nistsphere,ogg,rm,tak,tta,voc,w64,wav,wv";

/// In lower case.
pub fn extensions() -> impl Iterator<Item = &'static str> {
    let lists = FOR_FFMPEG.iter().map(|format| format.1).chain(PROPRIETARY.iter().map(|format| format.1));
    lists.flat_map(str::split_whitespace)
}

/// The name of the format that starts with `head`.
pub fn name_from_bytes(head: &[u8]) -> Option<&'static str> {
    // A transport stream's packets of 188 bytes each start with 0x47. Camcorders put four bytes before each.
    let has_packets = |first: usize| (0..8).all(|packet| head.get(first + packet * (188 + first)) == Some(&0x47));
    match () {
        () if head.starts_with(b"RIFF") && head.get(8..12) == Some(b"AVI ") => Some("AVI"),
        () if has_packets(0) || has_packets(4) => Some("an MPEG transport stream"),
        () => FOR_FFMPEG
            .iter()
            .find(|(.., starts)| starts.iter().any(|start| head.starts_with(start)))
            .map(|format| format.0),
    }
}

/// What the extension says of a file whose bytes were not recognised.
pub fn from_extension(path: &Path) -> Option<Unreadable> {
    let extension = path.extension()?;
    let is_among = |list: &str| list.split_whitespace().any(|known| extension.eq_ignore_ascii_case(known));
    let for_ffmpeg = FOR_FFMPEG.iter().find(|format| is_among(format.1));
    for_ffmpeg.map(|(name, ..)| Unreadable::NeedsFfmpeg((*name).to_owned())).or_else(|| {
        let (name, _, program) = PROPRIETARY.iter().find(|format| is_among(format.1))?;
        Some(format!("it is {name}, which Earmark cannot decode; convert it to WAV with {program}").into())
    })
}
