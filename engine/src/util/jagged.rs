//! A jagged array, which holds many short lists in CSR form, and subset tests between its lists.

/// Lists of numbers, end to end.
#[derive(Clone, Debug)]
pub struct Jagged {
    starts: Vec<usize>,
    items: Vec<u32>,
}

impl<L: IntoIterator<Item = u32>> FromIterator<L> for Jagged {
    fn from_iter<I: IntoIterator<Item = L>>(lists: I) -> Self {
        let mut all = Self { starts: vec![0], items: Vec::new() };
        lists.into_iter().for_each(|list| all.push(list));
        all
    }
}

impl std::ops::Index<usize> for Jagged {
    type Output = [u32];

    #[inline(always)]
    fn index(&self, list: usize) -> &[u32] {
        &self.items[self.starts[list]..self.starts[list + 1]]
    }
}

impl Jagged {
    /// `count` lists, from pairs of a list and an item for it. Items keep their order.
    pub fn grouped(count: usize, pairs: impl Iterator<Item = (u32, u32)> + Clone) -> Self {
        let mut starts = vec![0; count + 2];
        pairs.clone().for_each(|(list, _)| starts[list as usize + 2] += 1);
        (2..starts.len()).for_each(|list| starts[list] += starts[list - 1]);
        let mut items = vec![0; starts[count + 1]];
        pairs.for_each(|(list, item)| {
            let next = &mut starts[list as usize + 1];
            items[*next] = item;
            *next += 1;
        });
        starts.pop();
        Self { starts, items }
    }

    pub fn push(&mut self, list: impl IntoIterator<Item = u32>) {
        self.items.extend(list);
        self.starts.push(self.items.len());
    }

    pub fn len(&self) -> usize {
        self.starts.len() - 1
    }

    /// The number of items in all lists.
    pub fn items(&self) -> usize {
        self.items.len()
    }

    #[inline(always)]
    pub fn iter(&self) -> impl Iterator<Item = &[u32]> + Clone {
        self.starts.windows(2).map(|ends| &self.items[ends[0]..ends[1]])
    }

    /// For each of `count` items, the lists that hold it, ascending.
    pub fn transposed(&self, count: usize) -> Self {
        let pairs = self.iter().zip(0..).flat_map(|(list, i)| list.iter().map(move |&x| (x, i)));
        Self::grouped(count, pairs)
    }
}

/// Whether `large` holds all of `small`. Both ascend.
pub fn is_subset(small: &[u32], large: &[u32]) -> bool {
    let mut rest = large.iter();
    small.len() <= large.len() && small.iter().all(|x| rest.find(|&y| y >= x) == Some(x))
}

/// Finds the ascending lists that contain a given one.
pub struct Inclusions<'a> {
    lists: &'a Jagged,
    holders: &'a Jagged,
    /// Each list as a set of bits, modulo their number. That rules out nearly all pairs.
    sketches: Vec<[u64; 4]>,
}

impl<'a> Inclusions<'a> {
    /// `holders` is the transpose of `lists`.
    pub fn new(lists: &'a Jagged, holders: &'a Jagged) -> Self {
        let sketch = |list: &[u32]| {
            let mut bits = [0; 4];
            list.iter().for_each(|&item| bits[item as usize % 4] |= 1 << (item / 4 % 64));
            bits
        };
        Self { lists, holders, sketches: lists.iter().map(sketch).collect() }
    }

    /// The other lists that contain list `i`; none if it is empty.
    pub fn supersets(&self, i: usize) -> impl Iterator<Item = usize> {
        let (list, sketch) = (&self.lists[i], self.sketches[i]);
        let rarity =
            |&item: &u32| (self.holders[item as usize].len() as u64) << 32 | u64::from(item);
        let rarest = list.iter().map(rarity).min().map(|key| &self.holders[key as u32 as usize]);
        rarest.unwrap_or_default().iter().map(|&other| other as usize).filter(move |&other| {
            let words = sketch.iter().zip(&self.sketches[other]);
            words.fold(0, |missing, (own, others)| missing | own & !others) == 0
                && other != i
                && is_subset(list, &self.lists[other])
        })
    }
}
