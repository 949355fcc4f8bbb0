//! Gives each resource its rows, as the routes' claims come to need them.

use super::problem::{Role, Row, RowId};
use crate::railway::ids::RouteId;
use crate::railway::occupation::claim::Claim;
use crate::railway::occupation::resource::Resource;
use rustc_hash::FxHashMap;

/// The limit of a row that only fixed trains and closures can fill.
const ROOMY: u32 = 30_000;

pub type RowIndex = FxHashMap<(Resource, Role), RowId>;

#[derive(Default)]
pub struct Rows {
    pub list: Vec<Row>,
    pub index: RowIndex,
}

impl Rows {
    /// The row in which one stage of a route makes a claim.
    pub fn of(&mut self, claim: &Claim, role: Role, user: (RouteId, usize)) -> RowId {
        let resource = claim.resource;
        let id = *self.index.entry((resource, role)).or_insert(RowId::from(self.list.len()));
        if usize::from(id) == self.list.len() {
            let limit = claim.sharing.at_once().filter(|_| !matches!(role, Role::ClearOfFixed(_)));
            self.list.push(Row {
                resource,
                role,
                only_bars: limit.is_none(),
                limit: limit.unwrap_or(ROOMY) as i16,
                users: Vec::new(),
                room: None,
                holders: Vec::new(),
            });
        }
        if self.list[id].users.last() != Some(&user) {
            self.list[id].users.push(user);
        }
        id
    }
}
