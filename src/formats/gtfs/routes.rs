//! A feed's routes, and which of them are rail.

use super::feed::{Feed, whole};
use crate::error::{Error, Result};
use crate::formats::draft::Service;
use crate::formats::options::ImportOptions;
use crate::ids::Name;
use crate::words::suggestion;
use rustc_hash::FxHashMap;

/// A GTFS `route_type`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Mode(pub u32);

impl Mode {
    pub fn parse(text: &str) -> Option<Self> {
        whole(text, 0..=u32::MAX).map(Self)
    }

    pub fn is_rail(self, options: &ImportOptions) -> bool {
        let rail = if options.route_types.is_empty() { &[(2, 2), (100, 199)] } else { &options.route_types[..] };
        rail.iter().any(|&(low, high)| (low..=high).contains(&self.0))
    }

    pub fn is_road(self) -> bool {
        matches!(self.0, 3 | 11 | 200..=299 | 700..=899)
    }

    fn train_type(self) -> &'static str {
        match self.0 {
            101 | 102 | 105 => "long-distance",
            0 | 1 | 109 | 400..=405 => "suburban",
            _ => "regional",
        }
    }
}

pub struct Route {
    name: Name,
    pub mode: Mode,
    /// Its agency is among those of `--agency`.
    pub wanted: bool,
}

impl Route {
    pub fn service(&self, mode: Mode) -> Service {
        Service { name: self.name.clone(), train_type: mode.train_type().into(), ..Service::default() }
    }
}

fn agencies(feed: &Feed, wanted: &str) -> Result<Vec<String>> {
    let mut all = Vec::<(String, String)>::new();
    feed.rows("agency", ["agency_name", "agency_id"], 1, |row| {
        all.push((row.cells[0].into(), row.cells[1].into()));
        Ok(())
    })?;
    let find = |typed: &str| {
        all.iter().find(|(name, id)| id == typed.trim() || name.to_lowercase() == typed.trim().to_lowercase())
    };
    let id = |typed: &str| {
        find(typed).map(|(_, id)| id.clone()).ok_or_else(|| {
            let help = suggestion(typed, all.iter().map(|(name, _)| name.as_str()));
            Error::not_found(format!("the feed has no agency {typed}")).help(help)
        })
    };
    let mut ids =
        if find(wanted).is_some() { vec![id(wanted)?] } else { wanted.split(',').map(id).collect::<Result<_>>()? };
    // The routes of a feed with one agency need not name it.
    if all.len() == 1 {
        ids.push(String::new());
    }
    Ok(ids)
}

/// By id. Of two routes with one id, the rail one holds.
pub fn read(feed: &Feed, options: &ImportOptions) -> Result<FxHashMap<String, Route>> {
    let agencies = options.agency.as_ref().map(|wanted| agencies(feed, wanted)).transpose()?;
    let mut routes = FxHashMap::<String, Route>::default();
    feed.rows("routes", ["route_id", "route_type", "route_short_name", "route_long_name", "agency_id"], 2, |row| {
        let [id, _, short, long, agency] = row.cells;
        let route = Route {
            name: [short, long, id].into_iter().find(|name| !name.is_empty()).unwrap_or_default().into(),
            mode: row.need(1, "a route type", Mode::parse)?,
            wanted: agencies.as_ref().is_none_or(|wanted| wanted.iter().any(|own| own == agency)),
        };
        let is_kept = |route: &Route| route.wanted && route.mode.is_rail(options);
        if is_kept(&route) || !routes.get(id).is_some_and(is_kept) {
            routes.insert(id.into(), route);
        }
        Ok(())
    })?;
    Ok(routes)
}
