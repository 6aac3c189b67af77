//! What a road is surfaced with.

use serde::{Deserialize, Serialize};

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Surface {
    Asphalt,
    Brick,
    Crcp,
    Jointed,
    Gravel,
}

impl Surface {
    pub const CONCRETE: [Self; 2] = [Self::Jointed, Self::Crcp];

    /// HPMS's codes. 6 to 8 are asphalt on older pavement, and 11, which is any other surface, is left out.
    pub const HPMS: [(u8, Self); 10] = [
        (1, Self::Gravel),
        (2, Self::Asphalt),
        (3, Self::Jointed),
        (4, Self::Jointed),
        (5, Self::Crcp),
        (6, Self::Asphalt),
        (7, Self::Asphalt),
        (8, Self::Asphalt),
        (9, Self::Jointed),
        (10, Self::Jointed),
    ];

    /// Each with its spellings, its own name first. In `asphalt concrete` or `concrete pavers`, the earlier line holds.
    const SPELLINGS: [(Self, &[&str]); 5] = [
        (
            Self::Asphalt,
            &["asphalt", "ac", "hma", "aac", "apc", "bit", "bituminous", "asphaltconcrete", "flexible", "composite"],
        ),
        (Self::Brick, &["brick", "cobble", "cobblestone", "pavers"]),
        (Self::Crcp, &["crcp", "crc"]),
        (Self::Jointed, &["jointed", "pcc", "jcp", "jpcp", "jrcp", "concrete", "rigid"]),
        (Self::Gravel, &["gravel", "unpaved", "dirt", "aggregate"]),
    ];

    pub fn name(self) -> &'static str {
        Self::SPELLINGS[self as usize].1[0]
    }

    /// By its HPMS code.
    pub fn coded(code: f64) -> Option<Self> {
        Self::HPMS.iter().find(|&&(known, _)| f64::from(known) == code).map(|&(_, surface)| surface)
    }

    /// By one word.
    pub fn spelt(word: &str) -> Option<Self> {
        let is_it = |spellings: &[&str]| spellings.iter().any(|known| known.eq_ignore_ascii_case(word));
        Self::SPELLINGS.iter().find(|(_, spellings)| is_it(spellings)).map(|&(surface, _)| surface)
    }

    /// The top layer that a text such as `PCC arterial` or `chip seal on gravel` names. A number there is the agency's
    /// own code, and says nothing.
    pub fn named_in(text: &str) -> Option<Self> {
        let is_layering = |word: &&str| ["over", "on"].iter().any(|own| own.eq_ignore_ascii_case(word));
        let top = || text.split(|c: char| !c.is_alphabetic()).take_while(|word| !is_layering(word));
        let has = |words: &[&str]| top().any(|word| words.iter().any(|own| own.eq_ignore_ascii_case(word)));
        let found = top().filter_map(Self::spelt).min_by_key(|&surface| surface as usize);
        match found {
            Some(Self::Jointed) if has(&["continuous", "continuously"]) => Some(Self::Crcp),
            None | Some(Self::Gravel) if has(&["chip", "chipseal", "seal", "sealed", "paved", "bst", "blacktop"]) => {
                Some(Self::Asphalt)
            }
            found => found,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::Surface::*;
    use super::*;

    #[test]
    fn a_name_gives_its_top_layer_and_a_code_gives_nothing() {
        let cases = [
            ("Asphalt Concrete", Some(Asphalt)),
            ("concrete with asphalt overlay", Some(Asphalt)),
            ("AC over PCC", Some(Asphalt)),
            ("chip seal on gravel", Some(Asphalt)),
            ("concrete over asphalt", Some(Jointed)),
            ("PCC-arterial", Some(Jointed)),
            ("continuously reinforced concrete", Some(Crcp)),
            ("concrete pavers", Some(Brick)),
            ("Unpaved local", Some(Gravel)),
            ("overlay on concrete", None),
            ("3", None),
            ("arterial", None),
        ];
        cases.into_iter().for_each(|(text, surface)| assert_eq!(Surface::named_in(text), surface, "{text}"));
        assert!(Surface::SPELLINGS.iter().all(|&(surface, _)| Surface::spelt(surface.name()) == Some(surface)));
    }
}
