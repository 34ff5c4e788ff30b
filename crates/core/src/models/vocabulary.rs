//! The words of a model: those that can be searched for, and those that may be proposed as labels.

pub const SPEECH: &str = "speech";
pub const WIND: &str = "wind on the microphone";
/// The broad words that are offered first. Any model of sounds knows all but the first.
pub const FAMILIES: [&str; 7] = [SPEECH, "aircraft", "traffic", WIND, "rain", "birds", "music"];

const MAX_NEAREST: usize = 3;
/// A label is proposed in place of its broader one only if its rivals under that have less than this share of its score.
const RIVAL_SHARE: f32 = 0.6;

#[derive(Default)]
pub struct Vocabulary {
    pub class_count: usize,
    pub terms: Vec<Term>,
    pub labels: Vec<Label>,
    /// The classes within which the model tells little apart, as one bird from another.
    pub blurred_classes: Vec<usize>,
}

/// A word to search for. Its score is the highest of its classes'.
#[derive(Clone, Debug, PartialEq)]
pub struct Term {
    /// In lower case.
    pub word: String,
    pub classes: Vec<usize>,
    /// A find must reach the score `seed`, and lasts while it is over `edge`.
    pub seed: f32,
    pub edge: f32,
    pub longest_pause_secs: f64,
    /// Whether it comes from afar, and so is there long before the model knows it.
    pub approaches: bool,
}

impl Term {
    pub fn new(word: &str, classes: Vec<usize>) -> Self {
        Self { word: word.to_lowercase(), classes, seed: 0.3, edge: 0.1, longest_pause_secs: 1.0, approaches: false }
    }
}

/// A label that may be proposed. Its score is the highest of its classes'.
pub struct Label {
    pub name: &'static str,
    pub classes: Vec<usize>,
    pub min_score: f32,
    /// The name of the label that takes it in.
    pub broader: Option<&'static str>,
}

impl Vocabulary {
    /// The term for `word`, in any case, singular or plural.
    pub fn term(&self, word: &str) -> Option<&Term> {
        let word = word.trim().to_lowercase();
        let singular = |word: &str| word.strip_suffix('s').unwrap_or(word).to_owned();
        let as_typed = self.terms.iter().find(|term| term.word == word);
        as_typed.or_else(|| self.terms.iter().find(|term| singular(&term.word) == singular(&word)))
    }

    /// The label for a sound whose classes have these `scores`: a narrow one if that is clear, or else a broad one, or none.
    pub fn label_for(&self, scores: &[f32]) -> Option<&'static str> {
        let own_score = |label: &Label| label.classes.iter().map(|&class| scores[class]).fold(0.0, f32::max);
        let under = |name: &'static str| self.labels.iter().filter(move |label| label.broader == Some(name));
        let best = |is_broad: bool| {
            let labels = self.labels.iter().filter(|label| under(label.name).next().is_some() == is_broad);
            let scored = labels.map(|label| (label, own_score(label).max(under(label.name).map(own_score).sum())));
            scored.filter(|(label, score)| *score >= label.min_score).max_by(|a, b| a.1.total_cmp(&b.1))
        };
        let Some((narrow, score)) = best(false) else { return Some(best(true)?.0.name) };
        let is_rival = |other: &Label| other.name != narrow.name && own_score(other) > RIVAL_SHARE * score;
        Some(narrow.broader.filter(|broader| under(broader).any(is_rival)).unwrap_or(narrow.name))
    }
}

/// The few of `known` that `word` is likeliest to have meant: those that hold it or that it holds, and then those that are
/// spelt most like it.
pub fn nearest_words<'a>(word: &str, known: impl Iterator<Item = &'a str>) -> Vec<&'a str> {
    let word = word.trim().to_lowercase();
    let holds = |whole: &str, part: &str| whole.split(' ').any(|each| each == part);
    let nearness = |other: &str| {
        let spelling = strsim::jaro_winkler(&word, other) + strsim::normalized_damerau_levenshtein(&word, other);
        spelling + f64::from(u8::from(holds(other, &word) || holds(&word, other)))
    };
    let mut ranked = Vec::from_iter(known.map(|other| (nearness(other), other)));
    ranked.sort_by(|a, b| b.0.total_cmp(&a.0).then(a.1.cmp(b.1)));
    ranked.dedup();
    ranked.into_iter().take(MAX_NEAREST).map(|(_, other)| other).collect()
}
