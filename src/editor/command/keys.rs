//! From key presses to commands, and back to the names of keys.

use egui::{Event, Key, Modifiers};

use super::{Command, Menu, TABLE};

impl Command {
    pub fn key_text(self, ctx: &egui::Context) -> Option<String> {
        let &(modifiers, key) = self.entry().keys.first()?;
        let is_sign = matches!(key, Key::Plus | Key::Minus | Key::OpenBracket | Key::CloseBracket | Key::Questionmark);
        let name = if is_sign { key.symbol_or_name() } else { key.name() };
        Some(if modifiers.is_none() { name.to_owned() } else { format!("{}+{name}", ctx.format_modifiers(modifiers)) })
    }

    pub fn tooltip(self, ctx: &egui::Context) -> String {
        self.key_text(ctx).map_or(self.label().to_owned(), |key| format!("{} ({key})", self.label()))
    }

    /// Takes this frame's key presses that are commands, in the order in which they came.
    pub fn take_pressed(ctx: &egui::Context) -> Vec<Self> {
        let (focused, mut commands) = (ctx.memory(|memory| memory.focused()), Vec::new());
        ctx.input_mut(|input| {
            input.events.retain(|event| {
                let &Event::Key { key, modifiers, pressed: true, repeat, .. } = event else {
                    // A key's letter must not land in a field that its command opens.
                    return commands.is_empty() || !matches!(event, Event::Text(_));
                };
                // A control that has the focus needs Left, Right and Enter.
                let command = Self::for_key(modifiers, key).filter(|command| {
                    !(focused.is_some() && matches!(command, Self::PanLeft | Self::PanRight | Self::EditDetails))
                });
                commands.extend(command.filter(|command| !repeat || command.repeats()));
                command.is_none()
            });
        });
        // Going on through the list gives the keys back to it.
        if let Some(id) = focused.filter(|_| commands.iter().any(|command| command.entry().menu == Menu::Review)) {
            ctx.memory_mut(|memory| memory.surrender_focus(id));
        }
        commands
    }

    /// A verdict never does: a key held too long would judge what was not heard.
    fn repeats(self) -> bool {
        use Command::*;
        let is_arrow = |&(_, key): &(Modifiers, Key)| {
            matches!(key, Key::ArrowUp | Key::ArrowDown | Key::ArrowLeft | Key::ArrowRight)
        };
        matches!(self, Undo | Redo | ZoomIn | ZoomOut) || self.entry().keys.iter().any(is_arrow)
    }

    fn for_key(pressed: Modifiers, key: Key) -> Option<Self> {
        let exactly = |pressed: Modifiers| {
            let matches = |&(wanted, own): &(Modifiers, Key)| own == key && pressed.matches_exact(wanted);
            TABLE.iter().find(|entry| entry.keys.iter().any(matches)).map(|entry| entry.command)
        };
        // On some keyboards a sign or digit takes Shift.
        exactly(pressed).or_else(|| exactly(Modifiers { shift: false, ..pressed }))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_key_reaches_its_own_command() {
        for entry in TABLE {
            for &(modifiers, key) in entry.keys {
                assert_eq!(Command::for_key(modifiers, key), Some(entry.command));
            }
        }
    }
}
