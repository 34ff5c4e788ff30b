//! What a column is for, going by its name in any letter case, spacing or unit.

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    Start,
    End,
    Length,
    Low,
    High,
    Label,
    /// A person's label, which replaces the machine's in the rows that have one.
    Correction,
    /// The label for the rows whose own is empty.
    MachineLabel,
    Name,
    Note,
    Verdict,
    Strength,
    File,
    /// The folder that the file is in, and the one that holds that.
    Folder,
    RootFolder,
    Offset,
    /// The date and time of the start and of the end.
    StartClock,
    EndClock,
    /// The day of a start that is a time of day.
    Date,
    /// REAPER's `R1` or `M1`.
    Id,
    Selection,
    View,
    Channel,
    Clock,
}

impl Role {
    /// The roles that a user can give a column, each with its word.
    pub const CHOOSABLE: [(Self, &str); 12] = [
        (Self::Start, "start"),
        (Self::End, "end"),
        (Self::Length, "length"),
        (Self::Low, "low"),
        (Self::High, "high"),
        (Self::Label, "label"),
        (Self::Correction, "correction"),
        (Self::Strength, "score"),
        (Self::Note, "note"),
        (Self::File, "file"),
        (Self::Folder, "folder"),
        (Self::Date, "date"),
    ];
}

