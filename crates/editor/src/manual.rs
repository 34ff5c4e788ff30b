//! The manual, which is built into the program and written out as pages that need no network.

use std::path::{Path, PathBuf};

use earmark_core::base::paths::tidy;
use earmark_core::base::{AtPath, Result, atomic};
use earmark_core::reports::html::page;
use pulldown_cmark::{CowStr, Event, Options, Parser, Tag, TagEnd};

const FRONT_PAGE: &str = "docs/README";

macro_rules! pages {
    ($($name:literal),*) => {
        &[$(($name, include_str!(concat!("../../../", $name, ".md")))),*]
    };
}

macro_rules! pictures {
    ($($name:literal),*) => {
        &[$(($name, include_bytes!(concat!("../../../screenshots/", $name)))),*]
    };
}

/// Each picture's name in `screenshots/`, and its bytes.
const PICTURES: &[(&str, &[u8])] = pictures![
    "activity.png",
    "archive.png",
    "birdnet.png",
    "card.png",
    "catalogue.png",
    "compose.png",
    "editor.png",
    "export.png",
    "find.png",
    "identify.png",
    "learn.png",
    "sheet.png",
    "songs.png",
    "sounds.png",
    "highlights.png",
    "takes.png",
    "tuning.gif"
];

/// Each page's path in the source folder, without its extension, and its Markdown.
const PAGES: &[(&str, &str)] = pages![
    "README",
    "docs/README",
    "docs/architecture",
    "docs/guides/archives",
    "docs/guides/birdnet",
    "docs/guides/concert",
    "docs/guides/lesson",
    "docs/guides/memory-card",
    "docs/guides/one-animal",
    "docs/guides/piece",
    "docs/guides/recorders",
    "docs/installing",
    "docs/methods/detectors",
    "docs/methods/find",
    "docs/methods/identify",
    "docs/methods/isolation",
    "docs/methods/models",
    "docs/methods/performance",
    "docs/methods/songs",
    "docs/methods/sounds",
    "docs/methods/sources",
    "docs/methods/takes",
    "docs/reference/catalogue",
    "docs/reference/clips",
    "docs/reference/command-line",
    "docs/reference/editor",
    "docs/reference/files",
    "docs/reference/find",
    "docs/reference/glossary",
    "docs/reference/identify",
    "docs/reference/labels",
    "docs/reference/models",
    "docs/reference/presets",
    "docs/reference/projects",
    "docs/reference/review",
    "docs/reference/shortcuts",
    "docs/reference/songs",
    "docs/reference/sounds",
    "docs/reference/survey",
    "docs/reference/takes",
    "docs/reference/troubleshooting"
];

/// Writes every page and picture into `folder`, which is Earmark's own, and gives the path of the page called `wanted`.
pub fn write(folder: &Path, wanted: &str) -> Result<PathBuf> {
    let path_of = |name: &str| folder.join(format!("{name}.html"));
    for (name, markdown) in PAGES {
        let path = path_of(name);
        atomic::replace_unless_same(&path, html_of(name, markdown).as_bytes()).at(&path)?;
    }
    for (name, bytes) in PICTURES {
        let path = folder.join("screenshots").join(name);
        atomic::replace_unless_same(&path, bytes).at(&path)?;
    }
    Ok(path_of(wanted))
}

