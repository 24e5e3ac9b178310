//! Signs in a whole list of edges that the file means something other than what was read.

use std::hash::BuildHasher;

use rayon::prelude::*;

use super::limits::check_room;
use crate::Result;
use crate::graph::{Label, Labels};
use crate::util::text::{counted, quoted};

/// A warning if some labels differ only in case or in a final stop, as `St Ives` and `St ives.` do.
pub(super) fn near_duplicates(labels: &Labels) -> Result<Option<String>> {
    let Labels::Text { text: all, .. } = labels else { return Ok(None) };
    if all.is_ascii() && !all.bytes().any(|byte| byte.is_ascii_uppercase() || byte == b'.') {
        return Ok(None);
    }
    let text = |v: u32| match labels.get(v) {
        Label::Text(text) => text,
        Label::Integer(_) => "",
    };
    let fold = |v: u32, folded: &mut String| {
        let text = text(v).strip_suffix('.').unwrap_or(text(v));
        folded.clear();
        if text.is_ascii() {
            folded.push_str(text);
            folded.make_ascii_lowercase();
        } else {
            folded.extend(text.chars().flat_map(char::to_lowercase));
        }
    };

    // Sorting by the hash of the folded label brings the look-alikes together.
    check_room(16 * labels.len())?;
    let hasher = hashbrown::DefaultHashBuilder::default();
    let hash = |folded: &mut String, v: u32| {
        fold(v, folded);
        (hasher.hash_one(&*folded), v)
    };
    let vertices = (0..labels.len() as u32).into_par_iter().with_min_len(1 << 14);
    let mut hashed: Vec<(u64, u32)> = vertices.map_init(String::new, hash).collect();
    hashed.par_sort_unstable();
    let pairs = hashed.windows(2).filter(|it| it[0].0 == it[1].0).map(|it| [it[0].1, it[1].1]);
    Ok(pairs.clone().min().map(|pair| {
        let [one, other] = pair.map(|v| quoted(text(v)));
        format!(
            "labels that differ only in case or a final stop are different vertices ({}, such as \
             {one} and {other}); spell them alike if they are one",
            counted(pairs.count(), "pair")
        )
    }))
}

/// A warning if so many of the `listed` edges on `n` vertices weigh 0 that they seem to be the
/// empty cells of a matrix. A road network has a few edges of length 0.
pub(super) fn many_zeros(zeros: usize, listed: usize, n: usize) -> Option<String> {
    let lists_all_pairs = listed >= n.saturating_mul(n.saturating_sub(1)) / 2;
    let one_in = if lists_all_pairs { 20 } else { 4 };
    (zeros > 1 && zeros * one_in >= listed).then(|| {
        format!(
            "{zeros} of {listed} pairs have the weight 0, and were read as edges; if 0 means no \
             edge, use --drop-zeros"
        )
    })
}

/// Whether no vertex is both a source and a target, and several of each are linked more than a
/// tree would be: the shape of a table of costs from sites to clients.
pub(super) fn is_two_sided(n: usize, ends: &[[u32; 2]]) -> bool {
    if ends.len() < n {
        return false;
    }
    // Bit 0 marks a source and bit 1 a target. In most graphs some vertex soon has both.
    let mut sides = vec![0u8; n];
    ends.iter().all(|&[u, v]| {
        sides[u as usize] |= 1;
        sides[v as usize] |= 2;
        sides[u as usize] != 3 && sides[v as usize] != 3
    })
}
