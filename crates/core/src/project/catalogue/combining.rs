//! Two versions of one sound's marks that have grown apart, such as a project file's and the catalogue's: how they differ,
//! and how to have both.

use super::sound_marks::{ListKey, MarkList, Role, SoundMarks, twins, twins_by, without_twins};
use crate::base::Span;
use crate::project::stored_segment::StoredSegment;
use crate::project::{LayerKind, Originals, Verdict};

/// A mark that is not the same in a project file and in the catalogue.
#[derive(Clone, Debug, PartialEq)]
pub struct Difference {
    /// The name of its audio file.
    pub file: String,
    pub start_secs: f64,
    /// What each side says of it, such as `kept, owl`. `None` for a side that lacks it.
    pub in_project: Option<String>,
    pub in_catalogue: Option<String>,
}

/// One list of two versions, with all cells under the same columns.
struct Comparison {
    /// The segments that both have.
    shared: MarkList,
    ours: Vec<StoredSegment>,
    theirs: Vec<StoredSegment>,
    /// For each of `theirs`, the one of `ours` that is another version of it.
    rivals: Vec<Option<usize>>,
}

impl Comparison {
    fn of_all_lists(ours: &SoundMarks, theirs: &SoundMarks) -> Vec<Self> {
        let theirs = theirs.clone().at_rate(ours.rate_hz);
        let secs = ours.secs.or(theirs.secs);
        let lists = ours.lists.iter().chain(theirs.lists.iter().filter(|list| ours.list(&list.key).is_none()));
        let compare = |list: &MarkList| {
            let mut shared = list.without_segments();
            let [ours, theirs] = [ours, &theirs].map(|marks| {
                marks.list(&list.key).cloned().unwrap_or_default().into_segments_under(&mut shared.columns)
            });
            let [ours_in_theirs, theirs_in_ours] = [twins(&ours, &theirs, secs), twins(&theirs, &ours, secs)];
            shared.segments = theirs_in_ours.iter().flatten().map(|&index| ours[index].clone()).collect();
            let ours = without_twins(ours, &ours_in_theirs);
            let theirs = without_twins(theirs, &theirs_in_ours);
            Self { rivals: rivals(&theirs, &ours, list.key.kind, secs), shared, ours, theirs }
        };
        lists.map(compare).collect()
    }
}

/// For each of `theirs`, the one of `ours` that is on the same sound.
fn rivals(theirs: &[StoredSegment], ours: &[StoredSegment], kind: LayerKind, secs: Option<f64>) -> Vec<Option<usize>> {
    if kind == LayerKind::Imported {
        // A table may have many rows of one time, which their scores tell apart.
        let is_same_row = |a: &StoredSegment, b: &StoredSegment| {
            a.strength == b.strength && (a.strength.is_some() || a.label == b.label)
        };
        return twins_by(theirs, ours, secs, is_same_row);
    }
    let mut is_taken = vec![false; ours.len()];
    let rival = |their: &StoredSegment| {
        let before_its_end = ours.partition_point(|our| our.start < their.end);
        let index = (0..before_its_end).rfind(|&index| !is_taken[index] && ours[index].overlaps(their))?;
        is_taken[index] = true;
        Some(index)
    };
    theirs.iter().map(rival).collect()
}

impl SoundMarks {
    /// How `project` differs from these marks, which are the catalogue's for the audio file called `file`.
    pub fn differences(&self, project: &Self, file: &str) -> Vec<Difference> {
        let mut differences = Vec::new();
        for Comparison { shared, ours, theirs, rivals } in Comparison::of_all_lists(self, project) {
            let mut add = |theirs: Option<&StoredSegment>, ours: Option<&StoredSegment>| {
                let [mut in_project, in_catalogue] =
                    [theirs, ours].map(|side| side.map(|mark| described(mark, &shared.key)));
                if in_project == in_catalogue {
                    in_project = in_project.map(|text| format!("{text}, with other edges or details"));
                }
                let start_secs = theirs.or(ours).map_or(0.0, |mark| mark.start.max(0.0));
                differences.push(Difference { file: file.to_owned(), start_secs, in_project, in_catalogue });
            };
            let mut ours = Vec::from_iter(ours.iter().map(Some));
            theirs
                .iter()
                .zip(rivals)
                .for_each(|(their, rival)| add(Some(their), rival.and_then(|index| ours[index].take())));
            ours.into_iter().flatten().for_each(|our| add(None, Some(our)));
        }
        differences.sort_by(|a, b| a.start_secs.total_cmp(&b.start_secs));
        differences
    }

