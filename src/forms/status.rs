use crate::db::stored_as_text;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum FormStatus {
    Draft,
    Pending,
    Approved,
    Rejected,
    Completed,
}

stored_as_text!(FormStatus {
    Draft => "DRAFT",
    Pending => "PENDING",
    Approved => "APPROVED",
    Rejected => "REJECTED",
    Completed => "COMPLETED",
});
