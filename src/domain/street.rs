//! Streets' names, compared as people type them.

/// The short form of each word, then the others that stand for it.
const FORMS: [&str; 19] = [
    "st street",
    "ave avenue av",
    "rd road",
    "dr drive",
    "ln lane",
    "blvd boulevard",
    "pl place",
    "ct court",
    "ter terrace terr",
    "cir circle",
    "sq square",
    "way wy",
    "hwy highway",
    "pkwy parkway pky",
    "trl trail",
    "n north",
    "s south",
    "e east",
    "w west",
];

/// The same for the words before a route's number.
const ROUTE_FORMS: [&str; 2] = ["i interstate ih", "rt route rte"];

/// Words that say a street stops, and not where.
const NOWHERE: &str = "end deadend cul culdesac cds eop terminus begin beginning start unknown none \
                       limit limits line townline boundary border";

/// What all the spellings of a street's name have in common.
pub fn street_key(name: &str) -> String {
    let short = |word: &str| {
        let word = word.to_lowercase();
        let form = FORMS.iter().find(|forms| forms.split(' ').skip(1).any(|form| form == word));
        form.and_then(|forms| forms.split(' ').next()).map_or(word, String::from)
    };
    name.split(|c: char| !c.is_alphanumeric()).filter(|word| !word.is_empty()).map(short).collect::<Vec<_>>().join(" ")
}

/// The street in a section's name, without a remark such as that of `Elm Street, block 3`.
pub fn street_of(name: &str) -> &str {
    name.split([',', ':']).next().unwrap_or(name).trim()
}

/// The same for a cross street, or for a corner written either way round. None for a dead end or the town line, since
/// a street may have several.
pub fn corner_key(text: &str) -> Option<String> {
    let mut streets: Vec<String> = text.split(['&', '/', '@']).map(street_key).filter(|key| !key.is_empty()).collect();
    let stops =
        |key: &String| key.ends_with("de sac") || NOWHERE.split(' ').any(|word| key.rsplit(' ').next() == Some(word));
    streets.sort();
    (!streets.is_empty() && !streets.iter().any(stops)).then(|| streets.join("&"))
}

/// What someone has typed to find a street or a route.
pub struct Sought {
    /// In lower case.
    pub text: String,
    /// The spellings of each of its words.
    words: Vec<Vec<String>>,
}

impl Sought {
    pub fn new(typed: &str) -> Self {
        let text = typed.trim().to_lowercase();
        let spellings = |word: &str| {
            let forms = FORMS.iter().chain(&ROUTE_FORMS).find(|forms| forms.split(' ').any(|form| form == word));
            forms.unwrap_or(&word).split(' ').map(String::from).collect()
        };
        Self { words: words(&text).into_iter().map(spellings).collect(), text }
    }

    /// Whether a name has the text in it, or the same words however they are spelt and spaced.
    pub fn is_in(&self, name: &str) -> bool {
        let name = name.to_lowercase();
        let agree = |run: &[&str]| run.iter().zip(&self.words).all(|(word, forms)| forms.iter().any(|own| own == word));
        name.contains(&self.text) || (!self.words.is_empty() && words(&name).windows(self.words.len()).any(agree))
    }
}

/// A number is a word of its own, without leading zeros: `us050` has `us` and `50`.
fn words(text: &str) -> Vec<&str> {
    let mut words = Vec::new();
    for mut rest in text.split(|c: char| !c.is_alphanumeric()) {
        while let Some(first) = rest.chars().next() {
            let end = rest.find(|c: char| c.is_ascii_digit() != first.is_ascii_digit()).unwrap_or(rest.len());
            words.push(rest[..end].trim_start_matches('0'));
            rest = &rest[end..];
        }
    }
    words
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_road_is_found_however_it_is_typed() {
        let finds = |(typed, name): (&str, &str)| Sought::new(typed).is_in(name);
        let found = [
            ("Main Street", "N MAIN ST"),
            ("north main st.", "N Main Street, block 2"),
            ("ain", "MAIN ST"),
            ("US 50", "US50"),
            ("us-50", "US 050 EB"),
            ("us50", "US-50"),
            ("Interstate 64", "I-64"),
            ("RUE ÉMILE", "rue émile"),
        ];
        assert_eq!(found.map(finds), [true; 8]);
        let others = [("Main Street", "MAIN AVE"), ("US 50", "US500"), ("US 50", "US 5"), ("--", "MAIN ST")];
        assert_eq!(others.map(finds), [false; 4]);
    }
}
