//! A texture in perspective, with its corners at four given places.

use glam::{DMat3, DVec3};

use super::visibility::{Facet, Plane};
use super::{Frame, Sampler, polygons};
use crate::geometry::extent::Extent;
use crate::geometry::{Point, Rect, point};
use crate::guard::spelling::QUAD;
use crate::{Error, Footprint, Result, Texture};

/// A corner that turns by less than this many radians is no corner.
const FLATTEST_TURN: f64 = 1e-9;

pub(crate) struct Quad {
    corners: [Point; 4],
    /// From (u, v, 1) to the screen, with a positive third coordinate on the quad.
    to_screen: DMat3,
    to_texture: DMat3,
    repeat: f64,
}

impl Quad {
    /// The corners are where (0, 0), (1, 0), (1, 1) and (0, 1) go, before `repeat` tiles them.
    pub fn new(corners: [Point; 4], repeat: u32) -> Result<Self> {
        let turns = [0, 1, 2, 3].map(|i| {
            (corners[(i + 1) % 4] - corners[i])
                .unit()
                .cross((corners[(i + 2) % 4] - corners[(i + 1) % 4]).unit())
        });
        if !turns.iter().all(|turn| turn * turns[0].signum() > FLATTEST_TURN) {
            return Err(Error::Input(format!(
                "{QUAD} is flat, crossed or dented; give four corners in order around a convex shape"
            )));
        }
        let [a, b, c, d] = corners.map(|p| DVec3::new(p.x, p.y, 1.0));
        // The depths at which a + c = b + d, as in any parallelogram.
        let depths = DMat3::from_cols(b, d, -a).inverse() * c;
        let (origin, repeat) = (a * depths.z, f64::from(repeat));
        let to_screen = DMat3::from_cols(
            (b * depths.x - origin) / repeat,
            (d * depths.y - origin) / repeat,
            origin,
        );
        Ok(Self { corners, to_screen, to_texture: to_screen.inverse(), repeat })
    }

    /// Where a screen position lies in the texture, unless it is above the horizon.
    pub fn map(&self, p: Point) -> Option<(Point, Footprint)> {
        unproject(self.to_texture, p)
    }

    pub fn extent(&self) -> Rect {
        Rect::new(0.0, 0.0, self.repeat, self.repeat)
    }

    pub fn draw(&self, texture: &dyn Texture, size: Extent, sampler: Sampler) -> Frame {
        let facet = Facet::new(
            self.corners.to_vec(),
            polygons::screen(size),
            Plane { slope: Point::default(), offset: 1.0 },
            false,
        );
        polygons::draw(facet.as_slice(), size, sampler, texture.layout(), |_, centre| {
            sampler.colour(texture, |offset: Point| {
                // The centre stands in for a pixel that the quad only grazes, so it is held inside.
                let (uv, footprint) = self.map(centre + offset)?;
                let held = point(uv.x.clamp(0.0, self.repeat), uv.y.clamp(0.0, self.repeat));
                (held == uv || offset == Point::default()).then(|| (held.into(), footprint))
            })
        })
    }

    /// The map to the screen, and the screen vector of one unit of height above the texture.
    /// A quad does not fix the lens, so an ordinary one is assumed.
    pub fn projection(&self, size: Extent) -> (DMat3, DVec3) {
        let [width, height] = size.map(f64::from);
        let focal = width.max(height);
        let lens = DMat3::from_cols(
            DVec3::X * focal,
            DVec3::Y * focal,
            DVec3::new(0.5 * width, 0.5 * height, 1.0),
        );
        let DMat3 { x_axis, y_axis, z_axis } = lens.inverse() * self.to_screen;
        let normal = x_axis.cross(y_axis);
        let unit = x_axis.length().min(y_axis.length());
        (self.to_screen, lens * normal.normalize() * -unit.copysign(normal.dot(z_axis)))
    }
}

/// Applies a projective map to a screen position, and gives its derivatives.
pub(super) fn unproject(map: DMat3, p: Point) -> Option<(Point, Footprint)> {
    let image = map * DVec3::new(p.x, p.y, 1.0);
    let uv = image.truncate() / image.z;
    let slope = |axis: DVec3| ((axis.truncate() - uv * axis.z) / image.z).as_vec2().to_array();
    (image.z > 0.0)
        .then(|| (point(uv.x, uv.y), Footprint { dx: slope(map.x_axis), dy: slope(map.y_axis) }))
}
