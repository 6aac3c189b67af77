//! A road's functional class.

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum RoadClass {
    Freeway,
    Arterial,
    Collector,
    Local,
    /// A cul-de-sac or an alley, which serves only its own frontage.
    Access,
}

impl RoadClass {
    /// Each with its name and the words that mark it. In `residential dead end` or `residential collector`, the
    /// earlier line holds.
    const ALL: [(Self, &str, &str); 5] = [
        (Self::Access, "access", "culdesac deadend alley"),
        (Self::Freeway, "freeway", "freeway interstate motorway expressway"),
        (Self::Arterial, "arterial", "arterial"),
        (Self::Collector, "collector", "collector"),
        (Self::Local, "local", "local residential"),
    ];

    /// The class that a text such as `Minor Arterial` or `RT - Residential Local` speaks of.
    pub fn named(text: &str) -> Option<Self> {
        let letters: String = text.chars().filter(|c| c.is_alphabetic()).flat_map(char::to_lowercase).collect();
        let marks = |name: &str, words: &str| letters == name || words.split(' ').any(|word| letters.contains(word));
        Self::ALL.iter().find(|(_, name, words)| marks(name, words)).map(|&(class, ..)| class)
    }

    /// By HPMS's `F_SYSTEM`.
    pub fn coded(code: f64) -> Option<Self> {
        use RoadClass::*;
        let classes = [Freeway, Freeway, Arterial, Arterial, Collector, Collector, Local];
        (1..).zip(classes).find(|&(own, _)| f64::from(own) == code).map(|(_, class)| class)
    }

    pub fn name(self) -> &'static str {
        Self::ALL.iter().find(|(class, ..)| *class == self).map_or("", |(_, name, _)| name)
    }
}
