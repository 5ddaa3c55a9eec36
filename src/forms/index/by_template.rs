//! Values grouped by template, so that a count can pass over the templates that a viewer may not see.

pub struct ByTemplate {
    /// Each template's number, and where its values end.
    ends: Box<[(u32, u32)]>,
    values: Box<[u32]>,
}

impl ByTemplate {
    /// Groups pairs of a template's number and a value, with a counting sort.
    pub fn of(pairs: impl Iterator<Item = (u32, u32)> + Clone) -> Self {
        let mut places = Vec::<u32>::new();
        pairs.clone().for_each(|(template_no, _)| {
            places.resize(places.len().max(template_no as usize + 1), 0);
            places[template_no as usize] += 1;
        });
        let (mut ends, mut end) = (Vec::new(), 0);
        for (template_no, place) in (0..).zip(&mut places).filter(|(_, count)| **count > 0) {
            (*place, end) = (end, end + *place);
            ends.push((template_no, end));
        }
        let mut values = vec![0; end as usize];
        pairs.for_each(|(template_no, value)| {
            let place = &mut places[template_no as usize];
            values[*place as usize] = value;
            *place += 1;
        });
        Self { ends: ends.into(), values: values.into() }
    }

    pub fn iter(&self) -> impl Iterator<Item = (u32, &[u32])> {
        let mut start = 0;
        self.ends.iter().map(move |&(template_no, end)| {
            (template_no, &self.values[std::mem::replace(&mut start, end) as usize..end as usize])
        })
    }

    pub fn bytes(&self) -> usize {
        size_of_val(&*self.ends) + size_of_val(&*self.values)
    }
}
