//! How fast the use of each row falls as the price of another rises: the master's Hessian.

/// A symmetric matrix in square blocks, of which most are empty when there are many districts.
pub struct Curvature {
    side: usize,
    count: usize,
    /// Places in a block from this one on are kept only on the diagonal.
    coupled: usize,
    /// By the row and the column of blocks, in the upper triangle.
    blocks: Vec<Vec<f64>>,
}

/// An entry of a sparse vector, with its place already split by block.
#[derive(Clone, Copy)]
pub struct Entry {
    block: usize,
    place: usize,
    value: f64,
}

impl Curvature {
    pub fn new(rows: usize, side: usize, coupled: usize) -> Self {
        let count = rows / side;
        Self { side, count, coupled, blocks: vec![Vec::new(); count * count] }
    }

    pub fn entry(&self, row: usize, value: f64) -> Entry {
        let block = (row as u32 / self.side as u32) as usize;
        Entry { block, place: row - block * self.side, value }
    }

    /// Adds `factor` times the outer product of a vector with itself. Its entries must be by rising row.
    pub fn add(&mut self, vector: &[Entry], factor: f64) {
        for (i, a) in vector.iter().enumerate() {
            let partners = if a.place < self.coupled { &vector[i..] } else { &vector[i..=i] };
            for run in partners.chunk_by(|x, y| x.block == y.block) {
                let block = &mut self.blocks[a.block * self.count + run[0].block];
                block.resize(self.side * self.side, 0.0);
                let line = &mut block[a.place * self.side..][..self.side];
                let near = run.iter().take_while(|b| b.place < self.coupled || a.place >= self.coupled);
                near.for_each(|b| line[b.place] += factor * a.value * b.value);
            }
        }
    }

    /// Each row, column and value of the upper triangle that is not 0.
    pub fn upper(&self) -> impl Iterator<Item = (usize, usize, f64)> {
        let (side, count) = (self.side, self.count);
        self.blocks.iter().enumerate().flat_map(move |(b, block)| {
            let filled = block.iter().enumerate().filter(|(_, value)| **value != 0.0);
            filled.map(move |(i, &value)| (b / count * side + i / side, b % count * side + i % side, value))
        })
    }
}
