//! The tenant that a run starts from.

use std::collections::HashMap;

use chrono::{DateTime, Utc};

use super::change::Change::{self, *};
use super::dice::Dice;
use super::invent::{self, Inventor};
use super::model::Kind::{Category, Folder, Report, Template, Unit};
use super::model::*;
use super::run::Run;
use crate::support::*;

/// `forms` chooses its SQL by how much of a tenant the viewer sees. In a tenant small enough to
/// model, everyone sees a fair share, so each shape pads it in a way that leads to other
/// statements.
#[derive(Clone, Copy, PartialEq)]
pub enum Shape {
    /// Pages are scanned; but a first page lies behind more forms than a scan reads, and falls back
    /// on a merge.
    Buried,
    /// Pages are merged by template, and totals are looked up one by one.
    ManyTemplates,
    /// Pages are merged, and counted, by unit.
    ManyUnits,
}

impl Run {
    pub async fn open(shape: Shape, seed: u64) -> Self {
        let dice = Dice::new(seed.wrapping_mul(3).wrapping_add(shape as u64));
        let mut run = Box::pin(Self::with_people(dice)).await;
        run.furnish(shape).await;
        run
    }

    /// A tenant with units, users and groups, and no item or grant.
    pub async fn with_people(dice: Dice) -> Self {
        let app = TestApp::start().await;
        // One server lists forms from its index in memory, and the other from PostgreSQL.
        let without_index = [("BAILIWICK_FORM_INDEX_MB", "0")];
        let (other_server, acme) =
            (app.another_server(&without_index).await, app.tenant("acme").await);
        let (builder, admin) = (acme.builder().await.clone(), acme.admin.clone());
        let groups = each(&admin.ask("{ groups { nodes { id } } }", json!({})).await, "id");
        let user = |client: &Client, name: &str| User {
            id: client.id.clone(),
            name: name.to_owned(),
            unit: acme.root.clone(),
            active: true,
        };
        let group = |id: &Id, name: &str, member: &Client, privileges: &[Word]| Group {
            id: id.clone(),
            name: name.to_owned(),
            members: vec![member.id.clone()],
            privileges: privileges.iter().copied().collect(),
            ..Group::default()
        };
        let building = [
            "TEMPLATE_CATEGORY_ADMINISTRATOR",
            "TEMPLATE_CREATE",
            "TEMPLATE_EDIT",
            "REPORT_ADMINISTRATOR",
        ];
        let world = World {
            nodes: vec![Node {
                id: acme.root.clone(),
                name: "Organization".to_owned(),
                ..Node::default()
            }],
            users: vec![user(&builder, "Builder"), user(&admin, "Admin")],
            groups: vec![
                group(&groups[1], "Builder's group", &builder, &building),
                group(&groups[0], "Administrators", &admin, &[ADMINISTRATOR]),
            ],
            now: Utc::now(),
            ..World::default()
        };
        let tokens = HashMap::from([builder, admin].map(|client| (client.id.clone(), client)));
        let met = Default::default();
        let mut run = Self { dice, world, tokens, tenant: acme.id, met, other_server, app };
        run.add_people().await;
        run
    }

    async fn add_people(&mut self) {
        // A chain, so that "and children" always has grandchildren to reach.
        for name in ["Region", "City", "Site"] {
            let parent = self.world.ids(Unit).pop().unwrap();
            self.make_as_holder(Create(
                Node { name: name.to_owned(), parent, ..Node::default() },
                Id::new(),
            ))
            .await;
        }
        self.make(4, |it| it.create(Unit)).await;
        for (number, unit) in self.world.ids(Unit).into_iter().take(6).enumerate() {
            self.make_as_holder(CreateUser {
                name: format!("Crew {number}"),
                unit,
                groups: vec![],
            })
            .await;
        }
        let crew = self.world.user_ids(|user| user.name.starts_with("Crew"));
        for number in 0..6 {
            let members =
                self.dice.shuffled(crew.clone()).split_off(if number < 2 { 1 } else { 4 });
            let privileges =
                ["FORM_CREATE", "FORM_APPROVE"].get(number).into_iter().copied().collect();
            self.make_as_holder(CreateGroup {
                name: format!("Team {number}"),
                members,
                privileges,
            })
            .await;
        }
    }

