//! A change to a project's settings, as one step to undo.

use super::row_settings::RowSettings;
use super::settings::{IdentifySettings, ProjectSettings, SongsSettings, SoundsSettings, TakesSettings};
use crate::detect::DetectorParams;

#[derive(Clone, Debug)]
pub struct SettingsChange {
    /// What was changed, such as `the threshold`.
    pub name: &'static str,
    before: ProjectSettings,
    after: ProjectSettings,
}

impl SettingsChange {
    /// `None` if they differ in nothing that is undone. Any other difference is a step, whether or not it has a name.
    pub fn between(before: &ProjectSettings, after: &ProjectSettings) -> Option<Self> {
        if before == after || with_exempt_of(after.clone(), before) == *before {
            return None;
        }
        let name = name_of_change(before, after).unwrap_or("the settings");
        Some(Self { name, before: before.clone(), after: after.clone() })
    }

    /// This change followed by `later`. `None` if that takes this one back.
    pub fn followed_by(&self, later: &Self) -> Option<Self> {
        Self::between(&self.before, &later.after).map(|both| Self { name: self.name, ..both })
    }

    pub fn reversed(&self) -> Self {
        Self { name: self.name, before: self.after.clone(), after: self.before.clone() }
    }

    /// `present` with this change made. What it did not touch stays, since another view may have changed that since.
    pub fn applied_to(&self, present: ProjectSettings) -> ProjectSettings {
        let [before, after] = [&self.before, &self.after].map(|settings| with_exempt_of(settings.clone(), &present));
        // With no `..`, a new setting cannot be left out.
        ProjectSettings {
            preset: if before.detection == after.detection { present.preset } else { self.after.preset.clone() },
            detection: follow(present.detection, before.detection, after.detection),
            label_keys: follow(present.label_keys, before.label_keys, after.label_keys),
            sounds: follow(present.sounds, before.sounds, after.sounds),
            bed: follow(present.bed, before.bed, after.bed),
            songs: follow(present.songs, before.songs, after.songs),
            takes: follow(present.takes, before.takes, after.takes),
            identify: follow(present.identify, before.identify, after.identify),
            overrides: follow(present.overrides, before.overrides, after.overrides),
            rows: follow(present.rows, before.rows, after.rows),
        }
    }
}

fn follow<T: PartialEq>(present: T, before: T, after: T) -> T {
    if before == after { present } else { after }
}

/// `settings` with those of `other` that are exempt from Undo: the preset's name, which changes when one is saved, the
/// library's path, and what was typed for an export.
fn with_exempt_of(mut settings: ProjectSettings, other: &ProjectSettings) -> ProjectSettings {
    settings.preset.clone_from(&other.preset);
    settings.songs.album.clone_from(&other.songs.album);
    settings.identify.library.clone_from(&other.identify.library);
    settings.identify.starts_at.clone_from(&other.identify.starts_at);
    settings
}

/// The name of the first of `changes` that has happened.
fn first_changed<const N: usize>(changes: [(bool, &'static str); N]) -> Option<&'static str> {
    changes.into_iter().find_map(|(has_changed, name)| has_changed.then_some(name))
}

fn name_of_change(before: &ProjectSettings, after: &ProjectSettings) -> Option<&'static str> {
    let [detection, new_detection] = [&before.detection, &after.detection];
    let of_rows = before.rows.keys().chain(after.rows.keys()).find_map(|layer| {
        let [old, new] = [before, after].map(|settings| settings.rows.get(layer).copied().unwrap_or_default());
        name_of_rows_change(old, new)
    });
    first_changed([
        (detection != new_detection && before.preset != after.preset, "the preset"),
        (detection.channels != new_detection.channels, "the channels"),
        (detection.left_out != new_detection.left_out, "the times left out"),
        (before.label_keys != after.label_keys, "the labels on the number keys"),
        (before.bed != after.bed, "the bed"),
        (before.overrides.clock != after.overrides.clock, "the clock"),
        (before.overrides.sites != after.overrides.sites, "the sites"),
        (before.overrides != after.overrides, "the joint between two files"),
    ])
    .or(name_of_params_change(&detection.params, &new_detection.params))
    .or(of_rows)
    .or(name_of_sounds_change(&before.sounds, &after.sounds))
    .or(name_of_songs_change(&before.songs, &after.songs))
    .or(name_of_takes_change(&before.takes, &after.takes))
    .or(name_of_identify_change(&before.identify, &after.identify))
}

fn name_of_params_change(old: &DetectorParams, new: &DetectorParams) -> Option<&'static str> {
    let is_only = |changed: DetectorParams| old != new && changed == *new;
    first_changed([
        (old.detector != new.detector, "the detector"),
        (is_only(DetectorParams { threshold: new.threshold, ..old.clone() }), "the threshold"),
        (is_only(DetectorParams { kernel_secs: new.kernel_secs, ..old.clone() }), "the kernel size"),
        (is_only(DetectorParams { band: new.band, ..old.clone() }), "the band"),
        (is_only(old.clone().with_padding(new.padding_secs())), "the padding"),
        (old != new, "the detector's settings"),
    ])
}

fn name_of_rows_change(old: RowSettings, new: RowSettings) -> Option<&'static str> {
    first_changed([
        (old.threshold != new.threshold, "the threshold"),
        (old.kernel_secs != new.kernel_secs, "the kernel size"),
        (old.precision != new.precision, "the thresholds of the labels"),
        (old != new, "the rows taken of each label"),
    ])
}

fn name_of_sounds_change(old: &SoundsSettings, new: &SoundsSettings) -> Option<&'static str> {
    first_changed([
        (old.groups != new.groups, "the number of groups"),
        (old.grouping != new.grouping || old.no_repeats != new.no_repeats, "the grouping"),
        (old.piece != new.piece, "the piece"),
        (old != new, "the highlights"),
    ])
}

fn name_of_songs_change(old: &SongsSettings, new: &SongsSettings) -> Option<&'static str> {
    first_changed([
        (old.method != new.method, "the method"),
        (old.splitting.sensitivity != new.splitting.sensitivity, "the sensitivity"),
        (old.splitting.classifier != new.splitting.classifier, "the classifier"),
        (old.splitting != new.splitting, "the shortest song"),
        (old.set_list != new.set_list || old.uses_count != new.uses_count, "the set list"),
    ])
}

fn name_of_takes_change(old: &TakesSettings, new: &TakesSettings) -> Option<&'static str> {
    first_changed([
        (old.method != new.method, "the method"),
        (old.corrections.nudges != new.corrections.nudges, "a take's offset"),
        (old.corrections.rejected != new.corrections.rejected, "the rejected matches"),
        (old != new, "the best take"),
    ])
}

fn name_of_identify_change(old: &IdentifySettings, new: &IdentifySettings) -> Option<&'static str> {
    first_changed([
        (old.method != new.method, "the method"),
        (old.strictness.shortest_secs != new.strictness.shortest_secs, "the shortest play"),
        (old.strictness != new.strictness, "the least confidence"),
    ])
}
