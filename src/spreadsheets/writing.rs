//! What every CSV file that the server writes has to observe.

/// Without this mark at its start, Excel reads a file in the machine's legacy code page.
pub const BYTE_ORDER_MARK: &str = "\u{feff}";

/// A spreadsheet may trim a cell before it looks for a formula, and East Asian ones accept
/// full-width signs too.
pub fn could_run_as_formula(text: &str) -> bool {
    if text.as_bytes().first().is_some_and(u8::is_ascii_alphanumeric) {
        return false;
    }
    text.starts_with(['\t', '\r', '\n'])
        || text.trim_start().starts_with(['=', '+', '-', '@', '＝', '＋', '－', '＠'])
}
