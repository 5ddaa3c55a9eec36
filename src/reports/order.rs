//! The order of a report's rows. It is total, so a row's keys say exactly where the next page
//! starts.

use serde_json::Value;

use super::{Column, Definition, SortOrder};
use crate::conditions::ValueKind;
use crate::db::Sql;

pub struct Order {
    pub keys: Vec<Key>,
    /// The joins that follow `r`. They bring in the names that rows are sorted by.
    pub joins: String,
}

pub struct Key {
    pub expression: String,
    pub kind: ValueKind,
    pub descending: bool,
    nullable: bool,
    /// This is the index of the key's column, if that column is an aggregate.
    pub aggregate_column: Option<usize>,
}

impl Order {
    /// Orders by the sorted columns from left to right, and then by the other groups or else newest
    /// form first.
    pub fn of(definition: &Definition) -> Self {
        let mut order = Self { keys: Vec::new(), joins: String::new() };
        let columns = || definition.columns.iter().enumerate();
        for (index, column) in columns().filter(|(_, column)| column.spec.sort.is_some()) {
            order.by_column(index, column);
        }
        if definition.is_grouped() {
            let is_group =
                |column: &Column| column.spec.sort.is_none() && column.spec.aggregate.is_none();
            columns()
                .filter(|(_, column)| is_group(column))
                .for_each(|(index, column)| order.by_column(index, column));
        } else {
            for (expression, kind) in [("r.submitted_at", ValueKind::Time), ("r.id", ValueKind::Id)]
            {
                order.keys.push(Key {
                    expression: expression.to_owned(),
                    kind,
                    descending: true,
                    nullable: false,
                    aggregate_column: None,
                });
            }
        }
        order
    }

    fn by_column(&mut self, index: usize, column: &Column) {
        let descending = column.spec.sort == Some(SortOrder::Descending);
        let nullable = !column.spec.source.starts_with('$') || column.spec.aggregate.is_some();
        let aggregate_column = column.is_aggregate().then_some(index);
        let mut by = |expression: String, kind| {
            self.keys.push(Key { expression, kind, descending, nullable, aggregate_column })
        };
        let cell = format!("r.c{index}");
        let (names, identity) = match column.kind() {
            ValueKind::Text => return by(format!("({cell} COLLATE dictionary)"), ValueKind::Text),
            ValueKind::Compound => {
                return by(format!("({cell}::text COLLATE dictionary)"), ValueKind::Text);
            }
            ValueKind::Author => ("SELECT id, name FROM users WHERE tenant_id = $1", ValueKind::Id),
            ValueKind::Unit => {
                ("SELECT number, name FROM units WHERE tenant_id = $1", ValueKind::Number)
            }
            ValueKind::Template => (
                "SELECT number, name FROM templates JOIN items USING (tenant_id, id) WHERE tenant_id = $1",
                ValueKind::Number,
            ),
            kind => return by(cell, kind),
        };
        by(format!("(n{index}.name COLLATE dictionary)"), ValueKind::Text);
        // Names can repeat.
        by(cell.clone(), identity);
        self.joins +=
            &format!(" LEFT JOIN ({names}) n{index} (key, name) ON n{index}.key = {cell}");
    }

    pub fn clause(&self) -> String {
        order_by(&self.keys)
    }

    /// Returns SQL that is true for the rows after the one with these keys, or `None` if no row
    /// could have them.
    pub fn after(&self, values: &[Value], sql: &mut Sql) -> Option<String> {
        if values.len() != self.keys.len() {
            return None;
        }
        let mut follows = "false".to_owned();
        for (key, value) in self.keys.iter().zip(values).rev() {
            let own = &key.expression;
            if value.is_null() && key.nullable {
                follows = format!("({own} IS NULL AND {follows})");
                continue;
            }
            let value = key.kind.bind(key.kind.literal(value)?, sql);
            let sign = if key.descending { '<' } else { '>' };
            // The first comparison is one that an index can start from.
            follows = format!("({own} {sign}= {value} AND ({own} {sign} {value} OR {follows}))");
            if key.nullable {
                follows = format!("({own} IS NULL OR {follows})");
            }
        }
        Some(follows)
    }
}

/// Returns the ORDER BY clause, which is empty if there are no keys.
pub fn order_by<'a>(keys: impl IntoIterator<Item = &'a Key>) -> String {
    // A needless NULLS LAST would keep PostgreSQL from reading an index backwards.
    let term = |key: &Key| {
        let direction = if key.descending { " DESC" } else { "" };
        format!("{}{direction}{}", key.expression, if key.nullable { " NULLS LAST" } else { "" })
    };
    let terms: Vec<_> = keys.into_iter().map(term).collect();
    if terms.is_empty() { String::new() } else { format!(" ORDER BY {}", terms.join(", ")) }
}
