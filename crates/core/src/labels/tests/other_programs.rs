//! Each program's labels, with the right label, score and units.

use super::*;

/// The only row's span, label, strength and band.
fn only_row(text: &str) -> (f64, f64, String, Option<f32>, [Option<f32>; 2]) {
    let [row] = &read(text).0.segments[..] else { panic!("not one row in\n{text}") };
    (row.span.start_secs, row.span.end_secs, row.annotation().label.clone(), row.strength, row.band_hz)
}

#[test]
fn formats_that_are_no_tables_are_read_with_any_line_ending() {
    let long_grid = "File type = \"ooTextFile\"\nObject class = \"TextGrid\"\n\nxmin = 0\nxmax = 9\ntiers? <exists>\nsize = 1\nitem []:\n \
        item [1]:\n class = \"IntervalTier\"\n name = \"calls\"\n xmin = 0\n xmax = 9\n intervals: size = 2\n intervals [1]:\n \
        xmin = 0\n xmax = 1.5\n text = \"\"\n intervals [2]:\n xmin = 1.5\n xmax = 2.25\n text = \"6\"\" call\"\n";
    for text in [
        long_grid,
        "File type = \"ooTextFile\"\nObject class = \"TextGrid\"\n0\n9\n<exists>\n1 ! 2 tiers\n\"IntervalTier\"\n\"calls\"\n0\n9\n1\n1.5\n2.25\n\"6\"\" call\"\n",
        "<?xml version=\"1.0\"?>\n<!DOCTYPE sonic-visualiser>\n<sv><data><model id=\"1\" sampleRate=\"1000\" type=\"sparse\" dataset=\"0\" subtype=\"region\"/>\n\
         <dataset id=\"0\"><point frame=\"1500\" value=\"0\" duration=\"750\" label=\"6&quot; call\"/></dataset></data></sv>",
        "1\n00:00:01,500 --> 00:00:02,250\n6\"\ncall\n",
        "WEBVTT\n\n00:01.500 --> 00:02.250 align:start\n6\" call\n",
        "[{\"Operator\": \"A\", \"Duration\": 9}, [1.5, 2.25, 0, 0, [{\"species\": \"6\\\" call\"}]]]",
        "[[-1, \"9\", \"A\", \"B\", -1], [1.5, 2.25, 0, 0, \"6\\\" call\"]]",
        "1.500000000,0,0.750000000,\"6\"\" call\"\n",
        "audio/a.wav\t1.5\t2.25\t6\" call\naudio/b.wav\n",
        "audio/a.wav\tstreet\t1.5\t2.25\t6\" call\tmixture\naudio/b.wav\tstreet\n",
    ] {
        for text in [text.to_owned(), format!("\u{feff}{}", text.replace('\n', "\r\n"))] {
            assert_eq!(only_row(&text), (1.5, 2.25, "6\" call".to_owned(), None, [None; 2]), "{text}");
        }
    }
}

