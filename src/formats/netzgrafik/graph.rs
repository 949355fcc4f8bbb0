//! The parts of the editor's JSON that are read.

use crate::railway::time::Seconds;
use serde::Deserialize;

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct Graph {
    pub nodes: Vec<Node>,
    pub trainrun_sections: Vec<Leg>,
    pub trainruns: Vec<Line>,
    pub metadata: Metadata,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct Node {
    pub id: i64,
    pub betriebspunkt_name: Option<String>,
    pub full_name: Option<String>,
    pub perronkanten: Option<u32>,
    #[serde(default)]
    pub ports: Vec<Port>,
    #[serde(default)]
    pub transitions: Vec<Transition>,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct Port {
    pub id: i64,
    pub trainrun_section_id: i64,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct Transition {
    pub port1_id: i64,
    pub port2_id: i64,
    #[serde(default)]
    pub is_non_stop_transit: bool,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct Leg {
    pub id: i64,
    pub trainrun_id: i64,
    pub source_node_id: i64,
    pub target_node_id: i64,
    pub source_departure: Time,
    pub source_arrival: Time,
    pub target_departure: Time,
    pub target_arrival: Time,
    pub travel_time: Time,
    pub backward_travel_time: Option<Time>,
}

/// Minutes: `time` within the hour, and `consecutive_time` along the whole line.
#[derive(Clone, Copy, Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct Time {
    pub time: f64,
    pub consecutive_time: Option<f64>,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct Line {
    pub id: i64,
    pub name: Option<String>,
    pub category_id: i64,
    pub frequency_id: i64,
    pub trainrun_time_category_id: Option<i64>,
    pub direction: Option<String>,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct Metadata {
    pub trainrun_categories: Vec<Category>,
    pub trainrun_frequencies: Vec<Frequency>,
    #[serde(default)]
    pub trainrun_time_categories: Vec<TimeCategory>,
}

/// When a line runs.
#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct TimeCategory {
    pub id: i64,
    /// With none, it runs all day.
    #[serde(default)]
    pub day_time_interval: Vec<Interval>,
    pub weekday: Option<Vec<i64>>,
}

/// Minutes after midnight.
#[derive(Deserialize)]
pub struct Interval {
    pub from: f64,
    pub to: f64,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct Category {
    pub id: i64,
    pub short_name: String,
    pub section_headway: Option<f64>,
}

#[derive(Deserialize)]
pub struct Frequency {
    pub id: i64,
    pub frequency: f64,
    #[serde(default)]
    pub offset: f64,
}

impl TimeCategory {
    pub fn allows(&self, departure: Seconds) -> bool {
        let holds = |own: &Interval| {
            let (from, to) = (seconds(own.from), seconds(own.to));
            let length = if to < from { to + Seconds::DAY - from } else { to - from };
            (departure - from).modulo(Seconds::DAY) < length
        };
        self.day_time_interval.is_empty() || self.day_time_interval.iter().any(holds)
    }
}

impl Metadata {
    pub fn time_category(&self, line: &Line) -> Option<&TimeCategory> {
        self.trainrun_time_categories.iter().find(|own| Some(own.id) == line.trainrun_time_category_id)
    }
}

pub fn seconds(minutes: f64) -> Seconds {
    Seconds((minutes.clamp(-1e5, 1e5) * 60.0).round() as i64)
}

impl Time {
    /// The minute within the hour is what the user typed, so it corrects a consecutive time that is stale.
    pub fn along_line(self) -> Seconds {
        let minute = seconds(self.time);
        let half = Seconds::minutes(30);
        self.consecutive_time
            .map(seconds)
            .map_or(minute, |time| time + (minute - time + half).modulo(Seconds::HOUR) - half)
    }
}

impl Leg {
    /// The departure and the arrival.
    pub fn times(&self, forward: bool) -> (Time, Time) {
        if forward {
            (self.source_departure, self.target_arrival)
        } else {
            (self.target_departure, self.source_arrival)
        }
    }

    pub fn travel_time(&self, forward: bool) -> Seconds {
        seconds(self.backward_travel_time.filter(|_| !forward).unwrap_or(self.travel_time).time)
    }

    /// From the minute of departure to that of arrival. The travel time only tells how many whole hours lie between.
    pub fn run(&self, forward: bool) -> Seconds {
        let (leaves, arrives) = self.times(forward);
        let within_hour = (seconds(arrives.time) - seconds(leaves.time)).modulo(Seconds::HOUR);
        let hours = (self.travel_time(forward) - within_hour + Seconds::minutes(30)).0.div_euclid(Seconds::HOUR.0);
        within_hour + Seconds::HOUR * hours.max(0)
    }

    pub fn nodes(&self, forward: bool) -> (i64, i64) {
        if forward { (self.source_node_id, self.target_node_id) } else { (self.target_node_id, self.source_node_id) }
    }
}
