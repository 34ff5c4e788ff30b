//! The manual, which is built into the program and written out as pages that need no network.

use std::io::Write;
use std::path::{Path, PathBuf};

use pulldown_cmark::{CowStr, Event, Options, Parser, Tag, TagEnd};

use super::html::page;
use crate::base::new_file::make_folder;
use crate::base::{AtPath, Result, atomic};

pub const FRONT_PAGE: &str = "README";
pub const LESSON: &str = "lesson";
pub const SOURCES: &str = "sources";

macro_rules! docs {
    ($($name:literal),*) => {
        &[(FRONT_PAGE, include_str!("../../README.md")), $(($name, include_str!(concat!("../../docs/", $name, ".md")))),*]
    };
}

/// Each page's name and its Markdown.
const PAGES: &[(&str, &str)] = docs![
    "architecture",
    "archives",
    "clips",
    "command-line",
    "detectors",
    "editor",
    "files",
    "find",
    "identify",
    "installing",
    "labels",
    "lesson",
    "performance",
    "projects",
    "review",
    "songs",
    "sounds",
    "sources",
    "takes"
];

/// Writes every page into `folder`, which is Earmark's own, and gives the path of the one called `wanted`.
pub fn write(folder: &Path, wanted: &str) -> Result<PathBuf> {
    make_folder(folder)?;
    let path_of = |name: &str| folder.join(format!("{name}.html"));
    for (name, markdown) in PAGES {
        let path = path_of(name);
        let html = html_of(markdown);
        if std::fs::read(&path).ok().is_none_or(|old| old != html.as_bytes()) {
            atomic::replace(&path, |out| out.write_all(html.as_bytes())).at(&path)?;
        }
    }
    Ok(path_of(wanted))
}

/// Pictures are left out, and a link to a file that is not a page becomes plain text.
fn html_of(markdown: &str) -> String {
    let mut events: Vec<Event> = Vec::new();
    let mut is_in_picture = false;
    let mut is_in_link = false;
    let mut heading_at = 0;
    for event in Parser::new_ext(markdown, Options::ENABLE_TABLES) {
        match event {
            Event::Start(Tag::Image { .. }) => is_in_picture = true,
            Event::End(TagEnd::Image) => is_in_picture = false,
            _ if is_in_picture => {}
            Event::Start(Tag::Link { link_type, dest_url, title, id }) => {
                let dest_url = page_link(&dest_url).map(CowStr::from);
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
    let mut body = format!("<article>\n<nav><a href=\"{FRONT_PAGE}.html\">Earmark</a></nav>\n");
    pulldown_cmark::html::push_html(&mut body, events.into_iter());
    let title = markdown.lines().next().unwrap_or_default().trim_start_matches("# ");
    page(title, &(body + "</article>\n"), concat!("Earmark ", env!("CARGO_PKG_VERSION")))
}

/// Where a link in the Markdown leads among the pages. `None` if it leads to anything else.
fn page_link(target: &str) -> Option<String> {
    let (file, anchor) = target.split_at(target.find('#').unwrap_or(target.len()));
    if file.is_empty() {
        return Some(anchor.to_owned());
    }
    let name = file.rsplit('/').next()?.strip_suffix(".md")?;
    PAGES.iter().any(|(page, _)| *page == name).then(|| format!("{name}.html{anchor}"))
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

    #[test]
    fn every_doc_is_a_page_and_every_link_between_them_leads_somewhere() {
        let folder = tempfile::tempdir().unwrap();
        assert!(write(folder.path(), LESSON).unwrap().is_file());
        let docs = fs::read_dir(Path::new(env!("CARGO_MANIFEST_DIR")).join("docs")).unwrap();
        assert_eq!(docs.count() + 1, PAGES.len());
        for (name, markdown) in PAGES {
            for link in html_of(markdown).split("href=\"").skip(1).map(|rest| rest.split('"').next().unwrap()) {
                let (file, anchor) = link.split_once('#').unwrap_or((link, ""));
                let file = if file.is_empty() { format!("{name}.html") } else { file.to_owned() };
                let html = fs::read_to_string(folder.path().join(file)).unwrap();
                assert!(anchor.is_empty() || html.contains(&format!("id=\"{anchor}\"")), "{name}: {link}");
            }
        }
    }
}
