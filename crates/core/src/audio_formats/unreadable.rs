//! Why Earmark's own readers turn a file down.

/// The variants are split by what is tried next. ffmpeg is not given damaged files, since it finds sound in anything.
#[derive(Debug, PartialEq)]
pub enum Unreadable {
    /// The cause, to show after the file's name.
    Damaged(String),
    /// The format's name, such as `WavPack`. Nothing is known to be wrong with the file.
    NeedsFfmpeg(String),
}

impl From<String> for Unreadable {
    fn from(cause: String) -> Self {
        Self::Damaged(cause)
    }
}

impl From<&str> for Unreadable {
    fn from(cause: &str) -> Self {
        Self::Damaged(cause.to_owned())
    }
}

impl From<Unreadable> for String {
    fn from(unreadable: Unreadable) -> Self {
        match unreadable {
            Unreadable::Damaged(cause) => cause,
            Unreadable::NeedsFfmpeg(format) => {
                format!("it is {format}, which Earmark cannot decode by itself; installing ffmpeg will do")
            }
        }
    }
}
