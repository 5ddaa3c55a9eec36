//! Sets a form's content on A4 pages, with labels on the left and answers on the right. Lengths are
//! in points, from the top left of the page.

use krilla::Document;
use krilla::geom::{Size, Transform};
use krilla::image::Image;
use krilla::metadata::Metadata;
use krilla::page::PageSettings;
use krilla::surface::Surface;

use super::content::{Block, Content, Part};
use crate::reports::render::pdf::paint::{FAINT_INK, INK, fill_rectangle, set_grey};
use crate::reports::render::pdf::text::Typeface;
use crate::support::error::{Error, Result};

const MAX_PAGES: usize = 500;
const PAGE: (f32, f32) = (595.0, 842.0);
const LEFT: f32 = 48.0;
const RIGHT: f32 = PAGE.0 - LEFT;
const ANSWER_LEFT: f32 = 214.0;
const TOP: f32 = 88.0;
const BOTTOM: f32 = PAGE.1 - 56.0;
const TITLE_SIZE: f32 = 17.0;
const HEADING_SIZE: f32 = 12.0;
const TEXT_SIZE: f32 = 10.0;
const FOOTER_SIZE: f32 = 7.5;
/// A line is this many times as high as its text.
const LEADING: f32 = 1.35;
const GAP: f32 = 5.0;
const PHOTO_HEIGHT: f32 = 220.0;
const SIGNATURE_HEIGHT: f32 = 56.0;
const RULE_SHADE: u8 = 222;

/// The page's number from 0, and a height on it.
type Place = (usize, f32);

#[derive(Clone, Copy)]
struct Style<'a> {
    face: &'a Typeface,
    size: f32,
    ink: u8,
    left: f32,
    right: f32,
}

enum Mark<'a> {
    Line(Style<'a>, String),
    Picture(&'a Image, Size),
    Rule,
}

/// What is on each page, with the height of its top edge.
#[derive(Default)]
struct Pages<'a>(Vec<Vec<(f32, Mark<'a>)>>);

pub fn print(content: &Content) -> Result<Vec<u8>> {
    let (regular, bold) = &Typeface::pair().ok_or_else(|| Error::internal("unreadable font"))?;
    let plain = Style { face: regular, size: TEXT_SIZE, ink: INK, left: LEFT, right: RIGHT };
    let heading = Style { face: bold, size: HEADING_SIZE, ..plain };
    let Pages(pages) = Pages::of(&content.blocks, plain, heading)?;

    let mut document = Document::new();
    let metadata = Metadata::new().title(content.title.clone()).creator("Bailiwick".to_owned());
    document.set_metadata(metadata);
    for (number, marks) in (1..).zip(&pages) {
        let settings = PageSettings::from_wh(PAGE.0, PAGE.1).unwrap_or_default();
        let mut page = document.start_page_with(settings);
        let surface = &mut page.surface();
        let status_left = heading.draw_at_right(surface, 53.0, content.status);
        let title = Style { size: TITLE_SIZE, right: status_left - 3.0 * GAP, ..heading };
        title.draw(surface, 48.0, &title.wrap(&content.title, 1).concat());
        marks.iter().for_each(|(top, mark)| mark.draw(surface, *top));
        set_grey(surface, INK);
        regular.draw_missing_note(surface, LEFT, BOTTOM + 12.0, RIGHT - LEFT);
        let footer = Style { size: FOOTER_SIZE, ink: FAINT_INK, ..plain };
        footer.draw(surface, BOTTOM + 16.0, &content.footer);
        footer.draw_at_right(surface, BOTTOM + 16.0, &format!("Page {number} of {}", pages.len()));
    }
    document.finish().map_err(|error| Error::internal(format!("{error:?}")))
}

