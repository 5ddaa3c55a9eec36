//! File names that every disk and mail header has room for.

/// File systems allow 255 bytes, and a browser adds to a name while it saves.
const MAX_NAME_BYTES: usize = 200;
const MAX_EXTENSION_BYTES: usize = 16;

/// Joins a stem and an ending. If the name would be too long, the stem is cut and the ending is
/// kept.
pub fn name_ending_in(stem: &str, ending: &str) -> String {
    format!(
        "{}{ending}",
        &stem[..stem.floor_char_boundary(MAX_NAME_BYTES.saturating_sub(ending.len()))]
    )
}

/// Shortens a name that is too long. It keeps the extension, which decides how the file is opened.
pub fn short_name(name: &str) -> String {
    let dot = name.rfind('.').filter(|dot| name.len() - dot <= MAX_EXTENSION_BYTES);
    let (stem, extension) = name.split_at(dot.unwrap_or(name.len()));
    name_ending_in(stem, extension)
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    proptest! {
        #[test]
        fn a_name_fits_and_keeps_its_extension(stem in "[a.é日😀]{0,200}", extension in "\\.[a-z]{1,5}") {
            let name = format!("{stem}{extension}");
            let short = short_name(&name);
            prop_assert!(stem.starts_with(short.strip_suffix(&extension).unwrap()));
            prop_assert!(short.len() <= MAX_NAME_BYTES && (short == name || short.len() > MAX_NAME_BYTES - 4));
        }
    }
}
