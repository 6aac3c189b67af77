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
