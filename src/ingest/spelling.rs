//! Names compared as people type them.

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
