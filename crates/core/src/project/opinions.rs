//! What each of several reviewers says of a row, and how well they agree.
//!
//! It is kept in columns, so that it shows in the table and goes into every export. A row's own verdict is their joint
//! one, which the user may then overrule without changing what each said.

use std::collections::BTreeMap;

use super::originals::with_cell;
use super::{Originals, Segment, Verdict};

const REVIEWER_COLUMN: &str = "Reviewer";
const AGREEMENT_COLUMN: &str = "Agreement";
/// The word that a filter finds the disagreements by.
pub const DISPUTED: &str = "disputed";
const AGREED: &str = "agreed";
const OF_A_PERSON: &str = "Verdict of ";
const IN_A_FILE: &str = "Verdict in ";

/// One reviewer's verdict and label for one row.
#[derive(Clone, Debug, PartialEq)]
pub struct Opinion {
    /// The reviewer's column, such as `Verdict of Ana` or `Verdict in mine.csv`.
    pub column: String,
    verdict: Option<Verdict>,
    label: String,
}

impl Opinion {
    /// The column for the verdicts of the person with this name, or else for those in `file`.
    pub fn column_for(reviewer: &str, file: &str) -> String {
        if reviewer.is_empty() { format!("{IN_A_FILE}{file}") } else { format!("{OF_A_PERSON}{reviewer}") }
    }

    pub fn says_the_same_as(&self, other: &Self) -> bool {
        self.verdict == other.verdict && self.label == other.label
    }

    /// Whether it takes a row that came as `original_label` to be right. `None` if it is unsure.
    fn finds_right(&self, original_label: &str) -> Option<bool> {
        (self.verdict != Some(Verdict::Unsure))
            .then(|| self.verdict == Some(Verdict::Kept) && self.label == original_label)
    }
}

/// The columns of one table that bear on its reviewers.
pub struct Opinions {
    originals: Originals,
    reviewer: Option<usize>,
    /// The index and the name of each reviewer's.
    columns: Vec<(usize, String)>,
}

impl Opinions {
    pub fn among(columns: &[String]) -> Self {
        let is_a_reviewers = |(_, name): &(usize, String)| name.starts_with(OF_A_PERSON) || name.starts_with(IN_A_FILE);
        Self {
            originals: Originals::among(columns),
            reviewer: columns.iter().position(|name| name == REVIEWER_COLUMN),
            columns: columns.iter().cloned().enumerate().filter(is_a_reviewers).collect(),
        }
    }

    /// All that was said of `row`. A verdict that carries no name is taken to be of the column `unnamed`.
    pub fn of(&self, row: &Segment, unnamed: &str) -> Vec<Opinion> {
        let mut opinions = self.in_cells(row);
        if opinions.len() > 1 || (row.verdict.is_none() && self.originals.label_of(row) == row.label()) {
            return opinions;
        }
        let name = self.reviewer.map_or("", |column| row.annotation().cell(column));
        let column = if name.is_empty() { unnamed.to_owned() } else { Opinion::column_for(name, "") };
        let own = Opinion { column, verdict: row.verdict, label: row.label().to_owned() };
        if !opinions.iter().any(|only| only.says_the_same_as(&own)) {
            opinions.retain(|only| only.column != own.column);
            opinions.push(own);
        }
        opinions
    }

    fn in_cells(&self, row: &Segment) -> Vec<Opinion> {
        let read = |(index, column): &(usize, String)| {
            let cell = Some(row.annotation().cell(*index)).filter(|cell| !cell.is_empty())?;
            let (word, label) = cell.split_once(" as ").unwrap_or((cell, self.originals.label_of(row)));
            Some(Opinion { column: column.clone(), verdict: Verdict::from_word(word)?, label: label.to_owned() })
        };
        self.columns.iter().filter_map(read).collect()
    }

    /// `row` with each of `opinions` in its column, and with their joint verdict: theirs if they agree, and otherwise
    /// unsure. `columns` grows if it must.
    pub fn noted_on(row: &Segment, opinions: &[Opinion], columns: &mut Vec<String>) -> Segment {
        let Some(first) = opinions.first() else { return row.clone() };
        let original_label = Originals::among(columns).label_of(row).to_owned();
        let have_one_label = opinions.iter().all(|opinion| opinion.label == first.label);
        let mut verdicts = opinions.iter().filter_map(|opinion| opinion.verdict);
        let verdict = verdicts.next();
        let is_disputed = !have_one_label || verdicts.any(|other| Some(other) != verdict);
        // While a correction is disputed, the row stays the classifier's.
        let joint = Segment { verdict: if is_disputed { Some(Verdict::Unsure) } else { verdict }, ..row.clone() }
            .with_label(if have_one_label { &first.label } else { &original_label });
        let mut row = Originals::with_label_noted(row, joint, columns);
        for Opinion { column, verdict, label } in opinions {
            let word = Verdict::word(*verdict);
            let is_plain = have_one_label && *label == original_label;
            row =
                with_cell(row, column, if is_plain { word.to_owned() } else { format!("{word} as {label}") }, columns);
        }
        if opinions.len() > 1 {
            row = with_cell(row, AGREEMENT_COLUMN, if is_disputed { DISPUTED } else { AGREED }.to_owned(), columns);
        }
        let names = opinions.iter().filter(|_| !is_disputed).filter_map(|each| each.column.strip_prefix(OF_A_PERSON));
        signed(row, &Vec::from_iter(names).join("; "), columns)
    }
}

