mod merging;
mod other_programs;
mod placing;

use std::fs;
use std::path::{Path, PathBuf};
use std::sync::{Arc, LazyLock};

use proptest::prelude::*;

use super::*;
use crate::base::{Error, Progress, Result, Span};
use crate::project::{Annotation, Segment, SegmentId, Verdict};
use crate::recording::Recording;
use crate::testing::{Saved, Scene, seeded};

/// Two files of 2,000 s that play as one.
static TWO_FILES: LazyLock<Saved> = LazyLock::new(|| {
    let half = Scene::silence(1000, 2000.0);
    Saved::split(&[("a.wav", &half), ("b.wav", &half)])
});

fn read_on(bytes: &[u8], recording: &Recording) -> Result<(Labels, String), String> {
    read_files(&[("table", bytes)], recording)
}

/// Saves label files under their names, and reads them all.
fn read_files(files: &[(&str, &[u8])], recording: &Recording) -> Result<(Labels, String), String> {
    let folder = tempfile::tempdir().unwrap();
    let paths = Vec::from_iter(files.iter().map(|(name, _)| folder.path().join(name)));
    for (path, (_, bytes)) in paths.iter().zip(files) {
        fs::create_dir_all(path.parent().unwrap()).and_then(|()| fs::write(path, bytes)).unwrap();
    }
    read_paths(&paths, recording)
}

fn read_paths(paths: &[PathBuf], recording: &Recording) -> Result<(Labels, String), String> {
    let files = LabelFiles::read(paths, &ColumnChoices::default(), &Progress::silent());
    let (labels, warnings) = files.and_then(|files| files.on(recording)).map_err(|error| error.cause())?;
    Ok((labels, warnings.iter().map(Error::cause).collect::<Vec<_>>().join("\n")))
}

fn read(text: &str) -> (Labels, String) {
    read_on(text.as_bytes(), &TWO_FILES.recording).unwrap_or_else(|cause| panic!("{cause} in\n{text}"))
}

fn written(format: LabelFormat, labels: &Labels, recording: &Arc<Recording>) -> Vec<u8> {
    let mut bytes = Vec::new();
    format.write(&mut bytes, Path::new("out"), recording, labels, &Progress::silent()).unwrap();
    bytes
}

fn rows(labels: &Labels) -> Vec<(f64, f64, &str)> {
    labels
        .segments
        .iter()
        .map(|row| (row.span.start_secs, row.span.end_secs, row.annotation().label.as_str()))
        .collect()
}

