//! Which audio file a name in a label file stands for. A table outlives a move or a conversion of its audio, so files
//! are known by their stems, and their folders and extensions only decide among several.

use std::collections::{BTreeMap, HashMap, HashSet};
use std::fs::File;
use std::ops::Range;
use std::path::{Path, PathBuf};

use crate::audio_formats::{clock_from_path, has_audio_extension, read_at};
use crate::base::paths::tidy;
use crate::base::text;

/// A stem in the middle of a table's name must be this long, or it would be there by chance.
const SHORTEST_INNER_STEM_BYTES: usize = 6;

/// A path from any system, in lower case.
struct Parts {
    stem: String,
    extension: String,
    /// From the innermost out.
    folders: Vec<String>,
}

impl Parts {
    fn of(path: &str) -> Self {
        let path = path.to_lowercase();
        let mut parts = path.rsplit(['/', '\\']).filter(|part| !["", "."].contains(part));
        let name = parts.next().unwrap_or_default();
        // A SoundTrap's name has a dot before its time.
        let is_extension = |(_, end): &(&str, &str)| end.len() <= 4 && end.contains(char::is_alphabetic);
        let (stem, extension) = name.rsplit_once('.').filter(is_extension).unwrap_or((name, ""));
        Self { stem: stem.to_owned(), extension: extension.to_owned(), folders: parts.map(str::to_owned).collect() }
    }

    /// How many folders, from the innermost out, it shares with `other`.
    fn shared_folders(&self, other: &Self) -> usize {
        self.folders.iter().zip(&other.folders).take_while(|(a, b)| a == b).count()
    }
}

pub struct FilesByStem {
    paths: Vec<(PathBuf, Parts)>,
    indices: HashMap<String, Vec<usize>>,
    /// The names of the folders that the files lie in, in lower case.
    folders: HashSet<String>,
    /// The stems that have digits, with each digit as a zero.
    stem_shapes: HashSet<String>,
}

