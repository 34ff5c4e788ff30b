use std::fs;
use std::sync::Arc;

use proptest::prelude::*;

use super::*;
use crate::base::{Cache, Progress, Span};
use crate::testing::{self, Saved, Scene, all_levels, seeded};

fn cached(saved: &Saved) -> Analysis {
    Analysis::new(
        testing::open(&saved.path),
        AnalysisSettings::default(),
        Cache::new(saved.folder.path().join(".cache"), u64::MAX / 2),
    )
    .with_picture()
}

fn tile(analysis: &Analysis, level: i32, span: Span, source: TileSource) -> Tile {
    let spec = TileSpec { level, columns: analysis.columns_in(span, level), source };
    analysis.tile(&mut analysis.scanner(), &spec, &Progress::silent()).unwrap()
}

fn from_audio(analysis: &Analysis, level: i32) -> TileSource {
    TileSource::Audio { window_secs: analysis.fitting_window_secs(level) }
}

/// The column with the highest sum of shades.
fn loudest_column(tile: &Tile) -> u64 {
    tile.columns()
        .max_by_key(|&column| tile.column(column).unwrap().0.iter().map(|&shade| u32::from(shade)).sum::<u32>())
        .unwrap()
}

#[test]
fn a_tone_is_drawn_at_its_frequency_and_level_whatever_the_rate() {
    let tone = |rate_hz| Scene::silence(rate_hz, 1.0).tone(0.0, 1.0, 3000.0, 0.1);
    let saved = Saved::joined(&[("1.wav", &tone(8000)), ("2.wav", &tone(48_000)), ("3.wav", &tone(384_000))]);
    let analysis = saved.analysis();
    let tile = tile(&analysis, 1, saved.recording.span(), from_audio(&analysis, 1));
    for column in [25, 75, 125] {
        let (shades, [low, high]) = tile.column(column).unwrap();
        let (row, &shade) = shades.iter().enumerate().max_by_key(|(_, shade)| **shade).unwrap();
        assert!((row as f64 / (tile.rows - 1) as f64 * 192_000.0 - 3000.0).abs() < 50.0, "column {column}");
        assert!((db_from_shade(shade.into()) + 20.0).abs() < 0.5, "column {column}");
        assert!((low + 0.1).abs() < 0.001 && (high - 0.1).abs() < 0.001);
    }
}

#[test]
fn a_click_stays_in_its_place_from_the_widest_zoom_to_the_closest() {
    let click_secs = 70.012_375;
    let saved = Scene::bed(16_000, 100.0)
        .scaled(0.0, 100.0, |_| 0.1)
        .scaled(click_secs, click_secs + 1.0 / 16_000.0, |_| 1e4)
        .saved();
    let analysis = cached(&saved);
    all_levels(&analysis);
    for level in -7..=12 {
        let source = if level >= OVERVIEW_LEVEL { TileSource::Stored } else { from_audio(&analysis, level) };
        let column_secs = analysis.column_secs(level);
        let tile = tile(&analysis, level, Span::new(click_secs, click_secs).padded(100.0 * column_secs), source);
        // A click an eighth of a window from the window's centre gets the same shade as one at the centre.
        let error_secs = (loudest_column(&tile) as f64 + 0.5) * column_secs - click_secs;
        assert!(
            error_secs.abs() <= column_secs + analysis.fitting_window_secs(level).max(0.001) / 8.0,
            "level {level}"
        );
    }
}

#[test]
fn stored_tiles_are_what_the_audio_gives() {
    let saved = Scene::bed(8000, 61.44).burst(30.0, 31.0).saved();
    let analysis = cached(&saved);
    let span = Span::new(5.0, 60.0);
    assert!(tile(&analysis, 6, span, TileSource::Stored).columns().is_empty(), "nothing is stored before the pass");
    all_levels(&analysis);
    for level in [5, 8, 11] {
        assert!(
            tile(&analysis, level, span, TileSource::Stored)
                == tile(&analysis, level, span, from_audio(&analysis, level)),
            "level {level}"
        );
    }
}

#[test]
fn a_cached_analysis_needs_no_audio() {
    let saved = Scene::bed(8000, 50.0).saved();
    let levels = all_levels(&cached(&saved));
    let reopened = cached(&saved);
    fs::remove_file(&saved.path).unwrap();
    assert!(all_levels(&reopened) == levels);
}

#[test]
fn a_damaged_or_unusable_cache_changes_nothing() {
    let saved = Scene::bed(8000, 50.0).burst(30.0, 31.0).saved();
    let results = |analysis: Analysis| {
        (all_levels(&analysis), [6, 11].map(|level| tile(&analysis, level, saved.recording.span(), TileSource::Stored)))
    };
    let expected = results(cached(&saved));
    let damages: [fn(&mut Vec<u8>); 3] = [|bytes| bytes[60] ^= 1, |bytes| bytes.truncate(100), |bytes| bytes.fill(0)];
    for damage in damages {
        let entry = fs::read_dir(saved.folder.path().join(".cache")).unwrap().next().unwrap().unwrap();
        for table in fs::read_dir(entry.path()).unwrap().map(|table| table.unwrap().path()) {
            let mut bytes = fs::read(&table).unwrap();
            damage(&mut bytes);
            fs::write(table, bytes).unwrap();
        }
        assert!(results(cached(&saved)) == expected);
    }
    for cache in
        [Cache::new(saved.path.join("not a folder"), 1 << 30), Cache::new(saved.folder.path().join(".small"), 1000)]
    {
        assert!(
            results(Analysis::new(Arc::clone(&saved.recording), AnalysisSettings::default(), cache).with_picture())
                == expected
        );
    }
}

#[test]
fn a_changed_file_is_analysed_again_even_with_its_old_date() {
    let scene = Scene::bed(8000, 30.0);
    let saved = scene.saved();
    let before = all_levels(&cached(&saved));
    let modified = fs::metadata(&saved.path).unwrap().modified().unwrap();
    scene.burst(14.0, 16.0).write(&saved.path);
    fs::File::options().write(true).open(&saved.path).unwrap().set_modified(modified).unwrap();
    assert!(all_levels(&cached(&saved)) != before);
}

proptest! {
    #![proptest_config(seeded(12))]

    #[test]
    fn analysis_in_chunks_and_files_equals_analysis_in_one(rate_hz in prop::sample::select(vec![8000, 11_025]), secs in 1.0..200.0, split in 0.01..0.99) {
        let scene = Scene::bed(rate_hz, secs);
        let whole = scene.saved();
let analysis = whole.analysis();
let mut scanner = whole.analysis().scanner();
        let in_one: Vec<_> = (0..analysis.columns()).map(|column| {
            let frame = scanner.stft_frame(Span::new(column as f64 * 0.01, (column + 1) as f64 * 0.01), 0.022);
            Levels::of(frame.power, frame.layout)
        }).collect();
        let parts = Saved::split(&[("1.wav", &scene.part(0.0, secs * split)), ("2.wav", &scene.part(secs * split, secs))]);
        prop_assert!(all_levels(&analysis) == in_one);
        prop_assert!(all_levels(&parts.analysis()) == in_one);
    }
}
