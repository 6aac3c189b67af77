//! The one way in which money is written for people.

use arrayvec::ArrayString;
use serde::{Deserialize, Serialize};

use super::setting::Invalid;
use super::words::{number, significant};

/// With no symbol, as by default, amounts are bare numbers.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Currency {
    symbol: ArrayString<16>,
    /// The symbol follows the amount.
    pub after: bool,
}

impl Currency {
    pub(super) fn new(symbol: &str, after: bool) -> Result<Self, Invalid> {
        let symbol = ArrayString::from(symbol.trim()).ok();
        let symbol = symbol.filter(|symbol| !symbol.contains(|c: char| c.is_control() || c.is_ascii_digit()));
        let refusal = || Invalid::new("display.currency", "must be a short symbol with no digits, such as \"£\"");
        Ok(Self { symbol: symbol.ok_or_else(refusal)?, after })
    }

    pub fn symbol(&self) -> &str {
        &self.symbol
    }

    /// In whole units. Small amounts, as of an agency that counts in millions, keep three figures.
    pub fn write(self, amount: f64) -> String {
        // What is left of a budget that is spent exactly may be a rounding error.
        let small = || significant((amount * 1e9).round() / 1e9, 3).to_string();
        self.mark(&if amount.abs() < 100.0 { small() } else { number(amount, 0) })
    }

    /// Puts the symbol to a figure that is already written, such as `1.25` or `4.2 million`.
    pub fn mark(self, figure: &str) -> String {
        let (symbol, digits) = (self.symbol(), figure.trim_start_matches('-'));
        let sign = &figure[..figure.len() - digits.len()];
        match symbol.chars().last() {
            None => figure.into(),
            Some(_) if self.after => format!("{figure} {symbol}"),
            Some(last) if last.is_alphabetic() || last == '.' => format!("{symbol} {figure}"),
            Some(_) => format!("{sign}{symbol}{digits}"),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn money_reads_as_people_write_it() {
        let amounts = |symbol, after| {
            let currency = Currency::new(symbol, after).unwrap();
            [1_234_567.8, -1000.0, 0.054_04, -1e-11].map(|amount| currency.write(amount))
        };
        assert_eq!(amounts("", true), ["1,234,568", "-1,000", "0.054", "0"]);
        assert_eq!(amounts("$", false), ["$1,234,568", "-$1,000", "$0.054", "$0"]);
        assert_eq!(amounts("CHF", false), ["CHF 1,234,568", "CHF -1,000", "CHF 0.054", "CHF 0"]);
        assert_eq!(amounts("€", true), ["1,234,568 €", "-1,000 €", "0.054 €", "0 €"]);
    }
}
