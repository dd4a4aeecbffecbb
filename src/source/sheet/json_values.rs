//! The numbers, places and rectangles of a list in JSON.

use serde::Deserialize;
use serde_json::Value;

use super::Borders;

#[derive(Clone, Copy, Deserialize)]
#[serde(expecting = "x, y, w and h")]
pub(super) struct Area {
    x: Pixels,
    y: Pixels,
    w: Pixels,
    h: Pixels,
}

impl Area {
    pub fn corner(self) -> [f64; 2] {
        [self.x.0, self.y.0]
    }

    pub fn size(self) -> [f64; 2] {
        [self.w.0, self.h.0]
    }

    /// What lies around it, as the middle of nine slices.
    pub fn borders_within(self, [width, height]: [f64; 2]) -> Borders {
        let [left, top] = self.corner();
        Borders { left, top, right: width - left - self.w.0, bottom: height - top - self.h.0 }
    }
}

#[derive(Clone, Copy, Deserialize)]
#[serde(expecting = "w and h")]
pub(super) struct Size {
    pub w: Pixels,
    pub h: Pixels,
}

#[derive(Clone, Copy, Deserialize)]
#[serde(expecting = "x and y")]
pub(super) struct Spot {
    pub x: f64,
    pub y: f64,
}

#[derive(Clone, Copy, Deserialize)]
#[serde(try_from = "f64")]
pub(super) struct Pixels(pub f64);

impl TryFrom<f64> for Pixels {
    type Error = String;

    fn try_from(number: f64) -> Result<Self, String> {
        let fault = || format!("{number} is not a number of pixels");
        (0.0..=u32::MAX.into()).contains(&number).then_some(Self(number)).ok_or_else(fault)
    }
}

/// Tools write some numbers as strings.
pub(super) fn number<T: std::str::FromStr>(value: &Value) -> Option<T> {
    value.to_string().trim_matches('"').parse().ok()
}
