//! The fields that a limited API key may select. A field that is not listed here is closed to such keys.

use crate::auth::{ApiKeyPurpose, Purposes};

/// Each entry is a type and its fields. None leads to a form, a report, a file or a way to sign in.
type Fields = &'static [(&'static str, &'static [&'static str])];

const CHECK_FIELDS: Fields = &[
    (
        "Query",
        &[
            "check",
            "checks",
            "whoCan",
            "grantHolders",
            "me",
            "user",
            "users",
            "group",
            "groups",
            "businessUnit",
            "businessUnits",
        ],
    ),
    ("Decision", &["allowed", "scope", "reason", "sources", "groups"]),
    ("GrantSource", &["group", "itemId", "itemName", "scope", "wins", "overrides"]),
    ("OverriddenGrant", &["itemId", "itemName", "scope"]),
    (
        "User",
        &[
            "id",
            "name",
            "externalId",
            "active",
            "businessUnit",
            "groups",
            "memberships",
            "permissions",
        ],
    ),
    ("Group", &["id", "name", "memberCount", "members", "memberships", "permissions"]),
    ("Membership", &["user", "group", "until"]),
    (
        "BusinessUnit",
        &["id", "name", "externalId", "path", "parent", "ancestors", "childCount", "children"],
    ),
    ("Permissions", &["id", "privileges", "tables", "privilegeSources", "node", "nodes"]),
    ("PrivilegeSource", &["privilege", "groups"]),
    (
        "PermissionNode",
        &[
            "itemId",
            "parentId",
            "kind",
            "name",
            "depth",
            "state",
            "scope",
            "label",
            "sources",
            "childCount",
            "children",
        ],
    ),
];

const RESOURCE_CHECK_FIELDS: Fields = &[
    (
        "Query",
        &[
            "checkResources",
            "resourceFilter",
            "permittedResources",
            "whoCanOnResource",
            "resourceGrantHolders",
        ],
    ),
    ("ResourceDecision", &["allowed", "reason", "scope", "own", "sources"]),
    ("ResourceFilter", &["any"]),
    ("ResourceCondition", &["parentKeys", "exceptParentKeys", "businessUnits", "owner"]),
    (
        "ResourceGrantSource",
        &["group", "key", "name", "scope", "own", "label", "wins", "overrides"],
    ),
    ("OverriddenResourceGrant", &["key", "name", "scope", "own", "label"]),
    ("Permissions", &["resourceTypes", "resourceRow", "resourceRows"]),
    (
        "ResourceRow",
        &[
            "key",
            "parentKey",
            "name",
            "depth",
            "businessUnit",
            "owner",
            "cells",
            "childCount",
            "children",
        ],
    ),
    ("ResourceCell", &["action", "state", "scope", "own", "label", "sources"]),
];

const RESOURCE_READING_FIELDS: Fields = &[
    ("Query", &["resourceType", "resourceTypes", "resource", "resources"]),
    (
        "ResourceType",
        &[
            "id",
            "key",
            "name",
            "actions",
            "ownerProperty",
            "businessUnitProperty",
            "parentProperty",
            "resourceCount",
            "createdAt",
            "updatedAt",
        ],
    ),
    ("ResourceAction", &["key", "label"]),
    (
        "Resource",
        &[
            "id",
            "key",
            "name",
            "type",
            "parentKey",
            "path",
            "businessUnit",
            "owner",
            "createdAt",
            "updatedAt",
        ],
    ),
    ("BusinessUnit", &["id", "name", "externalId"]),
    ("User", &["id", "name", "externalId"]),
];

const RESOURCE_WRITING_FIELDS: Fields = &[(
    "Mutation",
    &["defineResourceType", "deleteResourceType", "putResources", "deleteResources"],
)];

fn fields_of(purpose: ApiKeyPurpose) -> &'static [Fields] {
    match purpose {
        ApiKeyPurpose::Check => &[CHECK_FIELDS, RESOURCE_CHECK_FIELDS, RESOURCE_READING_FIELDS],
        ApiKeyPurpose::Resources => &[RESOURCE_READING_FIELDS, RESOURCE_WRITING_FIELDS],
        ApiKeyPurpose::Scim => &[],
    }
}

pub fn allows(purposes: Purposes, type_name: &str, field: &str) -> bool {
    // These only wrap the entries of a list, which a listed field must have returned.
    let is_paging = ["Connection", "Edge", "PageInfo"].iter().any(|end| type_name.ends_with(end));
    let mut listed = purposes.iter().flat_map(fields_of).copied().flatten();
    is_paging || listed.any(|(name, fields)| *name == type_name && fields.contains(&field))
}