/// `row` with `reviewer` as the one who gave its verdict. An empty name takes off an earlier one, and adds no column.
pub(super) fn signed(row: Segment, reviewer: &str, columns: &mut Vec<String>) -> Segment {
    let name = if row.verdict.is_some() { reviewer } else { "" };
    if name.is_empty() && !columns.iter().any(|column| column == REVIEWER_COLUMN) {
        return row;
    }
    with_cell(row, REVIEWER_COLUMN, name.to_owned(), columns)
}

/// How two reviewers judged the rows of one label, where both said right or wrong.
#[derive(Clone, Debug, PartialEq)]
pub struct Agreement {
    pub label: String,
    /// Their names, or those of their files.
    pub reviewers: [String; 2],
    /// By whether the first found a row right, and then the second.
    counts: [[usize; 2]; 2],
}

impl Agreement {
    /// One for each label and each pair of reviewers who share rows of it. A row counts for the label that it came with.
    pub fn of_each_label(rows: &[Segment], columns: &[String]) -> Vec<Self> {
        let table = Opinions::among(columns);
        let mut counts = BTreeMap::<(&str, [String; 2]), [[usize; 2]; 2]>::new();
        for row in rows.iter().filter(|_| table.columns.len() > 1) {
            let label = table.originals.label_of(row);
            let opinions = table.in_cells(row);
            let findings = Vec::from_iter(opinions.iter().filter_map(|each| Some((each, each.finds_right(label)?))));
            for (index, (first, first_finds_right)) in findings.iter().enumerate() {
                for (second, second_finds_right) in &findings[index + 1..] {
                    // Both kinds of column have a prefix of this length.
                    let reviewers = [first, second].map(|opinion| opinion.column[OF_A_PERSON.len()..].to_owned());
                    let counts = counts.entry((label, reviewers)).or_default();
                    counts[usize::from(*first_finds_right)][usize::from(*second_finds_right)] += 1;
                }
            }
        }
        counts
            .into_iter()
            .map(|((label, reviewers), counts)| Self { label: label.to_owned(), reviewers, counts })
            .collect()
    }

    pub fn shared_count(&self) -> usize {
        self.counts.as_flattened().iter().sum()
    }

    pub fn agreed_count(&self) -> usize {
        self.counts[0][0] + self.counts[1][1]
    }

    /// Cohen's (1960) kappa. `None` if both gave one and the same answer throughout, which chance would explain.
    pub fn kappa(&self) -> Option<f64> {
        let [[neither, only_second], [only_first, both]] = self.counts.map(|counts| counts.map(|count| count as f64));
        let by_chance = (both + only_first) * (only_first + neither) + (both + only_second) * (only_second + neither);
        (by_chance > 0.0).then(|| 2.0 * (both * neither - only_first * only_second) / by_chance)
    }

    /// Such as `Ana and Ben agree on 46 of 50; kappa 0.83.`
    pub fn sentence(&self) -> String {
        let [first, second] = &self.reviewers;
        let kappa =
            self.kappa().map_or("kappa needs both kinds of verdict".to_owned(), |kappa| format!("kappa {kappa:.2}"));
        format!("{first} and {second} agree on {} of {}; {kappa}.", self.agreed_count(), self.shared_count())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::Span;

    #[test]
    fn kappa_is_of_right_against_wrong_where_a_correction_is_wrong_and_unsure_is_left_out() {
        use Verdict::{Kept, Rejected, Unsure};
        let mut columns = Vec::new();
        let mut rows = Vec::new();
        for (count, verdicts, second_label) in [
            (20, [Kept, Kept], "owl"),
            (3, [Kept, Rejected], "owl"),
            (2, [Kept, Kept], "fox"),
            (10, [Rejected, Kept], "owl"),
            (15, [Rejected, Rejected], "owl"),
            (7, [Kept, Unsure], "owl"),
        ] {
            let opinions =
                [("Ana", verdicts[0], "owl"), ("Ben", verdicts[1], second_label)].map(|(name, verdict, label)| {
                    Opinion { column: Opinion::column_for(name, ""), verdict: Some(verdict), label: label.to_owned() }
                });
            let row = Opinions::noted_on(&Segment::new(Span::new(0.0, 1.0)).with_label("owl"), &opinions, &mut columns);
            assert_eq!(Opinions::among(&columns).of(&row, ""), opinions);
            rows.extend(vec![row; count]);
        }
        let [agreement] = &Agreement::of_each_label(&rows, &columns)[..] else { panic!("there is one label") };
        // They agree on 0.7, and would by chance on 0.5.
        assert_eq!(agreement.sentence(), "Ana and Ben agree on 35 of 50; kappa 0.40.");
        assert_eq!(Agreement::of_each_label(&rows[..20], &columns)[0].kappa(), None);
    }
}
