//! One font, ready for shaping and for embedding.

use std::sync::Arc;

use foldhash::HashMap;
use parking_lot::Mutex;
use rustybuzz::{Direction, Face, GlyphBuffer, Language, Script, ShapePlan, UnicodeBuffer};

#[derive(Clone, Copy)]
pub enum Weight {
    Regular,
    Bold,
}

type PlanKey = (Direction, Script, Option<Language>);

pub struct Font {
    pub embedded: krilla::text::Font,
    face: Face<'static>,
    /// A plan takes far longer to make than a line takes to shape.
    plans: Mutex<HashMap<PlanKey, Arc<ShapePlan>>>,
}

impl Font {
    pub fn load(data: &'static [u8], index: u32) -> Option<Self> {
        Some(Self {
            embedded: krilla::text::Font::new(data.into(), index)?,
            face: Face::from_slice(data, index)?,
            plans: Mutex::default(),
        })
    }

    /// Returns the character's glyph, and its advance in ems.
    pub fn glyph(&self, char: char) -> Option<(u32, f32)> {
        let id = self.face.glyph_index(char).filter(|id| id.0 != 0)?;
        Some((id.0.into(), self.ems(self.face.glyph_hor_advance(id).unwrap_or(0).into())))
    }

    pub fn has(&self, char: char) -> bool {
        self.glyph(char).is_some()
    }

    pub fn ems(&self, units: i32) -> f32 {
        units as f32 / self.face.units_per_em() as f32
    }

    /// The text must be in one script.
    pub fn shape(
        &self,
        text: &str,
        direction: Direction,
        language: Option<&Language>,
    ) -> GlyphBuffer {
        let mut buffer = UnicodeBuffer::new();
        buffer.push_str(text);
        buffer.set_direction(direction);
        buffer.guess_segment_properties();
        let script = buffer.script();
        let known = Some(script).filter(|script| *script != rustybuzz::script::UNKNOWN);
        let make = || Arc::new(ShapePlan::new(&self.face, direction, known, language, &[]));
        let key = (direction, script, language.cloned());
        let plan = self.plans.lock().entry(key).or_insert_with(make).clone();
        rustybuzz::shape_with_plan(&self.face, &plan, buffer)
    }
}
