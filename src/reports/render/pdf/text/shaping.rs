//! Turns a line into glyphs, for text with marks, joined letters, mixed directions or characters
//! that the built-in font lacks.

use std::ops::Range;

use icu_segmenter::GraphemeClusterSegmenter;
use krilla::text::{GlyphId, KrillaGlyph};
use rustybuzz::{Direction, Language};
use unicode_bidi::ParagraphBidiInfo;
use unicode_script::{Script, UnicodeScript};

use super::font::{Font, Weight};
use super::system_fonts;

pub const MISSING_GLYPH: char = '□';
/// PDF lets a glyph stand for 256 UTF-16 units. Past that, a strict reader can copy no text in that
/// font at all.
const MAX_GLYPH_TEXT_BYTES: usize = 256;

/// A line's runs from left to right, and the characters in it that no font has.
#[derive(Default)]
pub struct Shaped {
    pub runs: Vec<(&'static Font, Vec<KrillaGlyph>)>,
    pub missing: Vec<char>,
}

/// A stretch of text in one font and one script.
struct Piece {
    range: Range<usize>,
    script: Script,
    font: &'static Font,
}

pub struct Shaper<'a> {
    pub built_in: &'static Font,
    pub weight: Weight,
    pub text: &'a str,
}

impl Shaper<'_> {
    pub fn shape(&self) -> Shaped {
        let mut shaped = Shaped::default();
        if self.text.is_empty() {
            return shaped;
        }
        let language = language(self.text);
        let (levels, runs) =
            ParagraphBidiInfo::new(self.text, None).visual_runs(0..self.text.len());
        for run in runs {
            let is_reversed = levels[run.start].is_rtl();
            let direction =
                if is_reversed { Direction::RightToLeft } else { Direction::LeftToRight };
            let mut pieces = self.pieces(run);
            if is_reversed {
                pieces.reverse();
            }
            for piece in pieces {
                let glyphs = self.glyphs(&piece, direction, language.as_ref(), &mut shaped.missing);
                shaped.runs.push((piece.font, glyphs));
            }
        }
        shaped
    }

    /// Letters join only within a font, so a word gets one font if any has all of it. Otherwise
    /// each cluster gets its own.
    fn pieces(&self, run: Range<usize>) -> Vec<Piece> {
        let edges = GraphemeClusterSegmenter::new().segment_str(&self.text[run.clone()]);
        let edges = Vec::from_iter(edges.map(|edge| run.start + edge));
        let clusters = edges.windows(2).map(|edges| edges[0]..edges[1]);
        let clusters =
            Vec::from_iter(clusters.map(|range| (script(&self.text[range.clone()]), range)));

        let mut pieces = Vec::<Piece>::new();
        for word in clusters.chunk_by(|one, next| one.0 == next.0 && one.0 != Script::Common) {
            let (script, whole) = (word[0].0, word[0].1.start..word[word.len() - 1].1.end);
            let previous = pieces.last().map(|piece| piece.font);
            let of_word = self.font_for(whole, script, previous);
            for (_, range) in word {
                let font = of_word.or_else(|| self.font_for(range.clone(), script, previous));
                let font = font.unwrap_or(self.built_in);
                let continues = |last: &&mut Piece| {
                    std::ptr::eq(last.font, font)
                        && (last.script == script
                            || [last.script, script].contains(&Script::Common))
                };
                match pieces.last_mut().filter(continues) {
                    Some(last) if script == Script::Common => last.range.end = range.end,
                    Some(last) => (last.range.end, last.script) = (range.end, script),
                    None => pieces.push(Piece { range: range.clone(), script, font }),
                }
            }
        }
        pieces
    }

    fn font_for(
        &self,
        range: Range<usize>,
        script: Script,
        previous: Option<&'static Font>,
    ) -> Option<&'static Font> {
        let chars = Vec::from_iter(self.text[range].chars().filter(|char| needs_glyph(*char)));
        let has_all = |font: &&Font| chars.iter().all(|char| font.has(*char));
        // Spaces, and punctuation that the built-in font lacks, go with the text before them.
        let previous = previous.filter(|_| script == Script::Common).filter(has_all);
        previous
            .filter(|_| chars == [' '])
            .or_else(|| Some(self.built_in).filter(has_all))
            .or(previous)
            .or_else(|| system_fonts::find(&chars, script, self.weight))
    }

    /// A character that the font lacks is drawn as a box. Unlike with glyph 0, it can still be
    /// searched for and copied.
    fn glyphs(
        &self,
        Piece { range, font, .. }: &Piece,
        direction: Direction,
        language: Option<&Language>,
        missing: &mut Vec<char>,
    ) -> Vec<KrillaGlyph> {
        let shaped = font.shape(&self.text[range.clone()], direction, language);
        let start_of = |info: &rustybuzz::GlyphInfo| range.start + info.cluster as usize;
        let mut starts = Vec::from_iter(shaped.glyph_infos().iter().map(start_of));
        starts.sort_unstable();
        let mut glyphs = Vec::with_capacity(starts.len());
        for (info, position) in shaped.glyph_infos().iter().zip(shaped.glyph_positions()) {
            let start = start_of(info);
            let end = starts.get(starts.partition_point(|other| *other <= start));
            let limit = self.text.floor_char_boundary(start + MAX_GLYPH_TEXT_BYTES);
            let cluster = start..limit.min(*end.unwrap_or(&range.end));
            let (id, advance) = if info.glyph_id == 0 {
                let mut chars = self.text[cluster.clone()].chars();
                missing.extend(chars.find(|char| needs_glyph(*char) && !font.has(*char)));
                font.glyph(MISSING_GLYPH).unwrap_or_default()
            } else {
                (info.glyph_id, font.ems(position.x_advance))
            };
            let (x, y) = (font.ems(position.x_offset), font.ems(position.y_offset));
            glyphs.push(KrillaGlyph::new(GlyphId::new(id), advance, x, y, 0.0, cluster, None));
        }
        glyphs
    }
}

fn script(cluster: &str) -> Script {
    let is_own = |script: &Script| !matches!(script, Script::Inherited | Script::Unknown);
    cluster.chars().map(|char| char.script()).find(is_own).unwrap_or(Script::Common)
}

/// Chinese characters have other forms in Japanese and in Korean, which the letters beside them
/// give away.
fn language(text: &str) -> Option<Language> {
    text.chars().find_map(|char| match char.script() {
        Script::Hiragana | Script::Katakana => "ja".parse().ok(),
        Script::Hangul => "ko".parse().ok(),
        _ => None,
    })
}

/// Controls, joiners, direction marks, variation selectors and tags are never drawn.
fn needs_glyph(char: char) -> bool {
    !char.is_control()
        && !matches!(char, '\u{ad}' | '\u{34f}' | '\u{61c}' | '\u{200b}'..='\u{200f}' | '\u{202a}'..='\u{202e}'
            | '\u{2060}'..='\u{206f}' | '\u{fe00}'..='\u{fe0f}' | '\u{feff}' | '\u{e0000}'..='\u{e0fff}')
}
