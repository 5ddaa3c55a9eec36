//! The kinds of item, and the two trees that they belong to.

use serde::Deserialize;
use strum::IntoStaticStr;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ItemTree {
    Templates,
    Reports,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize, IntoStaticStr)]
#[serde(rename_all = "lowercase")]
#[strum(serialize_all = "lowercase")]
pub enum ItemKind {
    /// The root of either tree has this kind.
    All,
    Category,
    Template,
    Folder,
    Report,
}

impl ItemKind {
    pub fn as_str(self) -> &'static str {
        self.into()
    }

    /// Returns the tree that holds items of this kind. For `All`, which is in both, it returns
    /// `Templates`.
    pub fn tree(self) -> ItemTree {
        match self {
            Self::All | Self::Category | Self::Template => ItemTree::Templates,
            Self::Folder | Self::Report => ItemTree::Reports,
        }
    }

    pub fn is_leaf(self) -> bool {
        matches!(self, Self::Template | Self::Report)
    }
}
