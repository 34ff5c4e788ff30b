//! Releases a key under the name that it was pressed with.
//!
//! If Shift is let go first, the key that went down as `?` comes up as `/`. egui would then hold `?` down for good, and
//! take every later press for a repeat.

use egui::{Event, Key, RawInput};

#[derive(Default)]
pub struct KeyReleases {
    /// The place on the keyboard and the meaning of each key that is down.
    held: Vec<(Option<Key>, Key)>,
}

impl egui::Plugin for KeyReleases {
    fn debug_name(&self) -> &'static str {
        "key releases"
    }

    fn input_hook(&mut self, _: &egui::Context, input: &mut RawInput) {
        for event in std::mem::take(&mut input.events) {
            match event {
                Event::Key { key, physical_key, pressed: true, .. } if !self.held.contains(&(physical_key, key)) => {
                    self.held.push((physical_key, key));
                }
                Event::Key { key: released, physical_key, pressed: false, modifiers, .. } => {
                    let meanings = self.held.extract_if(.., |(place, _)| *place == physical_key).map(|(_, key)| key);
                    let release = |key| Event::Key { key, physical_key, pressed: false, repeat: false, modifiers };
                    input.events.extend(meanings.filter(|&key| key != released).map(release));
                }
                _ => {}
            }
            input.events.push(event);
        }
    }
}