#[test]
fn every_program_s_file_is_recognised_however_it_was_saved() {
    let clean = [
        "1.500000\t2.250000\tmerle, étang\n3723.500000\t3724.000000\towl\n",
        "Selection\tView\tChannel\tBegin Time (s)\tEnd Time (s)\tAnnotation\n1\tSpectrogram 1\t1\t1.5\t2.25\tmerle, étang\n2\tSpectrogram 1\t1\t3723.5\t3724.0\towl\n",
        "#,Name,Start,End,Length\nR1,\"merle, étang\",0:01.500,0:02.250,0:00.750\nR2,owl,1:02:03.500,1:02:04.000,0:00.500\n",
        "TIME,VALUE,DURATION,LABEL\n1.5,0,0.75,\"merle, étang\"\n3723.5,0,0.5,owl\n",
        "Start (s),End (s),Scientific name,Common name,Confidence,File\n1.5,2.25,T m,\"merle, étang\",0.9,C:\\card\\A.WAV\n1723.5,1724.0,S a,owl,0.4,C:\\card\\B.WAV\n",
        "INDIR,FOLDER,IN FILE,OFFSET,DURATION,scientific_name,common_name,confidence\n.,x,a.wav,1.5,0.75,T m,\"merle, étang\",0.9\n.,x,b.wav,1723.5,0.5,S a,owl,0.4\n",
        "Pond, dawn\n\nLABEL ; end ; Start\n;;\nowl;1:02:04;1:02:03,5\nmerle, étang;2,25;1,5\n",
        "sep=;\nonset_ms;offset_ms;class\n1500;2250;merle, étang\n3723500;3724000;owl\n",
        "start\tend\tlabel\n1.5\t2.25\t\"merle, étang\"\nstart\tend\tlabel\n3,723.50\t3 724.0\towl\n",
        "file,start,end,label\n# checked twice\na.wav,1.5 s,2.25 s,\"merle, étang\"\nb.wav,1723.5,1724,owl\nTotal,1725,1726.25,\n",
        "IN FILE,OFFSET,DURATION,TIME,AUTO ID\na.wav,1.5,0.75,00:00:01,\"merle, étang\"\nb.wav,1723.5,0.5,00:01:30,owl\n",
        "2024,05\nSite;Time;Name;Notes\nStart Time;End Time;Start (s);End (s);label;value\n5:00:01;5:00:02;1,5;2,25;merle, étang;a\n6:02:03;6:02:04;3723,5;3724;owl;b\n",
        "Begin Time (s)\tEnd Time (s)\tBegin File\tLabel\tAnnotation\n1.5\t2.25\ta.wav\t\"\tmerle, étang\n3723.5\t3724\tb.wav\t\"\towl\n",
        "Time, place and name\n1.5\t2.25\tmerle, étang\t0.9123\n3723.5\t3724.0\towl\t0.25\n",
        "1.5,2.25,\"merle, étang\"\n3723.5,3724.0,owl,,\n",
        "Pond\nStart;End;Text\n1:02:03,5;1:02:04;owl\n;;\n1,5;2,25;merle, étang\n\\;-1;-1",
        "\"1.5\"\t\"2.25\"\t\"merle, étang\"\n\"\\\"\t\"-1\"\t\"-1\"\n3723.5  3724 owl",
        "[{\"segments\": [\n{\"start\": 1.5, \"end\": 2.25, \"label\": \"merle, étang\"},\n{\"end\": 3724, \"start\": 3723.5, \"label\": \"owl\"}]}]",
    ];
    for text in clean {
        let utf_16 = |text: &str, bytes: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(bytes).collect::<Vec<_>>();
        for bytes in [
            text.into(),
            format!("\u{feff}{}", text.replace('\n', "\r\n")).into(),
            text.replace('\n', "\r").into(),
            text.replace('\n', "\n\n").into(),
            utf_16(&format!("\u{feff}{text}"), u16::to_be_bytes),
            utf_16(text, u16::to_le_bytes),
            encoding_rs::WINDOWS_1252.encode(text).0.into(),
        ] {
            let (labels, _) =
                read_on(&bytes, &TWO_FILES.recording).unwrap_or_else(|cause| panic!("{cause} in\n{text}"));
            assert_eq!(rows(&labels), [(1.5, 2.25, "merle, étang"), (3723.5, 3724.0, "owl")], "{text}");
        }
    }
}

#[test]
fn what_is_wrong_or_ambiguous_is_named_with_its_line() {
    for (text, expected) in [
        ("1\t2\n\n5\t4\n", "line 3: the label ends at 4"),
        ("1\t2\nNaN\t4\n", "line 2: \"NaN\" is not a time"),
        ("1\t\towl\n", "line 1: \"\" is not a time"),
        ("-1\t2\n", "line 1: \"-1\" is not a time"),
        ("l.5\t2\n3\t4\n", "line 1: \"l.5\" is not a time"),
        ("1,2,owl\n", "line 1: its commas could be separators"),
        ("Anfang,Ende\n10,20\n", "line 2: its commas could be separators"),
        ("1.5\t5\t2.0\towl\n", "line 1: it has three numbers and no header"),
        ("start\tend\n900\t950\n1,200\t1,300\n", "line 3: \"1,200\" could be"),
        ("start (ms)\tend (ms)\n1.500\t2.500\n", "line 2: \"1.500\" could be"),
        ("1.5,0.3,2.0,owl\n", "line 1: it has three numbers and no header"),
        ("wind from the west\n", "line 1: it is not a label file"),
        ("start,end\n\n\n1,2\n\n1,5,2,5\n", "line 6: it has 4 cells, and the header 2"),
        ("start,end,label\n1,2,\"a\nb\"\n3,,owl\n", "line 4: it has no end"),
        ("start,end,label\n1,2,\"owl\n3,4,fox\n", "line 2: a cell opens a quotation mark"),
        ("start;end\n0,25;0,5\n1.500;1.600\n", "line 3: \"1.500\" could be 1.5 or 1500"),
        ("start,end\n\"1,500\",\"1,600\"\n", "line 2: \"1,500\" could be 1.5 or 1500"),
        ("start\tend\tlow (Hz)\n1\t2\t1,500\n", "line 2: \"1,500\" could be"),
        ("start,end\n#DIV/0!,2\n3,4\n", "line 2: \"#DIV/0!\" is not a time"),
        ("#DIV/0!\t2\n3\t4\n", "line 1: \"#DIV/0!\" is not a time"),
        ("start,end,start\n1,2,3\n", "line 1: two columns are called \"start\""),
        ("start,end,verdict\n1,2,perhaps\n", "line 2: \"perhaps\" is not a verdict"),
        ("start,end,low,high\n1,2,900,100\n", "line 2: its high frequency"),
        ("#,Name,Start,End\nR1,a,5.1.00,6.1.00\n", "line 2: \"5.1.00\" is not a time; it looks like bars and beats"),
        ("FILE \"a.wav\" WAVE\nTRACK 01 AUDIO\nINDEX 01 00:01:75\n", "line 3: \"00:01:75\" is not a CUE time"),
        ("FILE \"a.wav\" WAVE\nTRACK 01 AUDIO\nTITLE \"a\"\n", "line 2: the track has no INDEX 01"),
        ("{\"segments\": [\n{\"start\": 2, \"end\": 1}]}", "line 2, column"),
        ("{\n  \"earmark_project\": 1}", "it is a project"),
        ("start,end,file\n1,2,x.wav\n1,2,y.wav\n", "its rows are for x.wav and 1 more, and none is for"),
        ("start,end,file\n1,2,north/a.wav\n1,2,south/a.wav\n", "either north/a.wav or south/a.wav could be"),
    ] {
        let error = read_on(text.as_bytes(), &TWO_FILES.recording).err().unwrap_or_else(|| panic!("{text} was read"));
        assert!(error.contains(expected), "{error}");
    }
}

