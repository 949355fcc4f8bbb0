//! Typed positions in the model's lists.

use crate::ids::id_type;

id_type! {
    NodeId,
    /// One direction of a section.
    LinkId,
    RouteId,
    StretchId,
    TrainId,
    ResourceId,
    /// A train type that the `headways` table names.
    TypeId,
}

impl LinkId {
    pub fn reversed(self) -> Self {
        Self(self.0 ^ 1)
    }

    /// The direction that the `sections` table lists, which stands for the whole section.
    pub fn section(self) -> Self {
        Self(self.0 & !1)
    }
}
