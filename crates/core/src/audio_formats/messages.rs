//! Errors and warnings that several file formats share. Each is shown after the name of the file.

pub const NO_AUDIO: &str = "it has a header but no audio";
pub const CUT_OFF: &str = "it is cut off before its end; read as far as the audio goes";
pub const LONGER_THAN_STATED: &str = "it holds more audio than its header states; read to the end of the audio";
pub const UNFINISHED: &str = "its header was never finished; read as far as the audio goes";
pub const CHANGED: &str = "it has been changed or replaced since it was opened; open it again";