#[test]
fn one_stray_byte_in_a_file_of_utf_8_is_not_passed_over_in_silence() {
    let bytes = ["1\t2\tété\n3\t4\t".as_bytes(), b"\xe9\n"].concat();
    assert!(read_on(&bytes, &TWO_FILES.recording).unwrap().1.contains("it is not UTF-8, so it was read as"));
}

#[test]
fn columns_with_a_familiar_name_and_another_meaning_are_kept() {
    let (labels, _) = read("start,end,Length,Channel\n1,2,37,left\n");
    let (back, _) = read_on(&written(LabelFormat::Raven, &labels, &TWO_FILES.recording), &TWO_FILES.recording).unwrap();
    assert!(
        back.columns == ["Selection", "Length", "Channel 2"]
            && back.segments[0].annotation().cells() == ["1", "37", "left"]
    );
    let birdnet = [("a.BirdNET.results.txt", &b"0.0\t3.0\tStrix aluco, Tawny Owl\t0.9123\n"[..])];
    assert_eq!(read_files(&birdnet, &TWO_FILES.recording).unwrap().0.segments[0].strength, Some(0.9123));
}

#[test]
fn a_raven_table_keeps_its_numbers_and_columns_and_lists_each_selection_once() {
    let (labels, warnings) = read(
        "Selection\tView\tChannel\tBegin Time (s)\tEnd Time (s)\tLow Freq (Hz)\tHigh Freq (Hz)\tPeak Amp (U)\tCommon Name\tConfidence\tDelta Time (s)\n\
         7\tWaveform 1\t1\t3,0\t6,0\t0\t500\t-120\towl\t0,85\t3,0\n\
         7\tSpectrogram 1\t1\t3,0\t6,0\t100\t300\t\towl\t0,85\t3,0\n\
         9\tSpectrogram 1\t1\t3,0\t6,0\t0\t500\t\t6\" call\t0,25\t3,0\n",
    );
    assert_eq!((rows(&labels), warnings.as_str()), (vec![(3.0, 6.0, "owl"), (3.0, 6.0, "6\" call")], ""));
    assert_eq!(labels.columns, ["Selection", "Peak Amp (U)", "Common Name", "Confidence", "Delta Time (s)"]);
    let owl = &labels.segments[0];
    assert_eq!(
        (owl.band_hz, owl.strength, labels.segments[1].band_hz),
        ([Some(100.0), Some(300.0)], Some(0.85), [None; 2])
    );

    let segments =
        Segment { verdict: Some(Verdict::Kept), ..owl.clone().with_label("tawny owl") }.split_at(4.0).to_vec();
    let table =
        String::from_utf8(written(LabelFormat::Raven, &Labels { segments, ..labels }, &TWO_FILES.recording)).unwrap();
    let table = table.replace(&*TWO_FILES.path.join("a.wav").to_string_lossy(), "A").replace('\t', "|");
    assert_eq!(
        table.lines().skip(1).collect::<Vec<_>>(),
        [
            "7|Spectrogram 1|1|3.0|4.0|100|300|A|3.0|tawny owl|kept|-120|owl|0.85|1.0",
            "8|Spectrogram 1|1|4.0|6.0|100|300|A|4.0|tawny owl|kept|-120|owl|0.85|2.0"
        ]
    );
}

