//! The variance of a set of random effects, from their shrunken estimates (MacKay's fixed point).

pub struct Evidence {
    squares: f64,
    freedom: f64,
}

impl Evidence {
    pub fn prior(variance: f64, counts_as: f64) -> Self {
        Self { squares: counts_as * variance, freedom: counts_as }
    }

    /// `unresolved` is the share of the effect's prior variance that the data left.
    pub fn add(&mut self, effect: f64, unresolved: f64, weight: f64) {
        self.squares += weight * effect * effect;
        self.freedom += weight * (1.0 - unresolved).max(0.0);
    }

    pub fn variance(&self) -> f64 {
        self.squares / self.freedom
    }
}
