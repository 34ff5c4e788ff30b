//! The places on the sheet of highlights. Each keeps its sound until the user rejects or swaps that, so nothing moves.

use earmark_core::base::{Region, Span};
use earmark_core::sounds::Mark;

/// What the user has done to the layer on show.
#[derive(Clone, Default, PartialEq)]
pub struct Edits {
    pub marks: Vec<Mark>,
    pub erased: Vec<Span>,
    /// Whether the highlights are rows, which may overlap, and not passages, which give way to any mark over them.
    pub are_rows: bool,
}

impl Edits {
    /// What has become of a highlight: itself, the mark that it was reshaped into, or nothing.
    fn outcome_of(&self, region: Region) -> Option<Region> {
        let is_over = |span: Span| !self.are_rows && span.overlaps(region.span);
        let own = self.marks.iter().find(|mark| mark.region == region);
        let mut over = self.marks.iter().filter(|mark| is_over(mark.region.span));
        match own.or_else(|| over.clone().find(|mark| mark.is_kept != Some(false))).or_else(|| over.next()) {
            Some(mark) => (mark.is_kept != Some(false)).then_some(mark.region),
            None => (!self.erased.iter().any(|&span| is_over(span))).then_some(region),
        }
    }
}

#[derive(Default)]
struct Place {
    /// The sounds that it has held, the earliest first. It shows the first that is not rejected, so Undo brings that back.
    held: Vec<Region>,
    /// Its sound and the others of that kind, in the order in which they are stepped through. Empty until the first step.
    kind: Vec<Region>,
}

impl Place {
    /// The position in `held` of the sound that it shows, and what has become of that.
    fn sound(&self, edits: &Edits) -> Option<(usize, Region)> {
        self.held.iter().enumerate().find_map(|(at, &region)| Some((at, edits.outcome_of(region)?)))
    }
}

#[derive(Default)]
pub struct Places(Vec<Place>);

impl Places {
    /// The sounds on show, in order. With `keeps_rejected`, a rejected one stays until another has taken its place.
    pub fn sounds(&self, edits: &Edits, keeps_rejected: bool) -> Vec<Region> {
        let mut sounds = Vec::new();
        for place in &self.0 {
            let rejected = place.held.last().copied().filter(|_| keeps_rejected);
            let sound = place.sound(edits).map(|(_, sound)| sound).or(rejected);
            sounds.extend(sound.filter(|sound| !sounds.contains(sound)));
        }
        sounds
    }

    /// Takes a new choice. Its new sounds go to the empty places, and then in order of time to new ones.
    pub fn fill(&mut self, mut chosen: Vec<Region>, edits: &Edits) {
        for place in &mut self.0 {
            let Some((at, sound)) = place.sound(edits) else { continue };
            if chosen.contains(&sound) {
                chosen.retain(|&other| other != sound);
            } else {
                place.held.truncate(at);
            }
        }
        self.0.retain(|place| !place.held.is_empty());
        let mut chosen = chosen.into_iter();
        for (place, sound) in self.0.iter_mut().filter(|place| place.sound(edits).is_none()).zip(chosen.by_ref()) {
            place.held.push(sound);
            place.kind.clear();
        }
        let mut rest = Vec::from_iter(chosen);
        rest.sort_by(Region::order);
        self.0.extend(rest.into_iter().map(|sound| Place { held: vec![sound], ..Place::default() }));
    }

    /// What is on show in the place that once held `region`, or else in the next place that has anything.
    pub fn successor_of(&self, region: Region, edits: &Edits) -> Option<Region> {
        let onwards = self.0.iter().skip_while(|place| !place.held.iter().any(|held| held.span.overlaps(region.span)));
        onwards.filter_map(|place| place.sound(edits)).map(|(_, sound)| sound).next()
    }

    fn position_of(&self, sound: Region, edits: &Edits) -> Option<(usize, usize)> {
        self.0.iter().enumerate().find_map(|(position, place)| {
            place.sound(edits).filter(|(_, shown)| *shown == sound).map(|(at, _)| (position, at))
        })
    }

    /// The kind of `sound` in the order in which it is stepped through, the best first. `runners_up` are its own.
    pub fn kind_of(&self, sound: Region, runners_up: &[Region], edits: &Edits) -> Vec<Region> {
        let stepped = self.position_of(sound, edits).map(|(position, _)| &self.0[position].kind);
        let mut kind = stepped.filter(|kind| kind.contains(&sound)).cloned().unwrap_or([&[sound], runners_up].concat());
        let shown = self.sounds(edits, false);
        kind.retain(|&other| other == sound || (edits.outcome_of(other) == Some(other) && !shown.contains(&other)));
        kind
    }

    /// Puts `other`, which is of `kind`, in the place of `sound`.
    pub fn swap(&mut self, sound: Region, other: Region, kind: Vec<Region>, edits: &Edits) {
        if let Some((position, at)) = self.position_of(sound, edits) {
            self.0[position].held[at] = other;
            self.0[position].kind = kind;
        }
    }
}
