//! The reference tenant's shape, drawn from a seed. Records refer to each other by their index.

use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};
use uuid::Uuid;

use crate::access::{ItemKind, PermissionTable, Scope};

const SEED: u64 = 1;

pub struct Random(Xoshiro256PlusPlus);

impl Random {
    /// Each stream of one seed is its own sequence.
    pub fn new(stream: u64) -> Self {
        Self(Xoshiro256PlusPlus::seed_from_u64(SEED << 32 | stream))
    }

    pub fn below(&mut self, bound: usize) -> usize {
        self.0.random_range(0..bound)
    }

    pub fn fraction(&mut self) -> f64 {
        self.0.random()
    }

    pub fn id(&mut self) -> Uuid {
        uuid::Builder::from_random_bytes(self.0.random()).into_uuid()
    }

    fn distinct(&mut self, count: usize, bound: usize) -> Vec<usize> {
        rand::seq::index::sample(&mut self.0, bound, count.min(bound)).into_vec()
    }
}

pub struct Node {
    pub id: Uuid,
    pub name: String,
    pub parent: Option<Uuid>,
}

pub struct Person {
    pub id: Uuid,
    /// The name is also the local part of their address.
    pub name: String,
    pub unit: usize,
    pub groups: Vec<usize>,
}

pub struct Grant {
    pub group: usize,
    pub table: PermissionTable,
    /// This is `None` for All.
    pub item: Option<Uuid>,
    pub scope: Option<Scope>,
}

pub struct Workload {
    /// The root comes first.
    pub units: Vec<Node>,
    pub users: Vec<Person>,
    /// This many of the users, counted from the first, write forms.
    pub authors: usize,
    pub groups: Vec<Node>,
    pub categories: Vec<Node>,
    /// These are ordered by rank: the first has the most forms.
    pub templates: Vec<Node>,
    pub folders: Vec<Node>,
    pub reports: Vec<Node>,
    pub grants: Vec<Grant>,
    pub forms: usize,
}

impl Workload {
    pub fn new(scale: f64, root: Uuid) -> Self {
        let random = &mut Random::new(0);
        let scaled = |count: f64| ((count * scale).round() as usize).max(1);
        let root = Node { id: root, name: String::new(), parent: None };
        let units = tree(random, "Unit", scaled(500.0).min(500) - 1, 6, Some(root));
        let categories = tree(random, "Category", scaled(500.0), 5, None);
        let folders = tree(random, "Folder", scaled(200.0), 5, None);
        let templates = leaves(random, "Template", scaled(5_000.0), &categories);
        let reports = leaves(random, "Report", scaled(2_000.0), &folders);
        let groups = leaves(random, "Group", scaled(200.0), &[]);
        let person = |number| {
            let group_count = 1 + random.below(5);
            let (id, unit) = (random.id(), random.below(units.len()));
            Person {
                id,
                name: format!("user{number}"),
                unit,
                groups: random.distinct(group_count, groups.len()),
            }
        };
        let users: Vec<Person> = (1..=scaled(10_000.0)).map(person).collect();

        let (authors, grants, forms) = (users.len(), Vec::new(), scaled(1_000_000.0));
        let mut workload = Self {
            units,
            users,
            authors,
            groups,
            categories,
            templates,
            folders,
            reports,
            grants,
            forms,
        };
        (0..workload.groups.len()).for_each(|group| workload.grant_at_random(random, group));
        workload.add_worst_case_users(random);
        workload
    }

    pub fn items(&self) -> [(ItemKind, &[Node]); 4] {
        use ItemKind::{Category, Folder, Report, Template};
        [
            (Category, &self.categories),
            (Template, &self.templates),
            (Folder, &self.folders),
            (Report, &self.reports),
        ]
    }

    fn grant_at_random(&mut self, random: &mut Random, group: usize) {
        use PermissionTable::{AlertCreate, FormView, ReportView};
        let rows = [
            (FormView, 15, &self.categories),
            (FormView, 10, &self.templates),
            (ReportView, 5, &self.folders),
            (ReportView, 5, &self.reports),
            (AlertCreate, 5, &self.categories),
        ];
        let mut checked = Vec::from_iter(group.is_multiple_of(20).then_some((FormView, None)));
        for (table, count, items) in rows {
            checked.extend(
                random
                    .distinct(count, items.len())
                    .into_iter()
                    .map(|item| (table, Some(items[item].id))),
            );
        }
        for (table, item) in checked {
            let scope = match random.below(10) {
                0..5 => Scope::BusinessUnit,
                5..8 => Scope::BusinessUnitAndChildren,
                _ => Scope::Organization,
            };
            self.grants.push(Grant { group, table, item, scope: table.shown_scope(scope) });
        }
    }

    /// Adds the users whom a plain query plan serves worst: one sees nothing, one only the rarest
    /// template, and one a third of all.
    fn add_worst_case_users(&mut self, random: &mut Random) {
        let rarest = self.templates.last().map(|template| template.id).into_iter().collect();
        let a_third = self.templates.iter().step_by(3).map(|template| template.id).collect();
        for (name, templates, scope) in [
            ("nothing", Vec::new(), Scope::Organization),
            ("rare", rarest, Scope::Organization),
            ("third", a_third, Scope::BusinessUnitAndChildren),
        ] {
            let group = self.groups.len();
            self.groups.push(Node { id: random.id(), name: format!("Sees {name}"), parent: None });
            self.users.push(Person {
                id: random.id(),
                name: name.to_owned(),
                unit: 0,
                groups: vec![group],
            });
            let grant = |item| Grant {
                group,
                table: PermissionTable::FormView,
                item: Some(item),
                scope: Some(scope),
            };
            self.grants.extend(templates.into_iter().map(grant));
        }
    }
}

/// Each new node hangs from a random one that has room below it. With no root, the top level is one
/// such place.
fn tree(
    random: &mut Random,
    noun: &str,
    count: usize,
    max_depth: usize,
    root: Option<Node>,
) -> Vec<Node> {
    let mut places = vec![(root.as_ref().map(|root| root.id), usize::from(root.is_some()))];
    let mut nodes = Vec::from_iter(root);
    for number in 1..=count {
        let (id, (parent, depth)) = (random.id(), places[random.below(places.len())]);
        nodes.push(Node { id, name: format!("{noun} {number}"), parent });
        if depth + 1 < max_depth {
            places.push((Some(id), depth + 1));
        }
    }
    nodes
}

fn leaves(random: &mut Random, noun: &str, count: usize, parents: &[Node]) -> Vec<Node> {
    let leaf = |number| {
        let parent = parents.get(random.below(parents.len().max(1))).map(|parent| parent.id);
        Node { id: random.id(), name: format!("{noun} {number}"), parent }
    };
    (1..=count).map(leaf).collect()
}
