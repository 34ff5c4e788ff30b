//! The page of an export.

use super::options::ClipOptions;
use super::section::{Card, PICTURE_SIZE, Section};
use crate::base::text;
use crate::project::Verdict;
use crate::recording::Recording;
use crate::reports::html::{escaped, page};

pub fn html(sections: &[Section], options: &ClipOptions) -> String {
    let title = match sections {
        [only] => heading_of(&only.recording, options),
        _ => text::count(sections.len(), "recording"),
    };
    let body: String = sections.iter().map(|section| section_html(section, options)).collect();
    page(&title, &body, "Audio thumbnails made with Earmark")
}

fn heading_of(recording: &Recording, options: &ClipOptions) -> String {
    if options.names_the_source() { recording.name() } else { "Clips".to_owned() }
}

fn section_html(Section { recording, cards, digest }: &Section, options: &ClipOptions) -> String {
    let name = escaped(&heading_of(recording, options));
    let clips = text::count(cards.len(), "clip");
    let joined = cards.first().filter(|_| options.gap_secs.is_some()).map(|card| player(&card.sound, ""));
    let digest =
        digest.as_ref().map(|(file, secs)| format!("<p>The digest, {}</p>\n{}", text::length(*secs), player(file, "")));
    let players = digest.unwrap_or_default() + &joined.unwrap_or_default();
    let cards: String = cards.iter().map(|card| card_html(card, recording, options)).collect();
    let duration = text::length(recording.duration_secs());
    format!("<section>\n<h1>{name}</h1>\n<p>{clips} from {duration}</p>\n{players}<ol>\n{cards}</ol>\n</section>\n")
}

fn player(file: &str, fragment: &str) -> String {
    let file = escaped(file);
    format!("<audio controls preload=\"none\" src=\"{file}{fragment}\"></audio>\n<a href=\"{file}\">{file}</a>\n")
}

fn card_html(
    Card { sound, picture, segment, clip, placement, .. }: &Card,
    recording: &Recording,
    options: &ClipOptions,
) -> String {
    let picture = escaped(picture);
    let [width, height] = PICTURE_SIZE;
    let span = segment.span;
    let file = recording.place_of(span.start_secs).0;
    let in_file = span.shifted(-recording.file_starts_secs()[file]);
    let [start, end] = [in_file.start_secs, in_file.end_secs].map(|secs| text::time(secs, 2));
    let source = if recording.files().len() > 1 && options.names_the_source() {
        format!(" in {}", escaped(&recording.public_name_of_file(file)))
    } else {
        String::new()
    };
    let percent = |secs: f64| 100.0 * secs / clip.length_secs();
    let left_percent = percent(span.start_secs - clip.start_secs);
    let width_percent = percent(span.length_secs());
    let clock = recording.clock_at(span.start_secs).map(|clock| {
        let date = clock.to_the_second().date().map(|date| date.to_string());
        let zone = clock.utc_offset_secs().and(recording.zone_name());
        Vec::from_iter([date, Some(clock.time_text(0)), zone].into_iter().flatten()).join(" ")
    });
    let title = escaped(&segment.annotation().title());
    let times = format!("{start} – {end}{source}");
    let (heading, times) = if title.is_empty() { (times, None) } else { (title, Some(times)) };
    let doubt = (segment.verdict == Some(Verdict::Unsure)).then(|| "unsure".to_owned());
    let slowdown = (placement.slowdown > 1).then(|| format!("slowed {} times", placement.slowdown));
    let details = [times, Some(text::length(span.length_secs())), clock, slowdown, doubt];
    let details = Vec::from_iter(details.into_iter().flatten()).join(" · ");
    let note = Some(escaped(&segment.annotation().note)).filter(|note| !note.is_empty());
    let note = note.map(|note| format!("<p class=\"note\">{note}</p>\n")).unwrap_or_default();
    let whole = || text::frequency(f64::from(recording.rate_hz_at(clip.middle_secs())) / 2.0);
    let top_frequency = segment.range_text().filter(|_| segment.is_box).unwrap_or_else(whole);
    let fragment = format!("#t={:.3},{:.3}", placement.span.start_secs, placement.span.end_secs);
    let player = player(sound, if options.gap_secs.is_some() { &fragment } else { "" });
    format!(
        r#"<li>
<figure><img src="{picture}" width="{width}" height="{height}" loading="lazy" alt="Spectrogram from {start} to {end}"><small>{top_frequency}</small></figure>
<div class="span" style="margin-left:{left_percent:.1}%;width:{width_percent:.1}%"></div>
<h2>{heading}</h2>
<p>{details}</p>
{note}{player}</li>
"#
    )
}
