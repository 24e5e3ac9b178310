//! Weights: gathered as exact decimals, then scaled to integers that no path can overflow.

use rayon::prelude::*;

use super::decimal::Number;
use super::escape::trim;
use super::limits::reserve;
use super::{ReadOptions, ReadReport};
use crate::graph::{MAX_DISTANCE, Scale};
use crate::util::memory;
use crate::util::text::{counted, quoted};
use crate::{Error, Result};

/// The names that make an attribute or a column the weight, best first.
const NAMES: [&str; 3] = ["weight", "length", "value"];

/// How good a claim to be the weight a name has; 0 is best.
pub(super) type Rank = usize;

/// The least number of weights that is worth a thread.
const GRAIN: usize = 1 << 16;

impl ReadOptions {
    /// Whether the attribute `name` may be the weight.
    pub(super) fn rank(&self, name: &str) -> Option<Rank> {
        let is = |wanted: &str| wanted.eq_ignore_ascii_case(name);
        match &self.weight {
            _ if self.unweighted => None,
            // Where two names differ only in case, the exact one wins.
            Some(wanted) => is(wanted).then_some(usize::from(wanted != name)),
            None => NAMES.into_iter().position(is),
        }
    }

    /// Reads one weight.
    #[inline]
    pub(super) fn length(&self, text: &str) -> Result<Number, String> {
        self.admit(Number::parse(trim(text)).or_else(|| python_number(text)), text)
    }

    /// Accepts what was made of `text` as a weight, or says why not.
    #[inline]
    pub(super) fn admit(&self, number: Option<Number>, text: &str) -> Result<Number, String> {
        let fault = match number {
            Some(number) if number.mantissa >= 0 || self.allow_negative => return Ok(number),
            Some(_) => format!("{} is negative, and weights are lengths", quoted(text)),
            None if text.is_empty() => "is missing".into(),
            None => format!("{} is not a plain number below 1e301", quoted(text)),
        };
        Err(format!("the weight {fault}; correct it, or use --unweighted"))
    }
}

/// A number as Python shows it inside other data: `'2.5'`, `np.float64(2.5)` or `Decimal('2.5')`.
#[cold]
fn python_number(text: &str) -> Option<Number> {
    let is_type = |name: &str| name == "Decimal" || name.to_ascii_lowercase().starts_with("np.");
    let call = text.strip_suffix(')').and_then(|call| call.split_once('('));
    let argument = call.filter(|(name, _)| is_type(name)).map_or(text, |(_, argument)| argument);
    Number::parse(argument.trim_matches('\''))
}

/// The weights of a list of edges. An edge that is given none weighs 1.
#[derive(Default)]
pub(super) struct Weights {
    mantissas: Vec<i64>,
    exponents: Vec<i16>,
    given: usize,
    rounded: bool,
    /// The attribute that the weights come from, in a format that has attributes.
    attribute: Option<(Rank, String)>,
    /// The first few names of numeric attributes that are not the weight.
    others: Vec<String>,
}

impl Weights {
    /// Gives `edge`, which follows all that have a weight, its own.
    #[inline]
    pub fn set(&mut self, edge: usize, weight: Number) -> Result<()> {
        if self.mantissas.len() != edge || self.mantissas.capacity() == edge {
            self.pad(edge, 1)?;
        }
        self.mantissas.push(weight.mantissa);
        self.exponents.push(weight.exponent);
        self.rounded |= weight.rounded;
        self.given += 1;
        Ok(())
    }

