//! Keeps the source in the shape that docs/architecture.md describes. It reads the files and needs
//! no server.

#![allow(clippy::unwrap_used, clippy::panic, reason = "a test fails by panicking")]

mod imports;

use std::collections::BTreeSet;

use imports::Source;

/// A module may import only from the rows below its own.
const LAYERS: &[&[&str]] = &[
    &["cli"],
    &["http", "demo"],
    &["graphql"],
    &["scheduler", "authzen"],
    &["reports", "checks", "people", "scim"],
    &["forms"],
    &["alerts"],
    &["conditions"],
    &["templates"],
    &["data_sources", "resources"],
    &["files", "notifications", "sign_in", "transfer"],
    &["directory", "mail"],
    &["auth"],
    &["access", "db", "spreadsheets"],
    &["support"],
];

fn layer(module: &str) -> usize {
    let row = LAYERS.iter().position(|row| row.contains(&module));
    row.unwrap_or_else(|| {
        panic!("Give the module `{module}` a place in LAYERS and in docs/architecture.md.")
    })
}

fn top_module(file: &str) -> &str {
    file.split("::").next().unwrap()
}

fn upward_imports(source: &Source) -> Vec<String> {
    let mut found = Vec::new();
    for (file, imported) in source.imports() {
        let (from, to) = (top_module(&file), top_module(&imported));
        if from != to && layer(to) <= layer(from) {
            found.push(format!("{file} imports {imported}"));
        }
    }
    found
}

/// Returns the imports that lie on a cycle of files.
fn imports_on_cycles(source: &Source) -> Vec<String> {
    // GraphQL types refer to each other by nature: a user has groups, and a group has members.
    let mut imports: BTreeSet<_> =
        source.imports().into_iter().filter(|(file, _)| top_module(file) != "graphql").collect();
    let leads_to = |imports: &BTreeSet<(String, String)>, start: &String, goal: &String| {
        let (mut reached, mut waiting) = (BTreeSet::from([start.clone()]), vec![start.clone()]);
        while let Some(file) = waiting.pop() {
            let own = imports
                .range((file.clone(), String::new())..)
                .take_while(|(from, _)| *from == file);
            waiting.extend(own.map(|(_, to)| to.clone()).filter(|to| reached.insert(to.clone())));
        }
        reached.contains(goal)
    };
    let all = imports.clone();
    imports.retain(|(file, imported)| leads_to(&all, imported, file));
    imports.iter().map(|(file, imported)| format!("{file} imports {imported}")).collect()
}

#[track_caller]
fn assert_none(found: Vec<String>) {
    assert!(found.is_empty(), "\n{}\n", found.join("\n"));
}

#[test]
fn modules_import_only_from_lower_layers() {
    assert_none(upward_imports(&Source::read()));
}

#[test]
fn no_files_import_each_other_in_a_cycle() {
    assert_none(imports_on_cycles(&Source::read()));
}

#[test]
fn libraries_stay_in_their_layers() {
    let source = Source::read();
    let outside = |library, allowed: &dyn Fn(&str) -> bool| {
        let files = source.files_naming(library).filter(|file| !allowed(top_module(file)));
        assert_none(files.map(|file| format!("{file} uses {library}")).collect());
    };
    outside("async_graphql", &|module| module == "graphql");
    outside("axum", &|module| module == "http");
    outside("diesel", &|module| {
        !["graphql", "http", "access", "spreadsheets", "support"].contains(&module)
    });
    outside("tokio", &|module| module != "access");
}

#[test]
fn every_way_of_writing_an_upward_import_is_found() {
    let ways = [
        "use crate::forms::Form;",
        "use crate::{db::{self, Tx}, forms};",
        "pub use crate::forms as other;",
        "use super::super::forms::*;",
        "fn count() { crate::forms::count() }",
        "mod inner { use crate::forms; }",
    ];
    for text in ways {
        let source =
            Source::of([("alerts::firing", text), ("alerts", ""), ("forms", ""), ("db", "")]);
        assert_eq!(upward_imports(&source), ["alerts::firing imports forms"], "{text}");
    }
    let in_a_comment =
        Source::of([("alerts", "// See crate::forms."), ("forms", "use crate::alerts;")]);
    assert_none(upward_imports(&in_a_comment));
}

#[test]
fn a_cycle_is_found_through_a_re_export() {
    let source = Source::of([
        ("forms", "mod a; mod b; mod c; pub use a::A;"),
        ("forms::a", "use super::b::B;"),
        ("forms::b", "use super::A;"),
        ("forms::c", "use super::A;"),
    ]);
    assert_eq!(
        imports_on_cycles(&source),
        ["forms::a imports forms::b", "forms::b imports forms::a"]
    );
}
