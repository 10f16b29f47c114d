//! The state of a run as bytes. Each part has one `exchange` method that both saves and restores it, so that the
//! two cannot disagree. Every number is eight bytes, little-endian.

use std::io::Write;

use crate::simd::Lanes;

pub(crate) enum Archive<'a> {
    Saving {
        out: &'a mut dyn Write,
        outcome: std::io::Result<()>,
    },
    /// `rest` is `None` once it has run out.
    Restoring {
        rest: Option<&'a [u8]>,
    },
}

impl Archive<'_> {
    pub fn is_restoring(&self) -> bool {
        matches!(self, Archive::Restoring { .. })
    }

    pub fn bytes(&mut self, bytes: &mut [u8]) {
        match self {
            Archive::Saving { out, outcome: outcome @ Ok(()) } => *outcome = out.write_all(bytes),
            Archive::Saving { .. } => {}
            Archive::Restoring { rest } => {
                let halves = rest.and_then(|rest| rest.split_at_checked(bytes.len()));
                halves.inspect(|(taken, _)| bytes.copy_from_slice(taken));
                *rest = halves.map(|halves| halves.1);
            }
        }
    }

    pub fn numbers(&mut self, numbers: &mut [f64]) {
        let words: &mut [u64] = bytemuck::cast_slice_mut(numbers);
        words.iter_mut().for_each(|word| *word = word.to_le());
        self.bytes(bytemuck::cast_slice_mut(words));
        words.iter_mut().for_each(|word| *word = u64::from_le(*word));
    }

    pub fn lanes(&mut self, lanes: &mut [Lanes]) {
        self.numbers(bytemuck::cast_slice_mut(lanes));
    }

    pub fn scalars<const N: usize>(&mut self, scalars: [&mut f64; N]) {
        scalars.into_iter().for_each(|scalar| self.numbers(std::slice::from_mut(scalar)));
    }

    pub fn counts<const N: usize>(&mut self, counts: [&mut usize; N]) {
        for count in counts {
            let mut bytes = (*count as u64).to_le_bytes();
            self.bytes(&mut bytes);
            *count = u64::from_le_bytes(bytes) as usize;
        }
    }

    /// `None` is stored as NaN.
    pub fn optional(&mut self, value: &mut Option<f64>) {
        let mut number = value.unwrap_or(f64::NAN);
        self.scalars([&mut number]);
        *value = Some(number).filter(|number| !number.is_nan());
    }

    /// A list of any length, whose entries `exchange` takes.
    pub fn list<T: Default>(&mut self, list: &mut Vec<T>, mut exchange: impl FnMut(&mut Self, &mut T)) {
        let mut length = list.len();
        self.counts([&mut length]);
        if let Archive::Restoring { rest } = self {
            list.resize_with(length.min(rest.map_or(0, <[u8]>::len)), T::default);
        }
        list.iter_mut().for_each(|entry| exchange(self, entry));
    }
}
