//! The forms of one stretch of the index, arranged for counting.
//!
//! Most units need the same scope of a viewer. So a count begins with the totals of the templates, and
//! reads the single forms of only the units that differ.

/// How many forms a template has in a status.
#[derive(Clone, Copy)]
pub struct Total {
    pub template_no: u32,
    pub status: u8,
    pub forms: u32,
}

pub struct Tally {
    pub totals: Box<[Total]>,
    /// Each unit and status that has forms, and where their templates end.
    ends: Box<[(u32, u32)]>,
    templates: Box<[u32]>,
}

impl Tally {
    /// Each form is its template's number, and its unit's number times `statuses` plus its status.
    pub fn of(forms: impl Iterator<Item = (u32, u32)> + Clone, statuses: u32) -> Self {
        let by_template =
            forms.clone().map(|(template_no, place)| template_no * statuses + place % statuses);
        let total = |(key, forms): (u32, u32)| Total {
            template_no: key / statuses,
            status: (key % statuses) as u8,
            forms,
        };
        let totals = (0..).zip(counts(by_template)).filter(|(_, forms)| *forms > 0).map(total);

        // This is a counting sort.
        let mut next = counts(forms.clone().map(|(_, place)| place));
        let (mut ends, mut end) = (Vec::new(), 0);
        for (place, next) in (0..).zip(&mut next).filter(|(_, count)| **count > 0) {
            (*next, end) = (end, end + *next);
            ends.push((place, end));
        }
        let mut templates = vec![0; end as usize];
        forms.for_each(|(template_no, place)| {
            let next = &mut next[place as usize];
            templates[*next as usize] = template_no;
            *next += 1;
        });
        Self { totals: totals.collect(), ends: ends.into(), templates: templates.into() }
    }

    /// Returns each unit and status, with the template of each of its forms.
    pub fn by_unit_and_status(&self) -> impl Iterator<Item = (u32, &[u32])> {
        let mut start = 0;
        self.ends.iter().map(move |&(place, end)| {
            (place, &self.templates[std::mem::replace(&mut start, end) as usize..end as usize])
        })
    }

    pub fn bytes(&self) -> usize {
        size_of_val(&*self.totals) + size_of_val(&*self.ends) + size_of_val(&*self.templates)
    }
}

/// Returns how often each number occurs.
fn counts(numbers: impl Iterator<Item = u32>) -> Vec<u32> {
    let mut counts = Vec::new();
    numbers.for_each(|number| {
        counts.resize(counts.len().max(number as usize + 1), 0);
        counts[number as usize] += 1;
    });
    counts
}
