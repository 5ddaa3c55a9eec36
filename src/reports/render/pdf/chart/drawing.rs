//! Draws a chart across the page. Lengths are in points.

use std::convert::Infallible;
use std::io;

use krilla::surface::Surface;
use plotters::coord::Shift;
use plotters::coord::combinators::WithKeyPoints;
use plotters::coord::types::RangedCoordi64;
use plotters::prelude::{
    Cartesian2d, ChartBuilder, ChartContext, Circle, Color, DrawingArea, DrawingAreaErrorKind,
    IntoDrawingArea, IntoFont, LabelAreaPosition, PathElement, RGBColor, Rectangle, TextStyle,
};
use plotters_backend::text_anchor::{HPos, Pos, VPos};

use super::axis::{Axis, BAR_PITCH, seconds};
use super::backend::{Backend, pixels};
use super::data::{Chart, Marks, Series, TimeUnit};
use crate::reports::render::pdf::paint::{FAINT_INK, INK, set_grey};
use crate::reports::render::pdf::text::Typeface;

const TITLE_SIZE: f32 = 9.5;
const TITLE_HEIGHT: f32 = 22.0;
const LABEL_SIZE: f32 = 7.5;
const BAR_HEIGHT: f32 = 14.0;
const LINES_HEIGHT: f32 = 170.0;
/// This holds the labels of the lower axis, and the gap above the table.
const FOOT_HEIGHT: f32 = 28.0;
/// The last label of the lower axis reaches past its end.
const RIGHT_MARGIN: f32 = 24.0;
const TICK: f32 = 2.5;
const TIME_LABEL_WIDTH: f32 = 64.0;
const LEGEND_COLUMNS: usize = 4;
const LEGEND_ROW_HEIGHT: f32 = 12.0;
/// A line with more points gets no dots.
const MAX_DOTS: usize = 40;
const LABEL_COLOR: RGBColor = RGBColor(60, 60, 60);
const AXIS_COLOR: RGBColor = RGBColor(140, 140, 140);
const GRID_COLOR: RGBColor = RGBColor(226, 226, 226);
/// Neighbours differ in lightness too, for colour-blind readers and grey printers.
const SERIES_COLORS: [RGBColor; 8] = [
    RGBColor(28, 100, 180),
    RGBColor(235, 150, 20),
    RGBColor(10, 135, 100),
    RGBColor(215, 120, 175),
    RGBColor(175, 55, 20),
    RGBColor(95, 185, 230),
    RGBColor(85, 55, 140),
    RGBColor(150, 150, 150),
];

type Area<'a, 'page> = DrawingArea<Backend<'a, 'page>, Shift>;
type Coordinates = Cartesian2d<WithKeyPoints<RangedCoordi64>, WithKeyPoints<RangedCoordi64>>;
type Drawn<T = ()> = Result<T, DrawingAreaErrorKind<Infallible>>;

impl Chart {
    pub fn height(&self) -> f32 {
        let plot = match &self.marks {
            Marks::Bars(bars) => bars.len() as f32 * BAR_HEIGHT,
            Marks::Lines(series, _) => legend_height(series) + LINES_HEIGHT,
        };
        TITLE_HEIGHT + plot + FOOT_HEIGHT
    }

    pub fn draw(
        &self,
        surface: &mut Surface,
        (left, top): (f32, f32),
        width: f32,
        regular: &Typeface,
        bold: &Typeface,
    ) -> io::Result<()> {
        let (note, baseline) = (self.note.as_deref().unwrap_or_default(), top + TITLE_SIZE);
        let room = width - regular.width(note) * LABEL_SIZE;
        set_grey(surface, INK);
        bold.draw(
            surface,
            left,
            baseline,
            TITLE_SIZE,
            &bold.shorten(&self.title, room / TITLE_SIZE - 1.0),
        );
        set_grey(surface, FAINT_INK);
        regular.draw(surface, left + room, baseline, LABEL_SIZE, note);

        let (corner, size) = ((left, top + TITLE_HEIGHT), (width, self.height() - TITLE_HEIGHT));
        let area = Backend { surface, typeface: regular, corner, size }.into_drawing_area();
        let plotter = Plotter { area, typeface: regular, width };
        match &self.marks {
            Marks::Bars(bars) => plotter.bars(bars),
            Marks::Lines(series, unit) => plotter.lines(series, *unit),
        }
        .map_err(io::Error::other)
    }
}

struct Plotter<'a, 'page> {
    area: Area<'a, 'page>,
    typeface: &'a Typeface,
    width: f32,
}

/// The axis that carries the values, and so the grid.
#[derive(Clone, Copy, PartialEq)]
enum Values {
    Across,
    Upwards,
}

