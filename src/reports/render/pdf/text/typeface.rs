//! Measuring, wrapping and drawing the text of one document, in one weight.

use std::cell::RefCell;
use std::rc::Rc;
use std::sync::LazyLock;

use icu_segmenter::options::LineBreakOptions;
use icu_segmenter::{GraphemeClusterSegmenter, LineSegmenter, LineSegmenterBorrowed};
use krilla::geom::Point;
use krilla::surface::Surface;
use krilla::text::{GlyphId, KrillaGlyph};
use unicode_normalization::UnicodeNormalization;

use super::font::{Font, Weight};
use super::missing::Missing;
use super::shaping::{Shaped, Shaper};

static REGULAR: LazyLock<Option<BuiltIn>> =
    LazyLock::new(|| BuiltIn::load(dejavu::sans_condensed::regular(), Weight::Regular));
static BOLD: LazyLock<Option<BuiltIn>> =
    LazyLock::new(|| BuiltIn::load(dejavu::sans_condensed::bold(), Weight::Bold));
static LINE_BREAKS: LazyLock<LineSegmenterBorrowed<'static>> =
    LazyLock::new(|| LineSegmenter::new_auto(LineBreakOptions::default()));

/// Combining marks have no width, so width alone would not bound a line, or the time to shape it.
const MAX_LINE_BYTES: usize = 1_000;
/// Whether a Thai word ends at some place depends on the letters after it.
const LOOK_AHEAD_BYTES: usize = 48;
/// Sums of widths differ by rounding.
const SLACK: f32 = 0.01;
const NOTE_SIZE: f32 = 7.0;

struct BuiltIn {
    font: Font,
    weight: Weight,
    /// What `plain_glyph` gives for each Latin, Greek and Cyrillic character, by code point.
    common: Vec<Option<(u32, f32)>>,
}

impl BuiltIn {
    fn load(data: &'static [u8], weight: Weight) -> Option<Self> {
        let font = Font::load(data, 0)?;
        let common = ('\0'..='\u{52f}').map(|char| plain_glyph(&font, char)).collect();
        Some(Self { font, weight, common })
    }
}

pub struct Typeface {
    built_in: &'static BuiltIn,
    missing: Rc<RefCell<Missing>>,
}

impl Typeface {
    /// Returns the regular and the bold typeface for a new document.
    pub fn pair() -> Option<(Self, Self)> {
        let regular = Self { built_in: REGULAR.as_ref()?, missing: Rc::default() };
        let bold = Self { built_in: BOLD.as_ref()?, missing: regular.missing.clone() };
        Some((regular, bold))
    }

    fn plain_glyph(&self, char: char) -> Option<(u32, f32)> {
        let BuiltIn { common, font, .. } = self.built_in;
        common.get(char as usize).copied().unwrap_or_else(|| plain_glyph(font, char))
    }

    fn shape(&self, text: &str) -> Shaped {
        Shaper { built_in: &self.built_in.font, weight: self.built_in.weight, text }.shape()
    }

    /// Returns the width in ems. What is past the longest line may be left out.
    pub fn width(&self, text: &str) -> f32 {
        let plain: Option<f32> = text.chars().map(|char| Some(self.plain_glyph(char)?.1)).sum();
        plain.unwrap_or_else(|| {
            let shaped = self.shape(&text[..text.floor_char_boundary(MAX_LINE_BYTES)]);
            shaped.runs.iter().map(|(_, glyphs)| advance(glyphs)).sum()
        })
    }

    /// Returns lines no wider than `ems`, broken between words where there are any.
    /// An ellipsis stands for what does not fit.
    pub fn wrap(&self, text: &str, ems: f32, max_lines: usize) -> Vec<String> {
        let mut lines: Vec<String> = Vec::new();
        for mut rest in text.lines() {
            loop {
                if lines.len() == max_lines {
                    if let Some(last) = lines.last_mut() {
                        *last = self.with_ellipsis(last, ems);
                    }
                    return lines;
                }
                let end = self.line_end(rest, self.fitting(rest, ems));
                lines.push(rest[..end].trim_end_matches(' ').replace(char::is_control, " "));
                rest = rest[end..].trim_start_matches(' ');
                if rest.is_empty() {
                    break;
                }
            }
        }
        lines
    }

    /// Returns as much of the text as fits on one line, also if that ends within a word.
    pub fn shorten(&self, text: &str, ems: f32) -> String {
        let line = text.replace(char::is_control, " ");
        if self.fitting(&line, ems) == line.len() { line } else { self.with_ellipsis(&line, ems) }
    }

    fn with_ellipsis(&self, line: &str, ems: f32) -> String {
        format!("{}…", &line[..self.fitting(line, ems - self.width("…"))])
    }

