//! The tuning of the search for a section with several measures.

pub struct BeamSettings {
    /// The states kept in each period: this multiple of the root of an effort's plunges, up to the most.
    pub width: f64,
    pub most_width: usize,
    /// How many of them may have the same past.
    pub most_alike: usize,
    /// The most cells in a measure's part of the guide. Only its limit matters, so few serve.
    pub measure_cells: usize,
    /// The share of its cheapest remedy's price that a measure answers for. The index calls for much of that work.
    pub price_share: f64,
    /// The share of the charge for a federal rating that the guide puts on each metric.
    pub rating_share: f64,
    /// A network of this size gets all of an effort's plunges for a proof, and a larger one fewer, down to a share.
    pub proved_sections: usize,
    pub least_proof: f64,
}

pub const BEAM: BeamSettings = BeamSettings {
    width: 3.0,
    most_width: 32,
    most_alike: 2,
    measure_cells: 16,
    price_share: 0.5,
    rating_share: 0.5,
    proved_sections: 30,
    least_proof: 0.02,
};

impl BeamSettings {
    pub fn width(&self, plunges: usize) -> usize {
        ((self.width * (plunges as f64).sqrt()) as usize).clamp(1, self.most_width)
    }

    pub fn plunges_for_proof(&self, plunges: usize, sections: usize) -> usize {
        let share = (self.proved_sections as f64 / sections as f64).clamp(self.least_proof, 1.0);
        (plunges as f64 * share).ceil() as usize
    }
}
