//! What every CSV file that the server writes has to observe.

/// Without it, Excel reads the file in the machine's legacy code page.
pub const BYTE_ORDER_MARK: &str = "\u{feff}";

/// Spreadsheets may trim a cell first, and East Asian ones take the full-width signs too.
pub fn could_run_as_formula(text: &str) -> bool {
    text.starts_with(['\t', '\r', '\n']) || text.trim_start().starts_with(['=', '+', '-', '@', '＝', '＋', '－', '＠'])
}
