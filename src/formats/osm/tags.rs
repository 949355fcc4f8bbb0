//! What a way's or a node's tags say of the railway.

use crate::formats::options::OtherRailway;

const KM_IN_A_MILE: f32 = 1.609_344;

/// The tags of one way or node.
#[derive(Clone, Copy)]
pub struct Tags<'a, T>(pub &'a [(T, T)]);

impl<'a, T: AsRef<str>> Tags<'a, T> {
    fn get(&self, key: &str) -> Option<&'a str> {
        self.0.iter().find(|(own, _)| own.as_ref() == key).map(|(_, value)| value.as_ref().trim())
    }

    fn says(&self, key: &str) -> bool {
        self.get(key) == Some("yes")
    }

    fn is_out_of_use(&self) -> bool {
        ["disused", "abandoned", "razed", "construction", "proposed"].iter().any(|key| self.says(key))
    }
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Use {
    Line,
    Siding,
    Crossover,
}

#[derive(Clone, Copy)]
pub struct Track {
    pub used_as: Use,
    /// How many tracks the way stands for.
    pub tracks: u8,
    /// In km/h.
    pub speed: Option<f32>,
}

/// From the least to the most that it says of a place.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum PlaceKind {
    Junction,
    /// Where a train stops on one track.
    Stop,
    Halt,
    Station,
}

/// The railways to take besides `railway=rail`.
#[derive(Clone, Copy)]
pub struct Wanted<'a>(pub &'a [OtherRailway]);

impl Wanted<'_> {
    fn takes(self, railway: &str) -> bool {
        match railway {
            "rail" | "train" => true,
            "light_rail" => self.0.contains(&OtherRailway::LightRail),
            "narrow_gauge" => self.0.contains(&OtherRailway::NarrowGauge),
            _ => false,
        }
    }

    pub fn track<T: AsRef<str>>(self, tags: Tags<T>) -> Option<Track> {
        if !self.takes(tags.get("railway")?) || tags.is_out_of_use() || tags.says("area") {
            return None;
        }
        let used_as = match tags.get("service") {
            None | Some("") => Use::Line,
            Some("siding") => Use::Siding,
            Some("crossover") => Use::Crossover,
            Some(_) => return None,
        };
        let tracks = tags.get("tracks").and_then(|text| text.parse().ok()).filter(|tracks| (1..=8).contains(tracks));
        let each_way = || ["maxspeed:forward", "maxspeed:backward"].into_iter().filter_map(|key| speed(tags.get(key)?));
        let speed = tags.get("maxspeed").and_then(speed).or_else(|| each_way().reduce(f32::min));
        Some(Track { used_as, tracks: tracks.unwrap_or(1), speed })
    }

    /// With its name. A place with none is of no use to a planner.
    pub fn place<'t, T: AsRef<str>>(self, tags: Tags<'t, T>) -> Option<(PlaceKind, &'t str)> {
        const OTHER_MODES: [&str; 6] = ["light_rail", "subway", "tram", "monorail", "funicular", "miniature"];
        let kind = match tags.get("railway")? {
            "station" => PlaceKind::Station,
            "halt" => PlaceKind::Halt,
            "stop" | "service_station" => PlaceKind::Stop,
            "junction" => PlaceKind::Junction,
            _ => return None,
        };
        let modes: Vec<&str> =
            OTHER_MODES.into_iter().filter(|&mode| tags.says(mode) || tags.get("station") == Some(mode)).collect();
        let is_served = modes.is_empty() || tags.says("train") || modes.iter().any(|mode| self.takes(mode));
        let name = ["name", "official_name", "name:en", "railway:ref"]
            .into_iter()
            .find_map(|key| tags.get(key).filter(|name| !name.is_empty()))?;
        (is_served && !tags.is_out_of_use()).then_some((kind, name))
    }
}

/// Such as `160`, `75 mph` or `80;100`, of which the least holds.
fn speed(text: &str) -> Option<f32> {
    let unit = if text.contains("mph") { KM_IN_A_MILE } else { 1.0 };
    let number = |part: &str| part.trim().trim_end_matches(|letter: char| !letter.is_ascii_digit()).parse::<f32>().ok();
    text.split([';', '|'])
        .filter_map(number)
        .map(|own| own * unit)
        .filter(|own| (5.0..=600.0).contains(own))
        .reduce(f32::min)
}
