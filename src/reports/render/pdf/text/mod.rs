//! Text in any script: the built-in font first, and the system's fonts for what that lacks.

mod font;
mod missing;
mod shaping;
mod system_fonts;
mod typeface;

pub use system_fonts::use_font_folders;
pub use typeface::Typeface;
