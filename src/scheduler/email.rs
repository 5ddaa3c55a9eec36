//! The mail for a delivery, composed anew at each attempt.

use diesel::prelude::*;
use futures_util::future::BoxFuture;
use serde::{Deserialize, Serialize};
use uuid::Uuid;

use super::deliveries::{self, DeliveredFile};
use super::{DeliveryId, schedules, subscriptions};
use crate::auth::Viewer;
use crate::db::Tx;
use crate::db::schema::{self, delivery_files, report_runs};
use crate::files;
use crate::mail::{Attachment, Composed, Email, escape_html};
use crate::support::error::{Error, Result};
use crate::support::time_zones::Zone;

/// The part of a file that its mail shows in the body.
#[derive(Default, Serialize, Deserialize)]
pub(super) struct Excerpt {
    pub period: Option<String>,
    pub labels: Vec<String>,
    pub rows: Vec<Vec<String>>,
}

struct Content<'a> {
    title: &'a str,
    paragraphs: Vec<String>,
    excerpt: &'a Excerpt,
    /// Each link is a label and a URL.
    links: &'a [(&'static str, String)],
}

pub fn compose(recipient: &Viewer, delivery: Uuid) -> BoxFuture<'_, Result<Composed>> {
    Box::pin(compose_email(recipient, DeliveryId::from_uuid(delivery)))
}

async fn compose_email(recipient: &Viewer, id: DeliveryId) -> Result<Composed> {
    let withhold = |reason: &str| Ok(Composed::Withhold(reason.to_owned()));
    let Some(delivery) = deliveries::get(recipient, id).await? else {
        return withhold("The delivery was deleted.");
    };
    let Ok(Some(file)) = delivery.file else {
        return withhold("The recipient can no longer see the report, or every form in the file.");
    };
    let mut tx = recipient.begin().await?;
    // A test was asked for, so it has nothing to do with subscribing.
    let schedule = match delivery.schedule.filter(|_| !delivery.is_test) {
        Some(schedule) => schedules::load(&mut tx, schedule).await?,
        None => None,
    };
    if schedule.as_ref().is_some_and(|schedule| schedule.audience.is_unsubscribed(recipient.id())) {
        return withhold("The recipient has unsubscribed.");
    }
    let (excerpt, zone) = load_excerpt_and_zone(&mut tx, id).await?;
    let settings = &recipient.services().settings;
    let fits = file.size <= i64::from(settings.max_attachment_kb) * 1024;
    let attachment = if fits { files::read(&mut tx, file.id).await? } else { None };
    drop(tx);

    let base = settings.public_url();
    let token = schedule.map(|schedule| subscriptions::unsubscribe_token(recipient, &schedule));
    let page = format!("{base}/#/deliveries/{id}?tenant={}", recipient.directory().tenant.slug);
    let mut links = vec![("Download it from your inbox", page)];
    links.extend(
        token.iter().map(|token| ("Unsubscribe", format!("{base}/#/unsubscribe?token={token}"))),
    );
    let at = delivery.scheduled_for.with_timezone(&zone);
    let mark = if delivery.is_test { "Test: " } else { "" };
    let title = format!("{mark}{}, {}", delivery.report_name, at.format("%Y-%m-%d %H:%M"));
    let email = |file_status: &str| {
        let mut paragraphs = paragraphs(&file, &excerpt, file_status);
        if delivery.is_test {
            paragraphs.insert(0, "You asked for this test. Nobody else got it.".to_owned());
        }
        let content = Content { title: &title, paragraphs, excerpt: &excerpt, links: &links };
        Email {
            subject: title.clone(),
            text: content.text(),
            html: Some(content.html()),
            unsubscribe_url: token.as_ref().map(|token| format!("{base}/unsubscribe/{token}")),
            ..Email::default()
        }
    };
    Ok(Composed::Send(match attachment {
        Some((file, bytes)) => Email {
            attachment: Some(Attachment {
                name: file.name,
                content_type: file.content_type,
                bytes,
            }),
            without_attachment: Some(
                email("is more than the mail server takes; use the link below").into(),
            ),
            ..email("is attached")
        },
        None => email("is too large to attach; use the link below"),
    }))
}

