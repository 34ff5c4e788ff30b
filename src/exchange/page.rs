//! The page of an export. It needs no script and no network.

use std::sync::Arc;

use super::export::PICTURE_SIZE;
use crate::audio::Clock;
use crate::base::{Span, text};

const STYLE: &str = include_str!("../../assets/page.css");

pub struct Section {
    pub name: String,
    pub duration_secs: f64,
    pub cards: Vec<Card>,
}

pub struct Card {
    /// The name of its two files, which holds nothing that means anything in a URL.
    pub stem: String,
    pub span: Span,
    /// The span with its padding.
    pub clip: Span,
    pub top_hz: f64,
    pub clock: Option<Clock>,
    pub label: Option<Arc<str>>,
}

pub fn html(sections: &[Section]) -> String {
    let title = match sections {
        [only] => escaped(&only.name),
        _ => text::count(sections.len(), "recording"),
    };
    let body: String = sections.iter().map(section).collect();
    format!(
        r#"<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>{title} · Earmark</title>
<style>
{STYLE}</style>
</head>
<body>
{body}<footer>Audio thumbnails made with Earmark</footer>
</body>
</html>
"#
    )
}

fn section(section: &Section) -> String {
    let (name, clips) = (escaped(&section.name), text::count(section.cards.len(), "clip"));
    let cards: String = section.cards.iter().map(card).collect();
    let duration = text::length(section.duration_secs);
    format!("<section>\n<h1>{name}</h1>\n<p>{clips} from {duration}</p>\n<ol>\n{cards}</ol>\n</section>\n")
}

fn card(card: &Card) -> String {
    let (stem, [width, height]) = (escaped(&card.stem), PICTURE_SIZE);
    let [start, end] = [card.span.start_secs, card.span.end_secs].map(|secs| text::time(secs, 2));
    let percent = |secs: f64| 100.0 * secs / card.clip.length_secs();
    let (left, wide) = (percent(card.span.start_secs - card.clip.start_secs), percent(card.span.length_secs()));
    let clock = card.clock.map(|clock| {
        format!("{} {}", clock.date().map(|date| date.to_string()).unwrap_or_default(), clock.time_text(0))
    });
    let details = [Some(text::length(card.span.length_secs())), clock, card.label.as_deref().map(escaped)];
    let details = details.into_iter().flatten().collect::<Vec<_>>().join(" · ");
    let top = text::frequency(card.top_hz);
    format!(
        r#"<li>
<figure><img src="{stem}.png" width="{width}" height="{height}" loading="lazy" alt="Spectrogram from {start} to {end}"><small>{top}</small></figure>
<div class="span" style="margin-left:{left:.1}%;width:{wide:.1}%"></div>
<h2>{start} – {end}</h2>
<p>{details}</p>
<audio controls preload="none" src="{stem}.wav"></audio>
<a href="{stem}.wav">{stem}.wav</a>
</li>
"#
    )
}

fn escaped(text: &str) -> String {
    text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;").replace('"', "&quot;")
}
