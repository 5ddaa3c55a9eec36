//! The approval state machine. It knows the order of things; who holds which privilege is the caller's question.

use super::FormStatus;
use crate::support::error::{Error, Result};
use crate::support::ids::UserId;

const MAX_APPROVERS: usize = 50;

/// Where a form stands since it was last submitted. Each submission starts a new round, which voids the old one.
#[derive(Clone, Debug)]
pub struct ApprovalState {
    pub status: FormStatus,
    /// In order. In a draft, those whom the author means to name.
    pub approvers: Vec<UserId>,
    /// How many have approved. The next one has the form, or has rejected it.
    pub step: usize,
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
        Self { status: FormStatus::Completed, approvers: Vec::new(), step: 0 }
    }

    pub fn draft(author: UserId, approvers: &[UserId]) -> Result<Self> {
        let mut round = Self { status: FormStatus::Draft, approvers: Vec::new(), step: 0 };
        round.add(author, approvers, "approverIds")?;
        Ok(round)
    }

    pub fn submitted(author: UserId, approvers: &[UserId], requires_approval: bool) -> Result<Self> {
        let status = match (requires_approval, approvers.is_empty()) {
            (true, false) => FormStatus::Pending,
            (false, true) => FormStatus::Completed,
            (true, true) => {
                return Err(Error::bad_input("approverIds", "This template needs approval: name an approver."));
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

    /// Whose turn it is.
    pub fn current(&self) -> Option<UserId> {
        self.approvers.get(self.step).copied().filter(|_| self.status == FormStatus::Pending)
    }

    /// The approvers whom the form has reached.
    pub fn reached(&self) -> &[UserId] {
        let count = if self.status == FormStatus::Draft { 0 } else { self.step + 1 };
        &self.approvers[..count.min(self.approvers.len())]
    }

    /// The approvers who are still to decide.
    pub fn undecided(&self) -> &[UserId] {
        self.approvers.get(self.step..).filter(|_| self.status == FormStatus::Pending).unwrap_or_default()
    }

    pub fn approvals(&self) -> impl Iterator<Item = (UserId, ApprovalStatus)> {
        self.approvers.iter().enumerate().map(|(position, &approver)| {
            let status = match self.status {
                _ if position < self.step => ApprovalStatus::Approved,
                FormStatus::Pending if position == self.step => ApprovalStatus::Current,
                FormStatus::Rejected if position == self.step => ApprovalStatus::Rejected,
                _ => ApprovalStatus::Waiting,
            };
            (approver, status)
        })
    }

    /// `added` join the end of the line.
    pub fn approve(&mut self, author: UserId, by: UserId, added: &[UserId]) -> Result<()> {
        self.require_turn(by)?;
        self.add(author, added, "addApproverIds")?;
        self.step += 1;
        if self.step == self.approvers.len() {
            self.status = FormStatus::Approved;
        }
        Ok(())
    }

    pub fn reject(&mut self, by: UserId) -> Result<()> {
        self.require_turn(by)?;
        self.status = FormStatus::Rejected;
        Ok(())
    }

    pub fn recall(&mut self) {
        self.status = FormStatus::Draft;
        self.step = 0;
    }

    pub fn replace(&mut self, author: UserId, leaver: UserId, successor: UserId) -> Result<()> {
        if self.status != FormStatus::Pending {
            return Err(Error::conflict("Approvers are replaced only while a form is pending."));
        }
        let Some(ahead) = self.undecided().iter().position(|&approver| approver == leaver) else {
            return Err(Error::bad_input("userId", "This form is not waiting for that user."));
        };
        self.require_newcomer(author, successor, "withId")?;
        self.approvers[self.step + ahead] = successor;
        Ok(())
    }

    fn require_turn(&self, user: UserId) -> Result<()> {
        if self.current() == Some(user) {
            Ok(())
        } else if self.reached().contains(&user) {
            Err(Error::conflict("You have already decided on this form."))
        } else {
            Err(Error::forbidden("FORM_APPROVE covers a form that is assigned to you, when your turn has come."))
        }
    }

    fn add(&mut self, author: UserId, approvers: &[UserId], field: &str) -> Result<()> {
        if self.approvers.len() + approvers.len() > MAX_APPROVERS {
            return Err(Error::limit(format!("A form has at most {MAX_APPROVERS} approvers.")));
        }
        for &approver in approvers {
            self.require_newcomer(author, approver, field)?;
            self.approvers.push(approver);
        }
        Ok(())
    }

    fn require_newcomer(&self, author: UserId, approver: UserId, field: &str) -> Result<()> {
        if approver == author {
            return Err(Error::bad_input(field, "Nobody approves their own form."));
        }
        if self.approvers.contains(&approver) {
            return Err(Error::bad_input(field, "Nobody is an approver of one form twice."));
        }
        Ok(())
    }
}