async fn load_excerpt_and_zone(tx: &mut Tx, id: DeliveryId) -> Result<(Excerpt, Zone)> {
    let tenant = tx.tenant();
    let is_its_file = delivery_files::file_id.nullable().eq(schema::deliveries::file_id);
    let is_its_run = report_runs::id.eq(schema::deliveries::run_id);
    let query = schema::deliveries::table
        .find((tenant, id))
        .inner_join(delivery_files::table.on(delivery_files::tenant_id.eq(tenant).and(is_its_file)))
        .inner_join(report_runs::table.on(report_runs::tenant_id.eq(tenant).and(is_its_run)))
        .select((delivery_files::excerpt, report_runs::time_zone));
    let (excerpt, zone): (Option<String>, String) = tx.fetch_one(query).await?;
    let excerpt = match excerpt {
        Some(json) => serde_json::from_str(&json).map_err(Error::internal)?,
        None => Excerpt::default(),
    };
    Ok((excerpt, Zone::named_or_utc(&zone)))
}

/// `file_status` ends the sentence that starts with the file's name, as "is attached" does.
fn paragraphs(file: &DeliveredFile, excerpt: &Excerpt, file_status: &str) -> Vec<String> {
    let rows = match (file.row_count, excerpt.rows.len()) {
        (0, _) => "There are no rows for you.".to_owned(),
        (1, _) => "There is 1 row for you.".to_owned(),
        (all, shown) if all > shown as i64 => {
            format!("There are {all} rows for you; the first {shown} are below.")
        }
        (all, _) => format!("There are {all} rows for you."),
    };
    let period = excerpt.period.as_ref().map(|period| format!("Period: {period}."));
    let about_file = format!("{} {file_status}.", file.name);
    [period, Some(rows), file.truncation_note.clone(), Some(about_file)]
        .into_iter()
        .flatten()
        .collect()
}

impl Content<'_> {
    fn text(&self) -> String {
        // A line break in a cell could otherwise pass for a line of ours.
        let line = |cells: &Vec<String>| cells.join(" | ").replace(char::is_control, " ");
        let mut parts = vec![self.title.to_owned(), self.paragraphs.join("\n")];
        if !self.excerpt.rows.is_empty() {
            let table = std::iter::once(&self.excerpt.labels).chain(&self.excerpt.rows);
            parts.push(table.map(line).collect::<Vec<_>>().join("\n"));
        }
        parts.extend(self.links.iter().map(|(label, url)| format!("{label}: {url}")));
        parts.join("\n\n") + "\n"
    }

    fn html(&self) -> String {
        let row = |tag: &str, cells: &[String]| {
            let cell = |cell: &String| {
                format!("<{tag} style=\"border:1px solid #ccc\">{}</{tag}>", escape_html(cell))
            };
            format!("<tr>{}</tr>\n", cells.iter().map(cell).collect::<String>())
        };
        let mut html = String::from(
            "<!DOCTYPE html>\n<html lang=\"en\"><body style=\"font-family:sans-serif\">\n",
        );
        html += &format!("<h2>{}</h2>\n", escape_html(self.title));
        html.extend(
            self.paragraphs.iter().map(|paragraph| format!("<p>{}</p>\n", escape_html(paragraph))),
        );
        if !self.excerpt.rows.is_empty() {
            html +=
                "<table cellpadding=\"6\" style=\"border-collapse:collapse;text-align:left\">\n";
            html += &row("th", &self.excerpt.labels);
            html.extend(self.excerpt.rows.iter().map(|cells| row("td", cells)));
            html += "</table>\n";
        }
        for (label, url) in self.links {
            html += &format!("<p><a href=\"{}\">{label}</a></p>\n", escape_html(url));
        }
        html + "</body></html>\n"
    }
}
