//! Keeps what was found out about each pair of takes, so that after adding a file only its own pairs are compared.

use std::collections::HashMap;
use std::hash::{Hash, Hasher};
use std::sync::{Mutex, MutexGuard, PoisonError};

use serde::Serialize;
use serde::de::DeserializeOwned;
use serde_json::Value;
use xxhash_rust::xxh3::Xxh3;

use super::sketch::Sketch;
use crate::analysis::Analysis;

/// Raise this when the same two takes would give another answer.
const STORED_VERSION: u64 = 2;
const NAME: &str = "take-pairs";

/// The answers that are kept with one file, by the hash of the question.
#[derive(Default)]
struct Answers {
    by_question: HashMap<u64, Value>,
    has_changed: bool,
}

/// Writes the new answers to the cache when it is dropped, so those of a cancelled run are kept too.
pub struct PairCache<'a> {
    analysis: &'a Analysis,
    by_file: Vec<Mutex<Answers>>,
}

impl<'a> PairCache<'a> {
    pub fn open(analysis: &'a Analysis) -> Self {
        let answers = |file: usize| {
            let by_question = analysis.cached_value_of_file(file, NAME, STORED_VERSION).read().unwrap_or_default();
            Mutex::new(Answers { by_question, has_changed: false })
        };
        Self { analysis, by_file: (0..analysis.recording.files().len()).map(answers).collect() }
    }

    pub fn get<T: DeserializeOwned>(&self, pair: [&Sketch; 2], question: impl Hash) -> Option<T> {
        T::deserialize(self.answers_of(pair).by_question.get(&self.hash_of(pair, question))?).ok()
    }

    /// Keeps nothing about a take that could not be read in full.
    pub fn put(&self, pair: [&Sketch; 2], question: impl Hash, answer: &impl Serialize) {
        if let Some(answer) = serde_json::to_value(answer).ok().filter(|_| pair.iter().all(|sketch| sketch.is_whole)) {
            let mut answers = self.answers_of(pair);
            answers.by_question.insert(self.hash_of(pair, question), answer);
            answers.has_changed = true;
        }
    }

    /// The kept answer, or else that of `find`, which gives `None` if it could not find out.
    pub fn get_or_find<T: Serialize + DeserializeOwned>(
        &self,
        pair: [&Sketch; 2],
        question: impl Hash,
        find: impl FnOnce() -> Option<T>,
    ) -> Option<T> {
        self.get(pair, &question).or_else(|| find().inspect(|answer| self.put(pair, &question, answer)))
    }

    fn answers_of(&self, pair: [&Sketch; 2]) -> MutexGuard<'_, Answers> {
        self.by_file[pair[0].source.file].lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn hash_of(&self, pair: [&Sketch; 2], question: impl Hash) -> u64 {
        let mut hasher = Xxh3::new();
        for Sketch { source, activity, .. } in pair {
            let span = [source.span.start_secs, source.span.end_secs].map(f64::to_bits);
            (self.analysis.recording.files()[source.file].fingerprint, span, activity.lacks_beat).hash(&mut hasher);
        }
        question.hash(&mut hasher);
        hasher.finish()
    }
}

impl Drop for PairCache<'_> {
    fn drop(&mut self) {
        for (file, answers) in self.by_file.iter_mut().enumerate() {
            if let Some(answers) = answers.get_mut().ok().filter(|answers| answers.has_changed) {
                self.analysis.cached_value_of_file(file, NAME, STORED_VERSION).write(&answers.by_question);
            }
        }
    }
}
