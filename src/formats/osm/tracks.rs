//! The map's track as straight pieces that join at points, with an index of where they lie.
//! Points are in Mercator's projection, which keeps angles, and whose scale is the same in all directions.

use super::extract::Way;
use super::tags::{Track, Use};
use crate::error::{Error, Result};
use crate::ids::{id_type, with_ids};
use crate::limits;
use crate::railway::geography::{KM_PER_DEGREE, Position, crow_km};
use geo::line_intersection::{LineIntersection, line_intersection};
use geo::{Coord, Line, LineLocatePoint, Point, Vector2DOps};
use rstar::primitives::GeomWithData;
use rstar::{RTree, RTreeObject};
use rustc_hash::{FxHashMap, FxHashSet};

id_type!(PointId, PieceId);

const EARTH_RADIUS: f64 = KM_PER_DEGREE * 1000.0 * 180.0 / std::f64::consts::PI;
/// The cosine of the widest angle, 30°, at which tracks still lie side by side.
const SIDE_BY_SIDE: f64 = 0.866;
/// The cosine of the sharpest turn, 60°, that is not a reversal through a switch or a turn on a crossing.
const THROUGH_A_SWITCH: f64 = 0.5;
/// Tracks that are closer than so many metres are one: a switch, or the point between two pieces.
const SAME_TRACK: f64 = 1.5;

pub fn project((lat, lon): Position) -> Coord {
    Coord { x: lon.to_radians(), y: lat.clamp(-89.0, 89.0).to_radians().tan().asinh() } * EARTH_RADIUS
}

/// To about a tenth of a metre.
pub fn position_of(at: Coord) -> Position {
    let degrees = |radians: f64| (radians.to_degrees() * 1e6).round() / 1e6;
    (degrees((at.y / EARTH_RADIUS).sinh().atan()), degrees(at.x / EARTH_RADIUS))
}

/// How long a metre is in the projection there.
pub fn metre_at(at: Coord) -> f64 {
    (at.y / EARTH_RADIUS).cosh()
}

pub fn metres_between(a: Coord, b: Coord) -> f64 {
    (a - b).magnitude() / metre_at((a + b) / 2.0)
}

/// Of the angle between two directions.
pub fn cosine(a: Coord, b: Coord) -> f64 {
    a.try_normalize().zip(b.try_normalize()).map_or(1.0, |(a, b)| a.dot_product(b))
}

pub struct Piece {
    pub ends: [PointId; 2],
    pub metres: f64,
    pub track: Track,
}

/// A piece, run in one direction.
#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Heading {
    pub piece: PieceId,
    pub forward: bool,
}

impl Heading {
    pub fn both_ways(piece: PieceId) -> [Self; 2] {
        [true, false].map(|forward| Self { piece, forward })
    }

    pub fn reversed(self) -> Self {
        Self { forward: !self.forward, ..self }
    }
}

/// A place on a track.
#[derive(Clone, Copy)]
pub struct Spot {
    pub piece: PieceId,
    pub at: Coord,
}

pub struct Tracks {
    pub points: Vec<Coord>,
    pub pieces: Vec<Piece>,
    pub has_sidings: bool,
    /// The ways to leave each point, point after point.
    exits: Vec<Heading>,
    /// By point, and one more: where its exits start.
    first_exit: Vec<u32>,
    index: RTree<GeomWithData<Line, PieceId>>,
}

impl Tracks {
    /// Ways join where they have a place in common, because GeoJSON has no nodes.
    pub fn new(mut ways: Vec<Way>) -> Result<Self> {
        ways.sort_by_key(|way| way.track.used_as);
        let mut points = Vec::new();
        let mut pieces = Vec::new();
        let mut point_at = FxHashMap::default();
        let mut joined = FxHashSet::default();
        for way in ways {
            for pair in way.pins.windows(2).filter(|pair| pair[0] != pair[1]) {
                let ends = [pair[0], pair[1]].map(|pin| {
                    *point_at.entry(pin).or_insert_with(|| {
                        points.push(project(pin.position()));
                        PointId::from(points.len() - 1)
                    })
                });
                // A way that is listed twice is still one track.
                if joined.insert((ends[0].min(ends[1]), ends[0].max(ends[1]))) {
                    let metres = crow_km(pair[0].position(), pair[1].position()) * 1000.0;
                    pieces.push(Piece { ends, metres, track: way.track });
                }
            }
        }
        drop((point_at, joined));
        if pieces.iter().map(|piece| piece.metres).sum::<f64>() > limits::MAP_KM * 1000.0 {
            let message = format!("the map has over {} km of track", limits::MAP_KM);
            return Err(Error::too_large(message).help("take an extract of a smaller region"));
        }
        let has_sidings = pieces.iter().any(|piece| piece.track.used_as == Use::Siding);
        let line = |(id, piece): (PieceId, &Piece)| {
            GeomWithData::new(Line::new(points[piece.ends[0]], points[piece.ends[1]]), id)
        };
        let index = RTree::bulk_load(with_ids(&pieces).map(line).collect());
        let start = |heading: &Heading| pieces[heading.piece].ends[usize::from(!heading.forward)];
        let mut exits: Vec<Heading> = (0..pieces.len()).map(PieceId::from).flat_map(Heading::both_ways).collect();
        exits.sort_by_key(start);
        let first_exit = (0..=points.len())
            .map(|point| exits.partition_point(|exit| usize::from(start(exit)) < point) as u32)
            .collect();
        Ok(Self { points, pieces, has_sidings, exits, first_exit, index })
    }

