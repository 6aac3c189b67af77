//! A column's name, compared in any spelling and with or without a remark in brackets.

use super::column::Known;
use super::dates::mid_year;
use super::rules::Rules;
use super::source::Names;
use super::spelling::folded;

/// The words of a remark that leave a measure what it is. Any other, such as `trucks`, may make it something else.
const HARMLESS: &str = "v veh vehs vehicle vehicles vpd vehday per a d day daily y yr year annual average avg mean \
                        total all two way both directions traffic count volume aadt adt esal esals load loads \
                        pavement condition index score rating scale value points pts unit units unitless \
                        measured observed current astm d6433 to";

/// Every name that stands for a column, folded and sorted.
pub fn vocabulary(rules: &Rules) -> Vec<String> {
    let mapped = rules.columns.values().flat_map(Names::all).map(|name| folded(name));
    let own = rules.known.iter().flat_map(|known| known.aliases.iter().cloned().chain([folded(&known.name)]));
    let mut words: Vec<String> = mapped.chain(own).collect();
    words.sort_unstable();
    words
}

pub struct Name {
    pub whole: String,
    /// Without a remark in brackets, unless that scales the numbers.
    stem: String,
    /// Its remark, if it has one, leaves a measure what it is.
    harmless: bool,
}

impl Name {
    pub fn new(text: &str) -> Self {
        let (stem, remark) = text.split_once(['(', '[', '（']).unwrap_or((text, ""));
        let (harmless, remark) = (is_harmless(remark), folded(remark));
        let scaled = ["000", "x10", "hundred", "thousand", "million"].iter().any(|word| remark.contains(word))
            || ["k", "m", "100s"].contains(&remark.as_str());
        Self { whole: folded(text), stem: folded(if scaled { text } else { stem }), harmless }
    }

    pub fn is_in(&self, vocabulary: &[String]) -> bool {
        vocabulary.binary_search(&self.whole).is_ok() || vocabulary.binary_search(&self.stem).is_ok()
    }

    /// A remark is passed over, unless it could name another unit than the column's own, or another measure.
    pub fn is(&self, word: &str, known: &Known) -> bool {
        let remark = self.whole.strip_prefix(word).filter(|_| self.stem == word);
        let passes = known.units.is_empty() && (self.harmless || !known.column.is_observed());
        self.whole == word || remark.is_some_and(|remark| passes || known.units.contains(&remark))
    }

    /// The year that stands between `before` and `after`.
    pub fn year(&self, before: &str, after: &str, known: &Known) -> Option<i32> {
        let digits = self.whole.strip_prefix(before)?.get(..4)?;
        let year = digits.parse().ok().filter(|&year| mid_year(year).is_some())?;
        self.is(&format!("{before}{digits}{after}"), known).then_some(year)
    }
}

/// Two numbers are a scale's ends, as in `0-100`. One alone is a year or a factor.
fn is_harmless(remark: &str) -> bool {
    let words = remark.split(|c: char| !c.is_alphanumeric() && c != '.').map(folded).filter(|word| !word.is_empty());
    let others: Vec<String> = words.filter(|word| !HARMLESS.split(' ').any(|known| known == word)).collect();
    let is_end = |word: &String| word.parse::<u16>().is_ok_and(|end| end <= 100);
    others.is_empty() || (others.len() == 2 && others.iter().all(is_end))
}
