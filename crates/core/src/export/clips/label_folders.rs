//! A folder name for each label. Labels that differ never share one.

use std::collections::{HashMap, HashSet};

use crate::base::new_file::{is_device_name, name_part_keeping};
use crate::base::text;

const UNLABELLED: &str = "unlabelled";

#[derive(Default)]
pub struct LabelFolders {
    by_label: HashMap<String, String>,
    /// In lower case, since Windows and macOS do not tell `Owl` from `owl`.
    taken: HashSet<String>,
}

impl LabelFolders {
    pub fn folder_of(&mut self, label: &str) -> &str {
        if label.is_empty() {
            return UNLABELLED;
        }
        self.by_label.entry(label.to_owned()).or_insert_with(|| {
            let name = folder_name(label);
            let is_free = |name: &str| !name.eq_ignore_ascii_case(UNLABELLED) && self.taken.insert(name.to_lowercase());
            text::first_free_name(&name, |copy| format!("{name}-{copy}"), is_free)
        })
    }
}

/// Keeps the signs that change a label's meaning. Windows forbids `?` and `*`, so those become their wide forms.
fn folder_name(label: &str) -> String {
    let label = label.replace('?', "？").replace('*', "＊");
    let is_sign = |c: char| matches!(c, '+' | '？' | '＊' | '×' | '\u{2190}'..='\u{2bff}' | '\u{1f300}'..='\u{1faff}');
    match name_part_keeping(&label, is_sign) {
        name if name.is_empty() => "label".to_owned(),
        name if is_device_name(&name) => format!("label-{name}"),
        name => name,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn labels_that_differ_get_folders_that_differ_on_every_system() {
        let mut folders = LabelFolders::default();
        for (label, folder) in [
            ("towhee?", "towhee？"),
            ("towhee", "towhee"),
            ("Towhee", "Towhee-2"),
            ("towhee!", "towhee-3"),
            ("towhee", "towhee"),
            ("Tawny Owl", "Tawny-Owl"),
            ("♂", "♂"),
            ("owl ♀", "owl-♀"),
            ("CON", "label-CON"),
            ("../..", "label"),
            ("Unlabelled", "Unlabelled-2"),
            ("", "unlabelled"),
        ] {
            assert_eq!(folders.folder_of(label), folder);
        }
    }
}
