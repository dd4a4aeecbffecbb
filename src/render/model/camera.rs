//! A camera that frames a mesh by itself.

use glam::{DMat3, DVec3};

use super::Mesh;
use crate::geometry::extent::Extent;
use crate::geometry::{Point, Rect, point};
use crate::guard::spelling::AT;
use crate::{Error, Result};

/// Half the angle of view: a portrait lens, which distorts little.
const HALF_ANGLE: f64 = 16.0 * std::f64::consts::PI / 180.0;
/// The share of the frame that the mesh fills.
const FILL: f64 = 0.9;
/// In degrees to the right and up, which shows three sides of a box.
const DEFAULT_ORBIT: [f64; 2] = [30.0, 20.0];
/// The near plane's distance, as a share of the mesh's radius.
const NEAR: f64 = 1e-3;

#[derive(Clone, Copy)]
pub(crate) struct Pose {
    /// Degrees to the right, and degrees up. At 0 and 0 the camera looks along -z, with y up.
    pub orbit: Option<[f64; 2]>,
    /// A multiple of the distance that frames the mesh.
    pub distance: f64,
    pub zoom: f64,
    /// The texture coordinates of the place to look at.
    pub at: Option<Point>,
    /// Right and down, in frames.
    pub pan: Point,
}

pub(crate) struct Camera {
    pub eye: DVec3,
    /// Right, down and forward, as rows.
    pub turn: DMat3,
    lens: DMat3,
    /// Anything closer than this is clipped.
    pub near: f64,
}

impl Camera {
    pub fn new(mesh: &Mesh, pose: Pose, size: Extent) -> Result<Self> {
        let missing = || {
            Error::Input(format!(
                "no face of the mesh shows the place that {AT} names; pick one inside its UV atlas"
            ))
        };
        let spot = pose.at.map(|uv| mesh.place_of(uv).ok_or_else(missing)).transpose()?;
        // With no orbit given, the camera faces a named spot along its normal.
        let facing = spot.map(|(_, n)| [libm::atan2(n.x, n.z), libm::asin(n.y.clamp(-1.0, 1.0))]);
        let [yaw, pitch] = pose
            .orbit
            .map(|o| o.map(f64::to_radians))
            .or(facing)
            .unwrap_or(DEFAULT_ORBIT.map(f64::to_radians));
        // Each angle as its cosine in x and its sine in y.
        let (yaw, pitch) = (Point::polar(yaw), Point::polar(pitch));
        let back = DVec3::new(yaw.y * pitch.x, pitch.y, yaw.x * pitch.x);
        let right = DVec3::new(yaw.x, 0.0, -yaw.y);
        let turn = DMat3::from_cols(right, right.cross(back), -back).transpose();

        let radius = 0.5 * mesh.extent.length();
        let [width, height] = size.map(f64::from);
        // From here the sphere around the mesh just fits the view. The lens then closes in on the mesh itself.
        let distance = radius / libm::sin(HALF_ANGLE);
        let seen = |position: DVec3| {
            let p = turn * (position - mesh.centre - back * distance);
            point(p.x / p.z, p.y / p.z)
        };
        let bounds = Rect::bounding(
            mesh.triangles.iter().flat_map(|t| &t.corners).map(|vertex| seen(vertex.position)),
        );
        let focal = FILL * (width / bounds.width()).min(height / bounds.height()) * pose.zoom;
        // The lens shifts to centre the outline, unless a spot is to be in the middle.
        let middle = if spot.is_some() {
            Point::default()
        } else {
            bounds.centre() * (focal / pose.distance.max(1.0))
        };
        let principal = DVec3::new(
            (0.5 - pose.pan.x) * width - middle.x,
            (0.5 - pose.pan.y) * height - middle.y,
            1.0,
        );
        let eye = spot.map_or(mesh.centre, |spot| spot.0) + back * distance * pose.distance;
        Ok(Self {
            eye,
            turn,
            lens: DMat3::from_cols(DVec3::X * focal, DVec3::Y * focal, principal),
            near: NEAR * radius,
        })
    }

    /// The screen position times the depth, and the depth.
    pub fn project(&self, position: DVec3) -> DVec3 {
        self.lens * (self.turn * (position - self.eye))
    }

    /// The map from the built-in plane's texture to the screen, and what a unit of height adds.
    pub fn plane_projection(&self, mesh: &Mesh, repeat: f64) -> (DMat3, DVec3) {
        let [across, down, up] =
            [mesh.extent.x * DVec3::X, -mesh.extent.y * DVec3::Y, mesh.extent.x * DVec3::Z];
        let along = |vector: DVec3| self.lens * (self.turn * vector) / repeat;
        (
            DMat3::from_cols(along(across), along(down), self.project(-0.5 * (across + down))),
            along(up),
        )
    }
}
