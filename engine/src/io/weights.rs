//! Weights: gathered as exact decimals, then given their meaning.
//!
//! Every format ends here, so `inf`, `--drop-zeros` and `--weights-are` mean the same in all.

use rayon::prelude::*;

use super::decimal::Number;
use super::escape::trim;
use super::limits::reserve;
use super::roles::Role;
use super::scaling::{Decimals, GRAIN};
use super::warnings::many_zeros;
use super::{ReadOptions, ReadReport, WeightsAre};
use crate::graph::Scale;
use crate::util::text::{counted, quoted};
use crate::{Error, Result};

/// The names that make an attribute or a column the weight, best first.
const NAMES: [&str; 3] = ["weight", "length", "value"];

/// How good a claim to be the weight a name has; 0 is best.
pub(super) type Rank = usize;

impl ReadOptions {
    /// Whether the attribute `name` may be the weight.
    pub(super) fn rank(&self, name: &str) -> Option<Rank> {
        let is = |wanted: &str| wanted.eq_ignore_ascii_case(name);
        match &self.weight {
            // Where two names differ only in case, the exact one wins.
            Some(wanted) => is(wanted).then_some(usize::from(wanted != name)),
            None => NAMES.into_iter().position(is),
        }
    }

    /// Reads one weight. Under `--unweighted`, only one that means "no edge" is kept.
    #[inline]
    pub(super) fn length(&self, text: &str) -> Result<Option<Number>, String> {
        self.admit(Number::parse(trim(text)), text)
    }

    /// As [`Self::length`], given the plain `number` that `text` spells, if it spells one.
    #[inline]
    pub(super) fn admit(
        &self,
        number: Option<Number>,
        text: &str,
    ) -> Result<Option<Number>, String> {
        let number = number.or_else(|| unusual_number(trim(text)));
        if self.unweighted {
            let is_no_edge =
                |it: &Number| *it == Number::INFINITE || (self.drop_zeros && it.mantissa == 0);
            return Ok(number.filter(is_no_edge));
        }
        match number {
            Some(number) if number.mantissa >= 0 || self.allow_negative => Ok(Some(number)),
            _ => Err(self.refusal(number, text)),
        }
    }

    #[cold]
    fn refusal(&self, number: Option<Number>, text: &str) -> String {
        let fault = match number {
            Some(_) if self.converts_weights() => {
                return format!(
                    "the weight {} is negative, so it gives no length; correct it",
                    quoted(text)
                );
            }
            Some(_) => format!("{} is negative, and weights are lengths", quoted(text)),
            None if text.is_empty() => "is missing".into(),
            None => format!("{} is not a plain number below 1e301", quoted(text)),
        };
        format!(
            "the weight {fault}; correct it (inf is no edge), or use --unweighted to make every \
             listed pair one hop"
        )
    }
}

