//! Shades of grey, and areas filled with them.

use krilla::color::luma;
use krilla::geom::{PathBuilder, Rect};
use krilla::paint::Fill;
use krilla::surface::Surface;

pub const INK: u8 = 0;
pub const FAINT_INK: u8 = 90;

pub fn fill_rectangle(surface: &mut Surface, corner: (f32, f32), size: (f32, f32), shade: u8) {
    let Some(area) = Rect::from_xywh(corner.0, corner.1, size.0, size.1) else { return };
    let mut path = PathBuilder::new();
    path.push_rect(area);
    set_grey(surface, shade);
    path.finish().inspect(|path| surface.draw_path(path));
}

pub fn set_grey(surface: &mut Surface, lightness: u8) {
    surface.set_fill(Some(Fill { paint: luma::Color::new(lightness).into(), ..Fill::default() }));
}
