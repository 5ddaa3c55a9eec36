//! One Relay connection for every list: `Connection<User>` is `UserConnection`.

use std::borrow::Cow;

use async_graphql::{Context, Object, OutputType, SimpleObject, TypeName};

use super::list::List;
use crate::support::error::Result;
use crate::support::paging::{Page, PageRequest};

/// Notes which parts of the connection were selected, so that an unwanted count or page is never
/// computed.
pub fn page_request(ctx: &Context<'_>, first: i32, after: Option<String>) -> Result<PageRequest> {
    let mut request = PageRequest::new(first, after)?;
    let is_selected = |field| ctx.look_ahead().field(field).exists();
    request.wants_total = is_selected("totalCount");
    request.wants_cursors = is_selected("edges") || is_selected("pageInfo");
    request.wants_rows = request.wants_cursors || is_selected("nodes");
    Ok(request)
}

pub struct Connection<T>(Page<T>);

impl<T> Connection<T> {
    pub fn of<Row>(page: Page<Row>, node: impl FnMut(Row) -> T) -> Self {
        Self(page.map(node))
    }
}

impl<T: OutputType> TypeName for Connection<T> {
    fn type_name() -> Cow<'static, str> {
        format!("{}Connection", T::type_name()).into()
    }
}

/// One page of a list.
#[Object(name_type)]
impl<T: OutputType> Connection<T> {
    /// The page's entries.
    async fn nodes(&self) -> List<&T> {
        self.0.rows.iter().map(|(_, node)| node).collect()
    }

    /// The page's entries, each with its cursor.
    async fn edges(&self) -> List<Edge<'_, T>> {
        self.0.rows.iter().map(Edge).collect()
    }

    /// How many entries the whole list has, exactly.
    async fn total_count(&self) -> i32 {
        i32::try_from(self.0.total).unwrap_or(i32::MAX)
    }

    /// Where the page stands in the list.
    async fn page_info(&self) -> PageInfo {
        PageInfo::of(&self.0)
    }
}

pub struct Edge<'a, T>(&'a (String, T));

impl<T: OutputType> TypeName for Edge<'_, T> {
    fn type_name() -> Cow<'static, str> {
        format!("{}Edge", T::type_name()).into()
    }
}

/// An entry and its place in a list.
#[Object(name_type)]
impl<'a, T: OutputType> Edge<'a, T> {
    /// Pass it as `after` to go on from this entry.
    async fn cursor(&self) -> &str {
        &self.0.0
    }

    /// The entry.
    async fn node(&self) -> &T {
        &self.0.1
    }
}

/// Where a page stands in its list. Lists page forward only.
#[derive(SimpleObject)]
pub struct PageInfo {
    /// Whether entries follow this page.
    has_next_page: bool,
    /// Whether this page was asked for with `after`.
    has_previous_page: bool,
    /// The first entry's cursor.
    start_cursor: Option<String>,
    /// The last entry's cursor.
    end_cursor: Option<String>,
}

impl PageInfo {
    pub fn of<T>(page: &Page<T>) -> Self {
        let cursor = |row: Option<&(String, T)>| row.map(|(cursor, _)| cursor.clone());
        Self {
            has_next_page: page.has_next,
            has_previous_page: page.has_previous,
            start_cursor: cursor(page.rows.first()),
            end_cursor: cursor(page.rows.last()),
        }
    }
}
