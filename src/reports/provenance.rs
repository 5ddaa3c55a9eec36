//! Which forms a file was made from, in enough detail to check access to it again.

/// One bit for each of 64 units, which is set if the template has a form in that unit.
#[derive(Clone, Copy)]
pub struct UnitBits {
    pub template_no: i32,
    /// The lowest bit stands for the unit with this number.
    pub first_unit_no: i32,
    pub bits: u64,
}

#[derive(Clone, Default)]
pub struct Provenance {
    /// Whoever may view the forms of all these templates in these units may see the file.
    pub places: Vec<UnitBits>,
    /// The concatenated ids of its pending and rejected forms. Any of them can become a draft,
    /// which is hidden.
    pub unsettled_forms: Vec<u8>,
}

impl Provenance {
    pub(super) fn add(&mut self, template_no: i32, unit_no: i32) {
        let (first_unit_no, bits) = (unit_no & !63, 1 << (unit_no & 63));
        let place = UnitBits { template_no, first_unit_no, bits };
        if self.places.last_mut().is_some_and(|last| last.absorb(&place)) {
            return;
        }
        // Merging whenever the list is full keeps it as short as the places are few.
        if self.places.len() == self.places.capacity() {
            self.merge_repeats();
            self.places.reserve(self.places.len().max(1_024));
        }
        self.places.push(place);
    }

    pub(super) fn merge_repeats(&mut self) {
        self.places.sort_unstable_by_key(|place| (place.template_no, place.first_unit_no));
        self.places.dedup_by(|later, kept| kept.absorb(later));
    }

    pub fn bytes(&self) -> u64 {
        (size_of_val(&*self.places) + self.unsettled_forms.len()) as u64
    }
}

impl UnitBits {
    /// Takes in the other's units if both are about the same template and the same 64 units.
    fn absorb(&mut self, other: &Self) -> bool {
        let is_same =
            (self.template_no, self.first_unit_no) == (other.template_no, other.first_unit_no);
        if is_same {
            self.bits |= other.bits;
        }
        is_same
    }

    pub fn unit_numbers(self) -> impl Iterator<Item = i32> {
        let set = (0..64).filter(move |bit| self.bits >> bit & 1 == 1);
        set.map(move |bit| self.first_unit_no + bit)
    }
}
