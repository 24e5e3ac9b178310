//! Sums per vertex or arc, of which a unit of work touches only a few.

use std::ops::AddAssign;

use serde::{Deserialize, Serialize};

use crate::runtime::job::Sum;

const UNTOUCHED: u32 = u32::MAX;

/// A row of `width` sums per index. The part of a unit lists only the rows that it touched, so its
/// size follows the neighbourhoods. The total of all parts has every row.
#[derive(Default, Serialize, Deserialize)]
pub struct Sums<T> {
    width: usize,
    /// In a part, the indices that it touched.
    touched: Vec<usize>,
    /// In a part, their rows. In the total, all rows up to the last that any part touched.
    values: Vec<T>,
}

impl<T: Copy + Default> Sums<T> {
    /// One sum of the total.
    pub fn get(&self, index: usize, column: usize) -> T {
        debug_assert!(self.touched.is_empty(), "a part must be added to a total first");
        self.values.get(index * self.width + column).copied().unwrap_or_default()
    }
}

impl<T: Copy + Default + AddAssign> Sum for Sums<T> {
    fn add(&mut self, part: Self) {
        let (Some(last), width) = (part.touched.iter().max(), part.width) else { return };
        self.width = width;
        self.values.resize(self.values.len().max((last + 1) * width), T::default());
        for (index, row) in part.touched.iter().zip(part.values.chunks(width)) {
            self.values[index * width..]
                .iter_mut()
                .zip(row)
                .for_each(|(sum, &value)| *sum += value);
        }
    }
}

/// Builds the parts of one worker.
pub struct SumsBuilder<T> {
    /// Per index, the number of its row in `part`.
    slots: Vec<u32>,
    part: Sums<T>,
}

impl<T: Copy + Default> SumsBuilder<T> {
    /// For `len` rows of `width` sums.
    pub fn new(len: usize, width: usize) -> Self {
        Self { slots: vec![UNTOUCHED; len], part: Sums { width, ..Sums::default() } }
    }

    /// The sums of `index`, to add to.
    #[inline(always)]
    pub fn row(&mut self, index: usize) -> &mut [T] {
        let Sums { width, touched, values } = &mut self.part;
        if self.slots[index] == UNTOUCHED {
            self.slots[index] = touched.len() as u32;
            touched.push(index);
            values.resize(values.len() + *width, T::default());
        }
        &mut values[self.slots[index] as usize * *width..][..*width]
    }

    /// All that has been added since the last call.
    pub fn take(&mut self) -> Sums<T> {
        self.part.touched.iter().for_each(|&index| self.slots[index] = UNTOUCHED);
        let empty = Sums { width: self.part.width, ..Sums::default() };
        std::mem::replace(&mut self.part, empty)
    }
}
