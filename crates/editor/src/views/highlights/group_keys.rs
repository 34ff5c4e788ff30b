//! What the keys of the review do on the page of groups, where they go from group to group.

use super::commands::HighlightsAction;
use super::groups::Groups;
use crate::action::{Action, SelectMode};
use crate::commands::Command;
use crate::dialogs::LabelDialog;
use crate::panels::card;
use crate::views::view::ViewContext;

/// Selects a group with its most typical member as the current segment, and plays that.
pub fn select(groups: &Groups, position: usize, cx: &mut ViewContext) {
    let Some(row) = groups.rows().get(position) else { return };
    cx.session.editor(None).select(row.typical, SelectMode::Only);
    groups.select_current(cx.session.review_mut());
    cx.actions.push(Action::Play);
}

/// Gives false for an action that has nothing to do with groups. There must be some.
pub fn apply(action: &Action, groups: &Groups, cx: &mut ViewContext) -> bool {
    match (action, groups.selected(cx.session.review())) {
        (Action::Command(Command::AcceptProposal), Some(position)) => {
            let label = cx.screen().proposed_for_group(&groups.rows()[position].sample).map(str::to_owned);
            cx.actions.push(Action::AcceptForGroup(label));
        }
        (Action::Command(Command::EditDetails), Some(_)) => {
            let name = cx.session.review().selected().map(|segment| segment.annotation().label.clone());
            cx.open_dialog(LabelDialog { label: name.unwrap_or_default() });
        }
        (Action::JudgeAndGoOn(verdict, label), Some(position)) => {
            let is_last = position + 1 == groups.rows().len();
            let go_on =
                if is_last { Action::ReachEndOfList } else { HighlightsAction::SelectGroup(position + 1).into() };
            cx.actions.extend([Action::JudgeSelected(*verdict, label.clone()), go_on]);
        }
        (Action::Command(command), _) => return walk(*command, groups, cx),
        _ => return false,
    }
    true
}

/// Takes over the commands that go through the list. Gives false for any other.
fn walk(command: Command, groups: &Groups, cx: &mut ViewContext) -> bool {
    let rows = groups.rows();
    let current = groups.current(cx.session.review());
    let next = current.map_or(0, |position| position + 1);
    let position = match command {
        Command::Next => Some(next),
        Command::Previous => current.unwrap_or(rows.len()).checked_sub(1),
        Command::NextPage => Some((current.unwrap_or(0) + card::count_per_page(cx.ctx)).min(rows.len() - 1)),
        Command::PreviousPage => Some(current.unwrap_or(0).saturating_sub(card::count_per_page(cx.ctx))),
        Command::First => Some(0),
        Command::Last => Some(rows.len() - 1),
        Command::NextUnreviewed => (next..rows.len()).chain(0..next).find(|&position| rows[position].verdict.is_none()),
        _ => return false,
    };
    if let Some(position) = position {
        select(groups, position, cx);
    }
    true
}