    async fn furnish(&mut self, shape: Shape) {
        self.make(6, |it| it.create(Category)).await;
        self.make(6, |it| it.create(Template)).await;
        self.pad(shape).await;
        self.make(8, |it| it.create(Template)).await;
        for template in self.world.ids(Template).into_iter().take(12) {
            self.make_as_holder(Publish(template)).await;
        }
        self.make(4, |it| it.create(Folder)).await;
        self.make(4, |it| it.create(Report)).await;
        self.make(14, |it| it.permissions()).await;
        self.add_old_forms(shape).await;
        self.make(8, |it| it.submit(None)).await;
    }

    pub async fn make(&mut self, times: usize, inventor: Inventor) {
        for _ in 0..times {
            let (actor, change) = invent::allowed(&self.dice, &self.world, inventor);
            Box::pin(self.preview_and_make(&actor, &change)).await;
        }
    }

    pub async fn make_as_holder(&mut self, change: Change) {
        let actor = self.world.holders(change.privileges()[0]).remove(0);
        assert_eq!(Box::pin(self.preview_and_make(&actor, &change)).await, "made");
    }

    /// The model needs no word of this: no change names these units, and they hold nothing.
    async fn pad(&self, shape: Shape) {
        let (tenant, root) = (&self.tenant, &self.world.nodes[0].id);
        let padding = match shape {
            Shape::Buried => return,
            Shape::ManyTemplates => {
                format!("UPDATE tenants SET last_template_number = 20000 WHERE id = '{tenant}'")
            }
            Shape::ManyUnits => format!(
                "INSERT INTO units SELECT '{tenant}', gen_random_uuid(), 1000 + n, '{root}', n, n
                 FROM generate_series(1, 2000) n"
            ),
        };
        self.app.sql().await.batch_execute(&padding).await.unwrap();
    }

    /// Straight into the table, with many at the same instant.
    async fn add_old_forms(&mut self, shape: Shape) {
        let (templates, units) = (self.world.ids(Template), self.world.ids(Unit));
        let form = |template: &[Id], unit: &[Id], authors: &[User], time: DateTime<Utc>| Form {
            id: uuid::Uuid::new_v4().to_string(),
            template: self.dice.pick(template),
            unit: Some(self.dice.pick(unit)),
            author: self.dice.pick(authors).id,
            status: "COMPLETED",
            submitted_at: Some(time),
            ..Form::default()
        };
        let authors = &self.world.users[..3];
        let mut forms = Vec::new();
        if shape == Shape::Buried {
            forms.extend(
                (0..4_500).map(|_| {
                    form(&templates[9..10], &units[7..], &authors[..1], old_time(1_000_000))
                }),
            );
        }
        forms.extend(
            (0..200)
                .map(|_| form(&templates[..10], &units, authors, old_time(self.dice.below(40)))),
        );

        let row = |form: &Form| {
            json!([form.id, form.template, form.unit, form.author, form.submitted_at])
        };
        let insert = "INSERT INTO forms (tenant_id, id, template_no, template_version, unit_no, author_id, status,
                                         submitted_at, answers)
                      SELECT t.tenant_id, (f->>0)::uuid, t.number, 1, u.number, (f->>3)::uuid, 'COMPLETED',
                             (f->>4)::timestamptz, '{}'
                      FROM jsonb_array_elements($1) f JOIN templates t ON t.id = (f->>1)::uuid
                      JOIN units u ON u.id = (f->>2)::uuid";
        let rows: Value = forms.iter().map(row).collect();
        assert_eq!(
            self.app.sql().await.execute(insert, &[&rows]).await.unwrap(),
            forms.len() as u64
        );
        self.world.forms = forms;
    }
}

/// Hours from the start of 2020.
pub fn old_time(hours: usize) -> DateTime<Utc> {
    DateTime::from_timestamp(1_577_836_800 + hours as i64 * 3_600, 0).unwrap()
}
