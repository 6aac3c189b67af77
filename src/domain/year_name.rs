//! The agency's own name for a budget year.

use arrayvec::ArrayString;
use serde::{Deserialize, Serialize};

/// A pattern such as `FY{end}`. It is held inline, so that a calendar can be copied.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(try_from = "String", into = "String")]
pub struct YearName(ArrayString<40>);

impl YearName {
    /// Of the year whose first and last days are in these calendar years.
    pub fn of(self, start: i32, end: i32) -> String {
        let short = |year: i32| format!("{:02}", year.rem_euclid(100));
        let name = self.0.replace("{start}", &start.to_string()).replace("{end}", &end.to_string());
        name.replace("{start2}", &short(start)).replace("{end2}", &short(end))
    }
}

impl TryFrom<String> for YearName {
    type Error = &'static str;

    fn try_from(text: String) -> Result<Self, Self::Error> {
        let is_sound = |pattern: &Self| {
            let name = pattern.of(2026, 2027);
            name != text && !name.contains(|c: char| c.is_control() || matches!(c, '{' | '}'))
        };
        ArrayString::from(&text).ok().map(Self).filter(is_sound).ok_or(
            "must be a short pattern with {start} or {end} for the year, or {start2} or {end2} for its last two \
             digits: \"FY{end}\" gives FY2027, and \"{start}/{end2}\" gives 2026/27",
        )
    }
}

impl From<YearName> for String {
    fn from(name: YearName) -> Self {
        name.0.to_string()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_pattern_must_tell_one_year_from_the_next() {
        let name = |pattern: &str| YearName::try_from(pattern.to_owned()).ok().map(|name| name.of(2099, 2100));
        let names = ["FY{end}", "FY{end2}", "{start}/{end2}", "{start2}-{end2}"].map(|pattern| name(pattern).unwrap());
        assert_eq!(names, ["FY2100", "FY00", "2099/00", "99-00"]);
        for pattern in ["", "FY2027", "{year}", "{end}{", "{end}\n", &"{end}".repeat(9)] {
            assert_eq!(name(pattern), None, "{pattern}");
        }
    }
}
