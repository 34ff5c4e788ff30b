//! The piece, kept in step with the kept segments while it is on show, and the editing of its blocks.

use std::sync::Arc;

use earmark_core::base::{Error, Region, Span};
use earmark_core::project::{Segment, SegmentId, Verdict};
use earmark_core::sounds::{self, Block, BlockEdit, CompositionParams, Embedder, Piece, Quiet, Sound};

use crate::action::SelectMode;
use crate::review::Review;
use crate::session::{Screen, Session};
use crate::tasks::{Derived, Worker};

/// The quiet is looked for in steps of this length of piece, so that the slider does not start a search at every move.
const QUIET_STEP_SECS: f64 = 300.0;

/// Which block is meant: its segment, and its [`BlockEdit::repeat`].
pub type BlockKey = (SegmentId, usize);

/// What a sound's description depends on besides its region: the number of the curve, and the models' revision.
type Hearing = [u64; 2];

/// What a piece was made from.
#[derive(PartialEq)]
struct PieceInputs {
    /// That of the review.
    generation: u64,
    hearing: Hearing,
    params: CompositionParams,
    padding_secs: [f64; 2],
    /// The block that is being changed.
    draft: Option<(SegmentId, BlockEdit)>,
}

pub struct Composer {
    /// What the user chose as the bed. With none, it is the recording's quiet.
    chosen_bed: Vec<Span>,
    /// The input is the times that are left out, and the length that is wanted.
    pub quiet: Derived<(Vec<Span>, f64), Vec<Quiet>>,
    /// What the kept segments sound like, in the order of their regions.
    pub sounds: Derived<(Hearing, Vec<Region>), Arc<[Sound]>>,
    piece: Option<(Piece, PieceInputs)>,
    /// The index and the id of the segment that each of the piece's sounds is.
    segments: Vec<(usize, SegmentId)>,
    /// A change that is heard already, and becomes one step to undo when its drag ends.
    draft: Option<(SegmentId, BlockEdit)>,
    /// Its segment is the review's selection, so that the keys of the review act on the sound that is pointed at.
    selected: Option<BlockKey>,
    /// Where Space plays from.
    pub cursor_secs: f64,
}

impl Composer {
    pub fn new(chosen_bed: Vec<Span>) -> Self {
        Self {
            chosen_bed,
            quiet: Derived::new("bed"),
            sounds: Derived::new("kept sounds"),
            piece: None,
            segments: Vec::new(),
            draft: None,
            selected: None,
            cursor_secs: 0.0,
        }
    }

    pub fn piece(&self) -> Option<&Piece> {
        self.piece.as_ref().map(|(piece, _)| piece)
    }

    pub fn is_working(&self) -> bool {
        self.sounds.share_done().or(self.quiet.share_done()).is_some()
    }

    /// Why there is no piece, nor one on its way.
    pub fn halt(&self) -> Option<&Error> {
        self.sounds.halt().or(self.quiet.halt())
    }

    pub fn forget_piece(&mut self) {
        self.piece = None;
    }

    pub fn chosen_bed(&self) -> &[Span] {
        &self.chosen_bed
    }

    pub fn choose_bed(&mut self, spans: Vec<Span>) {
        self.piece.take_if(|_| spans != self.chosen_bed);
        self.chosen_bed = spans;
    }

    pub fn key_of(&self, block: &Block) -> BlockKey {
        (self.segments[block.sound].1, block.edit.repeat)
    }

    /// The index of the block's segment.
    pub fn segment_of(&self, block: &Block) -> usize {
        self.segments[block.sound].0
    }

    /// The index of the selected block, if the piece still has it.
    pub fn selected_index(&self) -> Option<usize> {
        self.piece()?.blocks.iter().position(|block| Some(self.key_of(block)) == self.selected)
    }

    /// Selects a block and its segment, or with `None` neither.
    pub fn select(&mut self, key: Option<BlockKey>, session: &mut Session) {
        self.selected = key;
        let mut editor = session.editor(None);
        match key.and_then(|(id, _)| editor.review().index_of(id)) {
            Some(index) => editor.select(index, SelectMode::Only),
            None => editor.review().select(None, SelectMode::Only),
        }
    }

    /// Lets go of the block once anything but its segment is selected.
    pub fn follow_selection(&mut self, review: &Review) {
        let only_selected = review.selected().filter(|_| review.selection().count() == 1).map(|segment| segment.id);
        self.selected.take_if(|(id, _)| Some(*id) != only_selected);
    }

    pub fn edit_block(&mut self, id: SegmentId, edit: BlockEdit, session: &mut Session) {
        if self.selected != Some((id, edit.repeat)) {
            self.select(Some((id, edit.repeat)), session);
        }
        self.draft = Some((id, edit));
    }

    /// Puts the change to a block into its segment.
    pub fn finish_edit(&mut self, session: &mut Session) {
        let Some((id, edit)) = self.draft.take() else { return };
        let mut editor = session.editor(None);
        let indices = Vec::from_iter(editor.review().index_of(id));
        editor.rewrite(&indices, |segment| {
            let blocks = edit.put_among(&segment.annotation().blocks);
            segment.with_blocks(blocks)
        });
    }

