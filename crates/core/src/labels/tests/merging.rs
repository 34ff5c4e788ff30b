//! No verdict is lost, or passes for another.

use Verdict::{Kept, Rejected, Unsure};

use super::*;

const MACHINE: (&str, &[u8]) = ("machine.csv", b"start,end,label,score\n1,2,owl,0.5\n3,4,owl,0.5\n5,6,owl,0.5\n");
const MINE: (&str, &[u8]) =
    ("mine.csv", b"start,end,label,verdict,note\n1,2,owl,kept,far\n3,4,owl,kept,\n5,6,owl,rejected,\n");

fn merged(files: &[(&str, &[u8])]) -> Labels {
    read_files(files, &TWO_FILES.recording).unwrap().0
}

fn verdicts(labels: &Labels) -> Vec<Option<Verdict>> {
    labels.segments.iter().map(|row| row.verdict).collect()
}

fn cells<'a>(labels: &'a Labels, name: &str) -> Vec<&'a str> {
    let column = labels.columns.iter().position(|column| column == name).unwrap();
    labels.segments.iter().map(|row| row.annotation().cell(column)).collect()
}

#[test]
fn a_verdict_beats_none_in_either_order() {
    for files in [[MACHINE, MINE], [MINE, MACHINE]] {
        let labels = merged(&files);
        assert_eq!(verdicts(&labels), [Kept, Kept, Rejected].map(Some));
        assert_eq!((labels.segments[0].strength, labels.segments[0].annotation().note.as_str()), (Some(0.5), "far"));
        assert_eq!(labels.columns, ["score"]);
    }
}

#[test]
fn verdicts_that_differ_become_unsure_and_both_are_kept() {
    let theirs = (
        "theirs.csv",
        &b"start,end,label,verdict,Original label\n1,2,fox,kept,owl\n3,4,owl,rejected,\n5,6,owl,,\n"[..],
    );
    for files in [[MACHINE, MINE, theirs], [theirs, MINE, MACHINE]] {
        let labels = merged(&files);
        assert_eq!(verdicts(&labels), [Unsure, Unsure, Rejected].map(Some));
        assert_eq!(cells(&labels, "Verdict in mine.csv"), ["kept as owl", "kept", "rejected"]);
        assert_eq!(cells(&labels, "Verdict in theirs.csv"), ["kept as fox", "rejected", ""]);
    }
}

#[test]
fn boxes_of_one_time_and_label_each_keep_their_own_verdict() {
    let machine = ("machine.csv", &b"start,end,low,high\n1,2,100,200\n1,2,300,400\n"[..]);
    let mine = ("mine.csv", &b"start,end,low,high,verdict\n1,2,300,400,rejected\n1,2,100,200,kept\n"[..]);
    assert_eq!(verdicts(&merged(&[machine, mine])), [Kept, Rejected].map(Some));
}

#[test]
fn an_unsure_row_says_so_in_every_format_and_comes_back_unsure() {
    let mut labels = merged(&[("a.csv", b"start,end,label,verdict\n1,2,owl,unsure\n3,4,,unsure\n5,6,owl?,\n")]);
    labels.columns.clear();
    for format in LabelFormat::ALL {
        let (back, _) = read_on(&written(format, &labels, &TWO_FILES.recording), &TWO_FILES.recording).unwrap();
        assert_eq!(
            (rows(&back), verdicts(&back)),
            (rows(&labels), vec![Some(Unsure), Some(Unsure), None]),
            "{format:?}"
        );
    }
}

#[test]
fn a_row_that_was_corrected_in_another_program_is_still_the_machines_row() {
    let corrected = ("checked.csv", &b"start,end,label,MANUAL ID\n1,2,owl,dog\n3,4,owl,\n"[..]);
    let labels = merged(&[MACHINE, corrected]);
    assert_eq!(rows(&labels), [(1.0, 2.0, "dog"), (3.0, 4.0, "owl"), (5.0, 6.0, "owl")]);
    assert_eq!(cells(&labels, "Original label"), ["owl", "", ""]);
    let labels = merged(&[corrected, ("other.csv", b"start,end,label,MANUAL ID\n1,2,owl,fox\n")]);
    assert_eq!((verdicts(&labels)[0], cells(&labels, "Verdict in other.csv")[0]), (Some(Unsure), "unreviewed as fox"));
    assert_eq!(verdicts(&merged(&[MINE, corrected]))[0], Some(Unsure), "it was kept as an owl, not as a dog");
}

#[test]
fn reviewers_who_agree_get_a_column_each_and_a_copy_of_ones_own_verdicts_is_no_second_opinion() {
    let ana = ("ana.csv", &b"start,end,label,verdict,Reviewer\n1,2,owl,kept,Ana\n3,4,owl,,\n"[..]);
    let copy = ("ben.csv", &b"start,end,label,verdict,Reviewer\n1,2,owl,kept,Ana\n3,4,owl,rejected,Ben\n"[..]);
    assert_eq!(merged(&[ana, copy]).columns, ["Reviewer"]);
    let ben = ("ben.csv", &b"start,end,label,verdict,Reviewer\n1,2,owl,kept,Ben\n3,4,owl,rejected,Ben\n"[..]);
    let both = merged(&[ana, ben]);
    assert_eq!([cells(&both, "Verdict of Ana"), cells(&both, "Verdict of Ben")], [["kept", ""], ["kept", "rejected"]]);
    assert_eq!(cells(&both, "Agreement"), ["agreed", ""]);
}

#[test]
fn a_colleagues_table_brings_their_notes_and_own_rows_and_never_an_old_verdict_of_the_users() {
    let mine = merged(&[("ana.csv", b"start,end,label,verdict,Reviewer\n1,2,owl,rejected,Ana\n3,4,owl,kept,Ana\n")]);
    let theirs = b"start,end,label,verdict,Reviewer,note\n1,2,owl,kept,Ana,\n3,4,owl,kept,Ben,far\n7,8,fox,kept,Ben,\n";
    let edit = SecondOpinion::of(&mine, "Ana", &merged(&[("ben.csv", theirs)]), "ben.csv");
    let after = Labels { columns: edit.columns, segments: edit.new };
    assert_eq!(verdicts(&after), [Rejected, Kept, Kept].map(Some));
    assert_eq!(cells(&after, "Verdict of Ben"), ["", "kept", "kept"]);
    assert_eq!((after.segments[1].annotation().note.as_str(), edit.old.len()), ("far", 2));
}
