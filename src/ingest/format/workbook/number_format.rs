//! What a number format changes about a number's meaning: a percentage, or the zeros and dashes of an id.

use crate::ingest::table::OwnedCell;

#[derive(Clone, Copy, PartialEq)]
enum Token {
    /// `0`, which pads, or `#`.
    Digit {
        pads: bool,
    },
    Point,
    Percent,
    Literal(char),
    /// A thousands mark, an exponent, a fraction or the like. No id is written with one.
    Other,
}

/// Of the format's first section, which is for positive numbers.
fn tokens(code: &str) -> Vec<Token> {
    let (mut chars, mut tokens) = (code.chars(), Vec::new());
    while let Some(c) = chars.next() {
        match c {
            ';' => break,
            '"' => tokens.extend(chars.by_ref().take_while(|&c| c != '"').map(Token::Literal)),
            '\\' => tokens.extend(chars.next().map(Token::Literal)),
            '[' => chars.by_ref().take_while(|&c| c != ']').for_each(drop),
            '_' | '*' => drop(chars.next()),
            '0' | '#' => tokens.push(Token::Digit { pads: c == '0' }),
            '.' => tokens.push(Token::Point),
            '%' => tokens.push(Token::Percent),
            '-' | '/' | ' ' | '+' | ':' | '(' | ')' => tokens.push(Token::Literal(c)),
            _ => tokens.push(Token::Other),
        }
    }
    tokens
}

pub fn percentage(fraction: f64) -> OwnedCell {
    // 0.57 is not quite 57 hundredths.
    OwnedCell { typed: true, ..OwnedCell::text(format!("{}%", (fraction * 1e12).round() / 1e10)) }
}

pub fn cell(number: f64, code: Option<&str>) -> OwnedCell {
    let tokens = code.filter(|&code| code != "General" && code.len() < 256).map(tokens).unwrap_or_default();
    if tokens.contains(&Token::Percent) {
        return percentage(number);
    }
    OwnedCell { shown: shown(number, &tokens).unwrap_or_default(), ..OwnedCell::number(number) }
}

/// None if the format would round the number, since two ids could then show alike.
fn shown(number: f64, tokens: &[Token]) -> Option<String> {
    let is_digit = |token: &&Token| matches!(token, Token::Digit { .. });
    let (whole, fraction) = tokens.split_at(tokens.iter().position(|&t| t == Token::Point).unwrap_or(tokens.len()));
    let first_digit = whole.iter().position(|token| is_digit(&token))?;
    let digits = format!("{number:.*}", fraction.iter().filter(is_digit).count());
    if tokens.contains(&Token::Other) || number < 0.0 || digits.parse() != Ok(number) {
        return None;
    }
    let (before, after) = digits.split_once('.').unwrap_or((&digits, ""));
    let (mut left, mut text) = (before.chars().rev(), Vec::new());
    for (place, token) in whole.iter().enumerate().rev() {
        match *token {
            Token::Digit { pads } => text.extend(left.next().or(pads.then_some('0'))),
            Token::Literal(c) => text.push(c),
            _ => {}
        }
        // Digits beyond the format's own come before its first.
        text.extend(left.by_ref().take(if place == first_digit { usize::MAX } else { 0 }));
    }
    text.reverse();
    let (mut right, needed) = (after.chars().enumerate(), after.trim_end_matches('0').len());
    for token in fraction {
        match *token {
            Token::Digit { pads } => text.extend(right.next().filter(|&(i, _)| pads || i < needed).map(|(_, c)| c)),
            Token::Point if needed > 0 || fraction.contains(&Token::Digit { pads: true }) => text.push('.'),
            Token::Literal(c) => text.push(c),
            _ => {}
        }
    }
    Some(text.into_iter().collect())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn ids_keep_their_format_and_percentages_their_size() {
        let cases = [
            (101.0, "0000", "0101"),
            (12345.0, "000", "12345"),
            (201.0, "00\\-000", "00-201"),
            (123_456.0, "00-000", "123-456"),
            (7.0, "\"CR \"00", "CR 07"),
            (381.1, "0.00", "381.10"),
            (12.0, "0.##", "12"),
            (381.15, "0.0", ""),
            (1234.0, "#,##0", ""),
        ];
        for (number, code, shown) in cases {
            assert_eq!(cell(number, Some(code)).shown, shown, "{code}");
        }
        assert_eq!([cell(0.57, Some("0%")).text, cell(57.0, Some("0\"%\"")).text], ["57%", "57"]);
    }
}
