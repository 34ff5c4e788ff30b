//! Turns a decoder's panic on a damaged file into an error that can name the file.

use std::cell::Cell;
use std::panic::{self, AssertUnwindSafe};

thread_local! {
    static IS_GUARDED: Cell<bool> = const { Cell::new(false) };
}

/// Whether a panic on this thread would now become an error. A panic hook can then keep quiet about it.
pub fn is_guarded_against_panics() -> bool {
    IS_GUARDED.get()
}

/// Runs `decode`, and returns an error if it panics. After an error the caller must drop whatever `decode` worked on,
/// which may be half changed.
pub fn guarded<T, E: From<String>>(decode: impl FnOnce() -> Result<T, E>) -> Result<T, E> {
    let was_guarded = IS_GUARDED.replace(true);
    let outcome = panic::catch_unwind(AssertUnwindSafe(decode));
    IS_GUARDED.set(was_guarded);
    outcome.unwrap_or_else(|_| Err("it is too damaged to decode".to_owned().into()))
}

#[cfg(test)]
mod tests {
    #[test]
    fn a_panic_becomes_an_error() {
        assert_eq!(
            super::guarded::<(), String>(|| panic!("in a decoder")),
            Err("it is too damaged to decode".to_owned())
        );
    }
}
