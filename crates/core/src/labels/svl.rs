//! Sonic Visualiser's `.svl` layers: XML, with times in sample frames.

use roxmltree::{Document, Node, ParsingOptions};

use super::file::{LabelFile, Row, labelled};
use super::numbers::{self, quoted};
use crate::base::TextFile;
use crate::project::Segment;

pub fn recognises(file: &TextFile) -> bool {
    file.text().trim_start().starts_with('<') && file.text().contains("<sv>")
}

pub fn read(file: &TextFile, labels: &mut LabelFile) -> Result<(), String> {
    let options = ParsingOptions { allow_dtd: true, ..ParsingOptions::default() };
    let document = Document::parse_with_options(file.text().trim_start(), options)
        .map_err(|error| format!("its XML is damaged: {error}"))?;
    let elements = |name: &'static str| document.descendants().filter(move |node| node.has_tag_name(name));
    let mut models = elements("model").filter(|model| model.attribute("type") == Some("sparse")).peekable();
    models.peek().ok_or("it has no layer of instants, regions, notes or boxes")?;
    for model in models {
        let rate_hz =
            number(model, "sampleRate")?.filter(|&rate_hz| rate_hz > 0.0).ok_or("its layer has no sample rate")?;
        let datasets = elements("dataset").filter(|dataset| dataset.attribute("id") == model.attribute("dataset"));
        let points = datasets.flat_map(|dataset| dataset.children()).filter(|node| node.has_tag_name("point"));
        for (index, point) in (1..).zip(points) {
            let segment = segment(point, model, rate_hz, labels).map_err(|cause| format!("point {index}: {cause}"))?;
            labels.rows.push(Row::new(index, segment));
        }
    }
    // Sonic Visualiser needs a value, so zeros throughout stand for no strength.
    if labels.rows.iter().all(|row| row.segment.strength == Some(0.0)) {
        labels.rows.iter_mut().for_each(|row| row.segment.strength = None);
    }
    Ok(())
}

fn segment(point: Node, model: Node, rate_hz: f64, labels: &mut LabelFile) -> Result<Segment, String> {
    let first_frame = number(point, "frame")?.ok_or("it has no frame")?;
    let frames = number(point, "duration")?.unwrap_or(0.0);
    let mut segment = Segment::new(numbers::span(first_frame / rate_hz, (first_frame + frames) / rate_hz)?);
    let mut cells = Vec::new();
    match (model.attribute("subtype"), number(point, "value")?, number(point, "extent")?) {
        (Some("box"), Some(low_hz), Some(height_hz)) => {
            segment.band_hz = numbers::band([low_hz, low_hz + height_hz].map(|hz| Some(hz.max(0.0) as f32)))?;
        }
        (Some("note"), Some(pitch), _) => cells = labels.cells([("Pitch", pitch.to_string())]),
        (_, value, _) => segment.strength = value.map(|value| value as f32),
    }
    Ok(labelled(segment, point.attribute("label").unwrap_or_default().trim(), cells))
}

fn number(node: Node, name: &str) -> Result<Option<f64>, String> {
    let parse = |text: &str| {
        let number = text.trim().parse().ok().filter(|number: &f64| number.abs() < 1e30);
        number.ok_or_else(|| format!("its {name}, {}, is not a number", quoted(text)))
    };
    node.attribute(name).map(parse).transpose()
}