#[test]
fn rows_go_to_the_file_that_they_name() {
    let table = "Begin Time (s)\tEnd Time (s)\tBegin Path\tFile Offset (s)\n1\t2\t/x/a.wav\t1\n2005\t2006\t/x/b.wav\t5\n2007.5\t2009\t/x/b.wav\t7\n";
    let (labels, warnings) = read(table);
    assert_eq!(rows(&labels), [(1.0, 2.0, ""), (2005.0, 2006.0, ""), (2007.5, 2009.0, "")]);
    assert!(warnings.contains("line 4: its start and its offset in b.wav disagree"), "{warnings}");

    let second = crate::testing::open(&TWO_FILES.path.join("b.wav"));
    let (labels, warnings) = read_on(table.replace("2007.5", "2007").as_bytes(), &second).unwrap();
    assert_eq!(rows(&labels), [(5.0, 6.0, ""), (7.0, 9.0, "")]);
    assert!(warnings.contains("left out: 1 row for /x/a.wav"), "{warnings}");

    let (labels, warnings) = read_on(b"start,end,source,file\n1,2,wind,renamed.wav\n", &second).unwrap();
    assert!(
        labels.columns == ["source"] && rows(&labels) == [(1.0, 2.0, "")] && warnings.contains("made for renamed.wav")
    );
}

#[test]
fn a_cue_track_runs_to_the_gap_before_the_next_or_the_end_of_its_file() {
    let (labels, _) = read(
        "TITLE \"Album\"\nfile \"a.flac\" WAVE\n track 01 audio\n  title \"One\"\n  PERFORMER \"Owl\"\n  INDEX 01 00:00:00\n\
         TRACK 02 AUDIO\n TITLE Two\n INDEX 00 01:00:15\n INDEX 01 01:02:00\nFILE b.wav WAVE\nTRACK 03 AUDIO\nINDEX 01 00:01:00\n",
    );
    assert_eq!(rows(&labels), [(0.0, 60.2, "One"), (62.0, 2000.0, "Two"), (2001.0, 4000.0, "")]);
    assert_eq!((&labels.columns[0][..], labels.segments[0].annotation().cell(0)), ("Performer", "Owl"));
    let hundred = Labels { segments: vec![labels.segments[0].clone(); 100], ..labels };
    let error =
        LabelFormat::Cue.write(&mut Vec::new(), Path::new("x"), &TWO_FILES.recording, &hundred, &Progress::silent());
    assert!(error.unwrap_err().cause().contains("1 to 99 tracks"));
}

#[test]
fn a_marked_copy_keeps_the_audio_and_the_other_chunks_and_has_only_the_new_markers() {
    let saved = Scene::bed(8000, 2.0).saved();
    let recorders_cue =
        [&b"cue \x1c\0\0\0\x01\0\0\0\x05\0\0\0\0\0\0\0data"[..], &[0; 8], &4000u32.to_le_bytes()].concat();
    let names = b"LIST\x13\0\0\0adtllabl\x07\0\0\0\x05\0\0\0\xe9t\xe9\0";
    fs::write(
        &saved.path,
        [&fs::read(&saved.path).unwrap()[..], b"iXML\x04\0\0\0<a/>", &recorders_cue, names].concat(),
    )
    .unwrap();
    let recording = crate::testing::open(&saved.path);
    let mut warnings = Vec::new();
    assert_eq!(rows(&embedded_markers(&recording, &mut warnings).unwrap()), [(0.5, 0.5, "été")]);
    assert!(warnings[0].cause().contains("read as Windows-1252"));

    let labels = read("1\t1.5\towl\n").0;
    let copy = saved.folder.path().join("copy.wav");
    let bytes = written(LabelFormat::Wav, &labels, &recording);
    assert!(bytes.windows(12).any(|chunk| chunk == b"iXML\x04\0\0\0<a/>"));
    fs::write(&copy, bytes).unwrap();
    let copied = crate::testing::open(&copy);
    assert_eq!((embedded_markers(&copied, &mut warnings).unwrap(), copied.warnings().count()), (labels, 0));
    assert!(crate::testing::all_samples(&copied) == crate::testing::all_samples(&recording));
    assert_eq!(hound::WavReader::open(&copy).unwrap().len(), 16_000);
}

fn any_text() -> impl Strategy<Value = String> {
    let hostile =
        ["", "../x", "=SUM(A1)", "'=x", "<script>", "\"a\", b", "\"open", "-3.5", "1,5", "a;b|c", "# 夜", "\\", "end"];
    prop_oneof![
        prop::sample::select(hostile.to_vec()).prop_map(str::to_owned),
        "[a-zé\"',;=@ -]{0,8}".prop_map(|text| text.trim().to_owned())
    ]
}

