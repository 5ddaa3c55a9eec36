//! The mail for a delivery, written afresh at each attempt.

use futures_util::future::BoxFuture;
use serde::{Deserialize, Serialize};
use uuid::Uuid;

use super::deliveries::{self, DeliveredFile};
use super::{DeliveryId, schedules, subscriptions};
use crate::auth::Viewer;
use crate::db::sql;
use crate::files;
use crate::mail::{Attachment, Composed, Email, escape_html};
use crate::support::error::{Error, Result};
use crate::support::time_zones::Zone;

/// What a mail shows of its file.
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
    /// Each with its label.
    links: &'a [(&'static str, String)],
}

pub fn compose(recipient: &Viewer, delivery: Uuid) -> BoxFuture<'_, Result<Composed>> {
    Box::pin(write(recipient, DeliveryId::from_uuid(delivery)))
}

async fn write(recipient: &Viewer, id: DeliveryId) -> Result<Composed> {
    let withhold = |reason: &str| Ok(Composed::Withhold(reason.to_owned()));
    let Some(delivery) = deliveries::get(recipient, id).await? else { return withhold("The delivery was deleted.") };
    let Ok(Some(file)) = delivery.file else {
        return withhold("The recipient can no longer see the report, or every form in the file.");
    };
    let mut tx = recipient.begin().await?;
    let schedule = match delivery.schedule {
        Some(schedule) => schedules::load(&mut tx, schedule).await?,
        None => None,
    };
    if schedule.as_ref().is_some_and(|schedule| schedule.audience.is_unsubscribed(recipient.id())) {
        return withhold("The recipient has unsubscribed.");
    }
    let stored = sql("SELECT f.excerpt, r.time_zone FROM deliveries d
         JOIN delivery_files f USING (tenant_id, file_id) JOIN report_runs r ON r.tenant_id = $1 AND r.id = d.run_id
         WHERE d.tenant_id = $1 AND d.id = $2");
    let (excerpt, zone): (Option<String>, String) = tx.one(stored.bind(id)).await?;
    let excerpt =
        excerpt.map_or(Ok(Excerpt::default()), |json| serde_json::from_str(&json)).map_err(Error::internal)?;
    let settings = &recipient.services().settings;
    let fits = file.size <= i64::from(settings.max_attachment_kb) * 1024;
    let attachment = if fits { files::read(&mut tx, file.id).await? } else { None };
    drop(tx);

    let base = settings.public_url();
    let token = schedule.map(|schedule| subscriptions::token(recipient, &schedule));
    let page = format!("{base}/#/deliveries/{id}?tenant={}", recipient.directory().tenant.slug);
    let mut links = vec![("Download it from your inbox", page)];
    links.extend(token.iter().map(|token| ("Unsubscribe", format!("{base}/#/unsubscribe?token={token}"))));
    let at = delivery.scheduled_for.with_timezone(&Zone::named_or_utc(&zone));
    let title = format!("{}, {}", delivery.report_name, at.format("%Y-%m-%d %H:%M"));
    let letter = |whereabouts: &str| {
        let paragraphs = paragraphs(&file, &excerpt, whereabouts);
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
            attachment: Some(Attachment { name: file.name, content_type: file.content_type, bytes }),
            without_attachment: Some(letter("is more than the mail server takes; use the link below").into()),
            ..letter("is attached")
        },
        None => letter("is too large to attach; use the link below"),
    }))
}

fn paragraphs(file: &DeliveredFile, excerpt: &Excerpt, whereabouts: &str) -> Vec<String> {
    let rows = match (file.row_count, excerpt.rows.len()) {
        (0, _) => "There are no rows for you.".to_owned(),
        (1, _) => "There is 1 row for you.".to_owned(),
        (all, shown) if all > shown as i64 => format!("There are {all} rows for you; the first {shown} are below."),
        (all, _) => format!("There are {all} rows for you."),
    };
    let period = excerpt.period.as_ref().map(|period| format!("Period: {period}."));
    [period, Some(rows), file.cut.clone(), Some(format!("{} {whereabouts}.", file.name))]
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
            let cell = |cell: &String| format!("<{tag} style=\"border:1px solid #ccc\">{}</{tag}>", escape_html(cell));
            format!("<tr>{}</tr>\n", cells.iter().map(cell).collect::<String>())
        };
        let mut html = String::from("<!DOCTYPE html>\n<html lang=\"en\"><body style=\"font-family:sans-serif\">\n");
        html += &format!("<h2>{}</h2>\n", escape_html(self.title));
        html.extend(self.paragraphs.iter().map(|paragraph| format!("<p>{}</p>\n", escape_html(paragraph))));
        if !self.excerpt.rows.is_empty() {
            html += "<table cellpadding=\"6\" style=\"border-collapse:collapse;text-align:left\">\n";
            html += &row("th", &self.excerpt.labels);
            html.extend(self.excerpt.rows.iter().map(|cells| row("td", cells)));
            html += "</table>\n";
        }
        html.extend(
            self.links.iter().map(|(label, url)| format!("<p><a href=\"{}\">{label}</a></p>\n", escape_html(url))),
        );
        html + "</body></html>\n"
    }
}