/// The column names for each role, as keys. Roles are handed out in this order, and for each the first of its names
/// that is there wins. A column whose key is marked with `+` is kept as an extra column too, so that another program's
/// answer outlives a correction.
const NAMES: [(Role, &str); 24] = [
    (
        Role::Start,
        "begintime starttime start begin onset onsettime tmin windowstart startoffset timestamp offset time position in from fileoffset",
    ),
    (Role::End, "endtime end stop stoptime offsettime tmax windowend endoffset out to offset"),
    (Role::Length, "length duration +deltatime"),
    (
        Role::Low,
        "lowfreq lowfrequency low minfreq freqmin fmin +bottomfreq +minfrequency +lowerfreq +lowerfrequency +freqlow +frequencymin +startfrequency",
    ),
    (
        Role::High,
        "highfreq highfrequency high maxfreq freqmax fmax +topfreq +maxfrequency +upperfreq +upperfrequency +freqhigh +frequencymax +endfrequency",
    ),
    (
        Role::Label,
        "annotation label +predictedcategory +commonname +comname +species +scientificname +autoid +top1match +sppaccp eventlabel class +classname \
         +speciesname +speciescode +englishname calltype call tag title text name +predictedlabel +predictedclass \
         +prediction +sciname +soundtype +soundclass +songtype +vocalizationtype +vocalisationtype +taxon +category",
    ),
    (
        Role::Correction,
        "+manualid +speciesmanualid +manuallabel +manualspecies +correctedlabel +correctedspecies +correction \
         +verifiedlabel +verifiedspecies +validatedlabel +validatedspecies +truelabel +humanlabel",
    ),
    (Role::MachineLabel, "+commonname +species +scientificname +autoid +top1match"),
    (Role::Name, "name"),
    (Role::Note, "note notes comment comments"),
    (Role::Verdict, "verdict"),
    (
        Role::Strength,
        "strength +confidence +score +probability +detprob +logit +logits +matchratio +prob +certainty value",
    ),
    (
        Role::File,
        "source beginpath +beginfile filepath infile filename file +audiofilename +audiofile +soundfiles +soundfile +sourceid \
         +notatedpath +audiopath",
    ),
    (Role::Folder, "+folder +subfolder +directory +dir +path"),
    (Role::RootFolder, "+indir"),
    (Role::Offset, "sourcestart fileoffset"),
    (Role::StartClock, "+detectionstart +startdatetime +datetime +timestamp"),
    (Role::EndClock, "+detectionend +enddatetime"),
    (Role::Date, "+date +startdate +begindate"),
    (Role::Id, "#"),
    (Role::Selection, "+selection"),
    (Role::View, "view"),
    (Role::Channel, "+channel"),
    (Role::Clock, "clock"),
];
const UNITS: [(&str, f64); 10] = [
    ("seconds", 1.0),
    ("secs", 1.0),
    ("sec", 1.0),
    ("s", 1.0),
    ("milliseconds", 1e-3),
    ("ms", 1e-3),
    ("hz", 1.0),
    ("hertz", 1.0),
    ("khz", 1e3),
    ("kilohertz", 1e3),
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
    /// `chosen` has the roles that the user has decided, each with its column or none.
    pub fn of(names: &[String], chosen: &[(Role, Option<usize>)]) -> Self {
        let given = chosen.iter().filter_map(|&(role, column)| Some((role, column?))).collect();
        let mut roles = Self { keys: names.iter().map(|name| key(name)).collect(), given };
        let is_chosen = |wanted: Role| chosen.iter().any(|&(role, _)| role == wanted);
        // A label that the user chose is the one that is meant, and so is a length.
        let is_overruled = |role: Role| match role {
            Role::Correction | Role::MachineLabel => is_chosen(Role::Label),
            Role::End => chosen.iter().any(|&(role, column)| role == Role::Length && column.is_some()),
            _ => false,
        };
        for (role, names) in NAMES.into_iter().filter(|&(role, _)| !is_chosen(role) && !is_overruled(role)) {
            let is_free = |index: usize, name: &str| {
                roles.keys[index].0 == name.trim_start_matches('+')
                    && roles.role_of(index).is_none()
                    && roles.allows(role, index)
            };
            let free = names.split(' ').filter_map(|name| (0..roles.keys.len()).find(|&index| is_free(index, name)));
            // "Start (s)" is meant for machines, and "Start time" beside it is likely the clock's.
            let is_time_role = matches!(role, Role::Start | Role::End);
            let column = free.min_by_key(|&index| {
                let (key, unit) = &roles.keys[index];
                !(is_time_role && unit.is_some() && key != "fileoffset" && !roles.is_from_earmark())
            });
            roles.given.extend(column.map(|column| (role, column)));
        }
        // "Source" is a file only beside its start. On its own it is more likely who or what made the sound.
        if roles.key_of(Role::File) == "source" && roles.key_of(Role::Offset) != "sourcestart" && !is_chosen(Role::File)
        {
            let mut names = names.to_vec();
            names[roles.column(Role::File).expect("it has a key")].clear();
            return Self::of(&names, chosen);
        }
        roles
    }

    /// Whether `column` may have `role`. Some names mean something only in one program's table.
    fn allows(&self, role: Role, column: usize) -> bool {
        let (key, unit) = &self.keys[column];
        // Chirpity's "Label" is a tag of the user's own, and its offset is only to the second.
        let is_chirpity = self.has("detectionstart");
        match role {
            // Perch's `timestamp_s` counts from the file's start. Without the unit it is more likely a date.
            Role::Start if key == "timestamp" => unit.is_some(),
            // crowsetta's `annotation` only counts the files that its rows came from.
            Role::Label if key == "annotation" => !self.has("annotpath"),
            Role::Label if key == "label" => !(is_chirpity && self.has("commonname")) || self.is_from_earmark(),
            // The labels of Earmark and Raven are the user's latest word.
            Role::Correction => !self.is_from_earmark() && self.key_of(Role::Label) != "annotation",
            Role::MachineLabel => self.key_of(Role::Label) == "annotation",
            Role::Strength if key == "value" => self.key_of(Role::Start) == "time",
            // BirdNET-Pi names the clip that it cut for each row.
            Role::File => !self.is_from_birdnet_pi() || self.is_from_earmark(),
            Role::Folder | Role::RootFolder => self.column(Role::File).is_some() && !self.is_from_earmark(),
            Role::View => self.column(Role::Selection).is_some(),
            Role::Clock => self.key_of(Role::Offset) == "sourcestart",
            Role::Offset => {
                self.column(Role::File).is_some() && (!is_chirpity || self.is_from_earmark() || self.has("begintime"))
            }
            _ => true,
        }
    }

    /// Whether the table was written by Earmark, which puts its fixed columns before any imported ones.
    pub fn is_from_earmark(&self) -> bool {
        self.has("sourcestart")
    }

    fn has(&self, wanted: &str) -> bool {
        self.keys.iter().any(|(key, _)| key == wanted)
    }

    /// Whether the table is from Raven, REAPER, Sonic Visualiser or BirdNET, which play a time-expanded file at the rate
    /// in its header.
    pub fn goes_by_header_rate(&self) -> bool {
        let is_birdnet = self.has("commonname") && self.has("confidence");
        let is_sonic_visualiser = self.key_of(Role::Start) == "time" && (self.has("value") || self.has("label"));
        let is_editor =
            self.key_of(Role::Start) == "begintime" || self.column(Role::Id).is_some() || is_sonic_visualiser;
        (is_editor || is_birdnet) && !self.is_from_earmark()
    }

    /// Whether the frequencies may be kilohertz though their columns do not say so, as Kaleidoscope's and warbleR's are.
    pub fn may_have_kilohertz(&self) -> bool {
        let has_no_unit = self.column(Role::High).is_some_and(|column| self.keys[column].1.is_none());
        has_no_unit && (self.has("infile") || self.has("indir") || self.key_of(Role::High) == "topfreq")
    }

    /// The column of each row's start: one of seconds if there is any, or else one of dates and times.
    pub fn start_column(&self) -> Option<usize> {
        self.column(Role::Start).or(self.column(Role::StartClock))
    }

    /// Whether the table is BirdNET-Pi's, whose detections last 3 s.
    pub fn is_from_birdnet_pi(&self) -> bool {
        self.has("sciname") && self.has("comname")
    }

    /// Whether a row's end is given in some way.
    pub fn has_end(&self) -> bool {
        self.column(Role::End).or(self.column(Role::Length)).is_some()
            || self.column(Role::StartClock).and(self.column(Role::EndClock)).is_some()
    }

    /// The roles that a user can choose, each with its column.
    pub fn choosable(&self) -> Vec<(Role, usize)> {
        Role::CHOOSABLE.into_iter().filter_map(|(role, _)| Some((role, self.column(role)?))).collect()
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
            Some(_) => {
                NAMES.iter().flat_map(|(_, names)| names.split(' ')).any(|name| name.strip_prefix('+') == Some(key))
            }
            // The `file` column of Earmark's table names the whole recording.
            None => {
                self.key_of(Role::File) != "source"
                    || self.keys.iter().position(|(key, _)| key == "file") != Some(column)
            }
        }
    }

    pub fn role_of(&self, column: usize) -> Option<Role> {
        self.given.iter().find(|(_, given_column)| *given_column == column).map(|&(role, _)| role)
    }
}
