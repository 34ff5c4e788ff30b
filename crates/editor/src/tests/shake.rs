//! Long random runs of keys, clicks and drags, most of which come while work is still running.
//!
//! The workers' results are held back until the test waits for them all, so that a seed does not depend on their speed.
//!
//! `SHAKE_SEEDS=100-200 cargo test shake -- --nocapture` tries other seeds, and prints each step.

use std::fs;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use earmark_core::base::Progress;
use earmark_core::base::new_file::free_folder;
use earmark_core::identify::{self, FingerprintMethod};
use earmark_core::project::{Segment, UndoStep};
use earmark_core::samples::Sample;
use earmark_core::testing::Saved;
use earmark_core::testing::broadcast::{Music, broadcast};
use egui::{Event, Key, Modifiers, Pos2, Role, vec2};
use egui_kittest::kittest::{NodeT, Queryable};
use fastrand::Rng;

use super::three_tones;
use super::window::Window;
use crate::action::{Action, FilePick, PickKind};
use crate::app::Document;
use crate::commands::{Command, Scope};
use crate::dialogs::PathDialog;
use crate::tasks::ARE_RESULTS_HELD;
use crate::views::{VIEWS, ViewClass, all_commands};

const ROUNDS: usize = 3;
const STEPS_PER_ROUND: usize = 200;
const TYPED: [&str; 8] = ["owl", "2", "0.05", "0:07", "-1e99", "length > 1", "=Ünï <b>/", "kept"];
/// The ones that a reviewer uses all day.
const COMMON: [Command; 8] = [
    Command::Next,
    Command::Next,
    Command::Keep,
    Command::Reject,
    Command::Split,
    Command::Merge,
    Command::Undo,
    Command::Redo,
];

/// Files that give every view something to show.
struct World {
    /// Two takes of a broadcast of the library's tracks.
    takes: PathBuf,
    tones: PathBuf,
    music: PathBuf,
    home: Arc<tempfile::TempDir>,
}

impl World {
    fn new() -> Self {
        let aired = broadcast(&[(1, [0.0, 14.0], [1.1, 1.0]), (2, [0.0, 14.0], [1.0; 2])]);
        let takes = Saved::joined(&[("a.wav", &aired), ("b.wav", &aired.part(4.0, 24.0).noise(0.0, 20.0, |_| 0.01))]);
        let home = Arc::new(tempfile::tempdir().unwrap());
        // In temporary folders of their own, they would lie on a timeline in a random order.
        let moved = |from: &Path, name: &str| fs::rename(from, home.path().join(name)).map(|()| home.path().join(name));
        let takes = moved(&takes.path, "takes").unwrap();
        let tones = moved(&three_tones().saved().path, "tones.wav").unwrap();
        let music = moved(&Music::of(15.0).folder(), "music").unwrap();
        fs::write(
            home.path().join("labels.txt"),
            "start,end,label,confidence\n1,4,owl,0.9\n2,3,fox,0.2\n4,7,owl,0.4\n9,9,click,0.5\n11,14,owl,0.7\n",
        )
        .unwrap();
        let library = home.path().join("Library.db");
        identify::add(&library, std::slice::from_ref(&music), FingerprintMethod::Relief, &Progress::silent(), drop)
            .unwrap();
        Self { takes, tones, music, home }
    }

    fn path_for(&self, pick: &FilePick, random: &mut Rng) -> PathBuf {
        let in_home = |name| self.home.path().join(name);
        match pick.kind {
            _ if random.u8(..8) == 0 => in_home("nothing.wav"),
            _ if pick.verb == "Add" => self.music.clone(),
            _ if pick.title.ends_with("library") => in_home(random.choice(["Library.db", "other.db"]).unwrap()),
            PickKind::File => in_home("labels.txt"),
            _ => random.choice([&self.takes, &self.tones]).unwrap().clone(),
        }
    }
}

impl Window {
    fn press_for(&mut self, command: Command) {
        println!("{}", command.label());
        match command.entry().shortcuts.first() {
            Some(&(modifiers, key)) => self.harness.key_press_modifiers(modifiers, key),
            None => self.harness.state_mut().waiting_mut().push_back(command.into()),
        }
    }

    /// A point in some control that has one of `roles`.
    fn aim(&self, roles: &[Role], random: &mut Rng) -> Pos2 {
        let nodes =
            Vec::from_iter(self.harness.query_all_by(|node| roles.contains(&node.role()) && !node.is_disabled()));
        let Some(node) =
            random.choice(nodes.into_iter().filter(|node| node.accesskit_node().has_bounds()).collect::<Vec<_>>())
        else {
            return Pos2::ZERO;
        };
        println!("at {:?}", node.accesskit_node().label());
        node.rect().lerp_inside(vec2(random.f32(), random.f32()))
    }

