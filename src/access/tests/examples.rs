//! The worked examples of `docs/permissions.md`, and the names under which the enums are stored.

use super::world::*;
use crate::access::PermissionTable::*;
use crate::access::Scope::*;
use crate::access::*;

const ANN: usize = 0;
const ROOT: usize = 0;
const EAST: usize = 1;
const BOSTON: usize = 2;
const WEST: usize = 3;
const EVERY_UNIT: [usize; 4] = [ROOT, EAST, BOSTON, WEST];
const ALL: usize = 0;
const SAFETY: usize = 1;
const INSPECTIONS: usize = 2;
const PAYROLL: usize = 3;
const T: usize = 5;
const OPS: usize = 9;
const R: usize = 11;

/// Returns the examples' tenant, with Ann in one group for each list of grants.
fn ann_holds(table: PermissionTable, groups: &[&[(usize, Scope)]]) -> World {
    let mut items = vec![TestItem::default(); ITEMS.len()];
    items[INSPECTIONS].parent = SAFETY;
    items[T].parent = INSPECTIONS;
    items[R].parent = OPS;
    let group = |grants: &&[(usize, Scope)]| TestGroup {
        privileges: Vec::new(),
        grants: grants.iter().map(|(item, scope)| ((table, *item), *scope)).collect(),
    };
    let ann = TestUser { active: true, unit: EAST, groups: (0..groups.len()).collect() };
    let groups = groups.iter().map(group).collect();
    World { unit_parents: vec![ROOT, ROOT, EAST, ROOT], items, groups, users: vec![ann] }
}

fn after_move(world: &World, item: usize, parent: usize) -> Directory {
    let mut moved = world.clone();
    moved.items[item].parent = parent;
    world.directory().with(moved.delta_from(world))
}

/// Returns the units from which Ann sees T's forms.
fn units_seen(directory: &Directory) -> Vec<usize> {
    let ann = directory.access(id(ANN)).unwrap();
    EVERY_UNIT.into_iter().filter(|unit| ann.can_view_forms_in(number(T), number(*unit))).collect()
}

#[test]
fn the_nearest_grant_decides_and_the_widest_group_wins() {
    let seen = |groups: &[&[(usize, Scope)]]| units_seen(&ann_holds(FormView, groups).directory());
    let narrowed = [(SAFETY, Organization), (T, BusinessUnit)];
    let all_at = |scope| [(ALL, scope)];
    assert_eq!(
        seen(&[&all_at(BusinessUnit), &all_at(Organization), &all_at(BusinessUnitAndChildren)]),
        EVERY_UNIT
    );
    assert_eq!(seen(&[&[(SAFETY, BusinessUnitAndChildren)]]), [EAST, BOSTON]);
    assert_eq!(seen(&[&narrowed]), [EAST]);
    assert_eq!(seen(&[&narrowed, &all_at(BusinessUnitAndChildren)]), [EAST, BOSTON]);
}

#[test]
fn a_moved_template_keeps_its_own_grants_and_inherits_the_rest() {
    let seen = |grants: &[(usize, Scope)]| {
        units_seen(&after_move(&ann_holds(FormView, &[grants]), T, PAYROLL))
    };
    assert_eq!(seen(&[(T, BusinessUnit), (PAYROLL, Organization)]), [EAST]);
    assert_eq!(seen(&[(PAYROLL, Organization)]), EVERY_UNIT);
    assert!(seen(&[(SAFETY, Organization)]).is_empty());
}

#[test]
fn a_report_that_leaves_its_folder_is_lost() {
    let world = ann_holds(ReportView, &[&[(OPS, Organization)]]);
    let sees_report =
        |directory: Directory| directory.access(id(ANN)).unwrap().can_view_report(id(R));
    assert!(sees_report(world.directory()));
    assert!(!sees_report(after_move(&world, R, ALL)));
}

#[test]
fn a_deleted_group_grants_nothing() {
    let mut world = ann_holds(FormView, &[&[(ALL, Organization)]]);
    // Ids are shared between kinds of record here, so no item may have the id of the group that is
    // deleted.
    world.groups.resize(ITEMS.end + 1, world.groups[0].clone());
    world.users[ANN].groups = vec![ITEMS.end];
    let directory = world.directory();
    assert_eq!(units_seen(&directory), EVERY_UNIT);
    let deleted = vec![id::<()>(ITEMS.end).uuid()];
    assert!(units_seen(&directory.with(Delta { deleted, ..Delta::default() })).is_empty());
}

#[test]
fn a_denial_says_which_scope_is_missing() {
    let directory = ann_holds(FormView, &[&[(ALL, BusinessUnitAndChildren)]]).directory();
    let question =
        Question::about_item(&directory, Action::ViewForms, id(T), Some(id(WEST))).unwrap();
    assert_eq!(
        Explanation::new(directory.access(id(ANN)).unwrap(), &question).reason,
        "The group \"group 0\" gives user 0 FORM_VIEW on \"item 5\" at Business Unit and Child Business Units, \
         inherited from \"All\", but reaching \"unit 3\" from \"unit 1\" takes the scope Organization."
    );
}

#[test]
fn enums_keep_their_stored_names() {
    let privileges = Privileges::from_iter([
        Privilege::FormApprove,
        Privilege::TemplateAndFormGroupAdministrator,
    ]);
    assert_eq!(privileges.names(), ["TEMPLATE_AND_FORM_GROUP_ADMINISTRATOR", "FORM_APPROVE"]);
    assert_eq!(
        PermissionTable::ALL.map(PermissionTable::as_str),
        ["FORM_VIEW", "REPORT_VIEW", "ALERT_CREATE"]
    );
    assert_eq!(
        SCOPES.map(Scope::as_str),
        ["BUSINESS_UNIT", "BUSINESS_UNIT_AND_CHILDREN", "ORGANIZATION"]
    );
    assert_eq!(
        [ALL, SAFETY, T, OPS, R].map(|item| kind(item).as_str()),
        ["all", "category", "template", "folder", "report"]
    );
}
