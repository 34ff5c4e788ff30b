//! Which of a table's columns were taken for what, and the user's choice of others.

use std::str::FromStr;

use super::columns::Role;

/// For each role that the user has decided, the name of its column, or `None` for no column.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct ColumnChoices(Vec<(Role, Option<String>)>);

impl ColumnChoices {
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn set(&mut self, role: Role, column: Option<String>) {
        self.0.retain(|(chosen_role, _)| *chosen_role != role);
        self.0.push((role, column));
    }

    /// Each role that is decided, with the index of its column among `names`.
    pub(super) fn among(&self, names: &[String]) -> Vec<(Role, Option<usize>)> {
        self.0
            .iter()
            .map(|(role, column)| (*role, column.as_ref().and_then(|column| position(names, column))))
            .collect()
    }

    /// Fails if a chosen column is not among `names`.
    pub(super) fn check(&self, names: &[String]) -> Result<(), String> {
        let missing =
            self.0.iter().filter_map(|(_, column)| column.as_ref()).find(|column| position(names, column).is_none());
        missing.map_or(Ok(()), |column| Err(format!("it has no column called {column}, only {}", names.join(", "))))
    }
}

fn position(names: &[String], wanted: &str) -> Option<usize> {
    let in_any_case = || names.iter().position(|name| name.to_lowercase() == wanted.to_lowercase());
    names.iter().position(|name| name == wanted).or_else(in_any_case)
}

/// Reads one choice, such as `label=Latin name`. With nothing after the sign, the role gets no column.
impl FromStr for ColumnChoices {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let choice = text.split_once('=').and_then(|(word, column)| {
            let (role, _) = Role::CHOOSABLE.into_iter().find(|(_, known)| word.trim().eq_ignore_ascii_case(known))?;
            Some((role, Some(column.trim().to_owned()).filter(|column| !column.is_empty())))
        });
        let words = Role::CHOOSABLE.map(|(_, word)| word).join(", ");
        choice.map(|choice| Self(vec![choice])).ok_or_else(|| format!("give ROLE=COLUMN, where ROLE is one of {words}"))
    }
}

/// A later choice for a role replaces an earlier one.
impl FromIterator<ColumnChoices> for ColumnChoices {
    fn from_iter<I: IntoIterator<Item = Self>>(parts: I) -> Self {
        let mut all = Self::default();
        parts.into_iter().flat_map(|part| part.0).for_each(|(role, column)| all.set(role, column));
        all
    }
}

/// A table's columns, and which were taken for the roles that the user can choose.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct TableColumns {
    pub names: Vec<String>,
    pub(super) taken: Vec<(Role, usize)>,
}

impl TableColumns {
    pub fn name_for(&self, role: Role) -> Option<&str> {
        self.taken.iter().find(|(taken_role, _)| *taken_role == role).map(|&(_, column)| self.names[column].as_str())
    }

    /// Such as `start from Start (s), label from Common name`.
    pub fn description(&self) -> String {
        let taken = Role::CHOOSABLE
            .into_iter()
            .filter_map(|(role, word)| Some(format!("{word} from {}", self.name_for(role)?)));
        taken.collect::<Vec<_>>().join(", ")
    }
}