/// On a grid of 1/25 s, which every format can hold.
fn any_labels() -> impl Strategy<Value = Labels> {
    let band = (prop::option::of(1u16..200), 200u16..400);
    let texts = [any_text(), any_text(), any_text(), any_text(), any_text()];
    let row = (0u32..99_000, 0u32..1000, band, prop::option::of(0.01f32..900.0), prop::option::of(0usize..3), texts);
    prop::collection::vec(row, 1..12).prop_map(|mut rows| {
        rows.sort_by_key(|row| row.0);
        type Drawn = (u32, u32, (Option<u16>, u16), Option<f32>, Option<usize>, [String; 5]);
        let segment =
            |(number, (start, length, (low, high), strength, verdict, [label, name, note, a, b])): (_, Drawn)| {
                let span = Span::new(f64::from(start) / 25.0, f64::from(start + length) / 25.0);
                let band_hz = [low.map(f32::from), low.map(|_| f32::from(high) + 0.5)];
                let segment = Segment {
                    id: SegmentId::of_mark(number),
                    span,
                    band_hz,
                    is_box: false,
                    strength,
                    verdict: verdict.map(|at| Verdict::ALL[at]),
                    annotation: None,
                };
                segment
                    .with_annotation(Annotation { label, name, note, ..Annotation::default() }.with_cells(vec![a, b]))
            };
        Labels {
            columns: vec!["Site, \"north\"".to_owned(), "=Wind (m/s)".to_owned()],
            segments: (0..).zip(rows).map(segment).collect(),
        }
    })
}

/// What `format` says that it holds of a segment.
fn as_held(format: LabelFormat, segment: &Segment) -> Segment {
    let verdict = segment.verdict.filter(|&verdict| verdict == Verdict::Unsure);
    let bare =
        Segment { id: segment.id, verdict, ..Segment::new(segment.span) }.with_label(&segment.annotation().title());
    match format {
        LabelFormat::Raven | LabelFormat::Csv | LabelFormat::Json => segment.clone(),
        LabelFormat::Audacity => Segment { band_hz: segment.band_hz, ..bare },
        LabelFormat::Reaper => bare,
        LabelFormat::SonicVisualiser => Segment { strength: segment.strength.or(Some(0.0)), ..bare },
        LabelFormat::Cue => bare.with_label(&segment.annotation().title().replace('"', "'")),
        LabelFormat::Wav => {
            let annotation = Annotation { note: segment.annotation().note.clone(), ..bare.annotation().clone() };
            bare.with_annotation(annotation)
        }
    }
}

proptest! {
    #![proptest_config(seeded(100))]

    #[test]
    fn what_goes_out_comes_back_the_same(labels in any_labels(), with_wav in prop::bool::weighted(0.05)) {
        for format in LabelFormat::ALL.into_iter().filter(|&format| with_wav || format != LabelFormat::Wav) {
            let (mut back, warnings) = read_on(&written(format, &labels, &TWO_FILES.recording), &TWO_FILES.recording).unwrap();
            prop_assert_eq!((format, warnings.as_str(), back.segments.len()), (format, "", labels.segments.len()));
            let skipped = usize::from(format == LabelFormat::Raven);
            prop_assert_eq!(&back.columns[skipped..], if format.holds_verdicts() { &labels.columns[..] } else { &[] });
            for (back, sent) in back.segments.iter_mut().zip(&labels.segments) {
                prop_assert!(back.span.union(sent.span).length_secs() - back.span.within(sent.span).length_secs() < 1e-6, "{format:?}");
                let annotation = back.annotation().clone().with_cells(back.annotation().cells()[skipped..].to_vec());
                let strength = back.strength.or((format == LabelFormat::SonicVisualiser).then_some(0.0));
                prop_assert_eq!(Segment { span: sent.span, strength, ..back.clone().with_annotation(annotation) }, as_held(format, sent), "{:?}", format);
            }
        }
    }

    #[test]
    fn a_damaged_file_is_read_or_refused_but_never_panics(labels in any_labels(), format in 0usize..7, damage in prop::collection::vec((any::<prop::sample::Index>(), prop::sample::select(b"\"\t\n,;.:-9e\\ \xff".to_vec())), 1..6)) {
        let mut bytes = written(LabelFormat::ALL[format], &labels, &TWO_FILES.recording);
        damage.into_iter().for_each(|(at, byte)| *at.get_mut(&mut bytes) = byte);
        if let Ok((back, _)) = read_on(&bytes, &TWO_FILES.recording) {
            prop_assert!(back.segments.iter().all(|row| row.span.start_secs >= 0.0 && (0.0..1e10).contains(&row.span.length_secs())));
        }
    }
}
