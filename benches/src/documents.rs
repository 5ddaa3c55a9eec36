//! A resource type for the reference tenant's people, drawn from a seed. Rows refer to each other by
//! their index, and `None` is All.

use std::collections::{BTreeMap, BTreeSet};

use rand::rngs::Xoshiro256PlusPlus;
use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};
use uuid::Uuid;

use crate::access::{Grant, ItemKind, Scope};
use crate::reference::{Reference, User};

pub const TYPE: &str = "document";
pub const ACTIONS: [&str; 4] = ["view", "edit", "approve", "delete"];
const MAX_FOLDER_DEPTH: usize = 5;

/// A folder, a stored document, or a record that only a question describes.
#[derive(Clone)]
pub struct Row {
    pub key: String,
    pub parent: Option<usize>,
    pub unit: Uuid,
    pub owner: Uuid,
}

pub struct Documents<'a> {
    reference: &'a Reference,
    people: Vec<&'a User>,
    /// The folders come first, each after its parent.
    pub rows: Vec<Row>,
    folders: usize,
    /// What each group holds, by action and row.
    grants: BTreeMap<(usize, Option<usize>), BTreeMap<Uuid, Grant>>,
}

pub struct Question {
    pub user: Uuid,
    pub action: usize,
    /// The row whose grants decide: a stored document itself, or a described record's folder.
    pub row: usize,
    pub record: Row,
    /// Only a described record has this. A stored document is asked about by its key alone.
    pub parent_key: Option<String>,
}

impl<'a> Documents<'a> {
    /// The tree has as many folders and documents as the tenant has categories and templates.
    pub fn draw(reference: &'a Reference) -> Self {
        let random = &mut Xoshiro256PlusPlus::seed_from_u64(2);
        let count = |kind| reference.items.iter().filter(|item| item.kind == kind).count();
        let (people, folders) = (reference.people().collect(), count(ItemKind::Category));
        let mut drawn =
            Self { reference, people, rows: Vec::new(), folders, grants: BTreeMap::new() };

        let mut places = vec![(None, 1)];
        for folder in 0..folders {
            let (parent, depth) = places[random.random_range(0..places.len())];
            drawn.rows.push(drawn.row(random, format!("folder-{folder}"), parent));
            if depth < MAX_FOLDER_DEPTH {
                places.push((Some(folder), depth + 1));
            }
        }
        for number in 0..count(ItemKind::Template) {
            let folder = Some(random.random_range(0..folders));
            drawn.rows.push(drawn.row(random, format!("document-{number}"), folder));
        }
        let groups = BTreeSet::from_iter(drawn.people.iter().flat_map(|user| user.groups.clone()));
        for (number, group) in groups.into_iter().enumerate() {
            for action in 0..ACTIONS.len() {
                let all = (number + action).is_multiple_of(20).then_some(None);
                for row in drawn.granted_rows(random).into_iter().map(Some).chain(all) {
                    drawn.grants.entry((action, row)).or_default().insert(group, grant(random));
                }
            }
        }
        drawn
    }

    /// Half of the rows are in their owner's unit.
    fn row(&self, random: &mut Xoshiro256PlusPlus, key: String, parent: Option<usize>) -> Row {
        let (owner, units) = (self.person(random), &self.reference.units);
        let elsewhere = units[random.random_range(0..units.len())].id;
        let unit = if random.random() { owner.unit_id } else { elsewhere };
        Row { key, parent, unit, owner: owner.id }
    }

    fn person(&self, random: &mut Xoshiro256PlusPlus) -> &User {
        self.people[random.random_range(0..self.people.len())]
    }

    /// Draws 15 folders, 5 documents in them to override them, and 5 documents anywhere.
    fn granted_rows(&self, random: &mut Xoshiro256PlusPlus) -> Vec<usize> {
        let folders = rand::seq::index::sample(random, self.folders, self.folders.min(15));
        let (folders, anywhere) =
            (folders.into_vec(), Vec::from_iter(self.folders..self.rows.len()));
        let is_inside =
            |row: &usize| self.rows[*row].parent.is_some_and(|at| folders.contains(&at));
        let inside = Vec::from_iter(anywhere.iter().copied().filter(is_inside));
        let documents = inside.sample(random, 5).chain(anywhere.sample(random, 5));
        documents.chain(&folders).copied().collect()
    }

    /// Half are about stored documents and half about described records, in random order. A quarter
    /// come from the owner, since own and the narrow scopes would seldom allow a stranger.
    pub fn questions(&self, count: usize) -> Vec<Question> {
        let random = &mut Xoshiro256PlusPlus::seed_from_u64(3);
        let question = |number| {
            let (row, record, parent_key) = if random.random() {
                let row = random.random_range(self.folders..self.rows.len());
                (row, self.rows[row].clone(), None)
            } else {
                let folder = random.random_range(0..self.folders);
                let record = self.row(random, format!("record-{number}"), Some(folder));
                (folder, record, Some(self.rows[folder].key.clone()))
            };
            let user =
                if random.random_ratio(1, 4) { record.owner } else { self.person(random).id };
            Question {
                user,
                action: random.random_range(0..ACTIONS.len()),
                row,
                record,
                parent_key,
            }
        };
        (0..count).map(question).collect()
    }

    pub fn key(&self, row: Option<usize>) -> &str {
        row.map_or("ALL", |row| &self.rows[row].key)
    }

    /// Gives the action, row and value of each of a group's explicit grants.
    pub fn grants_of(&self, group: Uuid) -> impl Iterator<Item = (usize, Option<usize>, Grant)> {
        let cells = self.grants.iter();
        cells.filter_map(move |((action, row), held)| Some((*action, *row, *held.get(&group)?)))
    }

    /// Resolves overrides for the peers, without the product's code: each group's nearest grant.
    pub fn nearest_grants(&self, action: usize, row: usize) -> BTreeMap<Uuid, Grant> {
        let upwards =
            std::iter::successors(Some(Some(row)), |row| row.map(|row| self.rows[row].parent));
        let mut nearest = BTreeMap::new();
        for (group, grant) in upwards.filter_map(|row| self.grants.get(&(action, row))).flatten() {
            nearest.entry(*group).or_insert(*grant);
        }
        nearest
    }
}

fn grant(random: &mut Xoshiro256PlusPlus) -> Grant {
    let (scope, own) = match random.random_range(0..10) {
        0..3 => (Some(Scope::BusinessUnit), false),
        3..6 => (Some(Scope::BusinessUnitAndChildren), false),
        6..8 => (Some(Scope::Organization), false),
        8 => (Some(Scope::BusinessUnit), true),
        _ => (None, true),
    };
    Grant { scope, own }
}
