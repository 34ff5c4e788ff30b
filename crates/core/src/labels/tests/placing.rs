//! A row never lands in the wrong file.

use super::*;

const EARLY: &str = "20250601_220000";
const LATE: &str = "20250601_230000";

/// Two files of 10 s, an hour apart.
pub(super) fn card() -> Saved {
    let scene = Scene::silence(1000, 10.0);
    Saved::joined(&[(&format!("{EARLY}.WAV"), &scene), (&format!("{LATE}.WAV"), &scene)])
}

/// Two recorders' files of one name, of 10 s each.
fn survey() -> Saved {
    let [north, south] = [Scene::bed(1000, 10.0), Scene::bed(1000, 10.0).burst(0.0, 10.0)];
    Saved::joined(&[(&format!("north/{EARLY}.WAV"), &north), (&format!("south/{EARLY}.WAV"), &south)])
}

#[track_caller]
fn assert_refused(outcome: Result<impl std::fmt::Debug, String>, part: &str) {
    let cause = outcome.unwrap_err();
    assert!(cause.contains(part), "{cause}");
}

fn starts(files: &[(&str, &str)], recording: &Recording) -> Result<(Vec<f64>, String), String> {
    let files = Vec::from_iter(files.iter().map(|&(name, text)| (name, text.as_bytes())));
    read_files(&files, recording).map(|(labels, warnings)| (rows(&labels).iter().map(|row| row.0).collect(), warnings))
}

#[test]
fn the_file_is_found_in_any_column_or_in_the_tables_name() {
    let card = card();
    for (name, text) in [
        ("a.csv".to_owned(), format!("start,end,whence\n4,5,/data/{LATE}.WAV\n")),
        ("a.csv".to_owned(), format!("start,end,site,rec\n4,5,2,{LATE}\n")),
        ("a.csv".to_owned(), format!("Audiofilename,Starttime,Endtime,Q\n{LATE}.flac,4,5,POS\n")),
        (format!("{LATE}.BirdNET.results.csv"), "start,end\n4,5\n".to_owned()),
        (format!("{LATE}.WAV.data"), "[[4, 5, 0, 0, []]]".to_owned()),
        (format!("checked_{LATE}_owls.txt"), "4\t5\n".to_owned()),
        (format!("{LATE}.Table.1.selections.txt"), "Begin Time (s)\tEnd Time (s)\n4\t5\n".to_owned()),
        (format!("{LATE}_20250710_results.csv"), "start,end\n4,5\n".to_owned()),
        ("a.csv".to_owned(), format!("start,end,name\n4,5,{LATE}.WAV\n")),
        ("a.csv".to_owned(), format!("start,end,file,path\n4,5,{LATE}.WAV,/data/{LATE}.WAV\n")),
        ("timeline.txt".to_owned(), "14\t15\n".to_owned()),
    ] {
        assert_eq!(starts(&[(&name, &text)], &card.recording), Ok((vec![14.0], String::new())), "{name}: {text}");
    }
    let clips = "start,end,clip\n1,2,x1.wav\n14,15,x2.wav\n";
    assert_eq!(starts(&[("a.csv", clips)], &card.recording).unwrap().0, [1.0, 14.0]);
}

#[test]
fn a_table_for_a_file_that_is_not_open_is_refused() {
    let card = card();
    let alone = crate::testing::open(&card.path.join(format!("{EARLY}.WAV")));
    for recording in [&card.recording, &alone] {
        for (name, text) in [
            ("20250602_010000.txt", "4\t5\n"),
            ("20250602_010000_labels.txt", "4\t5\n"),
            ("a.csv", "start,end,whence\n4,5,20250602_010000\n"),
            ("a.csv", "start,end,whence\n4,5,20250602_010000.wav\n4,5,20250602_020000.wav\n4,5,20250602_030000.wav\n"),
            ("a.csv", "start,end,whence\n4,5,20250602_010000.WAV\n"),
            ("a.csv", "start,end,file\n4,5,20250602_010000.WAV\n"),
        ] {
            assert!(
                starts(&[(name, text)], recording).unwrap_err().starts_with("its rows are for 20250602_010000"),
                "{name}: {text}"
            );
        }
    }
    assert!(starts(&[("pond.BirdNET.results.csv", "start,end\n4,5\n")], &card.recording).is_err());
}

