//! Tables in Markdown, aligned so that they also read well on a terminal.

use std::fmt::Write;

/// The first row is the heading. The first column is aligned left, and the others right.
pub(crate) fn table(rows: &[Vec<String>]) -> String {
    let width =
        |column: usize| rows.iter().map(|row| row[column].chars().count()).fold(3, usize::max);
    let widths: Vec<_> = (0..rows[0].len()).map(width).collect();
    let rule = widths
        .iter()
        .enumerate()
        .map(|(column, width)| "-".repeat(width - 1) + if column == 0 { "-" } else { ":" });
    let mut text = String::new();
    for row in [&rows[0], &rule.collect()].into_iter().chain(&rows[1..]) {
        for (column, (cell, &width)) in row.iter().zip(&widths).enumerate() {
            _ = if column == 0 {
                write!(text, "| {cell:width$} |")
            } else {
                write!(text, " {cell:>width$} |")
            };
        }
        text.push('\n');
    }
    text
}

/// A time with three significant digits.
pub(crate) fn time(nanoseconds: f64) -> String {
    let units = [(1e9, "s"), (1e6, "ms"), (1e3, "µs")];
    let (scale, unit) =
        units.into_iter().find(|&(scale, _)| nanoseconds >= scale).unwrap_or((1.0, "ns"));
    let value = nanoseconds / scale;
    let decimals = [100.0, 10.0].iter().filter(|&&bound| value < bound).count();
    format!("{value:.decimals$} {unit}")
}

#[cfg(test)]
mod tests {
    use super::{table, time};

    #[test]
    fn columns_line_up() {
        let rows = [
            vec!["name".into(), "time".into()],
            vec!["a".into(), time(12_345.0)],
            vec!["b".into(), time(2.5e9)],
        ];
        assert_eq!(
            table(&rows),
            "| name |    time |\n| ---- | ------: |\n| a    | 12.3 µs |\n| b    |  2.50 s |\n"
        );
    }
}
