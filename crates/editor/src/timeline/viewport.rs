//! The stretch of time on view, and where it lies on the screen.

use earmark_core::base::Span;
use egui::Rangef;

/// Close enough to count the samples of a click.
const MIN_FRAMES_ON_VIEW: f64 = 96.0;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Viewport {
    span: Span,
    whole: Span,
    shortest_secs: f64,
}

impl Viewport {
    pub fn new(whole: Span, top_hz: f64) -> Self {
        Self { span: whole, whole, shortest_secs: (MIN_FRAMES_ON_VIEW / (2.0 * top_hz)).min(whole.length_secs()) }
    }

    pub fn span(self) -> Span {
        self.span
    }

    /// All the time that there is to show.
    pub fn whole(self) -> Span {
        self.whole
    }

    /// Shows `wanted`, or as nearly that as the limits allow.
    pub fn show(&mut self, wanted: Span) {
        let length_secs = wanted.length_secs().clamp(self.shortest_secs, self.whole.length_secs());
        let start_secs = (wanted.middle_secs() - length_secs / 2.0).min(self.whole.end_secs - length_secs).max(0.0);
        self.span = Span::new(start_secs, start_secs + length_secs);
    }

    /// The span that is `factor` times as close, with `secs` staying where it is on the screen.
    pub fn zoomed(self, factor: f64, secs: f64) -> Span {
        let factor = factor.min(self.span.length_secs() / self.shortest_secs);
        Span::new(secs - (secs - self.span.start_secs) / factor, secs + (self.span.end_secs - secs) / factor)
    }

    /// Pans, if need be, so that `span` is on view, or at least its start.
    pub fn reveal(&mut self, span: Span) {
        if span.within(self.span) != span {
            let margin_secs =
                ((self.span.length_secs() - span.length_secs()) / 2.0).max(0.05 * self.span.length_secs());
            self.show(self.span.shifted(span.start_secs - margin_secs - self.span.start_secs));
        }
    }
}

/// Converts between times and positions on the screen. All lanes share one, so they agree to the pixel.
#[derive(Clone, Copy)]
pub struct TimeAxis {
    pub span: Span,
    pub x: Rangef,
}

impl TimeAxis {
    pub fn secs_per_point(self) -> f64 {
        self.span.length_secs() / f64::from(self.x.span())
    }

    /// A time far outside the span is clamped, since a huge position in `f32` is of no use to a painter.
    pub fn x_from_secs(self, secs: f64) -> f32 {
        self.x.min + ((secs - self.span.start_secs) / self.secs_per_point()).clamp(-1e6, 1e6) as f32
    }

    pub fn secs_from_x(self, x: f32) -> f64 {
        self.span.start_secs + f64::from(x - self.x.min) * self.secs_per_point()
    }

    pub fn x_range(self, span: Span) -> Rangef {
        Rangef::new(self.x_from_secs(span.start_secs), self.x_from_secs(span.end_secs))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn zooming_holds_the_pointer_still_and_stops_at_the_limits() {
        let mut viewport = Viewport::new(Span::new(0.0, 100.0), 24_000.0);
        viewport.show(viewport.zoomed(4.0, 20.0));
        assert_eq!(viewport.span(), Span::new(15.0, 40.0));
        viewport.show(viewport.zoomed(1e9, 20.0));
        assert!(
            (viewport.span().start_secs - 19.9996).abs() < 1e-9 && (viewport.span().length_secs() - 0.002).abs() < 1e-9
        );
        viewport.show(Span::new(95.0, 105.0));
        assert_eq!(viewport.span(), Span::new(90.0, 100.0));
        viewport.reveal(Span::new(49.0, 51.0));
        assert_eq!(viewport.span(), Span::new(45.0, 55.0));
    }
}
