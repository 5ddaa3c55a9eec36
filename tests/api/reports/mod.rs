mod access;
mod conditions;
mod defining;
mod files;
mod grouping;
mod paging;
mod pdf_text;
mod periods;
pub mod site;
