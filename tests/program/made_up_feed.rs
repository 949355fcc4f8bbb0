//! A feed that a test writes, for a straight line that runs north.

use crate::sandbox::Sandbox;
use std::fmt::Write;

/// Its calendar has the services `daily` and `sunday`.
pub struct Feed {
    stops: String,
    trips: String,
    stop_times: String,
}

fn clock(minutes: f64) -> String {
    let seconds = (minutes * 60.0).round() as u32;
    format!("{:02}:{:02}:{:02}", seconds / 3600, seconds / 60 % 60, seconds % 60)
}

impl Feed {
    /// Each station with its km.
    pub fn line(stations: &[(&str, f64)]) -> Self {
        let stops = stations.iter().map(|(name, km)| format!("{name},{name},{},10\n", 50.0 + km / 111.195)).collect();
        Self { stops, trips: String::new(), stop_times: String::new() }
    }

    /// Each call is a station with its arrival and departure, in minutes after `start`.
    pub fn trip(&mut self, service: &str, start: f64, calls: &[(&str, f64, f64)]) {
        let id = format!("t{}", self.trips.lines().count());
        writeln!(self.trips, "r,{service},{id}").unwrap();
        for (seq, (stop, arrival, departure)) in calls.iter().enumerate() {
            writeln!(self.stop_times, "{id},{stop},{seq},{},{}", clock(start + arrival), clock(start + departure))
                .unwrap();
        }
    }

    /// The same trip every hour from 06:00, so many times.
    pub fn hourly(&mut self, service: &str, times: u32, calls: &[(&str, f64, f64)]) {
        for hour in 0..times {
            self.trip(service, f64::from(6 + hour) * 60.0, calls);
        }
    }

    /// Into the folder `feed`.
    pub fn write(&self, sandbox: &Sandbox) {
        let calendar = "daily,1,1,1,1,1,1,1,20260105,20260301\nsunday,0,0,0,0,0,0,1,20260105,20260301\n";
        let files = [
            ("stops", "stop_id,stop_name,stop_lat,stop_lon", &*self.stops),
            ("routes", "route_id,route_type", "r,2\n"),
            ("trips", "route_id,service_id,trip_id", &self.trips),
            ("stop_times", "trip_id,stop_id,stop_sequence,arrival_time,departure_time", &self.stop_times),
            (
                "calendar",
                "service_id,monday,tuesday,wednesday,thursday,friday,saturday,sunday,start_date,end_date",
                calendar,
            ),
        ];
        for (name, header, rows) in files {
            sandbox.write(&format!("feed/{name}.txt"), format!("{header}\n{rows}"));
        }
    }

    /// A sandbox with it imported into `p`, and what the import said.
    pub fn import(&self, options: &str) -> (Sandbox, serde_json::Value) {
        let sandbox = Sandbox::new();
        self.write(&sandbox);
        let imported = sandbox.json(&format!("import p feed {options}"));
        (sandbox, imported)
    }
}