    /// Returns the last place up to `fits` where a line may end, or `fits` if there is none.
    fn line_end(&self, text: &str, fits: usize) -> usize {
        if fits == text.len() || text[fits..].starts_with(' ') {
            return fits;
        }
        let seen = &text[..text.ceil_char_boundary(fits + 1)];
        let end = if seen.chars().all(|char| self.plain_glyph(char).is_some()) {
            text[..fits].rfind(' ')
        } else {
            let seen = &text[..text.floor_char_boundary(fits + LOOK_AHEAD_BYTES)];
            LINE_BREAKS.segment_str(seen).take_while(|at| *at <= fits).last()
        };
        end.filter(|at| *at > 0).unwrap_or(fits)
    }

    /// Returns the length of the longest start of `text` that fits, which is at least one
    /// character.
    fn fitting(&self, text: &str, ems: f32) -> usize {
        let mut used = 0.0;
        for (at, char) in text.char_indices() {
            let Some((_, advance)) = self.plain_glyph(char) else {
                return self.fitting_shaped(text, ems);
            };
            used += advance;
            if (used > ems + SLACK && at > 0) || at > MAX_LINE_BYTES {
                return at;
            }
        }
        text.len()
    }

    /// Shapes ever longer starts of the text, so that a line costs the same however much follows.
    fn fitting_shaped(&self, text: &str, ems: f32) -> usize {
        let mut bytes = MAX_LINE_BYTES.min(LOOK_AHEAD_BYTES + 6 * ems as usize);
        loop {
            let start = &text[..text.floor_char_boundary(bytes)];
            let glyphs = self.shape(start).runs.into_iter().flat_map(|(_, glyphs)| glyphs);
            let mut glyphs = Vec::from_iter(glyphs);
            glyphs.sort_by_key(|glyph| glyph.text_range.start);
            let mut used = 0.0;
            let overflowing = glyphs.iter().find(|glyph| {
                used += glyph.x_advance;
                used > ems + SLACK
            });
            if let Some(glyph) = overflowing {
                let mut edges = GraphemeClusterSegmenter::new().segment_str(start).skip(1);
                let first = edges.next().unwrap_or(start.len());
                return edges
                    .take_while(|at| *at <= glyph.text_range.start)
                    .last()
                    .unwrap_or(first);
            }
            if bytes >= text.len().min(MAX_LINE_BYTES) {
                return start.len();
            }
            bytes = MAX_LINE_BYTES.min(2 * bytes);
        }
    }

    pub fn draw(&self, surface: &mut Surface, x: f32, baseline: f32, size: f32, text: &str) {
        let mut left = x;
        let mut draw_run = |font: &Font, glyphs: &[KrillaGlyph], text: &str| {
            if !glyphs.is_empty() {
                let start = Point::from_xy(left, baseline);
                surface.draw_glyphs(start, glyphs, font.embedded.clone(), text, size, false);
                left += advance(glyphs) * size;
            }
        };
        if let Some(glyphs) = self.plain_glyphs(text) {
            return draw_run(&self.built_in.font, &glyphs, text);
        }
        // A glyph is copied as the text that it first stood for, so an é in two parts would spoil
        // every later é.
        let text = String::from_iter(text.nfc());
        let Shaped { runs, missing } = self.shape(&text);
        runs.iter().for_each(|(font, glyphs)| draw_run(font, glyphs, &text));
        missing.into_iter().for_each(|char| self.missing.borrow_mut().add(char));
    }

    fn plain_glyphs(&self, text: &str) -> Option<Vec<KrillaGlyph>> {
        let mut glyphs = Vec::with_capacity(text.len());
        for (at, char) in text.char_indices() {
            let ((id, advance), range) = (self.plain_glyph(char)?, at..at + char.len_utf8());
            glyphs.push(KrillaGlyph::new(GlyphId::new(id), advance, 0.0, 0.0, 0.0, range, None));
        }
        Some(glyphs)
    }

    /// Names, on one line, what either typeface had no font for since the last call. Call it at the
    /// end of each page.
    pub fn draw_missing_note(&self, surface: &mut Surface, x: f32, baseline: f32, room: f32) {
        if let Some(note) = self.missing.take().note() {
            self.draw(surface, x, baseline, NOTE_SIZE.min(room / self.width(&note)), &note);
        }
    }
}

fn advance(glyphs: &[KrillaGlyph]) -> f32 {
    glyphs.iter().map(|glyph| glyph.x_advance).sum()
}

/// Returns the glyph and advance of a character that looks the same whatever is beside it, so that
/// shaping, which is slow, can be skipped.
fn plain_glyph(font: &Font, char: char) -> Option<(u32, f32)> {
    let stands_alone = matches!(char, '\0'..='\u{2ff}' | '\u{370}'..='\u{482}' | '\u{48a}'..='\u{52f}'
        | '\u{1e00}'..='\u{1eff}' | '\u{2010}'..='\u{2027}' | '€');
    stands_alone.then(|| font.glyph(if char.is_control() { ' ' } else { char }))?
}