    /// Takes `edge`'s weight from the best of its `(name, value)` attributes. An attribute that is
    /// better than all before it displaces them, on the earlier edges too.
    pub fn choose<'a>(
        &mut self,
        edge: usize,
        attributes: impl Iterator<Item = (&'a str, &'a str)>,
        options: &ReadOptions,
        locate: impl FnOnce(String) -> Error,
    ) -> Result<()> {
        let mut best: Option<(Rank, &str, &str)> = None;
        for (name, value) in attributes {
            match options.rank(name) {
                Some(rank) if best.is_none_or(|best| rank < best.0) => {
                    best = Some((rank, name, value));
                }
                None if self.given == 0 && Number::parse(value).is_some() => self.mention(name),
                _ => {}
            }
        }
        match best {
            Some((rank, name, value)) if self.adopt(rank, name) => {
                self.set(edge, options.length(value).map_err(locate)?)
            }
            _ => Ok(()),
        }
    }

    fn mention(&mut self, name: &str) {
        if self.others.len() < 8 && !self.others.iter().any(|other| other == name) {
            self.others.push(name.into());
        }
    }

    /// Whether the weights come from this attribute, from now on.
    fn adopt(&mut self, rank: Rank, name: &str) -> bool {
        match self.attribute {
            Some((best, _)) if best <= rank => best == rank,
            _ => {
                *self = Self { attribute: Some((rank, name.into())), ..Self::default() };
                true
            }
        }
    }

    /// Appends the weights of a list that starts at `edge`.
    pub fn append(&mut self, edge: usize, part: &Self) -> Result<()> {
        part.others.iter().for_each(|name| self.mention(name));
        if part.given > 0 && part.attribute.as_ref().is_none_or(|it| self.adopt(it.0, &it.1)) {
            self.pad(edge, part.mantissas.len())?;
            self.mantissas.extend(&part.mantissas);
            self.exponents.extend(&part.exponents);
            self.rounded |= part.rounded;
            self.given += part.given;
        }
        Ok(())
    }

    /// Gives the first `edges` edges a weight, and makes room for `more`.
    fn pad(&mut self, edges: usize, more: usize) -> Result<()> {
        let more = edges - self.mantissas.len() + more;
        reserve(&mut self.mantissas, more)?;
        reserve(&mut self.exponents, more)?;
        self.mantissas.resize(edges, 1);
        self.exponents.resize(edges, 0);
        Ok(())
    }

    /// The weights of `ends` on `n` vertices, as integers; none if no edge was given one.
    pub fn finish(
        mut self,
        n: usize,
        ends: &[[u32; 2]],
        options: &ReadOptions,
        reading: &mut ReadReport,
    ) -> Result<Option<(Vec<i64>, Scale)>> {
        if self.given == 0 {
            reading.weight = None;
            return self.explain_absence(options, reading).map(|()| None);
        }
        if let Some((_, name)) = &self.attribute {
            reading.weight = Some(format!("attribute {}", quoted(name)));
        }
        if self.given < ends.len() {
            let edges = counted(ends.len() - self.given, "edge");
            reading.notes.push(format!("length 1 was given to {edges} without a weight"));
        }
        self.pad(ends.len(), 0)?;
        // A loop is dropped, so it has no say in the scale.
        for (edge, _) in ends.iter().enumerate().filter(|(_, [u, v])| u == v) {
            (self.mantissas[edge], self.exponents[edge]) = (0, 0);
        }
        let exact = -i32::from(self.exponents.iter().copied().min().unwrap_or(0).min(0));
        let decimals = self.finest_that_fits(exact.min(Number::RANGE), n, ends)?;
        let changed = (self.mantissas.par_iter_mut().zip(&self.exponents).with_min_len(GRAIN))
            .map(|(mantissa, &exponent)| {
                let shift = i32::from(exponent) + decimals;
                let units = shifted(mantissa.unsigned_abs(), shift);
                let changed = shift < 0 && shifted(units, -shift) != mantissa.unsigned_abs();
                *mantissa = units as i64 * mantissa.signum();
                changed
            })
            .reduce(|| false, |a, b| a | b);
        if changed || self.rounded {
            reading.notes.push(format!(
                "weights were rounded to multiples of 1e{}, so that any path's length fits in 64 bits",
                -decimals
            ));
        }
        Ok(Some((self.mantissas, Scale { decimals })))
    }

    fn explain_absence(&self, options: &ReadOptions, reading: &mut ReadReport) -> Result<()> {
        let others = self.others.iter().map(|name| quoted(name)).collect::<Vec<_>>().join(", ");
        if let Some(wanted) = &options.weight {
            let cure = if others.is_empty() { "drop --weight" } else { "choose one of " };
            let wanted = quoted(wanted);
            return Err(Error::Input(format!(
                "no edge has the attribute {wanted}; {cure}{others}"
            )));
        }
        if !others.is_empty() && !options.unweighted {
            reading.notes.push(format!("no weights were read; --weight can name one of {others}"));
        }
        Ok(())
    }

    /// The most decimals, up to `decimals`, at which no path is longer than [`MAX_DISTANCE`].
    fn finest_that_fits(&self, mut decimals: i32, n: usize, ends: &[[u32; 2]]) -> Result<i32> {
        let size = |edge: usize, decimals: i32| {
            shifted(self.mantissas[edge].unsigned_abs(), i32::from(self.exponents[edge]) + decimals)
        };
        let edges = || (0..ends.len()).into_par_iter().with_min_len(GRAIN);
        let heaviest = loop {
            let heaviest = edges().map(|edge| (size(edge, decimals), edge)).max().unwrap_or((0, 0));
            if heaviest.0 <= MAX_DISTANCE {
                break heaviest.0;
            }
            // Sizes saturate, so go by magnitudes first.
            let magnitude = |edge: usize| {
                let digits = self.mantissas[edge].unsigned_abs().checked_ilog10()?;
                Some(digits as i32 + i32::from(self.exponents[edge]))
            };
            decimals = (decimals - 1).min(18 - edges().filter_map(magnitude).max().unwrap_or(0));
        };
        let sizes = ends.iter().enumerate().map(|(edge, &ends)| (ends, size(edge, decimals)));
        let mut bound = path_bound(n, heaviest, sizes)?;
        // Coarser rounding may add up to one unit an edge.
        let mut slack = 0;
        while bound + slack > MAX_DISTANCE.into() {
            (bound, slack, decimals) = (bound / 10, n as u128, decimals - 1);
        }
        Ok(decimals)
    }
}