#[test]
fn folders_tell_two_recorders_files_apart() {
    let survey = survey();
    let by_column = format!("INDIR,FOLDER,IN FILE,OFFSET,DURATION\nD:\\survey,south,{EARLY}.WAV,3,2\n");
    assert_eq!(starts(&[("id.csv", &by_column)], &survey.recording).unwrap().0, [13.0]);
    assert_eq!(starts(&[(&format!("results/south/{EARLY}.txt"), "3\t5\n")], &survey.recording).unwrap().0, [13.0]);
    assert_refused(starts(&[(&format!("{EARLY}.txt"), "3\t5\n")], &survey.recording), "could be more than one");
    let north = crate::testing::open(&survey.path.join("north"));
    assert_refused(starts(&[("id.csv", &by_column)], &north), "south");
    assert!(starts(&[(&format!("results/south/{EARLY}.txt"), "3\t5\n")], &north).is_err());
}

#[test]
fn a_row_for_a_file_that_its_recorder_lacks_does_not_go_to_another_recorders() {
    let scene = Scene::silence(1000, 10.0);
    let survey = Saved::joined(&[(&format!("north/{LATE}.WAV"), &scene), (&format!("south/{EARLY}.WAV"), &scene)]);
    let text = format!("start,end,file\n1,2,/d/south/{LATE}.WAV\n3,4,/d/south/{EARLY}.WAV\n5,6,{EARLY}.WAV\n");
    let (starts, warnings) = starts(&[("a.csv", &text)], &survey.recording).unwrap();
    assert_eq!(Vec::from_iter(starts.iter().map(|secs| secs % 10.0)), [3.0, 5.0]);
    assert_eq!(warnings, format!("left out: 1 row for /d/south/{LATE}.WAV"));
}

#[test]
fn rows_past_their_files_end_stay_out_of_the_next_with_one_warning() {
    let row = |times: &str| format!("{times},{EARLY}.WAV\n");
    let text = format!("start,end,file\n{}", ["9,12", "10,13", "12,15", "15,18"].map(row).concat());
    let (labels, warnings) = read_on(text.as_bytes(), &card().recording).unwrap();
    assert_eq!(rows(&labels), [(9.0, 10.0, "")]);
    assert_eq!(
        warnings,
        format!(
            "line 2: it runs past the end of {EARLY}.WAV, and was cut there\nline 3: it starts after the end of {EARLY}.WAV, and was left out (and 2 more like it)"
        )
    );
}

#[test]
fn a_folder_of_tables_is_one_set_with_each_row_once() {
    let card = card();
    let results = card.path.join("results");
    fs::create_dir(&results).unwrap();
    for (name, text) in [
        (format!("{EARLY}.csv"), "start,end,label,wind\n1,2,owl,calm\n".to_owned()),
        (format!("{LATE}.csv"), "start,end,rain,wind,label\n1,2,heavy,gale,fox\n".to_owned()),
        ("all.csv".to_owned(), format!("start,end,label,file\n1,2,owl,{EARLY}.WAV\n")),
        ("20250602_010000.csv".to_owned(), "start,end\n3,4\n".to_owned()),
        ("loose.txt".to_owned(), "5\t6\n".to_owned()),
        ("settings.csv".to_owned(), "Sensitivity,Overlap\n".to_owned()),
    ] {
        fs::write(results.join(name), text).unwrap();
    }
    let (labels, warnings) = read_paths(std::slice::from_ref(&results), &card.recording).unwrap();
    assert_eq!(
        (rows(&labels), &labels.columns[..]),
        (vec![(1.0, 2.0, "owl"), (11.0, 12.0, "fox")], &["wind", "rain"].map(str::to_owned)[..])
    );
    assert_eq!(labels.segments[1].annotation().cells(), ["gale", "heavy"]);
    assert!(warnings.lines().count() == 2 && warnings.contains("(and 1 more like it)"), "{warnings}");
}

