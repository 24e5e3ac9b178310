//! The symmetry groups that a search imposes: cyclic groups and their semidirect products.
//!
//! The vertices are g *copies* of n/g *bases*, and the cyclic group maps each copy to the next.
//! That group is commutative, which forces short cycles. A *twist* avoids them. It is a second
//! generator, of order k, which moves each base a k-th of the way round the bases and multiplies
//! its copy by r, where r^k = 1 modulo g. The two generate a semidirect product of order gk, the
//! kind of group behind many of the largest known graphs of a given degree and diameter. The graph
//! still has the cyclic symmetry of order g.

use serde::{Deserialize, Serialize};

use crate::graph::symmetry::divisors;

/// A group that acts freely: only its identity fixes a vertex.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub(super) struct Group {
    /// g, the order of the cyclic symmetry.
    pub copies: usize,
    /// k, the order of the twist; 1 for none.
    pub twists: usize,
    /// r, by which the twist multiplies a copy.
    pub factor: usize,
}

impl Group {
    pub fn cyclic(copies: usize) -> Self {
        Self { copies, twists: 1, factor: 1 }
    }

    /// The number of vertices in an orbit.
    pub fn size(self) -> usize {
        self.copies * self.twists
    }

    /// The semidirect products on `order` vertices in which r has order exactly k, and that have at
    /// most `orbits` orbits.
    pub fn twisted(order: usize, orbits: usize) -> Vec<Self> {
        let mut groups = Vec::new();
        for copies in divisors(order) {
            let (bases, mut seen) = (order / copies, vec![false; copies]);
            for factor in (2..copies).filter(|&r| power(r, bases, copies) == 1) {
                if seen[factor] {
                    continue;
                }
                let next = |&r: &usize| (r != 1).then(|| r * factor % copies);
                let powers: Vec<_> = std::iter::successors(Some(factor), next).collect();
                let twists = powers.len();
                // Any other generator of these powers gives the same group.
                (1..).zip(powers).for_each(|(i, r)| seen[r] |= gcd(i, twists) == 1);
                groups.extend((bases / twists <= orbits).then_some(Self {
                    copies,
                    twists,
                    factor,
                }));
            }
        }
        groups
    }

    /// The order of the commutator subgroup: the larger, the fewer short cycles are forced.
    pub fn commutators(self) -> usize {
        self.copies / gcd(self.copies, self.factor - 1)
    }
}

pub(super) fn gcd(a: usize, b: usize) -> usize {
    if b == 0 { a } else { gcd(b, a % b) }
}

fn power(base: usize, exponent: usize, modulus: usize) -> usize {
    if exponent == 0 {
        return 1;
    }
    let even = power(base * base % modulus, exponent / 2, modulus);
    if exponent % 2 == 1 { even * base % modulus } else { even }
}
