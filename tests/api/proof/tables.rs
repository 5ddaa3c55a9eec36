//! Permission tables and the items that show, against the model.

use super::checks::sources;
use super::model::*;
use super::run::{Run, sorted};
use crate::support::*;

const PERMISSIONS: &str = "permissions { privileges nodes(table: $table, first: 200) { nodes {
    itemId depth state scope label editable childCount sources { group { id } itemId scope wins } } } }";

impl Run {
    pub async fn compare_group_table(&self, group: &str, table: Word) {
        let query = format!(
            "query($id: ID!, $table: PermissionTable!) {{ group(id: $id) {{ {PERMISSIONS} }} }}"
        );
        let admin = self.administrator();
        let answer = self.client(&admin).ask(&query, json!({ "id": group, "table": table })).await;
        self.compare_table(
            &admin,
            &[self.world.group(group).unwrap()],
            true,
            table,
            &answer["permissions"],
        );
    }

    /// Compares who holds what from the other side: the groups of one row, and the users of one privilege.
    pub async fn compare_holders(&self, table: Word) {
        let world = &self.world;
        let (row, privilege) = (self.dice.pick(&world.rows(table)), self.dice.pick(&PRIVILEGES));
        let query = "query($table: PermissionTable!, $row: ID!, $privilege: Privilege!) {
            all: grantHolders(table: $table, itemId: $row, first: 200) { nodes { group { id } itemId scope wins } }
            explicit: grantHolders(table: $table, itemId: $row, explicitOnly: true) { totalCount }
            users(privilege: $privilege, includeInactive: true, first: 200) { nodes { id } } }";
        let variables = json!({ "table": table, "row": row, "privilege": privilege });
        let Reply(reply) = self.client(&self.administrator()).send(query, variables.clone()).await;
        let groups = Vec::from_iter(&world.groups);
        let expected = sources(world, &groups, table, &row);
        assert_eq!(sorted(&reply["data"]["all"]["nodes"]), sorted(&expected), "{variables}");
        let explicit = groups.iter().filter(|group| group.grant_on(table, &row).is_some());
        assert_eq!(reply["data"]["explicit"]["totalCount"], explicit.count(), "{variables}");
        let holders: Value =
            world.holders(privilege).iter().map(|id| json!({ "id": id })).collect();
        assert_eq!(sorted(&reply["data"]["users"]["nodes"]), sorted(&holders), "{variables}");
    }

    async fn compare_nodes(&self, user: &str) {
        let world = &self.world;
        let items = world
            .nodes
            .iter()
            .map(|node| (&node.id, node.kind == Kind::Unit || world.shows(user, &node.id)));
        let forms = world.forms.iter().map(|form| (&form.id, world.sees_form(user, form)));
        let (ids, expected): (Vec<_>, Vec<_>) = items
            .chain(forms)
            .map(|(id, is_visible)| (id, is_visible.then(|| json!({ "id": id }))))
            .unzip();
        let query = "query($ids: [ID!]!) { nodes(ids: $ids) { id } }";
        for (ids, expected) in ids.chunks(1_000).zip(expected.chunks(1_000)) {
            assert_eq!(
                self.client(user).ask(query, json!({ "ids": ids })).await,
                json!(expected),
                "{user}"
            );
        }
    }

    pub async fn compare_own_table(&self, user: &str, table: Word) {
        let query = format!("query($table: PermissionTable!) {{ me {{ {PERMISSIONS} }} }}");
        let answer = self.client(user).ask(&query, json!({ "table": table })).await;
        self.compare_table(user, &self.world.groups_of(user), false, table, &answer["permissions"]);
    }

    fn compare_table(
        &self,
        viewer: &str,
        groups: &[&Group],
        is_of_a_group: bool,
        table: Word,
        answer: &Value,
    ) {
        let world = &self.world;
        let context = format!(
            "{table} of {:?}, as {viewer} sees it",
            Vec::from_iter(groups.iter().map(|it| &it.id))
        );
        let held = PRIVILEGES
            .iter()
            .filter(|it| groups.iter().any(|group| group.privileges.contains(*it)));
        assert_eq!(answer["privileges"], json!(Vec::from_iter(held)), "{context}");

        let rows = self.shown_rows(viewer, table);
        assert_eq!(each(&answer["nodes"], "itemId"), rows, "{context}");
        for (row, answer) in rows.iter().zip(answer["nodes"]["nodes"].as_array().unwrap()) {
            let given = world.given_by(groups, table, row);
            let is_explicit =
                groups.iter().any(|group| group.grant_on(table, row).map(|it| it.given) == given);
            let state =
                given.map_or("NONE", |_| if is_explicit { "EXPLICIT" } else { "INHERITED" });
            let children = world.children(Kind::container_in(table), row);
            let expected = json!({
                "itemId": row,
                "depth": world.upwards(row).len() - 1,
                "state": state,
                "scope": given.and_then(Given::scope),
                "label": given.map(|given| given.label(table)),
                "editable": is_of_a_group && (table == "FORM_VIEW" || state != "INHERITED"),
                "childCount": children.iter().filter(|child| rows.contains(&child.id)).count(),
                "sources": answer["sources"],
            });
            assert_eq!(answer, &expected, "{context}");
            assert_eq!(
                sorted(&answer["sources"]),
                sorted(&sources(world, groups, table, row)),
                "{row} in {context}"
            );
        }
    }

    pub async fn compare_shown_items(&self, user: &str) {
        self.compare_nodes(user).await;
        let query = "{
            categories(first: 200) { nodes { id } }
            templates(first: 200, archived: null) { nodes { id } }
            formLibrary(first: 200) { nodes { id } }
            reportFolders(first: 200) { nodes { id } }
            reports(first: 200) { nodes { id } }
            items(tree: TEMPLATES, kinds: [TEMPLATE], first: 200) { nodes { id } }
            granted: items(tree: TEMPLATES, granted: FORM_VIEW, kinds: [TEMPLATE], first: 200) { nodes { id } }
            myForms { totalCount }
            formsToReview { totalCount }
        }";
        let (world, Reply(reply)) = (&self.world, self.client(user).send(query, json!({})).await);
        assert!(reply.get("errors").is_none(), "{reply}");
        let compare = |list: &str, kind, is_listed: &dyn Fn(&Node) -> bool| {
            let expected = world.nodes.iter().filter(|node| node.kind == kind && is_listed(node));
            let expected: Value = expected.map(|node| json!({ "id": node.id })).collect();
            assert_eq!(
                sorted(&reply["data"][list]["nodes"]),
                sorted(&expected),
                "{list} for {user}"
            );
        };
        let shows = |node: &Node| world.shows(user, &node.id);
        compare("categories", Kind::Category, &shows);
        compare("items", Kind::Template, &shows);
        compare("granted", Kind::Template, &|template| {
            world.given(user, "FORM_VIEW", &template.id).is_some()
        });
        compare("reportFolders", Kind::Folder, &shows);
        compare("templates", Kind::Template, &|template| world.reads(user, template));
        compare("formLibrary", Kind::Template, &|template| world.fills(user, template));
        compare("reports", Kind::Report, &|report| {
            world.holds(user, "REPORT_ADMINISTRATOR")
                || world.given(user, "REPORT_VIEW", &report.id).is_some()
        });
        let count = |is_listed: &dyn Fn(&Form) -> bool| {
            world.forms.iter().filter(|form| is_listed(form)).count()
        };
        assert_eq!(
            reply["data"]["myForms"]["totalCount"],
            count(&|form| form.author == user && form.status != "VOIDED"),
            "{user}"
        );
        assert_eq!(
            reply["data"]["formsToReview"]["totalCount"],
            count(&|form| world.reviews(user, form)),
            "{user}"
        );
    }

    fn shown_rows(&self, viewer: &str, table: Word) -> Vec<Id> {
        self.world.rows(table).into_iter().filter(|row| self.world.shows(viewer, row)).collect()
    }
}
