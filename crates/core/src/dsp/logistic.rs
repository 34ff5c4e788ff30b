//! Logistic regression of yes or no on one number, with Firth's (1993) penalty.
//!
//! Plain maximum likelihood has no answer when every yes lies above every no, which a few dozen verdicts often do.

use nalgebra::{Matrix2, Vector2};

const MAX_STEPS: usize = 200;
/// A longer Newton step, in log-odds, may overshoot.
const LONGEST_STEP: f64 = 2.0;
const SETTLED_STEP: f64 = 1e-8;
/// Values whose deviation is less than this are all the same, and say nothing of a slope.
const LEAST_DEVIATION: f64 = 1e-9;

pub fn logit(chance: f64) -> f64 {
    (chance / (1.0 - chance)).ln()
}

pub fn chance_from_logit(log_odds: f64) -> f64 {
    1.0 / (1.0 + (-log_odds).exp())
}

#[derive(Clone, Debug, PartialEq)]
pub struct Logistic {
    /// The values are standardised by these, which keeps the steps alike in size whatever their unit.
    mean: f64,
    deviation: f64,
    /// The intercept and the slope.
    weights: Vector2<f64>,
    covariance: Matrix2<f64>,
}

impl Logistic {
    /// A curve that never falls. It is level unless both answers occur and the chance rises with the value, since the
    /// penalty alone would bend it towards a half at the furthest value.
    pub fn rising(cases: &[(f64, bool)]) -> Self {
        let (count, yes_count) = (cases.len() as f64, cases.iter().filter(|(_, is_yes)| *is_yes).count() as f64);
        let sloping = (0.0 < yes_count && yes_count < count).then(|| Self::fit(cases)).flatten();
        sloping.filter(|fit| fit.weights.y > 0.0).unwrap_or_else(|| {
            let chance = (yes_count + 0.5) / (count + 1.0);
            let covariance = Matrix2::new(1.0 / (count * chance * (1.0 - chance)), 0.0, 0.0, 0.0);
            Self { mean: 0.0, deviation: 1.0, weights: Vector2::new(logit(chance), 0.0), covariance }
        })
    }

    /// `None` unless the values differ.
    fn fit(cases: &[(f64, bool)]) -> Option<Self> {
        let count = cases.len() as f64;
        let mean = cases.iter().map(|(value, _)| value).sum::<f64>() / count;
        let deviation = (cases.iter().map(|(value, _)| (value - mean).powi(2)).sum::<f64>() / count).sqrt();
        let mut fit = Self { mean, deviation, weights: Vector2::zeros(), covariance: Matrix2::zeros() };
        for _ in 0..MAX_STEPS {
            let predicted = Vec::from_iter(cases.iter().map(|&(value, is_yes)| {
                let inputs = fit.inputs(value);
                (inputs, chance_from_logit(inputs.dot(&fit.weights)), f64::from(u8::from(is_yes)))
            }));
            let information = predicted.iter().map(|(x, chance, _)| x * x.transpose() * (chance * (1.0 - chance)));
            fit.covariance = information.sum::<Matrix2<f64>>().try_inverse().filter(|_| deviation > LEAST_DEVIATION)?;
            let gradient = predicted.iter().map(|(x, chance, outcome)| {
                let leverage = chance * (1.0 - chance) * x.dot(&(fit.covariance * x));
                x * (outcome - chance + leverage * (0.5 - chance))
            });
            let step = (fit.covariance * gradient.sum::<Vector2<f64>>()).cap_magnitude(LONGEST_STEP);
            fit.weights += step;
            if step.norm() < SETTLED_STEP {
                break;
            }
        }
        fit.weights.norm().is_finite().then_some(fit)
    }

    fn inputs(&self, value: f64) -> Vector2<f64> {
        Vector2::new(1.0, (value - self.mean) / self.deviation)
    }

    /// The chance of a yes at `value`, moved by so many of its standard errors on the scale of log-odds.
    pub fn chance_at(&self, value: f64, standard_errors: f64) -> f64 {
        let inputs = self.inputs(value);
        chance_from_logit(inputs.dot(&self.weights) + standard_errors * inputs.dot(&(self.covariance * inputs)).sqrt())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn two_groups_get_the_shares_that_the_penalty_gives_even_if_they_are_separated() {
        // With two values the penalty is the same as half a yes and half a no more at each.
        let cases = Vec::from_iter((0..19).map(|case| if case < 9 { (0.0, false) } else { (5.0, case > 10) }));
        let fit = Logistic::rising(&cases);
        assert!((fit.chance_at(0.0, 0.0) - 0.5 / 10.0).abs() < 1e-6);
        assert!((fit.chance_at(5.0, 0.0) - 8.5 / 11.0).abs() < 1e-6);
        let standard_error = (1.0 / (10.0 * (8.5 / 11.0) * (2.5 / 11.0f64))).sqrt();
        assert!((logit(fit.chance_at(5.0, 1.0)) - logit(8.5 / 11.0) - standard_error).abs() < 1e-5);
    }

    #[test]
    fn it_is_level_where_the_value_says_nothing_or_the_chance_seems_to_fall() {
        for cases in [[(1.0, true), (1.0, true), (1.0, false)], [(1.0, true), (2.0, true), (3.0, false)]] {
            assert!(
                [0.0, 9.0].iter().all(|&value| (Logistic::rising(&cases).chance_at(value, 0.0) - 0.625).abs() < 1e-9)
            );
        }
    }
}
