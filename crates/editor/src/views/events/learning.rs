//! What the Learn tab shows: the count of segments along each slider, and a picture of one of the detector's middle steps.

use std::sync::Arc;

use earmark_core::base::Span;
use earmark_core::detect::{DetectorParams, Step};
use earmark_core::evaluate::{Slider, sweep_segment_counts};
use earmark_core::picture::{ColourMap, FrequencyAxis};
use egui::{ColorImage, TextureHandle, TextureOptions};

use crate::session::Screen;
use crate::tasks::{Derived, Worker};

/// Pairs of a slider's value and the number of segments there. The input is the curve's number and all other settings.
pub type Sweep = Derived<(u64, DetectorParams), Vec<[f64; 2]>>;

#[derive(Clone, Copy, PartialEq)]
struct StepInput {
    curve_count: u64,
    step: Step,
    span: Span,
    axis: FrequencyAxis,
    pixels: [usize; 2],
    colours: ColourMap,
}

pub struct StepTexture {
    pub texture: TextureHandle,
    pub span: Span,
    pub remark: Option<String>,
}

pub struct Learning {
    pub chosen_step: Option<Step>,
    /// The width and height that the step's picture is made for.
    pub step_pixels: [usize; 2],
    step_texture: Derived<StepInput, StepTexture>,
    pub shows_low_threshold: bool,
    threshold_sweep: Sweep,
    kernel_sweep: Sweep,
}

impl Default for Learning {
    fn default() -> Self {
        Self {
            chosen_step: None,
            step_pixels: [0; 2],
            step_texture: Derived::new("middle step"),
            shows_low_threshold: false,
            threshold_sweep: Derived::new("threshold plot"),
            kernel_sweep: Derived::new("kernel plot"),
        }
    }
}

impl Learning {
    /// The step that was chosen, if the curve's detector has it.
    pub fn step(&self, screen: &Screen) -> Option<Step> {
        self.chosen_step.filter(|step| screen.detector.curve().params.detector.steps.contains(step))
    }

    /// The newest picture of `step`, which may be of an earlier viewport.
    pub fn step_texture(&self, step: Step) -> Option<&StepTexture> {
        self.step_texture.result_if(|input| input.step == step)
    }

    pub fn step_share_done(&self) -> Option<f32> {
        self.step_texture.share_done()
    }

    pub fn sweep(&self, slider: Slider) -> &Sweep {
        match slider {
            Slider::Threshold => &self.threshold_sweep,
            Slider::Kernel => &self.kernel_sweep,
        }
    }

    /// Works only on what can be seen. `is_tab_open` says whether the plots can.
    pub fn update(&mut self, ctx: &egui::Context, screen: &Screen, is_tab_open: bool) {
        if screen.review.layer().is_added() {
            return self.free_results();
        }
        self.update_step(ctx, screen);
        for (slider, sweep) in
            [(Slider::Threshold, &mut self.threshold_sweep), (Slider::Kernel, &mut self.kernel_sweep)]
        {
            if is_tab_open { update_sweep(sweep, slider, ctx, screen) } else { sweep.reset() }
        }
    }

    pub fn free_results(&mut self) {
        self.step_texture.reset();
        self.threshold_sweep.reset();
        self.kernel_sweep.reset();
    }

    fn update_step(&mut self, ctx: &egui::Context, screen: &Screen) {
        let has_lane = !screen.timeline.hides_lanes() && self.step_pixels != [0; 2];
        let Some(step) = self.step(screen).filter(|&step| has_lane && exceeded_limit_secs(step, screen).is_none())
        else {
            return self.step_texture.reset();
        };
        let input = StepInput {
            curve_count: screen.detector.curve_count(),
            step,
            span: screen.viewport().span(),
            axis: screen.axis(),
            pixels: self.step_pixels,
            colours: screen.style.colours,
        };
        self.step_texture.update(ctx, input, || {
            let analysis = Arc::clone(screen.detector.analysis());
            let params = screen.detector.curve().params.clone();
            let ctx = ctx.clone();
            move |worker: &Worker| {
                let picture =
                    step.picture(&analysis, &params, input.span, input.axis, input.pixels, worker.progress())?;
                let image = ColorImage::from_rgb(picture.size, &picture.rgb(input.colours));
                let texture = ctx.load_texture("step", image, TextureOptions::NEAREST);
                Ok(StepTexture { texture, span: picture.span, remark: picture.remark })
            }
        });
    }

    #[cfg(any(test, feature = "bench"))]
    pub fn is_busy(&self) -> bool {
        self.step_share_done().or(self.threshold_sweep.share_done()).or(self.kernel_sweep.share_done()).is_some()
    }
}

/// The longest time that `step` can be drawn for, if the viewport shows more than that.
pub fn exceeded_limit_secs(step: Step, screen: &Screen) -> Option<f64> {
    step.longest_secs(screen.detector.curve().hop_secs).filter(|&secs| screen.viewport().span().length_secs() > secs)
}

fn update_sweep(sweep: &mut Sweep, slider: Slider, ctx: &egui::Context, screen: &Screen) {
    let detector = screen.detector;
    if !detector.is_complete() {
        return sweep.abandon();
    }
    let params = detector.shown().params.clone();
    // The swept slider's own value is left out of the input, since moving it changes nothing in its plot.
    let other_params = match slider {
        Slider::Threshold => DetectorParams { threshold: 0.0, ..params.clone() },
        Slider::Kernel => DetectorParams { kernel_secs: 0.0, ..params.clone() },
    };
    sweep.update(ctx, (detector.curve_count(), other_params), || {
        let analysis = Arc::clone(detector.analysis());
        let curve = Arc::clone(detector.curve());
        move |worker: &Worker| sweep_segment_counts(slider, &analysis, &curve, &params, worker.progress())
    });
}
