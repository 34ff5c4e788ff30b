//! The settings that belong to one detector, and their values.

use std::collections::BTreeMap;

use serde::de::Error as _;
use serde::{Deserialize, Deserializer, Serialize, Serializer};
use serde_json::Value;

use super::DETECTORS;
use crate::base::Parameter;

#[derive(Debug, PartialEq)]
pub struct OwnSetting {
    /// Its field in presets and projects, which never changes.
    pub key: &'static str,
    /// Its flag without the dashes, and the word for its value in the help.
    pub flag: &'static str,
    pub value_name: &'static str,
    pub values: Values,
}

/// What a setting can be. A value is a number, the index of a name, or `None` for automatic.
#[derive(Debug, PartialEq)]
pub enum Values {
    Number(Parameter),
    /// A whole number, or by default automatic, which the command line calls `automatic`.
    WholeOrAutomatic {
        parameter: Parameter,
        automatic: &'static str,
    },
    /// One of `names`, by default the first. Flags and files have them in lower case.
    OneOf {
        label: &'static str,
        help: &'static str,
        names: &'static [&'static str],
    },
}

impl OwnSetting {
    /// Those of all the detectors.
    pub fn all() -> impl Iterator<Item = &'static Self> {
        DETECTORS.iter().flat_map(|detector| detector.own_settings).copied()
    }

    fn default_value(&self) -> Option<f64> {
        match &self.values {
            Values::Number(parameter) => Some(parameter.default),
            Values::WholeOrAutomatic { .. } => None,
            Values::OneOf { .. } => Some(0.0),
        }
    }

    /// Reads a value as it is typed or stored. The range of a [`Values::Number`] is left to [`OwnValues::check`].
    pub fn parse(&self, text: &str) -> Result<Option<f64>, String> {
        match &self.values {
            Values::Number(_) => text.parse().map(Some).map_err(|_| "it is not a number".to_owned()),
            Values::WholeOrAutomatic { automatic, .. } if text.eq_ignore_ascii_case(automatic) => Ok(None),
            Values::WholeOrAutomatic { parameter: Parameter { range, .. }, automatic } => {
                let whole = text.parse::<i32>().ok().map(f64::from).filter(|number| range.contains(number));
                whole.map(Some).ok_or_else(|| format!("give {} to {}, or {automatic}", range.start(), range.end()))
            }
            Values::OneOf { names, .. } => {
                let index = names.iter().position(|name| name.to_lowercase() == text);
                index.map(|index| Some(index as f64)).ok_or_else(|| format!("give {}", names.join(", ").to_lowercase()))
            }
        }
    }
}

/// The values of the detectors' own settings. Those of a detector that is not in use are kept, for a return to it.
#[derive(Clone, Debug, PartialEq)]
pub struct OwnValues(BTreeMap<&'static str, Option<f64>>);

impl Default for OwnValues {
    fn default() -> Self {
        Self(OwnSetting::all().map(|setting| (setting.key, setting.default_value())).collect())
    }
}

impl OwnValues {
    pub fn get(&self, setting: &OwnSetting) -> Option<f64> {
        self.0[setting.key]
    }

    /// The value of a setting that cannot be automatic.
    pub fn number(&self, setting: &OwnSetting) -> f64 {
        self.get(setting).unwrap_or_default()
    }

    pub fn with(mut self, setting: &OwnSetting, value: Option<f64>) -> Self {
        self.0.insert(setting.key, value);
        self
    }

    /// These values for `settings`, and the defaults for all others.
    pub(super) fn only(&self, settings: &[&OwnSetting]) -> Self {
        settings.iter().fold(Self::default(), |values, setting| values.with(setting, self.get(setting)))
    }

    pub(super) fn check(&self) -> Result<(), String> {
        OwnSetting::all().try_for_each(|setting| match &setting.values {
            Values::Number(parameter) => parameter.check(self.number(setting)).map(drop),
            _ => Ok(()),
        })
    }
}

impl Serialize for OwnValues {
    fn serialize<S: Serializer>(&self, out: S) -> Result<S::Ok, S::Error> {
        let stored = |setting: &OwnSetting| match (&setting.values, self.get(setting)) {
            (Values::OneOf { names, .. }, Some(index)) => Value::from(names[index as usize].to_lowercase()),
            (Values::WholeOrAutomatic { .. }, Some(whole)) => Value::from(whole as i64),
            (_, number) => Value::from(number),
        };
        out.collect_map(OwnSetting::all().map(|setting| (setting.key, stored(setting))))
    }
}

impl<'a> Deserialize<'a> for OwnValues {
    fn deserialize<D: Deserializer<'a>>(from: D) -> Result<Self, D::Error> {
        let read = |values: Self, (key, stored): (String, Value)| {
            let setting = OwnSetting::all().find(|setting| setting.key == key);
            let setting = setting.ok_or_else(|| D::Error::custom(format!("unknown field `{key}`")))?;
            let value = match (&setting.values, stored) {
                (Values::WholeOrAutomatic { .. }, Value::Null) => Ok(None),
                (Values::OneOf { .. }, Value::String(name)) => setting.parse(&name),
                (_, other) => setting.parse(&other.to_string()),
            };
            Ok(values.with(setting, value.map_err(|cause| D::Error::custom(format!("`{key}`: {cause}")))?))
        };
        BTreeMap::deserialize(from)?.into_iter().try_fold(Self::default(), read)
    }
}
