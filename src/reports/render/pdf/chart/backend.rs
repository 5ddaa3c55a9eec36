//! Lets plotters draw on a PDF's page, as vectors and in the document's typeface.

use std::convert::Infallible;

use krilla::color::rgb;
use krilla::geom::{PathBuilder, Rect};
use krilla::paint::{Fill, LineCap, LineJoin, Paint, Stroke};
use krilla::surface::Surface;
use plotters_backend::text_anchor::{HPos, VPos};
use plotters_backend::{
    BackendColor, BackendCoord, BackendStyle, BackendTextStyle, DrawingBackend, DrawingErrorKind,
};

use crate::reports::render::pdf::text::Typeface;

/// Plotters counts in whole pixels, so they are small.
const PIXELS_PER_POINT: f32 = 10.0;
const CAPITAL_HEIGHT: f32 = 0.73;

type Drawn = Result<(), DrawingErrorKind<Infallible>>;

pub fn pixels(points: f32) -> u32 {
    (points * PIXELS_PER_POINT) as u32
}

fn points(pixels: impl Into<f64>) -> f32 {
    pixels.into() as f32 / PIXELS_PER_POINT
}

/// A part of a page. Its corner and size are in points.
pub struct Backend<'a, 'page> {
    pub surface: &'a mut Surface<'page>,
    pub typeface: &'a Typeface,
    pub corner: (f32, f32),
    pub size: (f32, f32),
}

impl Backend<'_, '_> {
    fn place(&self, (x, y): BackendCoord) -> (f32, f32) {
        (self.corner.0 + points(x), self.corner.1 + points(y))
    }

    fn stroke(
        &mut self,
        corners: impl IntoIterator<Item = BackendCoord>,
        color: BackendColor,
        width: u32,
    ) -> Drawn {
        let mut path = PathBuilder::new();
        for (index, (x, y)) in corners.into_iter().map(|corner| self.place(corner)).enumerate() {
            if index == 0 { path.move_to(x, y) } else { path.line_to(x, y) }
        }
        self.surface.set_fill(None);
        self.surface.set_stroke(Some(Stroke {
            paint: paint(color),
            width: points(width),
            line_cap: LineCap::Round,
            line_join: LineJoin::Round,
            ..Stroke::default()
        }));
        path.finish().inspect(|path| self.surface.draw_path(path));
        self.surface.set_stroke(None);
        Ok(())
    }

    fn set_fill(&mut self, color: BackendColor) {
        self.surface.set_fill(Some(Fill { paint: paint(color), ..Fill::default() }));
    }
}

fn paint(BackendColor { rgb: (red, green, blue), .. }: BackendColor) -> Paint {
    rgb::Color::new(red, green, blue).into()
}

impl DrawingBackend for Backend<'_, '_> {
    type ErrorType = Infallible;

    fn get_size(&self) -> (u32, u32) {
        (pixels(self.size.0), pixels(self.size.1))
    }

    fn ensure_prepared(&mut self) -> Drawn {
        Ok(())
    }

    fn present(&mut self) -> Drawn {
        Ok(())
    }

    fn draw_pixel(&mut self, point: BackendCoord, color: BackendColor) -> Drawn {
        self.stroke([point, point], color, 1)
    }

    fn draw_line<S: BackendStyle>(
        &mut self,
        from: BackendCoord,
        to: BackendCoord,
        style: &S,
    ) -> Drawn {
        self.draw_path([from, to], style)
    }

    fn draw_path<S: BackendStyle, I: IntoIterator<Item = BackendCoord>>(
        &mut self,
        path: I,
        style: &S,
    ) -> Drawn {
        self.stroke(path, style.color(), style.stroke_width())
    }

    /// The charts have only filled rectangles.
    fn draw_rect<S: BackendStyle>(
        &mut self,
        from: BackendCoord,
        to: BackendCoord,
        style: &S,
        _: bool,
    ) -> Drawn {
        let ((left, top), (right, bottom)) = (self.place(from), self.place(to));
        let mut path = PathBuilder::new();
        Rect::from_ltrb(left, top, right, bottom).inspect(|area| path.push_rect(*area));
        self.set_fill(style.color());
        path.finish().inspect(|path| self.surface.draw_path(path));
        Ok(())
    }

    /// The charts have only filled circles, and the round ends of a very short line make one.
    fn draw_circle<S: BackendStyle>(
        &mut self,
        (x, y): BackendCoord,
        radius: u32,
        style: &S,
        _: bool,
    ) -> Drawn {
        self.stroke([(x, y), (x + 1, y)], style.color(), 2 * radius)
    }

    fn draw_text<S: BackendTextStyle>(&mut self, text: &str, style: &S, at: BackendCoord) -> Drawn {
        let (size, (x, y)) = (points(style.size()), self.place(at));
        let share_before = match style.anchor().h_pos {
            HPos::Left => 0.0,
            HPos::Center => 0.5,
            HPos::Right => 1.0,
        };
        let share_below = match style.anchor().v_pos {
            VPos::Top => 1.0,
            VPos::Center => 0.5,
            VPos::Bottom => 0.0,
        };
        let left = x - share_before * self.typeface.width(text) * size;
        self.set_fill(style.color());
        self.typeface.draw(self.surface, left, y + share_below * CAPITAL_HEIGHT * size, size, text);
        Ok(())
    }
}
