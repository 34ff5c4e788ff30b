//! What a column is for, going by its name in any letter case, spacing or unit.

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    Start,
    End,
    Length,
    Low,
    High,
    Label,
    Name,
    Note,
    Verdict,
    Strength,
    File,
    Offset,
    /// REAPER's `R1` or `M1`.
    Id,
    Selection,
    View,
    Channel,
    Clock,
}

/// The column names for each role, as keys. Roles are handed out in this order, and for each the first of its names
/// that is there wins.
const NAMES: [(Role, &str); 17] = [
    (Role::Start, "begintime starttime start begin onset onsettime tmin offset time position in from"),
    (Role::End, "endtime end stop stoptime offsettime tmax out to offset"),
    (Role::Length, "length duration deltatime"),
    (Role::Low, "lowfreq lowfrequency low minfreq freqmin fmin"),
    (Role::High, "highfreq highfrequency high maxfreq freqmax fmax"),
    (Role::Label, "annotation label commonname species scientificname autoid eventlabel class tag title text name"),
    (Role::Name, "name"),
    (Role::Note, "note notes comment comments"),
    (Role::Verdict, "verdict"),
    (Role::Strength, "strength confidence score probability value"),
    (Role::File, "source beginpath beginfile filepath infile filename file"),
    (Role::Offset, "sourcestart fileoffset"),
    (Role::Id, "#"),
    (Role::Selection, "selection"),
    (Role::View, "view"),
    (Role::Channel, "channel"),
    (Role::Clock, "clock"),
];
/// Columns with these keys fill a segment's field and are kept as extra columns too, so that another program's answer
/// outlives a correction.
const ALSO_KEPT: &str = "commonname species scientificname autoid confidence score probability beginfile deltatime \
                         selection channel";
const UNITS: [(&str, f64); 8] = [
    ("seconds", 1.0),
    ("secs", 1.0),
    ("sec", 1.0),
    ("s", 1.0),
    ("milliseconds", 1e-3),
    ("ms", 1e-3),
    ("hz", 1.0),
    ("khz", 1e3),
];

/// A column's name in lower case without spaces, signs or unit, and the factor that takes its unit to seconds or hertz.
pub fn key(name: &str) -> (String, Option<f64>) {
    let name = name.trim().to_lowercase();
    let mut words: Vec<&str> = name.split(|c: char| !c.is_alphanumeric() && c != '#').collect();
    words.retain(|word| !word.is_empty());
    let unit = UNITS.iter().find(|(unit, _)| words.len() > 1 && words.last() == Some(unit));
    (words[..words.len() - usize::from(unit.is_some())].concat(), unit.map(|&(_, scale)| scale))
}

/// Which column of a table has which role.
pub struct Roles {
    keys: Vec<(String, Option<f64>)>,
    given: Vec<(Role, usize)>,
}

impl Roles {
    pub fn of(names: &[String]) -> Self {
        let mut roles = Self { keys: names.iter().map(|name| key(name)).collect(), given: Vec::new() };
        for (role, names) in NAMES {
            let is_free = |index: usize, name| roles.keys[index].0 == name && roles.role_of(index).is_none();
            let free = names.split(' ').filter_map(|name| (0..roles.keys.len()).find(|&index| is_free(index, name)));
            // "Start (s)" is meant for machines, and "Start time" beside it is likely the clock's.
            let is_time_role = matches!(role, Role::Start | Role::End);
            let column = free
                .min_by_key(|&index| !(is_time_role && roles.keys[index].1.is_some() && !roles.is_from_earmark()))
                .filter(|&index| roles.allows(role, index));
            roles.given.extend(column.map(|column| (role, column)));
        }
        // "Source" is a file only beside its start. On its own it is more likely who or what made the sound.
        if roles.key_of(Role::File) == "source" && roles.key_of(Role::Offset) != "sourcestart" {
            let mut names = names.to_vec();
            names[roles.column(Role::File).expect("it has a key")].clear();
            return Self::of(&names);
        }
        roles
    }

    /// Whether `column` may have `role`. Some names mean something only in one program's table.
    fn allows(&self, role: Role, column: usize) -> bool {
        match role {
            Role::Strength if self.keys[column].0 == "value" => self.key_of(Role::Start) == "time",
            Role::View => self.column(Role::Selection).is_some(),
            Role::Clock => self.key_of(Role::Offset) == "sourcestart",
            Role::Offset => self.column(Role::File).is_some(),
            _ => true,
        }
    }

    /// Whether the table was written by Earmark, which puts its fixed columns before any imported ones.
    pub fn is_from_earmark(&self) -> bool {
        self.keys.iter().any(|(key, _)| key == "sourcestart")
    }

    pub fn column(&self, role: Role) -> Option<usize> {
        self.given.iter().find(|(given_role, _)| *given_role == role).map(|&(_, column)| column)
    }

    pub fn key_of(&self, role: Role) -> &str {
        self.column(role).map_or("", |column| &self.keys[column].0)
    }

    pub fn scale(&self, role: Role) -> f64 {
        self.column(role).and_then(|column| self.keys[column].1).unwrap_or(1.0)
    }

    pub fn count(&self) -> usize {
        self.given.len()
    }

    /// Whether `column` is kept as an extra column of the labels.
    pub fn is_extra(&self, column: usize) -> bool {
        let key = self.keys[column].0.as_str();
        match self.role_of(column) {
            Some(_) => ALSO_KEPT.split(' ').any(|kept| kept == key),
            // The `file` column of Earmark's table names the whole recording.
            None => {
                self.key_of(Role::File) != "source"
                    || self.keys.iter().position(|(key, _)| key == "file") != Some(column)
            }
        }
    }

    fn role_of(&self, column: usize) -> Option<Role> {
        self.given.iter().find(|(_, given_column)| *given_column == column).map(|&(role, _)| role)
    }
}
