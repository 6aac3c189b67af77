//! A set of the catalogue's treatments.

/// A bit mask, which is why a catalogue holds at most 64.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct TreatmentSet(u64);

impl TreatmentSet {
    pub const NONE: Self = Self(0);
    pub const ALL: Self = Self(u64::MAX);

    pub fn only(k: usize) -> Self {
        Self(1 << k)
    }

    pub fn is_empty(self) -> bool {
        self == Self::NONE
    }

    pub fn contains(self, k: usize) -> bool {
        self.0 >> k & 1 == 1
    }

    pub fn with(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }

    pub fn within(self, other: Self) -> Self {
        Self(self.0 & other.0)
    }

    pub fn without(self, other: Self) -> Self {
        Self(self.0 & !other.0)
    }

    pub fn keeping(self, mut keep: impl FnMut(usize) -> bool) -> Self {
        self.iter().filter(|&k| keep(k)).collect()
    }

    pub fn iter(self) -> impl Iterator<Item = usize> {
        let mut left = self.0;
        std::iter::from_fn(move || {
            let k = (left != 0).then(|| left.trailing_zeros() as usize)?;
            left &= left - 1;
            Some(k)
        })
    }
}

impl FromIterator<usize> for TreatmentSet {
    fn from_iter<I: IntoIterator<Item = usize>>(treatments: I) -> Self {
        treatments.into_iter().map(Self::only).fold(Self::NONE, Self::with)
    }
}