/// A link to a file that is not a page becomes plain text.
fn html_of(name: &str, markdown: &str) -> String {
    let mut events: Vec<Event> = Vec::new();
    let mut is_in_link = false;
    let mut heading_at = 0;
    for event in Parser::new_ext(markdown, Options::ENABLE_TABLES) {
        match event {
            Event::Start(Tag::Link { link_type, dest_url, title, id }) => {
                let dest_url = page_link(name, &dest_url).map(CowStr::from);
                is_in_link = dest_url.is_some();
                events.extend(dest_url.map(|dest_url| Event::Start(Tag::Link { link_type, dest_url, title, id })));
            }
            Event::End(TagEnd::Link) if !is_in_link => {}
            Event::Start(Tag::Heading { .. }) => {
                heading_at = events.len();
                events.push(event);
            }
            Event::End(TagEnd::Heading(_)) => {
                let anchor = anchor_of(&events[heading_at..]);
                if let Event::Start(Tag::Heading { id, .. }) = &mut events[heading_at] {
                    *id = Some(anchor.into());
                }
                events.push(event);
            }
            _ => events.push(event),
        }
    }
    let to_top = "../".repeat(name.matches('/').count());
    let mut body = format!("<article>\n<nav><a href=\"{to_top}{FRONT_PAGE}.html\">The Earmark manual</a></nav>\n");
    pulldown_cmark::html::push_html(&mut body, events.into_iter());
    let title = markdown.lines().next().unwrap_or_default().trim_start_matches("# ");
    page(title, &(body + "</article>\n"), concat!("Earmark ", env!("CARGO_PKG_VERSION")))
}

/// Where a link on the page `from` leads among the pages. `None` if it leads to anything else.
fn page_link(from: &str, target: &str) -> Option<String> {
    let (file, anchor) = target.split_at(target.find('#').unwrap_or(target.len()));
    if file.is_empty() {
        return Some(anchor.to_owned());
    }
    let stem = file.strip_suffix(".md")?;
    let wanted = tidy(&Path::new(from).with_file_name(stem));
    PAGES.iter().any(|(page, _)| tidy(page.as_ref()) == wanted).then(|| format!("{stem}.html{anchor}"))
}

/// A heading's anchor as GitHub makes it, which is what the pages' links use.
fn anchor_of(heading: &[Event]) -> String {
    let texts = heading.iter().filter_map(|event| match event {
        Event::Text(text) | Event::Code(text) => Some(text.to_lowercase()),
        _ => None,
    });
    texts.collect::<String>().replace(|c: char| !c.is_alphanumeric() && !" -_".contains(c), "").replace(' ', "-")
}

#[cfg(test)]
mod tests {
    use std::fs;

    use super::*;

    fn count_files(folder: &Path) -> usize {
        let paths = fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
        paths.map(|path| if path.is_dir() { count_files(&path) } else { 1 }).sum()
    }

    #[test]
    fn every_doc_is_a_page_and_every_link_leads_somewhere() {
        let source = Path::new(env!("CARGO_MANIFEST_DIR")).join("../..");
        let folder = tempfile::tempdir().unwrap();
        assert!(write(folder.path(), FRONT_PAGE).unwrap().is_file());
        assert_eq!(count_files(&source.join("docs")) + 1, PAGES.len());
        assert_eq!(count_files(&source.join("screenshots")), PICTURES.len());
        for (name, _) in PICTURES {
            assert!(
                PAGES.iter().any(|(_, page)| page.contains(&format!("screenshots/{name}"))),
                "no page shows {name}"
            );
        }
        for (name, markdown) in PAGES {
            for event in Parser::new_ext(markdown, Options::ENABLE_TABLES) {
                if let Event::Start(Tag::Link { dest_url, .. } | Tag::Image { dest_url, .. }) = event
                    && !dest_url.starts_with("https:")
                {
                    let file = dest_url.split('#').next().unwrap();
                    assert!(source.join(name).parent().unwrap().join(file).exists(), "{name}: {dest_url}");
                }
            }
            let page = folder.path().join(format!("{name}.html"));
            for picture in html_of(name, markdown).split("src=\"").skip(1).filter_map(|rest| rest.split('"').next()) {
                assert!(page.with_file_name(picture).is_file(), "{name}: {picture}");
            }
            for link in html_of(name, markdown).split("href=\"").skip(1).map(|rest| rest.split('"').next().unwrap()) {
                let (file, anchor) = link.split_once('#').unwrap_or((link, ""));
                let html =
                    fs::read_to_string(if file.is_empty() { page.clone() } else { page.with_file_name(file) }).unwrap();
                assert!(anchor.is_empty() || html.contains(&format!("id=\"{anchor}\"")), "{name}: {link}");
            }
        }
    }
}