    pub fn reset_blocks(&self, session: &mut Session) {
        let segments = session.review().segments();
        let edited =
            Vec::from_iter((0..segments.len()).filter(|&index| !segments[index].annotation().blocks.is_empty()));
        session.editor(None).rewrite(&edited, |segment| segment.with_blocks(Vec::new()));
    }

    /// Composes again if anything has changed, as soon as the sounds are described and the quiet has been found.
    pub fn update(&mut self, ctx: &egui::Context, params: CompositionParams, screen: &Screen) {
        let settings = screen.detector.settings();
        let padding_secs = settings.params.padding_secs();
        let hearing = [screen.detector.curve_count(), screen.models.revision()];
        let generation = screen.review.generation();
        let source = PieceInputs { generation, hearing, params, padding_secs, draft: self.draft };
        // The bed keeps clear of the detector's segments, which keep changing until its analysis ends.
        let is_early = !screen.review.layer().is_added() && screen.detector.share_done().is_some();
        if is_early || self.piece.as_ref().is_some_and(|(_, made_from)| *made_from == source) {
            // Undo may have led back to the piece at hand while the next was being worked on.
            self.sounds.abandon();
            return self.quiet.abandon();
        }
        let is_imported = screen.review.layer().is_imported();
        let kept = screen.segments().iter().enumerate().filter(|(_, segment)| segment.verdict == Some(Verdict::Kept));
        let kept = Vec::from_iter(kept);
        let regions = kept.iter().map(|(_, segment)| segment.region(is_imported)).collect();
        let sounds = self.describe(ctx, hearing, regions, screen);
        let Some((sounds, quiet)) = sounds.zip(self.bed(ctx, params, screen)) else {
            if self.halt().is_some() {
                self.piece = None;
            }
            return;
        };
        let thumbnail = |((_, segment), sound): (&(usize, &Segment), &Sound)| {
            let mut thumbnail = segment.thumbnail(sound, padding_secs, is_imported);
            if let Some((_, edit)) = self.draft.filter(|(id, _)| *id == segment.id) {
                thumbnail.edits = edit.put_among(&thumbnail.edits);
            }
            thumbnail
        };
        let thumbnails = Vec::from_iter(kept.iter().zip(&sounds).map(thumbnail));
        self.piece =
            Some((sounds::compose(screen.recording(), &settings.channels, &thumbnails, &quiet, &params), source));
        self.segments = kept.iter().map(|&(index, segment)| (index, segment.id)).collect();
    }

    /// The sound of each of `regions`. `None` while some are being described.
    fn describe(
        &mut self,
        ctx: &egui::Context,
        hearing: Hearing,
        regions: Vec<Region>,
        screen: &Screen,
    ) -> Option<Vec<Sound>> {
        let known =
            |job: &Derived<_, Arc<[Sound]>>| job.result_if(|(old, _)| *old == hearing).cloned().unwrap_or_default();
        let among = |known: &[Sound]| -> Option<Vec<Sound>> {
            regions.iter().map(|&region| Some(known[Sound::row_among(known, region)?].clone())).collect()
        };
        let earlier = known(&self.sounds);
        if let Some(sounds) = among(&earlier) {
            self.sounds.abandon();
            self.sounds.resume();
            return Some(sounds);
        }
        self.sounds.update(ctx, (hearing, regions.clone()), || {
            let (analysis, models) = (Arc::clone(screen.detector.analysis()), screen.models.clone());
            let regions = regions.clone();
            move |worker: &Worker| {
                let described =
                    sounds::describe(&Embedder::new(&analysis, &models)?, regions, &earlier, worker.progress())?;
                Ok(worker.report_and_keep(described).into())
            }
        });
        among(&known(&self.sounds))
    }

    /// The stretches to make the bed of. `None` while they are being looked for.
    fn bed(&mut self, ctx: &egui::Context, params: CompositionParams, screen: &Screen) -> Option<Vec<Quiet>> {
        if !self.chosen_bed.is_empty() || !params.has_bed {
            self.quiet.abandon();
            return Some(self.chosen_bed.iter().copied().map(Quiet::chosen).collect());
        }
        let wanted_secs = (params.length_secs / QUIET_STEP_SECS).ceil() * QUIET_STEP_SECS;
        let input = (screen.detector.shown().left_out.clone(), wanted_secs);
        self.quiet.update(ctx, input.clone(), || {
            let analysis = Arc::clone(screen.detector.analysis());
            let taken = screen.occupied_spans();
            let models = screen.models.clone();
            move |worker: &Worker| {
                let whole = analysis.recording.span();
                Ok(sounds::quiet_stretches(&analysis, &models, whole, &taken, wanted_secs, worker.progress())?.0)
            }
        });
        self.quiet.result_for(&input).cloned()
    }
}
