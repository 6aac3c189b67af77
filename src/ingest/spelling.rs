//! Names and words as people type them, and the marks that stand in a cell for a value that is not there.

use unicode_normalization::UnicodeNormalization;

/// The letters and digits of a name, in lower case: `Length (ft)` and `length_ft` are one name.
pub fn folded(text: &str) -> String {
    if text.is_ascii() {
        return text.chars().filter(char::is_ascii_alphanumeric).map(|c| c.to_ascii_lowercase()).collect();
    }
    text.nfkd().filter(|c| c.is_alphanumeric()).flat_map(char::to_lowercase).collect()
}

/// A treatment cell that says there is none.
pub fn names_no_work(text: &str) -> bool {
    ["none", "donothing", "nowork", "notreatment", "no", "false", "0", "00"].contains(&folded(text).as_str())
}

/// Stands for a formula whose result the workbook does not hold.
pub const UNCALCULATED: &str = "#UNCALCULATED!";

/// Stands for a value of a type that is not understood. It is reported only if its column is used.
pub const UNREADABLE: &str = "#UNREADABLE!";

/// Why a cell has no value, if it holds one of those or a spreadsheet's error, which survives an export as text.
pub fn sheet_error(text: &str) -> Option<&'static str> {
    const ERRORS: &str = "#REF! #DIV/0! #VALUE! #NAME? #NUM! #NULL! #SPILL! #CALC! #DATA! #GETTING_DATA #BEZUG! \
                          #WERT! #ZAHL! #VALEUR! #NOM? #NOMBRE! #¡REF! #¡VALOR!";
    match text.as_bytes().first()? {
        b'#' if text == UNCALCULATED => {
            Some("is a formula that was never calculated; open the file in Excel and save it")
        }
        b'#' if text == UNREADABLE => {
            Some("is of a type that cannot be read, such as memo or binary; export its column as text or numbers")
        }
        b'#' if ERRORS.split(' ').any(|error| error == text) => Some("is an error of the spreadsheet"),
        b'E' if text.starts_with("Err:5") => Some("is an error of the spreadsheet"),
        _ => None,
    }
}

/// One spelling for each usual direction. None for both ways at once.
pub fn direction(text: &str) -> Option<String> {
    const USUAL: [(&str, &str); 7] = [
        ("", "both b bothways bothdirections 2way twoway total all combined bidirectional undivided none ns ew"),
        ("NB", "n nb north northbound"),
        ("SB", "s sb south southbound"),
        ("EB", "e eb east eastbound"),
        ("WB", "w wb west westbound"),
        ("+", "i inc increasing p pos positive"),
        ("-", "d dec decreasing neg negative"),
    ];
    let word = folded(text);
    let usual = USUAL.iter().find(|(_, words)| words.split(' ').any(|known| known == word)).map(|&(name, _)| name);
    Some(usual.map_or_else(|| text.to_uppercase(), String::from)).filter(|name| !name.is_empty())
}
