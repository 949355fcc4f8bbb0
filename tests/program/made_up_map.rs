//! Small maps, drawn in metres east and north, in each of OpenStreetMap's text formats.

use serde_json::{Value, json};

type Metres = (f64, f64);

#[derive(Default, Clone)]
pub struct Map {
    points: Vec<(Metres, String)>,
    ways: Vec<(Vec<usize>, String)>,
}

pub fn position((east, north): Metres) -> (f64, f64) {
    let degrees = |metres: f64| (metres / 111_195.0 * 1e7).round() / 1e7;
    (50.0 + degrees(north), 8.0 + degrees(east / 50f64.to_radians().cos()))
}

/// `a=b,c=d`
fn pairs(tags: &str) -> impl Iterator<Item = (&str, &str)> {
    tags.split(',').filter_map(|pair| pair.split_once('='))
}

fn object(tags: &str) -> Value {
    pairs(tags).map(|(key, value)| (key.to_string(), json!(value))).collect()
}

impl Map {
    fn point(&mut self, at: Metres) -> usize {
        self.points.iter().position(|(own, _)| *own == at).unwrap_or_else(|| {
            self.points.push((at, String::new()));
            self.points.len() - 1
        })
    }

    /// Ways join where they share a corner.
    pub fn way(mut self, tags: &str, corners: &[(i32, i32)]) -> Self {
        let points = corners.iter().map(|&(east, north)| self.point((east.into(), north.into()))).collect();
        self.ways.push((points, format!("railway=rail,{tags}")));
        self
    }

    pub fn station(mut self, name: &str, east: i32, north: i32) -> Self {
        let at = self.point((east.into(), north.into()));
        self.points[at].1 = format!("railway=station,name={name}");
        self
    }

    pub fn xml(&self) -> String {
        let tags = |tags: &str| -> String {
            let last_of_each = object(tags).as_object().unwrap().clone().into_iter();
            last_of_each.map(|(key, value)| format!("<tag k=\"{key}\" v={value}/>")).collect()
        };
        let mut text = "<?xml version=\"1.0\"?>\n<osm version=\"0.6\">\n".to_string();
        for (id, (at, own)) in self.points.iter().enumerate() {
            let (lat, lon) = position(*at);
            text += &format!("<node id=\"{}\" lat=\"{lat:.7}\" lon=\"{lon:.7}\">{}</node>\n", id + 1, tags(own));
        }
        for (id, (points, own)) in self.ways.iter().enumerate() {
            let points: String = points.iter().map(|point| format!("<nd ref=\"{}\"/>", point + 1)).collect();
            text += &format!("<way id=\"{}\">{points}{}</way>\n", id + 1, tags(own));
        }
        text + "</osm>\n"
    }

    /// With the nodes after the ways, as `out body; >; out;` gives them.
    pub fn overpass(&self) -> String {
        let ways = self
            .ways
            .iter()
            .enumerate()
            .map(|(id, (points, tags))| json!({"type": "way", "id": id, "nodes": points, "tags": object(tags)}));
        let nodes = self.points.iter().enumerate().map(|(id, (at, tags))| {
            json!({"type": "node", "id": id, "lat": position(*at).0, "lon": position(*at).1, "tags": object(tags)})
        });
        json!({"version": 0.6, "elements": ways.chain(nodes).collect::<Vec<_>>()}).to_string()
    }

    pub fn geojson(&self) -> String {
        let place = |point: &usize| json!([position(self.points[*point].0).1, position(self.points[*point].0).0]);
        let feature = |kind: &str, coordinates: Value, tags: &str| json!({"type": "Feature", "properties": object(tags), "geometry": {"type": kind, "coordinates": coordinates}});
        let ways =
            self.ways.iter().map(|(points, tags)| feature("LineString", points.iter().map(place).collect(), tags));
        let nodes = self.points.iter().enumerate().map(|(at, (_, tags))| feature("Point", place(&at), tags));
        json!({"type": "FeatureCollection", "features": ways.chain(nodes).collect::<Vec<_>>()}).to_string()
    }
}

/// Ash to Birch is double, and on to Dale single. Cedar has a loop of 800 m between its switches, and a branch to Elm
/// leaves 3 km beyond it. A tram runs beside the single line.
pub fn valley() -> Map {
    Map::default()
        .way("maxspeed=120", &[(0, 0), (5200, 0)])
        .way("maxspeed=120", &[(0, 5), (5100, 5), (5200, 0)])
        .way("maxspeed=50 mph", &[(5200, 0), (9600, 0), (10_400, 0), (13_000, 0), (18_000, 0)])
        .way("service=siding", &[(9600, 0), (9650, 6), (10_350, 6), (10_400, 0)])
        .way("", &[(13_000, 0), (13_400, 100), (17_000, 2000)])
        .way("railway=light_rail", &[(5300, -10), (18_000, -10)])
        .way("disused=yes", &[(5300, 12), (18_000, 12)])
        .station("Ash", 0, 30)
        .station("Birch", 5000, 30)
        .station("Cedar", 10_000, 30)
        .station("Dale", 18_000, 30)
        .station("Elm", 17_000, 2020)
}
