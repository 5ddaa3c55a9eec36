//! The approval state machine. It enforces the order of decisions, and leaves checking privileges
//! to its callers.

use super::FormStatus;
use crate::support::error::{Error, Result};
use crate::support::ids::UserId;

const MAX_APPROVERS: usize = 50;

/// A form's progress since it was last submitted. Each submission starts over, which voids the
/// earlier approvals.
#[derive(Clone, Debug)]
pub struct ApprovalState {
    pub status: FormStatus,
    /// The approvers decide in this order. A draft lists those whom its author intends to name.
    pub approvers: Vec<UserId>,
    /// The approver at this position is the one who has the form, or who rejected it.
    pub approved_count: usize,
}

#[derive(Clone, Copy)]
pub enum ApprovalStatus {
    Waiting,
    Current,
    Approved,
    Rejected,
}

impl ApprovalState {
    pub fn completed() -> Self {
        Self { status: FormStatus::Completed, approvers: Vec::new(), approved_count: 0 }
    }

    pub fn draft(author: UserId, approvers: &[UserId]) -> Result<Self> {
        let mut state =
            Self { status: FormStatus::Draft, approvers: Vec::new(), approved_count: 0 };
        state.add(author, approvers, "approverIds")?;
        Ok(state)
    }

    pub fn submitted(
        author: UserId,
        approvers: &[UserId],
        requires_approval: bool,
    ) -> Result<Self> {
        let status = match (requires_approval, approvers.is_empty()) {
            (true, false) => FormStatus::Pending,
            (false, true) => FormStatus::Completed,
            (true, true) => {
                return Err(Error::bad_input(
                    "approverIds",
                    "This template needs approval: name an approver.",
                ));
            }
            (false, false) => {
                return Err(Error::bad_input(
                    "approverIds",
                    "This template needs no approval, so it takes no approvers.",
                ));
            }
        };
        Ok(Self { status, ..Self::draft(author, approvers)? })
    }

    /// Returns the approver whose turn it is, or `None` unless the form is pending.
    pub fn current(&self) -> Option<UserId> {
        let next = self.approvers.get(self.approved_count).copied();
        next.filter(|_| self.status == FormStatus::Pending)
    }

    /// Returns the approvers whom the form has reached.
    pub fn reached(&self) -> &[UserId] {
        let count = if self.status == FormStatus::Draft { 0 } else { self.approved_count + 1 };
        &self.approvers[..count.min(self.approvers.len())]
    }

    /// Returns the approvers who have yet to decide.
    pub fn undecided(&self) -> &[UserId] {
        let remaining = self.approvers.get(self.approved_count..);
        remaining.filter(|_| self.status == FormStatus::Pending).unwrap_or_default()
    }

    pub fn approvals(&self) -> impl Iterator<Item = (UserId, ApprovalStatus)> {
        self.approvers.iter().enumerate().map(|(position, &approver)| {
            let status = match self.status {
                _ if position < self.approved_count => ApprovalStatus::Approved,
                FormStatus::Pending if position == self.approved_count => ApprovalStatus::Current,
                FormStatus::Rejected if position == self.approved_count => ApprovalStatus::Rejected,
                _ => ApprovalStatus::Waiting,
            };
            (approver, status)
        })
    }

    /// Records an approval, and appends `added` to the approvers.
    pub fn approve(&mut self, author: UserId, by: UserId, added: &[UserId]) -> Result<()> {
        self.require_current(by)?;
        self.add(author, added, "addApproverIds")?;
        self.approved_count += 1;
        if self.approved_count == self.approvers.len() {
            self.status = FormStatus::Approved;
        }
        Ok(())
    }

    pub fn reject(&mut self, by: UserId) -> Result<()> {
        self.require_current(by)?;
        self.status = FormStatus::Rejected;
        Ok(())
    }

    pub fn recall(&mut self) {
        self.status = FormStatus::Draft;
        self.approved_count = 0;
    }

    pub fn void(&mut self) {
        self.status = FormStatus::Voided;
    }

    pub fn replace(
        &mut self,
        author: UserId,
        old_approver: UserId,
        new_approver: UserId,
    ) -> Result<()> {
        if self.status != FormStatus::Pending {
            return Err(Error::conflict("Approvers are replaced only while a form is pending."));
        }
        let offset = self.undecided().iter().position(|&approver| approver == old_approver);
        let Some(offset) = offset else {
            return Err(Error::bad_input("userId", "This form is not waiting for that user."));
        };
        self.require_can_join(author, new_approver, "withId")?;
        self.approvers[self.approved_count + offset] = new_approver;
        Ok(())
    }

    fn require_current(&self, user: UserId) -> Result<()> {
        if self.current() == Some(user) {
            Ok(())
        } else if self.reached().contains(&user) {
            Err(Error::conflict("You have already decided on this form."))
        } else {
            Err(Error::forbidden(
                "FORM_APPROVE covers a form that is assigned to you, when your turn has come.",
            ))
        }
    }

    fn add(&mut self, author: UserId, approvers: &[UserId], field: &str) -> Result<()> {
        if self.approvers.len() + approvers.len() > MAX_APPROVERS {
            return Err(Error::limit(format!("A form has at most {MAX_APPROVERS} approvers.")));
        }
        for &approver in approvers {
            self.require_can_join(author, approver, field)?;
            self.approvers.push(approver);
        }
        Ok(())
    }

    fn require_can_join(&self, author: UserId, approver: UserId, field: &str) -> Result<()> {
        if approver == author {
            return Err(Error::bad_input(field, "Nobody approves their own form."));
        }
        if self.approvers.contains(&approver) {
            return Err(Error::bad_input(field, "Nobody is an approver of one form twice."));
        }
        Ok(())
    }
}
