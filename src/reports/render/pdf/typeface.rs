//! Measuring, wrapping and drawing text in one embedded font.

use std::borrow::Cow;
use std::ops::Range;
use std::sync::LazyLock;

use krilla::geom::Point;
use krilla::surface::Surface;
use krilla::text::{Font, GlyphId, KrillaGlyph};
use rustybuzz::{Direction, Face, UnicodeBuffer};
use unicode_bidi::ParagraphBidiInfo;
use unicode_normalization::UnicodeNormalization;

pub static REGULAR: LazyLock<Option<Typeface>> =
    LazyLock::new(|| Typeface::load(dejavu::sans_condensed::regular()));
pub static BOLD: LazyLock<Option<Typeface>> =
    LazyLock::new(|| Typeface::load(dejavu::sans_condensed::bold()));

const MISSING_GLYPH: char = '□';
/// Combining marks have no width, so width alone would not bound a line, or the time to shape it.
const MAX_LINE_BYTES: usize = 1_000;
/// PDF lets a glyph stand for 256 UTF-16 units. Past that, a strict reader can copy no text in that
/// font at all.
const MAX_GLYPH_TEXT_BYTES: usize = 256;

pub struct Typeface {
    font: Font,
    face: Face<'static>,
    /// The glyph and advance of each Latin, Greek and Cyrillic character, by code point.
    common: Vec<(u32, f32)>,
}

impl Typeface {
    fn load(data: &'static [u8]) -> Option<Self> {
        let face = Face::from_slice(data, 0)?;
        let common = ('\0'..='\u{52f}').map(|char| look_up(&face, char)).collect();
        Some(Self { font: Font::new(data.into(), 0)?, face, common })
    }

    fn glyph(&self, char: char) -> (u32, f32) {
        self.common.get(char as usize).copied().unwrap_or_else(|| look_up(&self.face, char))
    }

    /// Returns the width in ems of the letters set singly. Joined ones come out about as wide.
    pub fn width(&self, text: &str) -> f32 {
        text.chars().map(|char| self.glyph(char).1).sum()
    }

    /// Returns lines no wider than `ems`, broken at spaces where there are any.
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
                let fits = self.fitting(rest, ems);
                let at_a_gap = fits == rest.len() || rest[fits..].starts_with(' ');
                let end = if at_a_gap {
                    fits
                } else {
                    rest[..fits].rfind(' ').filter(|&at| at > 0).unwrap_or(fits)
                };
                lines.push(rest[..end].replace(char::is_control, " "));
                rest = rest[end..].trim_start_matches(' ');
                if rest.is_empty() {
                    break;
                }
            }
        }
        lines
    }

    fn with_ellipsis(&self, line: &str, ems: f32) -> String {
        format!("{}…", &line[..self.fitting(line, ems - self.glyph('…').1)])
    }

    /// Returns the length of the longest start of `text` that fits, which is at least one
    /// character.
    fn fitting(&self, text: &str, ems: f32) -> usize {
        let mut used = 0.0;
        let overflows = |&(at, char): &(usize, char)| {
            used += self.glyph(char).1;
            (used > ems + 0.01 && at > 0) || at > MAX_LINE_BYTES
        };
        text.char_indices().find(overflows).map_or(text.len(), |(at, _)| at)
    }

    pub fn draw(&self, surface: &mut Surface, x: f32, baseline: f32, size: f32, text: &str) {
        let mut text = Cow::Borrowed(text);
        let glyphs: Vec<_> = if text.chars().all(stands_alone) {
            let place = |(at, char): (usize, char)| {
                let (id, advance) = self.glyph(char);
                KrillaGlyph::new(
                    GlyphId::new(id),
                    advance,
                    0.0,
                    0.0,
                    0.0,
                    at..at + char.len_utf8(),
                    None,
                )
            };
            text.char_indices().map(place).collect()
        } else {
            // A glyph is copied as the text that it first stood for, so an é in two parts would
            // spoil every later é.
            text = text.nfc().collect();
            self.shape(&text)
        };
        if !glyphs.is_empty() {
            surface.draw_glyphs(
                Point::from_xy(x, baseline),
                &glyphs,
                self.font.clone(),
                &text,
                size,
                false,
            );
        }
    }

    /// Returns the glyphs from left to right, for text with combining marks, joined letters or
    /// mixed directions.
    fn shape(&self, text: &str) -> Vec<KrillaGlyph> {
        let (levels, runs) = ParagraphBidiInfo::new(text, None).visual_runs(0..text.len());
        runs.into_iter()
            .flat_map(|run| self.shape_run(text, levels[run.start].is_rtl(), run))
            .collect()
    }

    fn shape_run(&self, text: &str, right_to_left: bool, run: Range<usize>) -> Vec<KrillaGlyph> {
        let mut buffer = UnicodeBuffer::new();
        buffer.push_str(&text[run.clone()]);
        buffer.set_direction(if right_to_left {
            Direction::RightToLeft
        } else {
            Direction::LeftToRight
        });
        let shaped = rustybuzz::shape(&self.face, &[], buffer);
        let ems = |units: i32| units as f32 / self.face.units_per_em() as f32;
        let starts = || shaped.glyph_infos().iter().map(|info| run.start + info.cluster as usize);
        let glyphs = shaped.glyph_infos().iter().zip(shaped.glyph_positions()).zip(starts());
        glyphs
            .map(|((info, position), start)| {
                let end = starts().filter(|&other| other > start).min().unwrap_or(run.end);
                let end = end.min(text.floor_char_boundary(start + MAX_GLYPH_TEXT_BYTES));
                let (advance, x, y) =
                    (ems(position.x_advance), ems(position.x_offset), ems(position.y_offset));
                let (id, advance) = if info.glyph_id == 0 {
                    self.glyph(MISSING_GLYPH)
                } else {
                    (info.glyph_id, advance)
                };
                KrillaGlyph::new(GlyphId::new(id), advance, x, y, 0.0, start..end, None)
            })
            .collect()
    }
}

/// A character that the font lacks is drawn as a box. Unlike with glyph 0, it can still be searched
/// for and copied.
fn look_up(face: &Face, char: char) -> (u32, f32) {
    let id = face.glyph_index(if char.is_control() { ' ' } else { char });
    let id = id.or_else(|| face.glyph_index(MISSING_GLYPH)).unwrap_or_default();
    (id.0.into(), f32::from(face.glyph_hor_advance(id).unwrap_or(0)) / face.units_per_em() as f32)
}

/// Whether the character looks the same whatever is beside it, so that shaping, which is slow, can
/// be skipped.
fn stands_alone(char: char) -> bool {
    matches!(char, '\0'..='\u{2ff}' | '\u{370}'..='\u{482}' | '\u{48a}'..='\u{52f}' | '\u{2010}'..='\u{2027}' | '€')
}
