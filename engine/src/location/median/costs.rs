//! The sparse cost matrix of a p-median problem, by columns, in fixed point.
//!
//! A client is listed only in the columns of the sites near it. Its *cap* is at most its cost from
//! any other site, and it may always be served at that price. Costs are also rounded down. So no
//! placement costs more here than in truth, and a lower bound for this matrix is a true one.

/// The caps add up to less than 2 to this power, so no sum with a term per client overflows.
const TOTAL_BITS: i32 = 62;

/// The most binary places. They let the multipliers of whole costs be fractions.
const FINEST: i32 = 40;

/// What a client costs if the column's site serves it.
#[derive(Clone, Copy)]
#[repr(C, packed(4))]
pub struct Entry {
    pub client: u32,
    pub cost: i64,
}

/// Costs times 2^`exponent`, rounded down. No entry is above its client's cap.
pub struct Costs {
    /// The number of sites to open.
    pub p: usize,
    pub columns: Vec<Vec<Entry>>,
    pub caps: Vec<i64>,
    exponent: i32,
}

impl Costs {
    /// A matrix with no entries, and caps of 0.
    pub fn new(p: usize, sites: usize, clients: usize) -> Self {
        Self { p, columns: vec![Vec::new(); sites], caps: vec![0; clients], exponent: FINEST }
    }

    /// Gives up as many binary places as caps with this true `total` need.
    pub fn make_room(&mut self, total: u128) {
        let exponent = TOTAL_BITS - (u128::BITS - total.leading_zeros()) as i32;
        if exponent < self.exponent {
            let shift = (self.exponent - exponent).min(63);
            self.columns.iter_mut().flatten().for_each(|entry| entry.cost >>= shift);
            self.caps.iter_mut().for_each(|cap| *cap >>= shift);
            self.exponent = exponent;
        }
    }

    /// A true `cost` in fixed point. There must be room for it.
    #[inline]
    pub fn scaled(&self, cost: u128) -> i64 {
        (if self.exponent < 0 { cost >> -self.exponent } else { cost << self.exponent }) as i64
    }

    /// The least true cost that a `value` in fixed point allows. True costs are whole numbers.
    pub fn bound(&self, value: i128) -> u128 {
        let value = value.max(0) as u128;
        if self.exponent < 0 { value << -self.exponent } else { value.div_ceil(1 << self.exponent) }
    }

    /// What a true cost of 1 is in fixed point.
    pub fn one(&self) -> f64 {
        2f64.powi(self.exponent)
    }

    /// Lists `client` in the column of `site`, at a true `cost`.
    #[inline]
    pub fn push(&mut self, site: u32, client: u32, cost: u128) {
        let entry = Entry { client, cost: self.scaled(cost) };
        let column = &mut self.columns[site as usize];
        if column.len() == column.capacity() {
            // Doubling would leave a third of the matrix's memory unused.
            column.reserve_exact(8 + column.len() / 4);
        }
        column.push(entry);
    }

    /// The number of entries in the columns of `sites`.
    pub fn entries(&self, sites: &[u32]) -> usize {
        sites.iter().map(|&site| self.columns[site as usize].len()).sum()
    }

    /// What each client costs if `sites` are open.
    pub fn served(&self, sites: &[u32]) -> Vec<i64> {
        let mut least = self.caps.clone();
        for &Entry { client, cost } in sites.iter().flat_map(|&site| &self.columns[site as usize]) {
            least[client as usize] = cost.min(least[client as usize]);
        }
        least
    }

    /// What is left to decide once the sites `open` are. Column k is that of `free[k]`.
    pub fn restricted(&self, open: &[u32], free: &[u32]) -> Self {
        let caps = self.served(open);
        let column = |&site: &u32| {
            let all = self.columns[site as usize].iter().copied();
            all.filter(|entry| entry.cost < caps[entry.client as usize]).collect()
        };
        let columns = free.iter().map(column).collect();
        Self { p: self.p - open.len(), columns, caps, exponent: self.exponent }
    }
}