    /// These marks, with what only `other` has. Where the two disagree, these stand, and the versions of `other` go into
    /// an imported list called `aside`. If `other` is an earlier state of these, all that it alone has goes there, since
    /// that was taken back.
    pub fn combined(&self, other: &Self, aside: &str, is_earlier_state: bool) -> Self {
        let mut combined = if self.rate_hz == 0 { other } else { self }.without_marks();
        let mut set_aside = combined.clone();
        for Comparison { shared: mut list, mut ours, theirs, rivals } in Comparison::of_all_lists(self, other) {
            let mut disputed = list.without_segments();
            let is_table = list.key.kind == LayerKind::Imported;
            let originals = Originals::among(&list.columns);
            for (their, rival) in theirs.into_iter().zip(rivals) {
                match rival.map(|index| &mut ours[index]) {
                    _ if list.key.role != Role::Mark => list.segments.push(their),
                    Some(our) if is_table && is_unreviewed_form_of(&their, our, originals) => {}
                    _ if is_earlier_state => disputed.segments.push(their),
                    Some(our) if is_table && is_unreviewed_form_of(our, &their, originals) => *our = their,
                    Some(_) => disputed.segments.push(their),
                    None => list.segments.push(their),
                }
            }
            list.segments.extend(ours);
            list.sort();
            combined.lists.push(list);
            set_aside =
                set_aside.united(&Self { lists: vec![disputed], ..combined.without_marks() }.in_one_list(aside));
        }
        // Uniting also drops the empty lists, and puts the erased spans in order.
        combined.without_marks().united(&combined).united(&set_aside)
    }

    /// These marks, with those of `other` that are on sound which none of these is on.
    pub fn with_gaps_filled_from(self, other: &Self) -> Self {
        let unrivalled = |Comparison { shared, theirs, rivals, .. }| MarkList {
            segments: without_twins(theirs, &rivals),
            ..shared.without_segments()
        };
        let lists =
            Comparison::of_all_lists(&self, other).into_iter().map(unrivalled).filter(|list| !list.segments.is_empty());
        let more = Self { lists: lists.collect(), ..self.without_marks() };
        self.united(&more)
    }

    /// Its marks as the rows of one imported list called `name`, which the user can remove as a whole.
    pub fn in_one_list(self, name: &str) -> Self {
        let key = ListKey { kind: LayerKind::Imported, name: name.to_owned(), role: Role::Mark };
        let mut all = MarkList { key, ..MarkList::default() };
        let mut marks = self.without_marks();
        for list in self.lists.into_iter().filter(|list| list.key.role == Role::Mark) {
            let segments = list.into_segments_under(&mut all.columns);
            all.segments.extend(segments);
        }
        all.sort();
        marks.lists.extend(Some(all).filter(|all| !all.segments.is_empty()));
        marks
    }
}

/// Whether `row` says nothing that `reviewed`, which is the same row of a table, does not.
fn is_unreviewed_form_of(row: &StoredSegment, reviewed: &StoredSegment, originals: Originals) -> bool {
    let [plain, reviewed] = [row, reviewed].map(|row| row.clone().into_segment(Span::default()));
    let has_same_cell =
        |(column, cell): (usize, &String)| cell.is_empty() || cell == reviewed.annotation().cell(column);
    row.is_as_imported()
        && ["", reviewed.label(), originals.label_of(&reviewed)].contains(&plain.label())
        && plain.annotation().cells().iter().enumerate().all(has_same_cell)
}

fn described(mark: &StoredSegment, key: &ListKey) -> String {
    match key.role {
        Role::Erased | Role::ErasedBox => "a deleted or reshaped detection".to_owned(),
        Role::LeftOut => "left out of detection".to_owned(),
        Role::Bed => "the bed of the piece".to_owned(),
        Role::Mark => {
            let texts = [Verdict::word(mark.verdict), &mark.label, &mark.name, &mark.note];
            Vec::from_iter(texts.into_iter().filter(|text| !text.is_empty())).join(", ").replace('\n', " ")
        }
    }
}
