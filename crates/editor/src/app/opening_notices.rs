//! What the user is told when a recording has been opened.

use std::path::PathBuf;

use earmark_core::base::text;
use earmark_core::project::saving::{FileChange, Offer, OpenRequest, Ready};

use super::document::Document;
use super::file_history::{FileChangeCause, undone_text};
use crate::action::{Action, CatalogueAction};
use crate::commands::Command;
use crate::notices::{Notice, Notices, Tone};

pub const OFFER_TOPIC: &str = "offer";

/// Shows the whole timeline after files have been added or removed, and says which.
pub fn tell_of_file_change(change: FileChange, cause: FileChangeCause, document: &mut Document, notices: &mut Notices) {
    if change.is_empty() {
        return;
    }
    let session = document.session_mut();
    let whole = session.recording().span();
    session.timeline_mut().show(whole);
    session.spectrograms_mut().show_all_frequencies();
    let notice = match cause {
        FileChangeCause::Undo => Notice::new(Tone::Hint, undone_text(&change.reversed().name(), false)),
        FileChangeCause::Redo => Notice::new(Tone::Hint, undone_text(&change.name(), true)),
        FileChangeCause::NewEdit if change.added.is_empty() => {
            let message = format!("Took {} off the timeline. Its marks are kept.", change.file_names());
            Notice::new(Tone::Done, message).offering("Put it back", Action::AddFiles(change.removed.concat()))
        }
        FileChangeCause::NewEdit => Notice::new(Tone::Hint, format!("Added {} to the timeline.", change.file_names())),
    };
    notices.add(notice);
}

/// Tells the user what is amiss with a recording that has been opened, and what else there is to open.
pub fn tell_of_opening(ready: &Ready, notices: &mut Notices) {
    let Ready { recording, project, has_settings, missing, difference_count, others, saved_as, warnings, .. } = ready;
    notices.report(Tone::Warning, &Vec::from_iter(recording.warnings().chain(warnings.iter().cloned())));
    // A file that another has replaced is told of when its marks have been tried on that.
    let is_replaced = |path: &String| {
        !ready.changed_files.is_empty() && recording.files_on_disk().any(|(_, file)| file.path == **path)
    };
    if missing.iter().any(|(path, _)| !is_replaced(path)) {
        let marks = text::count(missing.iter().map(|(_, count)| count).sum(), "mark");
        let message = format!(
            "Missing: {}. The project keeps the {marks} there.",
            text::first_of(missing[0].0.as_ref(), missing.len())
        );
        let request = OpenRequest { continues: Some(ready.saver.clone()), ..OpenRequest::default() };
        let locate = Action::LocateAudio(request, missing.iter().map(|(name, _)| name.clone()).collect());
        notices.add(Notice::new(Tone::Warning, message).offering("Find…", locate));
    }
    let marks = project.layers.iter().flat_map(|layer| layer.marks.iter());
    if let late @ 1.. = marks.filter(|mark| mark.span.start_secs > recording.duration_secs()).count() {
        let late = text::grouped(late);
        notices.say(
            Tone::Warning,
            format!("The audio ends before {late} of the marks. They are kept, but have no sound."),
        );
    }
    if *difference_count > 0 {
        let message = "This is the project as it was saved. In the files where the catalogue differs, changes go to the project alone.";
        notices.say(Tone::Warning, message);
    }
    if let Some(other) = others.first() {
        let message = format!("There is other work on this recording, in {}.", text::first_of(other, others.len()));
        let notice =
            Notice::new(Tone::Warning, message).offering("Open that", Action::open_instead(vec![other.clone()]));
        notices.add(Notice { details: others.iter().map(|path| path.display().to_string()).collect(), ..notice });
    }
    if let Some(path) = saved_as {
        let message = format!("Changes here do not go into {}, which you saved earlier.", text::file_name(path));
        notices.add(Notice::new(Tone::Hint, message).offering("Open that", Action::open_instead(vec![path.clone()])));
    }
    if !has_settings && recording.files().iter().any(|file| file.contents.has_markers) {
        let notice = Notice::new(Tone::Hint, "This recording has markers of its own.");
        notices.add(notice.offering("Import them", Command::ImportMarkers.into()));
    }
}

/// Tells of the files that have changed since they were marked, and offers the marks that they could take.
pub fn tell_of_offers(offers: Vec<Offer>, notices: &mut Notices) {
    let (fitting, rest): (Vec<_>, Vec<_>) = offers.into_iter().partition(|offer| offer.fitting_count > 0);
    let (unchecked, unfit): (Vec<_>, Vec<_>) = rest.into_iter().partition(|offer| offer.unchecked_count > 0);
    let held_aside = |offers: &[Offer], rest: &str| {
        let mut paths = Vec::<&PathBuf>::from_iter(offers.iter().map(|offer| &offer.path));
        paths.dedup();
        let marks = text::count(offers.iter().map(|offer| offer.earlier_count).sum(), "earlier mark");
        let message = format!(
            "{}: not the sound that was marked. The catalogue holds {marks} aside{rest}",
            text::first_of(paths[0], paths.len())
        );
        let details = offers
            .iter()
            .map(|offer| format!("{}: {} of {} fit", offer.path.display(), offer.fitting_count, offer.earlier_count));
        Notice { details: details.collect(), ..Notice::new(Tone::Warning, message) }
    };
    let with_answers = |notice: Notice, label: &'static str, offers: Vec<Offer>| {
        let accept = Action::Reopen(Box::new(OpenRequest { accepted: offers.clone(), ..OpenRequest::default() }));
        Notice {
            topic: Some(OFFER_TOPIC),
            ..notice.offering(label, accept).offering("Leave them aside", CatalogueAction::Decline(offers).into())
        }
    };
    if !unfit.is_empty() {
        notices.add(held_aside(&unfit, ", and none fits."));
    }
    if !unchecked.is_empty() {
        let notice = held_aside(&unchecked, ". Nothing shows that they fit.");
        notices.add(with_answers(notice, "Show them as a list of their own", unchecked));
    }
    if !fitting.is_empty() {
        let count = text::grouped(fitting.iter().map(|offer| offer.fitting_count).sum());
        let notice = held_aside(&fitting, &format!(", and the sound of {count} is still there."));
        notices.add(with_answers(notice, "Use those that fit", fitting));
    }
}
