//! A set of small numbers that remembers the order in which they came.

pub struct Marks {
    has: Vec<bool>,
    pub list: Vec<u32>,
}

impl Marks {
    pub fn new(size: usize) -> Self {
        Self { has: vec![false; size], list: Vec::new() }
    }

    #[inline]
    pub fn add(&mut self, number: usize) {
        if !std::mem::replace(&mut self.has[number], true) {
            self.list.push(number as u32);
        }
    }

    pub fn take(&mut self) -> Vec<u32> {
        self.list.iter().for_each(|&number| self.has[number as usize] = false);
        std::mem::take(&mut self.list)
    }
}