#[test]
fn classifiers_tables_give_their_label_score_and_units() {
    let kaleidoscope = "INDIR,FOLDER,IN FILE,CHANNEL,OFFSET,DURATION,TIME";
    let band = |low_hz: f32, high_hz: f32| [Some(low_hz), Some(high_hz)];
    for (text, (end_secs, label, strength, band_hz)) in [
        (format!("{kaleidoscope},AUTO ID*,MATCH RATIO,Fmin,Fmax,MANUAL ID\nD:\\in,,a.wav,0,2,3,23:00:00,PIPPIP,0.5,44.25,61.5,MYODAU"), (5.0, "MYODAU", Some(0.5), band(44_250.0, 61_500.0))),
        (format!("{kaleidoscope},AUTO ID*,Fmin,Fmax,MANUAL ID\nD:\\in,,a.wav,0,2,3,23:00:00,Noise,0.000,0.000,"), (5.0, "Noise", None, [None; 2])),
        (format!("{kaleidoscope},Fmin,Fmax,TOP1MATCH*,TOP1DIST,MANUAL ID\nD:\\in,,a.wav,0,2,3,23:00:00,350,420,cluster07,0.3,"), (5.0, "cluster07", None, band(350.0, 420.0))),
        (
            "File,Detection start,Detection end,Common name,Latin name,Confidence,Label,File offset\n\
             a.wav,2025-04-02 23:59:58,2025-04-03 00:00:01,Redwing,Turdus iliacus,0.75,Nocmig,00:00:02".to_owned(),
            (5.0, "Redwing", Some(0.75), [None; 2]),
        ),
        ("filename, timestamp_s, label, logit\nsite/a.wav, 2.00, eurbla, -1.25".to_owned(), (7.0, "eurbla", Some(-1.25), [None; 2])),
        ("idx,project,filename,window_start,window_end,label,logits\n9,p,a.wav,2,7,eurbla,3".to_owned(), (7.0, "eurbla", Some(3.0), [None; 2])),
        ("id,det_prob,start_time,end_time,high_freq,low_freq,class,class_prob\n0,0.75,2,2.5,400,300,Myotis,0.4".to_owned(), (2.5, "Myotis", Some(0.75), band(300.0, 400.0))),
        (
            r#"{"id": "a.wav", "annotation": [{"start_time": 2, "end_time": 2.5, "low_freq": 300, "high_freq": 400, "class": "Myotis", "det_prob": 0.75}]}"#.to_owned(),
            (2.5, "Myotis", Some(0.75), band(300.0, 400.0)),
        ),
        ("sound.files,selec,start,end,bottom.freq,top.freq\na.wav,1,2,3,0.25,0.4".to_owned(), (3.0, "", None, band(250.0, 400.0))),
        (r#"[[2, 3, 400, 250, [{"species": "Kiwi", "certainty": 50, "filter": "M"}]]]"#.to_owned(), (3.0, "Kiwi", Some(50.0), band(250.0, 400.0))),
        ("2.000000000,3.000000000,250,400,owl".to_owned(), (3.0, "owl", None, band(250.0, 400.0))),
        ("2.000000000,0,owl".to_owned(), (2.0, "owl", None, [None; 2])),
        ("File,Detection start,Detection end,Common name,File offset\na.wav,02/04/2025 11:59:58 PM,03/04/2025 12:00:01 AM,Redwing,00:00:02".to_owned(), (5.0, "Redwing", None, [None; 2])),
        ("2.000000000,owl".to_owned(), (2.0, "owl", None, [None; 2])),
        (
            r#"<sv><data><model sampleRate="1000" type="sparse" dataset="0" subtype="box"/><dataset id="0"><point frame="2000" value="250" duration="1000" extent="150" label="owl"/></dataset></data></sv>"#.to_owned(),
            (3.0, "owl", None, band(250.0, 400.0)),
        ),
    ] {
        assert_eq!(only_row(&text), (2.0, end_secs, label.to_owned(), strength, band_hz), "{text}");
    }
}

#[test]
fn a_persons_latest_word_beats_the_machines() {
    let labels = |labels: &Labels| Vec::from_iter(rows(labels).iter().map(|row| row.2.to_owned()));
    let raven = "Begin Time (s)\tEnd Time (s)\tCommon Name\tAnnotation\n1\t2\tOwl\tDog\n3\t4\tOwl\t\n";
    assert_eq!(labels(&read(raven).0), ["Dog", "Owl"]);
    let (mut corrected, _) = read("start,end,species,MANUAL ID\n1,2,Owl,Dog\n3,4,Owl,\n5,6,Owl,yes\n");
    assert_eq!(labels(&corrected), ["Dog", "Owl", "Owl"]);
    corrected.segments[0] = corrected.segments[0].clone().with_label("Fox");
    for format in [LabelFormat::Raven, LabelFormat::Csv] {
        let (back, _) = read_on(&written(format, &corrected, &TWO_FILES.recording), &TWO_FILES.recording).unwrap();
        assert_eq!(labels(&back), ["Fox", "Owl", "Owl"]);
    }
}

#[test]
fn legacy_code_pages_are_told_apart() {
    for (encoding, label) in [
        (encoding_rs::WINDOWS_1251, "Серая неясыть у реки"),
        (encoding_rs::WINDOWS_1250, "Puszczyk zwyczajny, głos żałosny"),
        (encoding_rs::WINDOWS_1252, "Chouette hulotte près de l'étang"),
        (encoding_rs::WINDOWS_1252, "Mäusebussard"),
        (encoding_rs::GBK, "大山雀"),
        (encoding_rs::SHIFT_JIS, "川のそばでフクロウが鳴いている"),
    ] {
        let (labels, warnings) =
            read_on(&encoding.encode(&format!("1\t2\t{label}\n")).0, &TWO_FILES.recording).unwrap();
        assert!(rows(&labels) == [(1.0, 2.0, label)] && warnings.contains("it is not UTF-8"), "{labels:?}");
    }
}

#[test]
fn damaged_files_of_other_programs_are_refused_with_the_place() {
    for (text, expected) in [
        (
            "File type = \"ooTextFile\"\nObject class = \"TextGrid\"\n0\n9\n<exists>\n1\n\"IntervalTier\"\n\"a\"\n0\n9\n2\n1\n2\n\"owl\"\n",
            "it ends too early",
        ),
        ("1\n00:00:03,000 --> 00:00:02,000\nowl\n", "line 2: the label ends at 2"),
        ("<sv><data><model sampleRate=\"0\" type=\"sparse\"/></data></sv>", "no sample rate"),
        ("<sv><data>", "its XML is damaged"),
        ("[[1, 2, 0, 0, []], [1, 2]]", "segment 2: it is not two times"),
    ] {
        assert!(read_on(text.as_bytes(), &TWO_FILES.recording).unwrap_err().contains(expected), "{text}");
    }
}

#[test]
fn other_editors_formats_of_a_time_expanded_file_are_in_the_headers_time() {
    let saved = Scene::bed(8000, 20.0).saved();
    let guano = b"guan\x1a\0\0\0GUANO|Version: 1.0\nTE: 10\n";
    fs::write(&saved.path, [&fs::read(&saved.path).unwrap()[..], guano].concat()).unwrap();
    let recording = crate::testing::open(&saved.path);
    let call = Segment {
        id: SegmentId::of_mark(0),
        band_hz: [Some(20_000.0), Some(30_000.0)],
        ..Segment::new(Span::new(0.5, 0.75))
    };
    let labels = Labels { columns: Vec::new(), segments: vec![call.with_label("bat")] };
    assert_eq!(written(LabelFormat::Audacity, &labels, &recording), b"5.000000\t7.500000\tbat\n\\\t2000\t3000\n");
    for format in LabelFormat::ALL {
        let (back, warnings) = read_on(&written(format, &labels, &recording), &recording).unwrap();
        let is_slowed = ![LabelFormat::Csv, LabelFormat::Json, LabelFormat::Wav].contains(&format);
        let Span { start_secs, end_secs } = back.segments[0].span;
        assert!((start_secs - 0.5).abs() + (end_secs - 0.75).abs() < 1e-3, "{format:?}");
        assert_eq!(
            [warnings.contains("10 times slower"), format.caveat(&recording).is_some()],
            [is_slowed; 2],
            "{format:?}"
        );
        assert!([labels.segments[0].band_hz, [None; 2]].contains(&back.segments[0].band_hz), "{format:?}");
    }
    let (kaleidoscope, _) = read_on(b"IN FILE,OFFSET,DURATION,AUTO ID\nscene.wav,0.5,0.25,bat\n", &recording).unwrap();
    assert_eq!(rows(&kaleidoscope), [(0.5, 0.75, "bat")]);
}

#[test]
fn every_sample_file_gives_its_one_owl_at_the_right_time() {
    let card = super::placing::card();
    for entry in fs::read_dir(crate::testing::fixture("labels")).unwrap() {
        let path = entry.unwrap().path();
        let (labels, _) = read_paths(std::slice::from_ref(&path), &card.recording)
            .unwrap_or_else(|cause| panic!("{path:?}: {cause}"));
        assert_eq!(rows(&labels), [(14.0, 17.0, "Tawny Owl")], "{path:?}");
        let has_score = fs::read_to_string(&path).unwrap().contains("0.75");
        assert_eq!(labels.segments[0].strength, has_score.then_some(0.75), "{path:?}");
    }
}

#[test]
fn other_names_for_the_band_and_the_label_are_known() {
    let band_hz = [Some(200.0), Some(400.0)];
    for (text, label) in [
        ("start_time,end_time,start_frequency,end_frequency,annotation\n2,3,200,400,whistle", "whistle"),
        ("start,end,Start frequency (kHz),End frequency (kHz),Sound type\n2,3,0.4,0.2,sweep", "sweep"),
        (
            "label,onset_s,offset_s,low_freq_hz,high_freq_hz,annot_path,sequence,annotation\n7,2,3,200,400,a.xml,0,0",
            "7",
        ),
    ] {
        assert_eq!(only_row(text), (2.0, 3.0, label.to_owned(), None, band_hz), "{text}");
    }
}

#[test]
fn a_score_is_taken_out_of_the_label_only_if_every_row_has_one() {
    assert_eq!(only_row("2\t3\tOwl (0.75)"), (2.0, 3.0, "Owl".to_owned(), Some(0.75), [None; 2]));
    assert_eq!(rows(&read("2\t3\tfar;0.5\n4\t5\tnear;2\n").0), [(2.0, 3.0, "far;0.5"), (4.0, 5.0, "near;2")]);
}

#[test]
fn a_column_for_each_class_gives_a_row_for_each_that_is_present() {
    let found = |columns: &str, first: &str, second: &str| {
        let (labels, _) = read(&format!("file,start_time,end_time,{columns}\na.wav,0,3,{first}\na.wav,3,6,{second}\n"));
        Vec::from_iter(rows(&labels).iter().map(|(start_secs, _, label)| format!("{start_secs}{label}"))).join(" ")
    };
    assert_eq!(found("owl,fox", "1,1", "0,0"), "0owl 0fox");
    assert_eq!(found("owl,fox", "0.6,0.9", "0.1,0.2"), "0owl 0fox 3fox");
    assert_eq!(found("owl,fox", "0.3,-140", "-1,-2"), "0owl 3owl");
    assert_eq!(found("owl,fox,", "1,0,", "0,1,"), "0owl 3fox");
    for [columns, first, second] in
        [["bird,remarks", "owl,", "fox,"], ["cluster", "0", "1"], ["males,young", "2,0", "1,"]]
    {
        assert_eq!(found(columns, first, second), "0 3", "{columns}");
    }
    assert_eq!(found("rms,snr", "0.3,12", "0.1,20"), "0 3");
}

#[test]
fn earmarks_other_files_are_named_for_what_they_are() {
    let learnt = include_bytes!("../../../../../tests/fixtures/learnt-1.json");
    let preset = include_bytes!("../../../../../tests/fixtures/preset-2.json");
    for (bytes, flag) in [(&learnt[..], "--learnt"), (preset, "--preset")] {
        assert!(read_on(bytes, &TWO_FILES.recording).unwrap_err().contains(flag));
    }
}
