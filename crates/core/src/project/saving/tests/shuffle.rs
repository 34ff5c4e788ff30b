//! Files are renamed, copied, converted, trimmed and regrouped at random, and the writer is killed. No mark may be lost, and
//! none may lie on other samples.
//!
//! A mark's label is a hash of the samples under it, so that wherever it shows it can be checked.

use std::collections::BTreeSet;
use std::io::{BufRead, BufReader};
use std::process::{Command, Stdio};

use proptest::prelude::*;

use super::changed_files::offers;
use super::*;
use crate::audio_formats::Encoding;
use crate::testing::{all_samples, seeded};

const FOLDER_OF_WRITER: &str = "EARMARK_TEST_WRITER_IN";
const FOLDERS: [&str; 4] = ["disk", "disk/april", "disk/may", "disk/may/pond"];
const RATE_HZ: f64 = 4000.0;

#[derive(Clone, Debug)]
enum Step {
    /// Each number chooses among the files or the folders that there are.
    Mark {
        file: usize,
        in_its_folder: bool,
        share: f64,
    },
    Move {
        file: usize,
        folder: usize,
        name: u8,
    },
    Copy {
        file: usize,
        folder: usize,
        name: u8,
    },
    Convert {
        file: usize,
    },
    Trim {
        file: usize,
        start_frames: usize,
        end_frames: usize,
    },
    /// Other sound of the same length takes a file's path.
    Replace {
        file: usize,
        seed: u64,
    },
    /// Another process marks the whole disk until it is killed.
    Kill {
        after_marks: usize,
        after_micros: u64,
    },
}

fn step() -> impl Strategy<Value = Step> {
    let file = || 0..64usize;
    let place = || (file(), 0..FOLDERS.len(), 0..4u8);
    prop_oneof![
        5 => (file(), any::<bool>(), 0.0..1.0).prop_map(|(file, in_its_folder, share)| Step::Mark { file, in_its_folder, share }),
        3 => place().prop_map(|(file, folder, name)| Step::Move { file, folder, name }),
        1 => place().prop_map(|(file, folder, name)| Step::Copy { file, folder, name }),
        2 => file().prop_map(|file| Step::Convert { file }),
        2 => (file(), 0..6000usize, 0..6000usize).prop_map(|(file, start_frames, end_frames)| Step::Trim { file, start_frames, end_frames }),
        1 => (file(), any::<u64>()).prop_map(|(file, seed)| Step::Replace { file, seed }),
        1 => (1..4usize, 0..30_000u64).prop_map(|(after_marks, after_micros)| Step::Kill { after_marks, after_micros }),
    ]
}

fn hash_of(samples: &[f64]) -> String {
    format!(
        "{:x}",
        xxhash_rust::xxh3::xxh3_64(bytemuck::cast_slice(&Vec::from_iter(samples.iter().map(|sample| sample + 0.0))))
    )
}

fn samples_of(ready: &Ready) -> Vec<f64> {
    ready.recording.files().iter().flat_map(|file| all_samples(&crate::testing::open(&file.path))).collect()
}

fn under(samples: &[f64], span: Span) -> &[f64] {
    &samples[(span.start_secs * RATE_HZ).round() as usize..(span.end_secs * RATE_HZ).round() as usize]
}

/// Keeps a second in the file that lies `share` of the way along the timeline. Gives the mark's label, once it is saved.
fn mark(ready: &mut Ready, samples: &[f64], share: f64) -> String {
    let recording = &ready.recording;
    let file = recording.span_of_file(recording.place_of(share * recording.duration_secs()).0);
    let start_secs = ((share * recording.duration_secs()).min(file.end_secs - 1.0) * RATE_HZ).round() / RATE_HZ;
    let label = hash_of(under(samples, Span::new(start_secs, start_secs + 1.0)));
    add(ready, start_secs, &label);
    save(ready);
    label
}

/// What must be true of the files.
struct World {
    computer: Computer,
    /// Each file that is there, and its sound.
    files: Vec<(String, Scene)>,
    /// Every sound that there has been, with the labels that it must have.
    sounds: Vec<(Scene, BTreeSet<String>)>,
}