impl<'a, 'page> Plotter<'a, 'page> {
    fn bars(&self, bars: &[(String, Option<f64>)]) -> Drawn {
        let (values, scale) = Axis::of_values(&Vec::from_iter(bars.iter().filter_map(|bar| bar.1)));
        let labels = bars
            .iter()
            .map(|(label, _)| self.typeface.shorten(label, self.width / 3.0 / LABEL_SIZE));
        let mut plot = self.axes(&values, &Axis::of_bars(labels.collect()), Values::Across, 0.0)?;
        let half = BAR_PITCH * 35 / 100;
        plot.draw_series((0..).zip(bars).filter_map(|(index, (_, value))| {
            let (middle, end) = (-index * BAR_PITCH, scale.place((*value)?));
            let corners = [(end.min(0), middle + half), (end.max(0), middle - half)];
            Some(Rectangle::new(corners, SERIES_COLORS[0].filled()))
        }))?;
        Ok(())
    }

    fn lines(&self, series: &[Series], unit: TimeUnit) -> Drawn {
        let points = || series.iter().flat_map(|series| &series.points);
        let (values, scale) = Axis::of_values(&Vec::from_iter(points().map(|point| point.1)));
        let times = || points().map(|point| point.0);
        let Some((first, last)) = times().min().zip(times().max()) else { return Ok(()) };
        let times = Axis::of_times(first, last, unit, (self.width / TIME_LABEL_WIDTH) as usize - 1);

        self.legend(series)?;
        let mut plot = self.axes(&times, &values, Values::Upwards, legend_height(series))?;
        // The largest is drawn last, and so on top.
        for (series, color) in series.iter().zip(SERIES_COLORS).rev() {
            let places =
                series.points.iter().map(|(time, value)| (seconds(*time), scale.place(*value)));
            let places = Vec::from_iter(places);
            if places.len() <= MAX_DOTS {
                plot.draw_series(
                    places.iter().map(|place| Circle::new(*place, pixels(1.8), color.filled())),
                )?;
            }
            plot.draw_series([PathElement::new(places, color.stroke_width(pixels(1.2)))])?;
        }
        Ok(())
    }

    fn legend(&self, series: &[Series]) -> Drawn {
        let column_width = self.width / series.len().min(LEGEND_COLUMNS) as f32;
        let style = label_style().pos(Pos::new(HPos::Left, VPos::Center));
        let named = series.iter().zip(SERIES_COLORS).filter(|(series, _)| !series.name.is_empty());
        let mut left = 0.0;
        for (index, (Series { name, .. }, color)) in named.enumerate() {
            let name = self.typeface.shorten(name, (column_width - 20.0) / LABEL_SIZE);
            if series.len() > LEGEND_COLUMNS {
                left = (index % LEGEND_COLUMNS) as f32 * column_width;
            }
            let middle = (index / LEGEND_COLUMNS) as f32 * LEGEND_ROW_HEIGHT + 3.0;
            let at = |indent: f32| (pixels(left + indent) as i32, pixels(middle) as i32);
            self.area.draw(&Circle::new(at(3.0), pixels(3.0), color.filled()))?;
            self.area.draw_text(&name, &style, at(10.0))?;
            left += self.typeface.width(&name) * LABEL_SIZE + 20.0;
        }
        Ok(())
    }

    fn axes(
        &self,
        x: &Axis,
        y: &Axis,
        values: Values,
        top: f32,
    ) -> Drawn<ChartContext<'_, Backend<'a, 'page>, Coordinates>> {
        let widest = y.labels().map(|label| self.typeface.width(label)).fold(2.0, f32::max);
        let mut plot = ChartBuilder::on(&self.area)
            .margin_top(pixels(top))
            .margin_right(pixels(RIGHT_MARGIN))
            .x_label_area_size(pixels(FOOT_HEIGHT))
            .y_label_area_size(pixels(widest * LABEL_SIZE + 2.0 * TICK))
            .build_cartesian_2d(x.coordinates(), y.coordinates())?;
        let axis_style = AXIS_COLOR.stroke_width(pixels(0.5));
        let (x_label, y_label) = (|place: &i64| x.label(*place), |place: &i64| y.label(*place));
        let mut mesh = plot.configure_mesh();
        mesh.label_style(label_style())
            .x_label_formatter(&x_label)
            .y_label_formatter(&y_label)
            .axis_style(axis_style)
            .bold_line_style(GRID_COLOR.stroke_width(pixels(0.5)))
            .set_tick_mark_size(LabelAreaPosition::Left, pixels(TICK))
            .set_tick_mark_size(LabelAreaPosition::Bottom, pixels(TICK));
        let zero_line = match values {
            Values::Across => {
                mesh.disable_y_mesh().draw()?;
                [(0, y.range().start), (0, y.range().end)]
            }
            Values::Upwards => {
                mesh.disable_x_mesh().draw()?;
                [(x.range().start, 0), (x.range().end, 0)]
            }
        };
        plot.draw_series([PathElement::new(zero_line, axis_style)])?;
        Ok(plot)
    }
}

/// The backend draws all text in its own typeface, whatever the family.
fn label_style() -> TextStyle<'static> {
    ("sans-serif", pixels(LABEL_SIZE)).into_font().color(&LABEL_COLOR)
}

/// A single line with no name has no legend.
fn legend_height(series: &[Series]) -> f32 {
    let named = series.iter().filter(|series| !series.name.is_empty()).count();
    named.div_ceil(LEGEND_COLUMNS) as f32 * LEGEND_ROW_HEIGHT + 4.0
}
