//! Gives each resource its rows, as the routes' claims come to need them.

use super::problem::{Role, Row, RowId};
use crate::railway::ids::RouteId;
use crate::railway::occupation::claim::{Claim, Sharing};
use crate::railway::occupation::resource::Resource;
use rustc_hash::FxHashMap;
use std::collections::BTreeSet;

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
            let limit = limit(claim.sharing, role);
            self.list.push(Row {
                resource,
                role,
                only_bars: limit.is_none(),
                // One train at a time is more than keeping their order asks for.
                is_counted: limit.is_some() && claim.sharing != Sharing::NoOvertaking,
                opposite: None,
                has_both_sides: false,
                limit: limit.unwrap_or(ROOMY) as i16,
                users: Vec::new(),
                room: None,
                fixed_manners: BTreeSet::new(),
                holders: Vec::new(),
            });
            self.join_sides(id);
        }
        if self.list[id].users.last() != Some(&user) {
            self.list[id].users.push(user);
        }
        if let Some(opposite) = self.list[id].opposite
            && self.list[opposite].users.last().is_some_and(|&(route, _)| route == user.0)
        {
            self.list[id].has_both_sides = true;
            self.list[opposite].has_both_sides = true;
        }
        id
    }

    fn join_sides(&mut self, id: RowId) {
        let Row { resource, role: Role::Side(side), .. } = self.list[id] else { return };
        if let Some(&opposite) = self.index.get(&(resource, Role::Side(side.opposite()))).filter(|&&own| own != id) {
            self.list[id].opposite = Some(opposite);
            self.list[opposite].opposite = Some(id);
        }
    }
}

/// None for any number of trains.
fn limit(sharing: Sharing, role: Role) -> Option<u32> {
    match (role, sharing) {
        (Role::ClearOfFixed(..), _) => None,
        (Role::Side(side), _) => (side.own == side.other).then_some(1),
        (_, Sharing::ByPair | Sharing::NoOvertaking) => Some(1),
        _ => sharing.at_once(),
    }
}