    fn move_pointer(&mut self, from: Pos2, to: Pos2) {
        self.harness.hover_at(from);
        self.harness.drag_at(from);
        (1..=3u8).for_each(|step| self.harness.hover_at(from.lerp(to, f32::from(step) / 3.0)));
        self.harness.drop_at(to);
    }

    fn shake_once(&mut self, world: &World, random: &mut Rng) {
        ARE_RESULTS_HELD.set(true);
        let (_, shell) = self.harness.state_mut().parts_mut();
        // Typing there could send an export anywhere on the disk.
        let has_folder = shell.dialog.as_mut().is_some_and(|dialog| dialog.folder_mut().is_some());
        let pick = shell.dialog_as::<PathDialog>().map(PathDialog::pick);
        match (shell.dialog.is_some().then_some(pick), random.u8(..20)) {
            (Some(Some(pick)), 0..16) => {
                self.harness.state_mut().apply(Action::CloseDialog);
                self.harness.state_mut().apply((pick.action)(vec![world.path_for(pick, random)]));
            }
            (Some(Some(_)), _) | (Some(_), 0..4) | (None, 0) => self.harness.key_press(Key::Escape),
            (Some(_), 4..10) => self.harness.key_press_modifiers(Modifiers::COMMAND, Key::Enter),
            (Some(_), 10..16) if !has_folder => {
                self.harness.event(Event::Text(random.choice(TYPED).unwrap().to_owned()))
            }
            (Some(_), _) | (None, 1..5) => {
                let at = self
                    .aim(&[Role::Button, Role::CheckBox, Role::ComboBox, Role::SpinButton, Role::TextInput], random);
                self.move_pointer(at, at);
            }
            _ if self.harness.ctx.text_edit_focused() => {
                self.harness.event(Event::Text(random.choice(TYPED).unwrap().to_owned()));
                self.harness.key_press(random.choice([Key::Enter, Key::Escape]).unwrap());
            }
            _ if self.app().workspace().document().is_none() => self.press_for(Command::OpenPath),
            (_, 5..8) => {
                let from = self.aim(&[Role::Slider, Role::Splitter, Role::Image], random);
                self.move_pointer(
                    from,
                    from + vec2(random.f32() - 0.5, random.f32() - 0.5) * random.choice([0.0, 60.0, 600.0]).unwrap(),
                );
            }
            (_, 8) => self.press_for(random.choice(VIEWS).unwrap().show),
            (_, 9) => self.harness.state_mut().apply(random.choice([Action::Cancel, Action::Resume]).unwrap()),
            (_, 14) => {
                let pos = self.aim(&[Role::Image, Role::Button], random);
                self.harness.hover_at(pos);
                for pressed in [true, false] {
                    self.harness.event(Event::PointerButton {
                        pos,
                        button: egui::PointerButton::Secondary,
                        pressed,
                        modifiers: Modifiers::NONE,
                    });
                }
            }
            (_, 10..14) => self.press_for(random.choice(COMMON).unwrap()),
            _ => self.press_for(random_command(random)),
        }
        self.harness.run_steps(random.usize(1..3));
        ARE_RESULTS_HELD.set(false);
        // No other key may come between an opening and the note of how it started.
        if random.u8(..5) == 0 || self.app().workspace().is_changing_recording() {
            self.settle();
            // How long they stay depends on how many frames that took.
            self.harness.state_mut().parts_mut().1.notices = Default::default();
        }
    }

    /// The recording's path, or its project's once only added files are left: one of those opens as a recording of its own.
    fn path_to_reopen(&mut self, world: &World) -> PathBuf {
        let path = self.screen().recording().path.clone();
        if !path.starts_with(&world.music) {
            return path;
        }
        let project = free_folder(world.home.path(), "saved").join("shaken.earmark");
        self.run(Action::SaveProjectAs(project.clone()));
        project
    }

    /// Goes to a view, and lets it finish all that was cancelled.
    fn visit(&mut self, class: &ViewClass) {
        // Finds are not saved, and a search that is made afresh learns from all the verdicts.
        if let Some(document) = self.harness.state_mut().document_mut() {
            document.session_mut().forget_search();
        }
        self.run(VIEWS[0].show);
        self.run(class.show);
        (0..2).for_each(|_| self.run(Action::Resume));
    }

    /// What every view shows, and all that is saved but where the user was.
    fn everything_shown(&mut self) -> Vec<String> {
        let mut lines = Vec::new();
        for class in VIEWS {
            self.visit(class);
            // Which highlights are on the sheet depends on the way there, since each keeps its place. This leaves it.
            if class.title() == "Highlights" {
                self.run(Command::Filter);
                self.press(&[Key::Escape]);
            }
            lines.push(class.name.to_owned());
            if class.scope >= Scope::Segments {
                lines.extend(self.screen().segments().iter().map(described));
            }
            lines.extend(self.document().view().results_text());
        }
        let project = self.project();
        lines.extend(format!("{:#.6?}", project.settings).lines().map(str::to_owned).chain(self.marks()));
        lines
    }

