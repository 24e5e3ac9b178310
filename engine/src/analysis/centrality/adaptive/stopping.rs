//! The stopping rule: when are all estimates within the error?
//!
//! Each sample gives each vertex a value in [0, 1], whose mean is the vertex's score. By the
//! Chernoff-Hoeffding bound, the mean m of N samples lies ε or more to one side of a true score b
//! with probability at most exp(−N · KL(m ‖ b)). That holds without replacement too. Scores are
//! mostly tiny, and for those KL is far above Hoeffding's 2ε².
//!
//! The probability of failure is shared out over the two sides, over the vertices, and over the
//! rounds, of which round j gets 2^−j. As in KADABRA (Borassi and Natale, 2016), the vertices that
//! a pilot sample finds most central get the greatest shares. The pilot is then discarded, so
//! neither the shares nor the rounds' sizes depend on the samples that count.

/// The probability that some estimate is off by more than the error.
const FAILURE: f64 = 0.1;

pub struct StoppingRule {
    error: f64,
    /// The pilot's estimates, and the sum of their squares.
    pilot: Vec<f64>,
    squares: f64,
}

impl StoppingRule {
    pub fn new(error: f64, pilot: Vec<f64>) -> Self {
        Self { error, squares: pilot.iter().map(|mean| mean * mean).sum(), pilot }
    }

    /// The samples that the first round is expected to need.
    pub fn expected(&self) -> f64 {
        self.needed(&self.pilot, 1)
    }

    /// The samples after which these `means` would be good enough in `round`, counted from 1.
    pub fn needed(&self, means: &[f64], round: u32) -> f64 {
        let even = 0.5 / means.len() as f64;
        let of_vertex = |mean: f64, pilot: f64| {
            let share = even + if pilot > 0.0 { 0.5 * pilot * pilot / self.squares } else { 0.0 };
            let logarithm = (2.0 / (FAILURE * share)).ln() + f64::from(round) * 2f64.ln();
            let [below, above] = [-self.error, self.error].map(|by| divergence(mean, mean + by));
            logarithm / below.min(above)
        };
        let met = means.iter().zip(&self.pilot).filter(|&(&mean, &pilot)| mean + pilot > 0.0);
        met.map(|(&mean, &pilot)| of_vertex(mean, pilot)).fold(of_vertex(0.0, 0.0), f64::max)
    }
}

/// The Kullback-Leibler divergence between coins of bias `p` and `q`.
pub fn divergence(p: f64, q: f64) -> f64 {
    if q <= 0.0 || q >= 1.0 {
        return f64::INFINITY;
    }
    let term = |p: f64, q: f64| if p > 0.0 { p * (p / q).ln() } else { 0.0 };
    term(p, q) + term(1.0 - p, 1.0 - q)
}