#[test]
fn audio_that_has_moved_is_found_near_its_table() {
    let scene = Scene::silence(1000, 10.0);
    let saved = Saved::joined(&[
        ("work/audio/pond.wav", &scene),
        (&format!("card/{LATE}.WAV"), &scene),
        ("other/take.wav", &scene),
    ]);
    let found = |name: &str, text: &str| {
        let table = saved.path.join("work").join(name);
        fs::write(&table, text).unwrap();
        let mut missing = Vec::new();
        let files = LabelFiles::read(&[table], &ColumnChoices::default(), &Progress::silent()).unwrap();
        let paths = files.audio_files(&mut missing, &Progress::silent()).unwrap();
        (Vec::from_iter(paths.iter().map(|path| path.strip_prefix(&saved.path).unwrap().to_owned())), missing.len())
    };
    let rows = "start,end,file\n1,2,D:\\old\\POND.WAV\n1,2,D:\\old\\take.wav\n1,2,D:\\old\\gone.wav\n";
    assert_eq!(found("a.csv", rows), (vec!["work/audio/pond.wav".into()], 1));
    assert_eq!(found(&format!("{LATE}.txt"), "1\t2\n"), (vec![format!("card/{LATE}.WAV").into()], 0));
}

#[test]
fn times_of_day_go_by_the_clock_and_are_refused_where_that_cannot_tell() {
    let card = card();
    let start = |text: &str, recording: &Recording| starts(&[("a.csv", text)], recording).map(|(starts, _)| starts);
    assert_eq!(
        start("date,time,label\n6/1/2025,22:00:03,a\n6/1/2025,23:00:01,b\n", &card.recording),
        Ok(vec![3.0, 11.0])
    );
    assert_eq!(
        start("date,start,end\n2025-06-01,0:00:12,0:00:13\n", &card.recording),
        Ok(vec![12.0]),
        "the date is a remark"
    );
    assert_eq!(start("date,time,label\n2025-06-01,0:03,a\n2025-06-01,0:12,b\n", &card.recording), Ok(vec![3.0, 12.0]));
    assert_eq!(start("date,time,label\n6/1/2025,11:00:01 PM,a\n", &card.recording), Ok(vec![11.0]));
    assert_refused(start("file,date,time\nSITE2_20250601_210000.wav,2025-06-01,22:00:03\n", &card.recording), "SITE2");
    let dawn = Saved::joined(&[("20250601_050000.wav", &Scene::silence(1000, 600.0))]);
    let (labels, warnings) = read_on(b"date,start,end\n2025-06-01,05:01,05:03\n", &dawn.recording).unwrap();
    assert!(rows(&labels) == [(60.0, 180.0, "")] && warnings.contains("two ways"), "{labels:?}");
    let table = "date,time,label\n2025-06-01,22:00:03,a\n";
    assert_refused(start(table, &TWO_FILES.recording), "has no date");
    assert_refused(start(table, &survey().recording), "were recorded at its time");
    assert_refused(start(&table.replace("22:", "21:"), &card.recording), "not being recorded");
    assert_refused(
        start(&table.replace("2025-06-01", "1 Jun 2025"), &card.recording),
        "line 2: its date cannot be read",
    );
    let scene = Scene::silence(1000, 10.0);
    let two_months = Saved::joined(&[("20250106_220000Z.wav", &scene), ("20250601_220000Z.wav", &scene)]);
    assert_refused(start("date,time,label\n01/06/2025,22:00:03,a\n", &two_months.recording), "the day or the month");
    assert_eq!(start("datetime,label\n2025-06-02T00:00:03+02:00,a\n", &two_months.recording), Ok(vec![13.0]));
}

#[test]
fn birdnets_labels_of_several_files_do_not_all_land_in_the_first() {
    let labels = "3.0\t6.0\tStrix aluco_Tawny Owl\t0.8\n0.0\t3.0\tTyto alba_Barn Owl\t0.6\n";
    let one_file = Scene::silence(1000, 10.0).saved();
    for recording in [&card().recording, &one_file.recording] {
        assert_refused(starts(&[("BirdNET_AudacityLabels.txt", labels)], recording), "CSV or Raven");
    }
    assert_eq!(starts(&[(&format!("{LATE}.BirdNET.results.txt"), labels)], &card().recording).unwrap().0, [10.0, 13.0]);
}