    /// The marks, which Undo takes back.
    fn marks(&self) -> Vec<String> {
        let project = self.project();
        let mut lines = vec![format!("{:.6?}", project.settings.takes.corrections)];
        for layer in &project.layers {
            lines.push(format!(
                "{} without {:.6?}",
                layer.name(),
                (&layer.erased.spans, Vec::from_iter(layer.erased.boxes.iter().map(|erased| erased.region(false))))
            ));
            lines.extend(layer.marks.iter().map(described));
        }
        lines
    }

    fn would_change_files(&self, undo_or_redo: Command) -> bool {
        let step = self.review().marked().history().next(undo_or_redo == Command::Redo);
        matches!(step, Some(UndoStep::Files(_)))
    }

    /// The marks as they were when the timeline got its files.
    fn first_marks(&mut self) -> Vec<String> {
        let class = self.document().class();
        let counts = self.repeat(Command::Undo, &[usize::MAX; VIEWS.len()]);
        let marks = self.marks();
        self.repeat(Command::Redo, &counts);
        self.visit(class);
        marks
    }

    /// Runs `command` in each view, at most so many times and with the same files, and says how often it could be run there.
    fn repeat(&mut self, command: Command, most: &[usize]) -> Vec<usize> {
        let mut counts = vec![0; VIEWS.len()];
        for (at, class) in VIEWS.iter().enumerate() {
            self.visit(class);
            while counts[at] < most[at] && self.app().can(command) && !self.would_change_files(command) {
                self.harness.state_mut().apply(command.into());
                counts[at] += 1;
            }
        }
        self.settle();
        counts
    }
}

/// Any command but those for the larger samples, which take long to make. The survey also opens with an import, which
/// Undo would take back.
fn random_command(random: &mut Rng) -> Command {
    match *random.choice(all_commands()).unwrap() {
        Command::OpenSample(_) => Command::OpenSample(Sample::Pond),
        command => command,
    }
}

fn described(segment: &Segment) -> String {
    format!("{:.5?} {:?} {:?}", segment.span, segment.verdict, segment.annotation())
}

fn assert_same(then: &[String], now: &[String], what: &str) {
    let at = then.iter().zip(now).take_while(|(then, now)| then == now).count();
    assert!(
        then == now,
        "{what}: after {:?} came {:?}, and now {:?}",
        &then[at.saturating_sub(2)..at],
        then.get(at),
        now.get(at)
    );
}

fn shake(seed: u64) {
    let world = World::new();
    let mut random = Rng::with_seed(seed);
    let mut window = Window::at_home(&[if seed.is_multiple_of(2) { &world.takes } else { &world.tones }], &world.home);
    for round in 0..ROUNDS {
        println!("seed {seed}, round {round}");
        let mut recording = Arc::clone(window.screen().recording());
        let mut start = window.marks();
        for _ in 0..STEPS_PER_ROUND {
            window.shake_once(&world, &mut random);
            // A corrected joint or clock gives another recording of the same files, which keeps its undo history.
            let is_another = |open: &Document| !std::ptr::eq(open.session().recording().files(), recording.files());
            if window.app().workspace().document().is_some_and(is_another) {
                start = window.first_marks();
                recording = Arc::clone(window.screen().recording());
            }
        }
        window.press_each(&[Key::Escape; 3]);
        if window.app().workspace().document().is_none() {
            window.run(Action::Open(vec![recording.path.clone()]));
            start = window.marks();
        }

        let edited = window.marks();
        let counts = window.repeat(Command::Undo, &[usize::MAX; VIEWS.len()]);
        assert_same(&start, &window.marks(), "undoing everything");
        assert_eq!(window.repeat(Command::Redo, &counts), counts);
        assert_same(&edited, &window.marks(), "redoing it");

        // A new window has seen none of the steps on the way, so nothing in it can be stale.
        let shown = window.everything_shown();
        let path = window.path_to_reopen(&world);
        drop(window);
        window = Window::at_home(&[&path], &world.home);
        assert_same(&shown, &window.everything_shown(), "reopening");
        window.visit(random.choice(VIEWS).unwrap());
    }
}

#[test]
fn nothing_panics_goes_stale_or_is_lost() {
    let seeds = std::env::var("SHAKE_SEEDS").unwrap_or("1-4".to_owned());
    let (first, last) = seeds.split_once('-').expect("SHAKE_SEEDS is FIRST-LAST");
    (first.parse().unwrap()..=last.parse().unwrap()).for_each(shake);
}