impl World {
    fn new() -> Self {
        let mut world = Self { computer: Computer::new(), files: Vec::new(), sounds: Vec::new() };
        for (seed, name) in (0..).zip(["disk/april/0.wav", "disk/april/1.wav", "disk/may/0.wav", "disk/may/1.wav"]) {
            world.files.push((name.to_owned(), world.computer.record_noise(name, 8.0, seed)));
        }
        world
    }

    fn sound_of(&mut self, scene: &Scene) -> usize {
        self.sounds.iter().position(|(known, _)| known.samples == scene.samples).unwrap_or_else(|| {
            self.sounds.push((scene.clone(), BTreeSet::new()));
            self.sounds.len() - 1
        })
    }

    /// Notes that the file `share` of the way along `ready` has a mark with `label`.
    fn note(&mut self, ready: &Ready, share: f64, label: String) {
        let path = &ready.recording.files()[ready.recording.place_of(share * ready.recording.duration_secs()).0].path;
        let scene = self.files.iter().find(|(name, _)| self.computer.path(name) == *path).unwrap().1.clone();
        let sound = self.sound_of(&scene);
        self.sounds[sound].1.insert(label);
    }

    /// Puts `scene` at `name`, in place of any file of that name.
    fn put(&mut self, name: String, scene: Scene) {
        self.computer.write(&name, &scene);
        self.files.retain(|(other, _)| *other != name);
        self.files.push((name, scene));
    }

    fn take(&mut self, file: usize) -> (String, Scene) {
        let (name, scene) = self.files.remove(file % self.files.len());
        fs::remove_file(self.computer.path(&name)).unwrap();
        (name, scene)
    }

    fn apply(&mut self, step: Step) {
        let chosen = |file: usize| self.files[file % self.files.len()].clone();
        let place = |like: &str, folder: usize, name: u8| {
            format!("{}/{name}.{}", FOLDERS[folder], like.rsplit('.').next().unwrap())
        };
        match step {
            Step::Mark { file, in_its_folder, share } => {
                let name = chosen(file).0;
                let mut ready =
                    self.computer.open(if in_its_folder { name.rsplit_once('/').unwrap().0 } else { &name });
                let samples = samples_of(&ready);
                let label = mark(&mut ready, &samples, share);
                self.note(&ready, share, label);
            }
            Step::Move { file, folder, name } => {
                let (from, scene) = self.files.remove(file % self.files.len());
                let to = place(&from, folder, name);
                self.computer.rename(&from, &to);
                self.files.retain(|(other, _)| *other != to);
                self.files.push((to, scene));
            }
            Step::Copy { file, folder, name } => {
                let (from, scene) = chosen(file);
                self.put(place(&from, folder, name), scene);
            }
            Step::Convert { file } => {
                let (name, mut scene) = self.take(file);
                let (stem, extension) = name.rsplit_once('.').unwrap();
                let (extension, encoding) =
                    if extension == "wav" { ("flac", Encoding::I24) } else { ("wav", Encoding::F32) };
                scene.format.encoding = encoding;
                self.put(format!("{stem}.{extension}"), scene);
            }
            Step::Trim { file, start_frames, end_frames } => self.trim(chosen(file), start_frames, end_frames),
            Step::Replace { file, seed } => {
                let (name, scene) = chosen(file);
                let other = self.computer.record_noise(&name, scene.samples.len() as f64 / RATE_HZ, seed | 1 << 32);
                self.put(name, other);
            }
            Step::Kill { after_marks, after_micros } => {
                self.kill_a_writer(after_marks, Duration::from_micros(after_micros))
            }
        }
    }

    /// Trims a file where it lies, and takes the marks that are offered. They must be all those that it still has the samples of.
    fn trim(&mut self, (name, original): (String, Scene), start_frames: usize, end_frames: usize) {
        let kept_frames = start_frames..original.samples.len().saturating_sub(end_frames);
        if kept_frames.len() < 2 * RATE_HZ as usize {
            return;
        }
        let before = self.computer.open(&name);
        look_at(&before);
        let mut trimmed = original.clone();
        trimmed.samples = original.samples[kept_frames.clone()].to_vec();
        self.put(name.clone(), trimmed.clone());
        let ready = self.computer.open(&name);
        // Marks that cannot be checked are not for the taking here.
        let accepted = offers(&self.computer, &ready).into_iter().filter(|offer| offer.fitting_count > 0).collect();
        save(&self.computer.answer(OpenRequest { accepted, ..continuing(&ready) }));
        let kept = Span::new(kept_frames.start as f64 / RATE_HZ, kept_frames.end as f64 / RATE_HZ).padded(1e-6);
        let sound = self.sound_of(&trimmed);
        let whole = before.project.layers[0].marks.iter().filter(|mark| mark.span.within(kept) == mark.span);
        self.sounds[sound].1.extend(whole.map(|mark| mark.label().to_owned()));
    }

