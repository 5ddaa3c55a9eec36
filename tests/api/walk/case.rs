use std::collections::BTreeMap;

use crate::support::*;

pub type Ids = BTreeMap<&'static str, String>;

/// One line of cases.txt.
pub struct Case {
    pub expected: &'static str,
    /// Who lacks the permission.
    pub refused: &'static str,
    pub document: &'static str,
}

pub fn lines(file: &'static str) -> impl Iterator<Item = &'static str> {
    file.lines().filter(|line| !line.is_empty() && !line.starts_with('#'))
}

pub fn cases() -> Vec<Case> {
    let case = |line: &'static str| {
        let (expectation, document) = line.split_once(' ').unwrap();
        let (expected, refused) = expectation.split_once('@').unwrap_or((expectation, "nothing"));
        Case { expected, refused, document: document.trim() }
    };
    lines(include_str!("cases.txt")).map(case).collect()
}

impl Case {
    pub fn id_count(&self) -> usize {
        self.document.matches('$').count()
    }

    pub fn is_of_a_nested_field(&self) -> bool {
        self.document.contains(" it: ")
    }

    /// An operator may ask for any node, and finds only tenants.
    pub fn for_the_operator(&self) -> &'static str {
        match self.document {
            document if document.contains("node(id: $tenant)") => "yes",
            document if document.contains("node(id:") => "null",
            document if document.contains("nodes(ids:") => "empty",
            _ => "FORBIDDEN",
        }
    }

    pub fn with(&self, ids: &Ids) -> String {
        self.filled(|_, name| ids[name].clone())
    }

    /// `id` is given each placeholder's place and name.
    pub fn filled(&self, id: impl Fn(usize, &str) -> String) -> String {
        let mut parts = self.document.split('$');
        let start = parts.next().unwrap().to_owned();
        parts.enumerate().fold(start, |text, (place, part)| {
            let (name, rest) =
                part.split_at(part.find(|letter: char| !letter.is_alphanumeric()).unwrap());
            format!("{text}\"{}\"{rest}", id(place, name))
        })
    }

    /// An error's code, "null", "empty" or "yes". A CONFLICT is a yes: it comes only after the
    /// permission.
    pub fn outcome(&self, reply: &Reply) -> String {
        if reply.0.get("errors").is_some() {
            return if reply.code() == "CONFLICT" { "yes".to_owned() } else { reply.code() };
        }
        let mut value = &reply.0["data"];
        while let Some(fields) = value.as_object() {
            if fields.get("it").is_some_and(|it| !it.is_null()) {
                return "yes".to_owned();
            }
            value = fields.values().next().unwrap();
        }
        let is_empty = [json!(0), json!(false), json!([]), json!([null])].contains(value);
        (if value.is_null() {
            "null"
        } else if is_empty {
            "empty"
        } else {
            "yes"
        })
        .to_owned()
    }
}
