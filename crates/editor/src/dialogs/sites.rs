//! Correcting the sites: their names, their positions and their recorders' clocks, and which files belong to them.

use std::collections::BTreeMap;

use earmark_core::base::text;
use earmark_core::recording::{
    Overrides, Recording, SiteCorrection, SiteCorrections, SiteRule, shift_from_typed, shift_text,
};
use earmark_core::reports::activity::site_text;
use egui::{Grid, Ui};

use super::form::{confirmed, heading, hinted_field, text_field, warning};
use super::modal::Dialog;
use crate::action::{Action, Actions};
use crate::session::Screen;
use crate::widgets;

const FIELD_WIDTH: f32 = 150.0;

/// One site's fields are as they were typed. An empty one leaves what the files say.
struct SiteFields {
    found_name: String,
    file_count: usize,
    /// What its recorder says, to show in the empty field.
    recorded_position: String,
    name: String,
    position: String,
    shift: String,
}

pub struct SitesDialog {
    sites: Vec<SiteFields>,
    /// The last is empty, for a further one.
    rules: Vec<SiteRule>,
}

impl SitesDialog {
    pub fn new(recording: &Recording) -> Self {
        let corrections = &recording.overrides().sites;
        let mut sites = BTreeMap::new();
        for site in (0..recording.files().len()).map(|file| recording.site_of_file(file)) {
            let fields = sites.entry(&site.found_name).or_insert_with(|| {
                let SiteCorrection { name, position, shift_secs } =
                    corrections.by_site.get(&site.found_name).cloned().unwrap_or_default();
                SiteFields {
                    found_name: site.found_name.clone(),
                    file_count: 0,
                    recorded_position: site
                        .position
                        .filter(|_| position.is_none())
                        .map(String::from)
                        .unwrap_or_default(),
                    name: name.unwrap_or_default(),
                    position: position.map(String::from).unwrap_or_default(),
                    shift: if shift_secs == 0.0 { String::new() } else { shift_text(shift_secs) },
                }
            });
            fields.file_count += 1;
        }
        Self { sites: sites.into_values().collect(), rules: corrections.rules.clone() }
    }

    /// `before` may hold sites whose files are away just now.
    fn corrections(&self, before: &SiteCorrections) -> Result<SiteCorrections, String> {
        let given = |text: &str| Some(text.trim().to_owned()).filter(|text| !text.is_empty());
        let mut by_site = before.by_site.clone();
        for SiteFields { found_name, name, position, shift, .. } in &self.sites {
            let position = given(position).map(|text| text.parse()).transpose()?;
            let shift_secs = given(shift).map_or(Ok(0.0), |text| shift_from_typed(&text))?;
            by_site.insert(found_name.clone(), SiteCorrection { name: given(name), position, shift_secs });
        }
        by_site.retain(|_, correction| *correction != SiteCorrection::default());
        let rule = |rule: &SiteRule| match (given(&rule.files_with), given(&rule.site)) {
            (Some(files_with), Some(site)) => Some(Ok(SiteRule { files_with, site })),
            (None, None) => None,
            _ => Some(Err("say both which files and which site".to_owned())),
        };
        Ok(SiteCorrections { rules: self.rules.iter().filter_map(rule).collect::<Result<_, _>>()?, by_site })
    }
}

impl Dialog for SitesDialog {
    fn width(&self) -> f32 {
        600.0
    }

    fn show(&mut self, ui: &mut Ui, screen: Option<&Screen>, actions: &mut Actions) {
        let Some(recording) = screen.map(Screen::recording) else { return };
        heading(ui, "Sites");
        ui.label("A file's site comes from its metadata, its folder or the start of its name. No file is changed.");
        let mut fields = Vec::new();
        Grid::new("sites").num_columns(4).min_col_width(0.0).show(ui, |ui| {
            for title in ["Name", "Latitude, longitude", "Shift its clock by"] {
                ui.weak(title);
            }
            ui.end_row();
            for site in &mut self.sites {
                let title = site_text(&site.found_name);
                let position_hint =
                    if site.recorded_position.is_empty() { "such as 51.5, -0.13" } else { &site.recorded_position };
                for (text, what, hint) in [
                    (&mut site.name, "Name", title),
                    (&mut site.position, "Position", position_hint),
                    (&mut site.shift, "Clock shift", "such as -24:00:00"),
                ] {
                    let size = egui::vec2(FIELD_WIDTH, ui.spacing().interact_size.y);
                    fields.push(
                        ui.allocate_ui(size, |ui| hinted_field(ui, text, &format!("{what} of {title}"), hint)).inner,
                    );
                }
                ui.weak(text::count(site.file_count, "file"));
                ui.end_row();
            }
        });
        if recording.files().len() > 1 {
            widgets::section(ui, "Files that are at another site");
            if self.rules.last().is_none_or(|last| *last != SiteRule::default()) {
                self.rules.push(SiteRule::default());
            }
            for (number, rule) in (1..).zip(&mut self.rules) {
                ui.horizontal(|ui| {
                    ui.label("Those with");
                    fields.push(text_field(ui, &mut rule.files_with, &format!("Files of rule {number}"), FIELD_WIDTH));
                    ui.label("in their name are at");
                    fields.push(text_field(ui, &mut rule.site, &format!("Site of rule {number}"), FIELD_WIDTH));
                });
            }
        }
        let corrections = self.corrections(&recording.overrides().sites);
        match &corrections {
            Ok(_) => {
                widgets::note(ui, "A position gives the sunrise and the sunset. Sites with one name count as one.")
            }
            Err(cause) => warning(ui, &format!("That will not do: {cause}.")),
        }
        if confirmed(ui, "Set", corrections.is_ok(), &fields, actions) {
            actions.extend(
                corrections.map(|sites| Action::SetOverrides(Overrides { sites, ..recording.overrides().clone() })),
            );
        }
    }
}
