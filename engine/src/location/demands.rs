//! The clients' demands as whole numbers, so that costs and bounds are exact.

use super::problem::Problem;
use crate::graph::{Decimal, Scale};
use crate::runtime::job::Runner;
use crate::{Error, Result};

/// The total demand has at most this many digits, so that times a distance it fits in 127 bits.
const DIGITS: i32 = 18;

/// A demand per vertex, in units of `factor` × 10^-`decimals`.
#[derive(serde::Serialize)]
pub struct Demands {
    units: Vec<u64>,
    /// Their common divisor is taken out, as bounds round up to whole units.
    factor: u64,
    decimals: i32,
}

impl Demands {
    /// 1 for each client.
    pub fn ones(problem: &Problem<'_>) -> Self {
        let units = problem.is_client.iter().map(|&is_client| is_client.into()).collect();
        Self { units, factor: 1, decimals: 0 }
    }

    /// The `values` of the `listed` clients, or of all vertices. Each is taken as the shortest
    /// decimal that prints as it.
    pub fn new(
        problem: &Problem<'_>,
        listed: Option<&[u32]>,
        values: Option<&[f64]>,
        runner: &dyn Runner,
    ) -> Result<Self> {
        if values.is_none() {
            return Ok(Self::ones(problem));
        }
        let values = problem.graph.demands(&problem.graph.listed(listed)?, values, "demand")?;
        let total: f64 = values.iter().sum();
        if total == 0.0 {
            let cure = "give a client a demand above 0, or leave out --demand";
            return Err(Error::Input(format!("every demand is 0; {cure}")));
        }
        let scale = Scale { decimals: DIGITS - 1 - total.log10().floor() as i32 };
        let mut units: Vec<u64> =
            values.iter().map(|&value| scale.radius(value)).collect::<Result<_>>()?;
        let is_rounded = |(&units, &value): (&u64, &f64)| scale.of(units).to_f64() != value;
        if units.iter().zip(&values).any(is_rounded) && runner.collectives().rank() == 0 {
            runner.warn(&format!(
                "demands were rounded to multiples of 1e{}, so that their sum fits in 64 bits",
                -scale.decimals
            ));
        }
        // A client with any demand must still be reached.
        units
            .iter_mut()
            .zip(&values)
            .for_each(|(it, &value)| *it = (*it).max((value > 0.0).into()));
        let (mut factor, mut decimals) = (units.iter().copied().fold(0, gcd), scale.decimals);
        units.iter_mut().for_each(|units| *units /= factor);
        while factor % 10 == 0 && decimals > 0 {
            (factor, decimals) = (factor / 10, decimals - 1);
        }
        Ok(Self { units, factor, decimals })
    }

    /// The demand of `vertex`, in units.
    pub fn of(&self, vertex: u32) -> u64 {
        self.units[vertex as usize]
    }

    /// The sum of all, in units.
    pub fn total(&self) -> u128 {
        self.units.iter().sum::<u64>().into()
    }

    /// What a `sum` of units stands for, each of them multiplied by a number at `scale`.
    pub fn decimal(&self, sum: u128, scale: Scale) -> Decimal {
        let scale = Scale { decimals: self.decimals + scale.decimals };
        scale.of((sum * u128::from(self.factor)) as i128)
    }
}

fn gcd(a: u64, b: u64) -> u64 {
    if b == 0 { a } else { gcd(b, a % b) }
}
