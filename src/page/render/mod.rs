//! Views as text, SVG and HTML.

pub mod canvas;
pub mod html;
pub mod station_rows;
pub mod svg;
pub mod text;

/// Whether the terminal's locale can show more than ASCII.
pub fn locale_is_utf8() -> bool {
    let locale = ["LC_ALL", "LC_CTYPE", "LANG"]
        .into_iter()
        .filter_map(|name| std::env::var(name).ok())
        .find(|value| !value.is_empty());
    locale.is_some_and(|locale| locale.to_lowercase().replace('-', "").contains("utf8"))
}

/// The ASCII character that stands in for another.
pub fn ascii(symbol: char) -> char {
    match symbol {
        _ if symbol.is_ascii() => symbol,
        '─' | '━' | '–' | '·' | '↔' => '-',
        '│' | '┃' => '|',
        '║' | '╫' => 'H',
        '┈' => '.',
        '\u{2500}'..='\u{257f}' => '+',
        '█' | '▰' | '▇' => '#',
        '░' | '▱' | '…' => '.',
        '▒' => '=',
        '✓' => '+',
        '✗' | '×' => 'x',
        '→' | '▶' | '▸' => '>',
        '←' | '◀' => '<',
        '↑' | '▲' => '^',
        '↓' | '▼' => 'v',
        '●' | '•' | '◊' => 'o',
        '★' => '*',
        _ => deunicode::deunicode_char(symbol)
            .and_then(|text| text.chars().next())
            .filter(char::is_ascii_graphic)
            .unwrap_or('?'),
    }
}
