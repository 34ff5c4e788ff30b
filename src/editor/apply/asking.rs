//! The dialog that a command opens, with the answers that it suggests.

use crate::editor::app::App;
use crate::editor::command::Command::{self, *};
use crate::editor::document::Document;
use crate::editor::keepsake::ExportKind;
use crate::editor::panels::{ClipOrder, Details, Dialog, Folder};
use crate::editor::which::ExportScope;
use crate::project::Mode;
use crate::project::saving::EXTENSION;

impl App {
    pub(super) fn dialog_for(&self, command: Command, document: &Document) -> Option<Dialog> {
        let (review, path) = (&document.review, &document.recording().path);
        let folder = Folder::at(
            &self
                .last_export_folder
                .clone()
                .unwrap_or_else(|| self.services.export_folder.join(document.recording().stem())),
        );
        Some(match command {
            Save | SaveAs => {
                let is_folder =
                    document.recording().is_collection() && document.recording().files()[0].path.starts_with(path);
                let (folder, name) =
                    if is_folder { (path.as_path(), path.file_name()) } else { (path.parent()?, path.file_stem()) };
                let name = name.unwrap_or_default().to_string_lossy();
                let own_file = self.keeper.as_ref().and_then(|keeper| keeper.own_file.as_ref());
                let is_taken = own_file.is_some_and(|file| *file == folder.join(format!("{name}.{EXTENSION}")));
                Dialog::SaveAs {
                    folder: Folder::at(folder),
                    name: if is_taken { format!("{name} 2") } else { name.into_owned() },
                }
            }
            Export if document.mode == Mode::Takes => {
                Dialog::Save { keepsake: ExportKind::Takes { are_aligned: false }, folder }
            }
            Export if document.mode == Mode::Identify => Dialog::Save { keepsake: ExportKind::PlayLog, folder },
            Export if document.mode == Mode::Songs => Dialog::Album { format: self.preferences.clips.format, folder },
            Export if let Some(keepsake) = document.piece_on_show() => Dialog::Save { keepsake, folder },
            Export => {
                let which =
                    [ExportScope::Selected, ExportScope::Kept].into_iter().find(|which| which.is_offered(document));
                Dialog::Export(ClipOrder::new(
                    which.unwrap_or(ExportScope::Unrejected),
                    self.preferences.clips.clone(),
                    folder,
                ))
            }
            ExportLabels => Dialog::ExportLabels { which: None, format: self.preferences.label_format, folder },
            SaveFigure => Dialog::Save { keepsake: ExportKind::Figure, folder },
            SaveCurve => Dialog::Save { keepsake: ExportKind::Curve, folder },
            SaveDescriptors => Dialog::Save { keepsake: ExportKind::Descriptors, folder },
            EditDetails if document.selected_group().is_some() => {
                Dialog::Label(review.selected()?.annotation().label.clone())
            }
            EditDetails if review.selection.count() > 1 => Dialog::Label(String::new()),
            EditDetails => Dialog::Details(Details::of(document.segment(*review.selection.indices().first()?))),
            EditLabelKeys => Dialog::LabelKeys(Box::new(document.label_keys.clone()), 0),
            GoToTime => Dialog::GoTo(String::new()),
            _ => Dialog::SavePreset(String::new()),
        })
    }
}