impl FilesByStem {
    /// The other methods give indices into `paths`.
    pub fn of<'a>(paths: impl IntoIterator<Item = &'a Path>) -> Self {
        let paths = Vec::from_iter(paths.into_iter().map(tidy).map(|path| {
            let parts = Parts::of(&path.to_string_lossy());
            (path, parts)
        }));
        let mut indices = HashMap::<String, Vec<usize>>::new();
        for (index, (_, parts)) in paths.iter().enumerate() {
            indices.entry(parts.stem.clone()).or_default().push(index);
        }
        let folders = paths.iter().filter_map(|(_, parts)| parts.folders.first().cloned()).collect();
        let stem_shapes = indices.keys().map(|stem| shape_of(stem)).filter(|shape| shape.contains('0')).collect();
        Self { paths, indices, folders, stem_shapes }
    }

    pub fn has_stem_of(&self, name: &str) -> bool {
        self.indices.contains_key(&Parts::of(name).stem)
    }

    /// Whether `name` is one that the same recorder could have given, differing from a stem only in its digits.
    pub fn has_stem_shaped_like(&self, name: &str) -> bool {
        self.stem_shapes.contains(&shape_of(&Parts::of(name).stem))
    }

    /// The file that each name in the label file at `table` stands for. Two recorders give the same file names, so the
    /// name's folders decide, and then the table's own.
    pub fn match_names<'a>(&self, names: &[&'a str], table_path: &Path) -> Result<HashMap<&'a str, usize>, String> {
        let table = Parts::of(&tidy(table_path).to_string_lossy());
        let mut claims = BTreeMap::<usize, Vec<_>>::new();
        for &name in names {
            let wanted = Parts::of(name);
            let score = |&file: &usize| {
                let parts = &self.paths[file].1;
                // A table may lie beside its audio, in a subfolder, or in a tree of results like that of the audio.
                let near_table = parts.folders.iter().filter(|folder| table.folders.contains(folder)).count();
                ((parts.shared_folders(&wanted), parts.extension == wanted.extension, near_table), file)
            };
            let files = self.indices.get(&wanted.stem).into_iter().flatten().map(score).collect();
            let found = best(files).map_err(|_| format!("{name} could be more than one of the recording's files"))?;
            if let Some(((folders, is_same_kind, _), file)) = found.filter(|_| !self.is_namesake(name, table_path)) {
                claims.entry(file).or_default().push(((folders, is_same_kind), name));
            }
        }
        let mut file_of_name = HashMap::new();
        for (file, claims) in claims {
            // A name without a folder does not contradict one with.
            let is_bare =
                |&&((_, is_same_kind), name): &&((usize, bool), &str)| is_same_kind && file_name(name) == name;
            file_of_name.extend(claims.iter().filter(is_bare).map(|&(_, name)| (name, file)));
            let found = best(claims).map_err(|[a, b]| format!("either {a} or {b} could be the file that is open"))?;
            file_of_name.extend(found.map(|(_, name)| (name, file)));
        }
        Ok(file_of_name)
    }

    /// Whether `name` is another recorder's file. Its folder, or failing that the folder of the label file at `table`, is
    /// not that of any file of its stem. It holds others of these files, or other sound under the same name.
    pub fn is_namesake(&self, name: &str, table: &Path) -> bool {
        let wanted = Parts::of(name);
        let table = tidy(table);
        let named_folder = name.rsplit(['/', '\\']).filter(|part| !["", "."].contains(part)).nth(1);
        let Some(folder) = named_folder.or_else(|| table.parent()?.file_name()?.to_str()) else { return false };
        let lower_folder = folder.to_lowercase();
        let files = || self.indices.get(&wanted.stem).into_iter().flatten().map(|&file| &self.paths[file]);
        let middle = |path: &Path| {
            let file = path.is_file().then(|| File::open(path).ok())??;
            read_at(&file, file.metadata().ok()?.len() / 2, 4096).ok()
        };
        let differs = |path: &Path| {
            Some(middle(&path.parent()?.with_file_name(folder).join(path.file_name()?))? != middle(path)?)
        };
        let is_another_of_ours = || self.folders.contains(&lower_folder);
        files().next().is_some()
            && files().all(|(_, parts)| !parts.folders.contains(&lower_folder))
            && (is_another_of_ours() || files().any(|(path, _)| differs(path) == Some(true)))
    }

    /// The longest part of the name of the label file at `table` that is one of the stems, with the extension of an
    /// audio file so that it is not taken for having another.
    pub fn stem_in_name_of(&self, table: &Path) -> Option<String> {
        let name = text::file_name(table).to_lowercase();
        let separators = || name.match_indices(|c: char| !c.is_alphanumeric());
        let starts = [0].into_iter().chain(separators().map(|(at, separator)| at + separator.len()));
        // `take_2.txt` is not named after `take.wav`, but no two recordings share a stem with a time in it.
        let goes_on = |part: Range<usize>| {
            let rest = name[part.end..].strip_prefix(['_', '-', ' ']);
            rest.is_some_and(|rest| rest.starts_with(|c: char| c.is_ascii_digit()))
                && clock_from_path(Path::new(&format!("{}.wav", &name[part])), 0.0).is_none()
        };
        let parts = starts.flat_map(|start| {
            let shortest = if start == 0 { 1 } else { SHORTEST_INNER_STEM_BYTES };
            separators()
                .map(|(end, _)| end)
                .filter(move |&end| end >= start + shortest && !goes_on(start..end))
                .map(move |end| start..end)
        });
        let part = parts.filter(|part| self.indices.contains_key(&name[part.clone()])).max_by_key(|part| part.len())?;
        let extension = name[part.end..].split('.').nth(1).filter(|end| has_audio_extension(&format!(".{end}")));
        Some(format!("{}.{}", &name[part], extension.unwrap_or("wav")))
    }

    /// The stem of the recording that the label file at `table` is plainly named after, though it is none of these.
    pub fn other_stem_in_name_of(&self, table: &Path) -> Option<String> {
        let name = text::file_name(table);
        let is_like_ours = |stem: &str| self.stem_shapes.contains(&shape_of(stem));
        let ends_stem = |&at: &usize| {
            let rest = name[at..].to_lowercase();
            let is_known_ending = [".birdnet.", ".table."].iter().any(|ending| rest.starts_with(ending));
            is_known_ending || has_audio_extension(&name[..at]) || is_like_ours(&name[..at])
        };
        let ends = |separators: &'static [char]| name.match_indices(separators).map(|(at, _)| at);
        let is_long_and_like_ours = |&at: &usize| at >= SHORTEST_INNER_STEM_BYTES && is_like_ours(&name[..at]);
        let end = ends(&['.']).find(ends_stem).or_else(|| ends(&['_', '-', ' ']).find(is_long_and_like_ours))?;
        Some(name[..end].to_owned())
    }
}

fn shape_of(stem: &str) -> String {
    stem.to_lowercase().replace(|c: char| c.is_ascii_digit(), "0")
}

pub fn file_name(path: &str) -> &str {
    path.rsplit(['/', '\\']).next().unwrap_or(path)
}

/// The item with the highest score, or as an error the two that tie for it.
fn best<S: Ord + Copy, T: Copy>(mut scored: Vec<(S, T)>) -> Result<Option<(S, T)>, [T; 2]> {
    scored.sort_by_key(|&(score, _)| score);
    match scored[..] {
        [.., (a, first), (b, second)] if a == b => Err([first, second]),
        _ => Ok(scored.pop()),
    }
}