/// Infinity, a hexadecimal float, or a number as Python shows it inside other data: `'2.5'`,
/// `np.float64(2.5)` or `Decimal('2.5')`.
#[cold]
fn unusual_number(text: &str) -> Option<Number> {
    let is_type = |name: &str| name == "Decimal" || name.to_ascii_lowercase().starts_with("np.");
    let call = text.strip_suffix(')').and_then(|call| call.split_once('('));
    let argument = call.filter(|(name, _)| is_type(name)).map_or(text, |(_, argument)| argument);
    let argument = argument.trim_matches('\'');
    Number::parse(argument).or_else(|| Number::parse_unusual(argument))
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
    /// The name of the column that they come from, in a table that has a header.
    pub column: Option<String>,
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

    /// The mantissa and the exponent of `edge`'s weight.
    pub fn get(&self, edge: usize) -> (i64, i16) {
        self.mantissas.get(edge).map_or((1, 0), |&mantissa| (mantissa, self.exponents[edge]))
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
                None if self.given == 0
                    && Number::parse(value).or_else(|| Number::parse_unusual(value)).is_some() =>
                {
                    self.mention(name)
                }
                _ => {}
            }
        }
        match best {
            Some((rank, name, value)) if self.adopt(rank, name) => {
                let weight = options.length(value).map_err(locate)?;
                weight.map_or(Ok(()), |weight| self.set(edge, weight))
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

    /// Turns the weights of `ends` on `n` vertices into integer lengths, and removes from `ends`
    /// and `arcs` the pairs that are no edges. Returns none if no edge was given a weight.
    pub fn finish(
        mut self,
        n: usize,
        ends: &mut Vec<[u32; 2]>,
        arcs: Option<&mut Vec<bool>>,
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
        if self.given < ends.len() && !options.unweighted {
            let edges = counted(ends.len() - self.given, "edge");
            let what = if options.converts_weights() { "weight" } else { "length" };
            reading.notes.push(format!("{what} 1 was given to {edges} without a weight"));
        }
        self.pad(ends.len(), 0)?;
        self.drop_non_edges(ends, arcs, options, reading);
        if options.unweighted {
            reading.weight = None;
            return Ok(None);
        }
        match options.weights_are {
            None => reading.warnings.extend(self.doubts(n, ends).into_iter().flatten()),
            Some(meaning) => self.convert(meaning, ends, reading)?,
        }
        let Self { mantissas, exponents, rounded, .. } = self;
        Decimals { mantissas, exponents, rounded }.into_integers(n, ends, reading).map(Some)
    }

    /// Removes the pairs that are infinitely far apart, and those of weight 0 if that means no edge.
    fn drop_non_edges(
        &mut self,
        ends: &mut Vec<[u32; 2]>,
        arcs: Option<&mut Vec<bool>>,
        options: &ReadOptions,
        reading: &mut ReadReport,
    ) {
        let infinite = self.exponents.iter().filter(|&&it| it == Number::INFINITE.exponent).count();
        let drops_zeros = options.drop_zeros || options.converts_weights();
        let zeros =
            if drops_zeros { self.mantissas.iter().filter(|&&it| it == 0).count() } else { 0 };
        for (count, weight) in [(infinite, "an infinite length"), (zeros, "a weight of 0")] {
            if count > 0 {
                let pairs = counted(count, "pair");
                reading.notes.push(format!("{weight} means no edge, which leaves out {pairs}"));
            }
        }
        if infinite + zeros == 0 {
            return;
        }
        let is_edge = |(&mantissa, &exponent)| {
            exponent != Number::INFINITE.exponent && !(drops_zeros && mantissa == 0)
        };
        let kept: Vec<bool> = self.mantissas.iter().zip(&self.exponents).map(is_edge).collect();
        self.retain(&kept);
        retain(ends, &kept);
        arcs.into_iter().for_each(|arcs| retain(arcs, &kept));
    }

    /// Keeps the weights of the `kept` edges.
    pub fn retain(&mut self, kept: &[bool]) {
        retain(&mut self.mantissas, kept);
        retain(&mut self.exponents, kept);
    }

    /// The warnings about weights that were taken for lengths without being asked.
    fn doubts(&self, n: usize, ends: &[[u32; 2]]) -> [Option<String>; 2] {
        let name = self.column.as_ref().or(self.attribute.as_ref().map(|(_, name)| name));
        let strength = name.filter(|name| Role::of_name(name) == Role::Strength).map(|name| {
            format!(
                "{} was read as a length, but its name suggests that more means closer; use \
                 --weights-are strengths, --weights-are probabilities or --unweighted, or \
                 --weights-are lengths if it is one",
                quoted(name)
            )
        });
        let zeros = self.mantissas.iter().zip(ends).filter(|&(&it, [u, v])| it == 0 && u != v);
        [strength, many_zeros(zeros.count(), ends.len(), n)]
    }

    /// Replaces each weight with the length that it stands for.
    fn convert(
        &mut self,
        meaning: WeightsAre,
        ends: &[[u32; 2]],
        reading: &mut ReadReport,
    ) -> Result<()> {
        let (length_of, formula, range): (fn(f64) -> f64, _, _) = match meaning {
            WeightsAre::Lengths => return Ok(()),
            WeightsAre::Strengths => (f64::recip, "strengths: the length is 1/w", "above 1e-300"),
            WeightsAre::Probabilities => {
                (|w| -w.ln(), "probabilities: the length is -ln w", "from 0 to 1")
            }
        };
        let weights = self.mantissas.par_iter_mut().zip(&mut self.exponents).zip(ends);
        let convert = |((mantissa, exponent), [u, v]): ((&mut i64, &mut i16), &[u32; 2])| {
            let weight =
                Number { mantissa: *mantissa, exponent: *exponent, rounded: false }.to_float();
            match Number::of_float(length_of(weight)) {
                Some(length) if length.mantissa >= 0 && length != Number::INFINITE => {
                    (*mantissa, *exponent) = (length.mantissa, length.exponent);
                    None
                }
                _ => (u != v).then_some(weight),
            }
        };
        if let Some(weight) = weights.with_min_len(GRAIN).filter_map(convert).find_first(|_| true) {
            return Err(Error::Input(format!(
                "the weight {weight:?} is not {range}; scale the weights, or change --weights-are"
            )));
        }
        reading.weights_are = meaning;
        reading.notes.push(format!("the weights are {formula}"));
        Ok(())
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
        if options.converts_weights() {
            let cause = "--weights-are has no weights to convert";
            return Err(Error::Input(format!("{cause}; drop it, or name them with --weight")));
        }
        if !others.is_empty() && !options.unweighted {
            reading.notes.push(format!("no weights were read; --weight can name one of {others}"));
        }
        Ok(())
    }
}

/// Keeps the items at the positions that are `kept`.
pub(super) fn retain<T>(items: &mut Vec<T>, kept: &[bool]) {
    let mut kept = kept.iter();
    items.retain(|_| kept.next() == Some(&true));
}
