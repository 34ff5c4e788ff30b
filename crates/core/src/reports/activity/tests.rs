use super::*;
use crate::recording::{ClockCorrection, Overrides, SiteCorrection, SiteCorrections};
use crate::testing::{Saved, Scene};

fn activity(recording: &Recording, segments: &[(f64, &str)]) -> Activity {
    let segment = |&(secs, label): &(f64, &str)| Segment::new(Span::new(secs, secs + 1.0)).with_label(label);
    Activity::of(recording, &recording.unbroken_spans([]), &Vec::from_iter(segments.iter().map(segment)))
}

#[test]
fn segments_are_counted_by_the_clock_and_an_unrecorded_hour_differs_from_a_quiet_one() {
    let scene = Scene::silence(8000, 20.0);
    let saved = Saved::joined(&[("20260501_235950.wav", &scene), ("20260504_050000.wav", &scene)]);
    let activity = activity(&saved.recording, &[(2.0, "owl"), (10.0, "owl"), (12.0, "owl"), (25.0, "=wren")]);

    let mut csv = Vec::new();
    activity.write_csv(&mut csv).unwrap();
    assert_eq!(
        String::from_utf8(csv).unwrap().lines().collect::<Vec<_>>(),
        [
            "label,day,hour,count,recorded_secs,site,per_minute",
            "'=wren,2026-05-01,23,0,10.000,,0",
            "'=wren,2026-05-02,0,0,10.000,,0",
            "'=wren,2026-05-04,5,1,20.000,,3",
            "owl,2026-05-01,23,1,10.000,,6",
            "owl,2026-05-02,0,2,10.000,,12",
            "owl,2026-05-04,5,0,20.000,,0",
        ]
    );
    let grid = activity.grid(&Rows::Days(Some("owl".to_owned())));
    assert_eq!(grid.row_names, ["2026-05-01", "2026-05-02", "2026-05-03", "2026-05-04"]);
    let cells = &grid.panels[0].rows[1];
    assert_eq!((cells[0].count, cells[0].first_secs), (2, Some(10.0)));
    assert!(cells[0].span.unwrap().is_about(Span::new(10.0, 20.0)) && cells[1].span.is_none());
    assert_eq!(activity.grid(&Rows::Labels).panels[0].rows[1].map(|cell| cell.count).iter().sum::<usize>(), 3);
}

#[test]
fn sites_lie_side_by_side_and_twice_the_recording_does_not_look_twice_as_busy() {
    let [short, long] = [10.0, 20.0].map(|secs| Scene::silence(8000, secs));
    let saved = Saved::joined(&[("north/20260601_050000.wav", &short), ("south/20260601_050000.wav", &long)]);
    let owls = [(1.0, "owl"), (11.0, "owl"), (21.0, "owl")];
    let london = SiteCorrection { position: "51.5,-0.13".parse().ok(), ..SiteCorrection::default() };
    let sites = SiteCorrections { by_site: [("south".to_owned(), london)].into(), rules: Vec::new() };
    let placed = Overrides { sites, ..Overrides::default() };
    let grid = activity(&saved.recording.with_overrides(placed.clone()), &owls).grid(&Rows::Days(None));
    let at_five = |panel: &Panel| (panel.site.clone(), panel.rows[0][5].count, panel.rows[0][5].per_minute());
    assert_eq!(
        Vec::from_iter(grid.panels.iter().map(at_five)),
        [("north".into(), 1, Some(6.0)), ("south".into(), 2, Some(6.0))]
    );
    assert!(!grid.has_sun(), "no zone is guessed");

    let clock = ClockCorrection { utc_offset_secs: Some(3600), ..ClockCorrection::default() };
    let grid = activity(&saved.recording.with_overrides(Overrides { clock, ..placed }), &owls).grid(&Rows::Days(None));
    let minutes = Vec::from_iter(grid.panels[1].sun_lines.iter().map(|[[hour, _], _]| (hour * 60.0).round() as i32));
    let [sunrise, sunset] = [4 * 60 + 49, 21 * 60 + 8];
    assert_eq!((grid.panels[0].sun_lines.len(), minutes), (0, vec![sunrise, sunrise, sunset, sunset]));
}
