//! Places on the earth.

/// Latitude and longitude.
pub type Position = (f64, f64);

pub const KM_PER_DEGREE: f64 = 111.195;

/// The distance as the crow flies.
pub fn crow_km(a: Position, b: Position) -> f64 {
    let half_sine = |degrees: f64| (degrees.to_radians() / 2.0).sin().powi(2);
    let haversine = half_sine(b.0 - a.0) + a.0.to_radians().cos() * b.0.to_radians().cos() * half_sine(b.1 - a.1);
    2.0 * haversine.sqrt().min(1.0).asin().to_degrees() * KM_PER_DEGREE
}

/// The direction of a place that is near, in radians clockwise from the north.
pub fn bearing(from: Position, to: Position) -> f64 {
    let degrees_east = (to.1 - from.1 + 540.0).rem_euclid(360.0) - 180.0;
    (degrees_east * from.0.to_radians().cos()).atan2(to.0 - from.0)
}