impl<'a> Pages<'a> {
    fn of(blocks: &'a [Block], plain: Style<'a>, heading: Style<'a>) -> Result<Self> {
        let faint = Style { ink: FAINT_INK, ..plain };
        let label_style = Style { right: ANSWER_LEFT - 2.0 * GAP, ..faint };
        let (mut pages, mut place) = (Self::default(), (0, TOP));
        for block in blocks {
            place = match block {
                Block::Heading(title) => {
                    // A heading keeps room under it for the start of its section.
                    let start = with_room((place.0, place.1 + 3.0 * GAP), 5.0 * HEADING_SIZE);
                    pages.add_text(start, heading, title)?
                }
                Block::Note(text) => pages.add_text(place, faint, text)?,
                Block::Row { label, parts } => {
                    let first_size = parts.first().and_then(Part::picture).map(|(_, size)| size);
                    let first_height = first_size.map_or(2.0 * TEXT_SIZE, |size| size.height());
                    let start = with_room(place, first_height + 2.0 * GAP);
                    let start = pages.add(start, GAP, Mark::Rule)?;
                    let label_end = pages.add_text(start, label_style, label)?;
                    let end =
                        pages.add_parts(start, Style { left: ANSWER_LEFT, ..plain }, parts)?;
                    if label_end > end { label_end } else { end }
                }
            };
            place.1 += GAP;
        }
        Ok(pages)
    }

    fn add_parts(&mut self, start: Place, style: Style<'a>, parts: &'a [Part]) -> Result<Place> {
        parts.iter().try_fold(start, |place, part| match (part, part.picture()) {
            (Part::Text(text), _) => self.add_text(place, style, text),
            (_, Some((image, size))) => {
                let below = (place.0, place.1 + GAP / 2.0);
                self.add(below, size.height() + GAP / 2.0, Mark::Picture(image, size))
            }
            (_, None) => Ok(place),
        })
    }

    fn add_text(&mut self, start: Place, style: Style<'a>, text: &str) -> Result<Place> {
        let add = |place, line| self.add(place, style.size * LEADING, Mark::Line(style, line));
        style.wrap(text, usize::MAX).into_iter().try_fold(start, add)
    }

    /// Puts the mark at this place, or on the next page, and returns the place below it.
    fn add(&mut self, place: Place, height: f32, mark: Mark<'a>) -> Result<Place> {
        let (page, top) = with_room(place, height);
        if page == MAX_PAGES {
            return Err(Error::limit(format!("A form's PDF has at most {MAX_PAGES} pages.")));
        }
        self.0.resize_with(self.0.len().max(page + 1), Vec::new);
        self.0[page].push((top, mark));
        Ok((page, top + height))
    }
}

fn with_room((page, top): Place, height: f32) -> Place {
    if top + height > BOTTOM { (page + 1, TOP) } else { (page, top) }
}

impl Part {
    /// Returns its picture, with the size at which it fits the answers' column.
    fn picture(&self) -> Option<(&Image, Size)> {
        let (image, max_height) = match self {
            Self::Text(_) => return None,
            Self::Photo(image) => (image, PHOTO_HEIGHT),
            Self::Signature(image) => (image, SIGNATURE_HEIGHT),
        };
        let (width, height) = (image.size().0 as f32, image.size().1 as f32);
        let scale = ((RIGHT - ANSWER_LEFT) / width).min(max_height / height).min(1.0);
        Some((image, Size::from_wh(width * scale, height * scale)?))
    }
}

impl Mark<'_> {
    fn draw(&self, surface: &mut Surface, top: f32) {
        match self {
            Self::Line(style, text) => style.draw(surface, top, text),
            Self::Rule => fill_rectangle(surface, (LEFT, top), (RIGHT - LEFT, 0.5), RULE_SHADE),
            Self::Picture(image, size) => {
                surface.push_transform(&Transform::from_translate(ANSWER_LEFT, top));
                surface.draw_image((*image).clone(), *size);
                surface.pop();
            }
        }
    }
}

impl Style<'_> {
    fn wrap(&self, text: &str, max_lines: usize) -> Vec<String> {
        self.face.wrap(text, (self.right - self.left) / self.size, max_lines)
    }

    fn draw(&self, surface: &mut Surface, top: f32, text: &str) {
        set_grey(surface, self.ink);
        self.face.draw(surface, self.left, top + self.size, self.size, text);
    }

    /// Returns where the text starts.
    fn draw_at_right(&self, surface: &mut Surface, top: f32, text: &str) -> f32 {
        let left = self.right - self.face.width(text) * self.size;
        Self { left, ..*self }.draw(surface, top, text);
        left
    }
}