    pub fn used_as(&self, piece: PieceId) -> Use {
        self.pieces[piece].track.used_as
    }

    pub fn is_line(&self, piece: PieceId) -> bool {
        self.used_as(piece) == Use::Line
    }

    pub fn end_of(&self, heading: Heading) -> PointId {
        self.pieces[heading.piece].ends[usize::from(heading.forward)]
    }

    pub fn line_of(&self, heading: Heading) -> Line {
        Line::new(self.points[self.end_of(heading.reversed())], self.points[self.end_of(heading)])
    }

    fn direction(&self, piece: PieceId) -> Coord {
        self.line_of(Heading { piece, forward: true }).delta()
    }

    pub fn exits(&self, point: PointId) -> &[Heading] {
        let at = usize::from(point);
        &self.exits[self.first_exit[at] as usize..self.first_exit[at + 1] as usize]
    }

    pub fn straightness(&self, from: Heading, to: Heading) -> f64 {
        cosine(self.line_of(from).delta(), self.line_of(to).delta())
    }

    /// Where a train can go on without reversing. Plain track may bend as it likes, short of doubling back.
    pub fn onward(&self, from: Heading) -> impl Iterator<Item = Heading> {
        let exits = self.exits(self.end_of(from));
        let least = if exits.len() == 2 { -THROUGH_A_SWITCH } else { THROUGH_A_SWITCH };
        exits.iter().copied().filter(move |&to| self.straightness(from, to) > least)
    }

    /// How far into a piece a place on it lies, in metres.
    pub fn metres_into(&self, heading: Heading, at: Coord) -> f64 {
        self.line_of(heading).line_locate_point(&Point(at)).unwrap_or(0.0) * self.pieces[heading.piece].metres
    }

    pub fn side_by_side(&self, a: PieceId, b: PieceId) -> bool {
        cosine(self.direction(a), self.direction(b)).abs() >= SIDE_BY_SIDE
    }

    /// The nearest place on each piece, with its distance in metres, the nearest first.
    pub fn near(&self, at: Coord) -> impl Iterator<Item = (Spot, f64)> {
        self.index.nearest_neighbor_iter(&Point(at)).map(move |own| {
            let line = own.geom();
            let nearest = line.start + line.delta() * line.line_locate_point(&Point(at)).unwrap_or(0.0);
            (Spot { piece: own.data, at: nearest }, metres_between(at, nearest))
        })
    }

    /// Whether a place lies in the box round all the track.
    pub fn covers(&self, at: Coord) -> bool {
        let bounds = self.index.root().envelope();
        (bounds.lower().x()..=bounds.upper().x()).contains(&at.x)
            && (bounds.lower().y()..=bounds.upper().y()).contains(&at.y)
    }

    /// The wanted tracks that lie beside a spot or under it, from left to right, each with the metres to its side.
    pub fn abreast(&self, spot: Spot, metres: f64, wanted: impl Fn(PieceId) -> bool) -> Vec<(f64, Spot)> {
        let metre = self.direction(spot.piece).right().try_normalize().unwrap_or_default() * metre_at(spot.at);
        let across = Line::new(spot.at - metre * metres, spot.at + metre * metres);
        let mut found = Vec::from_iter(wanted(spot.piece).then_some((0.0, spot)));
        for other in self.index.locate_in_envelope_intersecting(&across.envelope()) {
            let counts = other.data != spot.piece && wanted(other.data) && self.side_by_side(other.data, spot.piece);
            if counts
                && let Some(LineIntersection::SinglePoint { intersection: at, .. }) =
                    line_intersection(across, *other.geom())
            {
                found.push((
                    (at - spot.at).dot_product(metre) / metre.magnitude_squared(),
                    Spot { piece: other.data, at },
                ));
            }
        }
        found.sort_by(|a, b| a.0.total_cmp(&b.0).then(a.1.piece.cmp(&b.1.piece)));
        found.dedup_by(|later, kept| later.0 - kept.0 < SAME_TRACK);
        found
    }

    /// The tracks that these ways stand for. Mappers who draw each track often leave the old count on both.
    pub fn tracks_of(&self, ways: &[(f64, Spot)]) -> u32 {
        ways.iter().map(|(_, spot)| u32::from(self.pieces[spot.piece].track.tracks)).fold(ways.len() as u32, u32::max)
    }
}
