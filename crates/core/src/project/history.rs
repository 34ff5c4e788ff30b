//! The undo and redo stacks.

/// Steps to undo and redo. Applying a step gives the step that takes it back.
#[derive(Debug)]
pub struct History<Step> {
    undo_steps: Vec<Step>,
    redo_steps: Vec<Step>,
}

impl<Step> Default for History<Step> {
    fn default() -> Self {
        Self { undo_steps: Vec::new(), redo_steps: Vec::new() }
    }
}

impl<Step> History<Step> {
    /// Notes the step that takes back an edit which has just been made. Nothing can be redone after that.
    pub fn record(&mut self, undo_step: Step) {
        self.undo_steps.push(undo_step);
        self.redo_steps.clear();
    }

    /// The step that [`History::step`] would apply.
    pub fn next(&self, is_redo: bool) -> Option<&Step> {
        if is_redo { &self.redo_steps } else { &self.undo_steps }.last()
    }

    /// Undoes a step, or with `is_redo` does one again. `apply` is handed that step, if there is one, and what it gives
    /// is kept for going the other way.
    pub fn step(&mut self, is_redo: bool, apply: impl FnOnce(Step) -> Step) {
        if is_redo {
            self.undo_steps.extend(self.redo_steps.pop().map(apply));
        } else {
            self.redo_steps.extend(self.undo_steps.pop().map(apply));
        }
    }

    pub fn forget_redo_steps(&mut self) {
        self.redo_steps.clear();
    }

    /// Forgets the newest undo step, which a later one is to replace.
    pub fn forget_last(&mut self) {
        self.undo_steps.pop();
    }
}
