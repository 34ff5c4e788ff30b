//! From key presses to the shortcuts of commands.

use egui::{Event, Key, Modifiers};

use super::{Command, Menu, Shortcut};

/// Takes out of this frame's input the key presses that are shortcuts of `commands`, in the order in which they came.
///
/// It gives shortcuts and not commands because a key may mean something else in the view that an earlier key opens.
pub fn take_shortcuts(ctx: &egui::Context, commands: &[Command]) -> Vec<Shortcut> {
    let focused = ctx.memory(|memory| memory.focused());
    let mut pressed: Vec<(Command, Shortcut)> = Vec::new();
    ctx.input_mut(|input| {
        input.events.retain(|event| {
            let (key, modifiers, repeat) = match *event {
                Event::Key { key, modifiers, pressed: true, repeat, .. } => (key, modifiers, repeat),
                // The windowing library sends this in place of the keys.
                Event::Copy => (Key::C, Modifiers::COMMAND, false),
                // A key's letter must not land in a field that its command opens.
                _ => return pressed.is_empty() || !matches!(event, Event::Text(_)),
            };
            // A control that has the focus needs Left, Right and Enter.
            let found = find(commands, modifiers, key).filter(|(command, _)| {
                !(focused.is_some() && matches!(command, Command::PanLeft | Command::PanRight | Command::EditDetails))
            });
            pressed.extend(found.filter(|&(command, _)| !repeat || repeats_while_held(command)));
            found.is_none()
        });
    });
    // Going on through the list gives the keys back to it.
    if let Some(id) = focused.filter(|_| pressed.iter().any(|(command, _)| command.entry().menu == Menu::Review)) {
        ctx.memory_mut(|memory| memory.surrender_focus(id));
    }
    pressed.into_iter().map(|(_, shortcut)| shortcut).collect()
}

/// A verdict never repeats: a key held too long would judge what was not heard.
fn repeats_while_held(command: Command) -> bool {
    let is_step = |&(_, key): &Shortcut| {
        matches!(
            key,
            Key::ArrowUp
                | Key::ArrowDown
                | Key::ArrowLeft
                | Key::ArrowRight
                | Key::PageUp
                | Key::PageDown
                | Key::Comma
                | Key::Period
        )
    };
    matches!(command, Command::Undo | Command::Redo | Command::ZoomIn | Command::ZoomOut)
        || command.entry().shortcuts.iter().any(is_step)
}

/// The first of `commands` that a key press stands for, with the shortcut as that command declares it.
pub fn find(commands: &[Command], held: Modifiers, key: Key) -> Option<(Command, Shortcut)> {
    let exactly = |held: Modifiers| {
        let matches = |shortcut: &&Shortcut| shortcut.1 == key && held.matches_exact(shortcut.0);
        commands.iter().find_map(|&command| Some((command, *command.entry().shortcuts.iter().find(matches)?)))
    };
    // On some keyboards a sign or digit takes Shift.
    exactly(held).or_else(|| exactly(Modifiers { shift: false, ..held }))
}
