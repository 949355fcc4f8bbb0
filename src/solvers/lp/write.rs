//! A program as an LP or MPS file, for other solvers. Every bound must be finite.

use super::{Column, Program, Sense};

impl Program {
    pub fn lp_text(&self) -> String {
        let term = |column: usize, factor: f64| format!("\n  {factor:+} x{column}");
        let mut text = String::from("Maximize\n total:");
        text.extend(
            self.columns.iter().enumerate().filter(|(at, c)| c.gain != 0.0 || *at == 0).map(|(at, c)| term(at, c.gain)),
        );
        text += "\nSubject To\n";
        for (at, row) in self.rows.iter().enumerate() {
            text += &format!(" r{at}:{}", if row.terms.is_empty() { " 0 x0" } else { "" });
            text.extend(row.terms.iter().map(|&(var, factor)| term(var.into(), factor)));
            text += &format!(" {} {}\n", if row.sense == Sense::AtMost { "<=" } else { "=" }, row.limit);
        }
        text += "Bounds\n";
        text.extend(self.columns.iter().enumerate().map(|(at, c)| format!(" {} <= x{at} <= {}\n", c.low, c.high)));
        text += "General\n";
        text.extend(self.columns.iter().enumerate().filter(|(_, c)| c.integer).map(|(at, _)| format!(" x{at}\n")));
        text + "End\n"
    }

    /// Free-format MPS.
    pub fn mps_text(&self) -> String {
        let mut text = String::from("NAME railcap\nOBJSENSE\n    MAX\nROWS\n N total\n");
        let mut entries = vec![String::new(); self.columns.len()];
        for (at, row) in self.rows.iter().enumerate() {
            text += &format!(" {} r{at}\n", if row.sense == Sense::AtMost { 'L' } else { 'E' });
            for &(var, factor) in &row.terms {
                entries[var] += &format!("    x{} r{at} {factor}\n", var.0);
            }
        }
        text += "COLUMNS\n";
        let mut integers = false;
        for (at, (column, entries)) in self.columns.iter().zip(entries).enumerate() {
            if column.integer != integers {
                integers = column.integer;
                text += &format!("    m{at} 'MARKER' '{}'\n", if integers { "INTORG" } else { "INTEND" });
            }
            text += &format!("    x{at} total {}\n{entries}", column.gain);
        }
        text += if integers { "    last 'MARKER' 'INTEND'\nRHS\n" } else { "RHS\n" };
        text.extend(self.rows.iter().enumerate().map(|(at, row)| format!("    rhs r{at} {}\n", row.limit)));
        text += "BOUNDS\n";
        let bounds = |(at, c): (usize, &Column)| format!(" LO bound x{at} {}\n UP bound x{at} {}\n", c.low, c.high);
        text.extend(self.columns.iter().enumerate().map(bounds));
        text + "ENDATA\n"
    }
}
