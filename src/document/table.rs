//! Tables whose first column names the row.

use maud::{Markup, Render, html};

/// Figures stand to the right, so only the leading `words` columns hold words.
pub struct Table<'a> {
    pub caption: &'a str,
    pub header: &'a [&'a str],
    pub words: usize,
    pub rows: Vec<Vec<String>>,
    pub total: Option<Vec<String>>,
}

impl<'a> Table<'a> {
    pub fn new(caption: &'a str, header: &'a [&'a str], rows: impl IntoIterator<Item = Vec<String>>) -> Self {
        Self { caption, header, words: 1, rows: rows.into_iter().collect(), total: None }
    }

    fn row(&self, cells: &[String]) -> Markup {
        html! {
            tr {
                @for (column, cell) in cells.iter().enumerate() {
                    @if column == 0 { th scope="row" { (cell) } } @else { td.figure[column >= self.words] { (cell) } }
                }
            }
        }
    }
}

/// A table with no rows is left out.
impl Render for Table<'_> {
    fn render(&self) -> Markup {
        /// So few rows are kept on one page.
        const SHORT: usize = 16;
        html! {
            @if !self.rows.is_empty() {
                table.short[self.rows.len() <= SHORT] {
                    caption { (self.caption) }
                    (head(self.header, |column| column >= self.words))
                    tbody {
                        @for row in &self.rows { (self.row(row)) }
                    }
                    @if let Some(total) = &self.total { tfoot { (self.row(total)) } }
                }
            }
        }
    }
}

pub fn head(names: &[&str], is_figure: impl Fn(usize) -> bool) -> Markup {
    html! {
        thead { tr { @for (column, name) in names.iter().enumerate() { th.figure[is_figure(column)] scope="col" { (name) } } } }
    }
}
