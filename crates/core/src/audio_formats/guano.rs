//! GUANO, the metadata of bat detectors and other wildlife recorders: lines of `key: value`.

use super::Clock;

const VERSION_KEY: &str = "GUANO|Version";

/// The fields in the order in which they came, whether or not Earmark knows them.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Guano(Vec<(String, String)>);

impl Guano {
    pub fn parse(text: &str) -> Self {
        let tidy = |text: &str| text.trim_matches(|c: char| c.is_whitespace() || c == '\0').to_owned();
        Self(
            text.lines().filter_map(|line| line.split_once(':')).map(|(key, value)| (tidy(key), tidy(value))).collect(),
        )
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn get(&self, key: &str) -> Option<&str> {
        self.0.iter().find(|(known, _)| known == key).map(|(_, value)| value.as_str())
    }

    /// Sets a field, or with `None` removes it.
    pub fn set(&mut self, key: &str, value: Option<String>) {
        self.0.retain(|(known, _)| known != key);
        self.0.extend(value.map(|value| (key.to_owned(), value.replace(char::is_control, " "))));
    }

    /// Takes the fields of `other` that it lacks.
    pub(super) fn fill_from(&mut self, other: Self) {
        let lacking = Vec::from_iter(other.0.into_iter().filter(|(key, _)| self.get(key).is_none()));
        self.0.extend(lacking);
    }

    /// Whether `text` names a species that is identified here and is not `label`.
    pub(super) fn names_other_species(&self, text: &str, label: &str) -> bool {
        let words =
            |text: &str| format!(" {} ", text.trim().to_lowercase().replace(|c: char| !c.is_alphanumeric(), " "));
        let mut names = ["Species Auto ID", "Species Manual ID"]
            .into_iter()
            .filter_map(|key| self.get(key))
            .flat_map(|names| names.split(','));
        names.any(|name| {
            name.trim().len() > 2 && !words(label).contains(&words(name)) && words(text).contains(&words(name))
        })
    }

    /// The same without any identification but `label`, and without the notes and file names that repeat one. Makers keep
    /// theirs under keys of their own, such as `WA|Kaleidoscope|Auto ID` and `SB|Species Auto ID verbose`.
    pub(super) fn without_other_species(&self, label: &str) -> Self {
        let is_identification = |key: &str| {
            let key = key.to_lowercase().replace([' ', '_'], "");
            ["species", "autoid", "manualid", "classif", "taxon"].iter().any(|word| key.contains(word))
        };
        let stays = |(key, value): &&(String, String)| {
            if is_identification(key) {
                value.eq_ignore_ascii_case(label)
            } else {
                !self.names_other_species(value, label)
            }
        };
        Self(self.0.iter().filter(stays).cloned().collect())
    }

    pub fn clock(&self) -> Option<Clock> {
        Clock::from_iso_8601(self.get("Timestamp")?)
    }

    /// How many times slower than real time the sound is stored, if it is.
    pub fn time_expansion(&self) -> Option<u32> {
        let factor = self.get("TE")?.parse::<f64>().ok()?;
        (factor > 1.0 && factor.fract() == 0.0).then_some(factor as u32)
    }

    /// The text to store, with the version first as the format asks.
    pub fn text(&self) -> String {
        let version = format!("{VERSION_KEY}: {}\n", self.get(VERSION_KEY).unwrap_or("1.0"));
        let fields = self.0.iter().filter(|(key, _)| key != VERSION_KEY);
        fields.fold(version, |text, (key, value)| format!("{text}{key}: {value}\n"))
    }
}
