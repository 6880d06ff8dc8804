//! Lines text up in columns.

use super::report::printable;

/// One line for each row. The cells may hold any text, and a column that is empty throughout takes no room.
pub fn table<const COLUMNS: usize>(indent: &str, rows: &[[String; COLUMNS]]) -> String {
    /// A longer cell pushes only its own row aside.
    const WIDEST: usize = 48;
    let widths: [usize; COLUMNS] = std::array::from_fn(|column| {
        rows.iter().map(|row| row[column].chars().count().min(WIDEST)).max().unwrap_or_default()
    });
    let line = |row: &[String; COLUMNS]| {
        let cells = row.iter().zip(widths).filter(|&(_, width)| width > 0);
        let text: String = cells.map(|(cell, width)| format!("{:width$}  ", printable(cell))).collect();
        format!("{indent}{}\n", text.trim_end())
    };
    rows.iter().map(line).collect()
}