/// A bound on the weight of any path or forest, tight enough to tell whether it is within
/// [`MAX_DISTANCE`]. `heaviest` is the greatest of the `sizes`.
///
/// Root a tree anywhere, and each edge belongs to the vertex below it. So the bound is the sum of
/// each vertex's heaviest edge, leaving out one vertex. Direction and repeats do not change it,
/// which lets a converted graph keep its scale.
pub fn path_bound(
    n: usize,
    heaviest: u64,
    sizes: impl Iterator<Item = ([u32; 2], u64)>,
) -> Result<u128> {
    let rough = u128::from(heaviest) * n.saturating_sub(1) as u128;
    if rough <= MAX_DISTANCE.into() {
        return Ok(rough);
    }
    memory::require(8 * n as u64, "scaling the weights")?;
    let mut at_vertex = vec![0; n];
    for (ends, size) in sizes {
        ends.iter().for_each(|&v| at_vertex[v as usize] = size.max(at_vertex[v as usize]));
    }
    Ok(at_vertex.into_iter().map(u128::from).sum::<u128>() - u128::from(heaviest))
}

/// `size × 10^shift`, rounded half up. It saturates.
#[inline]
fn shifted(size: u64, shift: i32) -> u64 {
    const POWERS: [u64; 20] = {
        let (mut powers, mut k) = ([1; 20], 1);
        while k < 20 {
            powers[k] = powers[k - 1] * 10;
            k += 1;
        }
        powers
    };
    match POWERS.get(shift.unsigned_abs() as usize) {
        Some(&power) if shift >= 0 => size.saturating_mul(power),
        Some(&power) => (size + power / 2) / power,
        None if shift > 0 => size.saturating_mul(u64::MAX),
        None => 0,
    }
}