    fn kill_a_writer(&mut self, after_marks: usize, delay: Duration) {
        let test = format!("{}::writer", module_path!().split_once("::").unwrap().1);
        let mut writer = Command::new(std::env::current_exe().unwrap());
        writer.args(["--exact", &test, "--nocapture", "--ignored"]).env(FOLDER_OF_WRITER, self.computer.path(""));
        let mut writer = writer.stdout(Stdio::piped()).spawn().unwrap();
        let lines = BufReader::new(writer.stdout.take().unwrap()).lines();
        let mut saved =
            lines.filter_map(|line| Some(line.unwrap().split_once("saved ")?.1.strip_suffix('.')?.to_owned()));
        let mut told = Vec::from_iter(saved.by_ref().take(after_marks));
        std::thread::sleep(delay);
        writer.kill().unwrap();
        assert!(told.len() == after_marks && !writer.wait().unwrap().success());
        told.extend(saved);
        let ready = self.computer.open("disk");
        for (share, label) in told.iter().filter_map(|line| line.split_once(' ')) {
            self.note(&ready, share.parse().unwrap(), label.to_owned());
        }
    }

    /// Every mark in `name` lies on its samples, and each file in it has all its labels.
    fn check(&self, name: &str) {
        let ready = self.computer.open(name);
        let samples = samples_of(&ready);
        let marks = Vec::from_iter(ready.project.layers.iter().flat_map(|layer| layer.marks.iter()));
        marks
            .iter()
            .for_each(|mark| assert_eq!(mark.label(), hash_of(under(&samples, mark.span)), "it lies on other samples"));
        for file in 0..ready.recording.files().len() {
            let span = ready.recording.span_of_file(file);
            let shown = BTreeSet::from_iter(
                marks.iter().filter(|mark| span.contains(mark.span.middle_secs())).map(|mark| mark.label().to_owned()),
            );
            let sound = self.sounds.iter().find(|(scene, _)| scene.samples == under(&samples, span));
            assert!(
                sound.is_none_or(|(_, labels)| labels.is_subset(&shown)),
                "a mark is lost from {}",
                ready.recording.name_of_file(file)
            );
        }
    }
}

proptest! {
    #![proptest_config(seeded(40))]

    #[test]
    fn no_mark_is_lost_or_moved_whatever_is_done_to_the_files(steps in prop::collection::vec(step(), 10..30)) {
        let mut world = World::new();
        for step in steps {
            world.apply(step);
            world.check("disk");
        }
        // The sounds that have since been trimmed or overwritten come back from a backup.
        for (number, (scene, _)) in world.sounds.iter().enumerate() {
            world.computer.write(&format!("backup/{number}.wav"), scene);
            world.check(&format!("backup/{number}.wav"));
        }
        let damaged = world.computer.path("data/catalogue-damaged.db");
        prop_assert!(!damaged.exists());
    }
}

/// Marks without end, and says so after each save.
#[test]
#[ignore = "it is the process that the property test kills"]
fn writer() {
    let Some(folder) = std::env::var_os(FOLDER_OF_WRITER).map(PathBuf::from) else { return };
    let request = OpenRequest::of(vec![folder.join("disk")]);
    let opening = open(
        &request,
        &Catalogue::in_folder(&folder.join("data")),
        &Cache::default(),
        &mut Vec::new(),
        &Progress::silent(),
    );
    let Ok(Opening::Ready(mut ready)) = opening else { panic!("it did not open") };
    let samples = samples_of(&ready);
    loop {
        let share = fastrand::f64();
        println!("saved {share} {}.", mark(&mut ready, &samples, share));
    }
}
