//! Points, rectangles and monotone Bézier pieces.

pub(crate) mod area;
mod curve;
pub(crate) mod extent;
pub(crate) mod pair;
mod piece;
pub(crate) mod sets;

pub(crate) use curve::{Affine, Curve};
pub(crate) use piece::Piece;

use extent::Extent;
use std::ops::{Add, Mul, Sub};

/// A position or a vector. `y` grows downward.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Point {
    pub x: f64,
    pub y: f64,
}

#[inline]
pub(crate) const fn point(x: f64, y: f64) -> Point {
    Point { x, y }
}

impl Point {
    /// The signed angle from one direction to another, in radians.
    #[cfg(feature = "bake")]
    pub fn angle_to(self, other: Self) -> f64 {
        libm::atan2(self.cross(other), self.dot(other))
    }

    #[inline]
    pub fn lerp(self, other: Self, t: f64) -> Self {
        self + (other - self) * t
    }

    #[inline]
    pub fn dot(self, other: Self) -> f64 {
        self.x * other.x + self.y * other.y
    }

    /// Positive where `self` points to the right of a downward `other`.
    #[inline]
    pub fn cross(self, other: Self) -> f64 {
        self.x * other.y - self.y * other.x
    }

    #[inline]
    pub fn length(self) -> f64 {
        self.dot(self).sqrt()
    }

    pub fn distance_to_segment(self, a: Self, b: Self) -> f64 {
        let t = least(most((self - a).dot(b - a) / (b - a).dot(b - a), 0.0), 1.0);
        (self - a.lerp(b, t)).length()
    }

    /// The same direction at length 1; zero stays zero.
    pub fn unit(self) -> Self {
        let length = self.length();
        if length > 0.0 { self * (1.0 / length) } else { self }
    }

    /// The unit vector at `angle` radians from the x axis.
    pub fn polar(angle: f64) -> Self {
        point(libm::cos(angle), libm::sin(angle))
    }
}

impl From<[f32; 2]> for Point {
    #[inline]
    fn from([x, y]: [f32; 2]) -> Self {
        point(x.into(), y.into())
    }
}

impl From<Point> for [f32; 2] {
    #[inline]
    fn from(p: Point) -> Self {
        [p.x as f32, p.y as f32]
    }
}

impl Add for Point {
    type Output = Self;
    #[inline]
    fn add(self, other: Self) -> Self {
        point(self.x + other.x, self.y + other.y)
    }
}

impl Sub for Point {
    type Output = Self;
    #[inline]
    fn sub(self, other: Self) -> Self {
        point(self.x - other.x, self.y - other.y)
    }
}

impl Mul<f64> for Point {
    type Output = Self;
    #[inline]
    fn mul(self, scale: f64) -> Self {
        point(self.x * scale, self.y * scale)
    }
}

/// The smaller of two numbers, without the cost of `f64::min`'s care for NaN.
#[inline]
pub(crate) fn least(a: f64, b: f64) -> f64 {
    if a < b { a } else { b }
}

/// The larger of two numbers; `b` if `a` is NaN.
#[inline]
pub(crate) fn most(a: f64, b: f64) -> f64 {
    if a > b { a } else { b }
}

/// An axis-aligned rectangle that holds its left and top sides, and not the other two.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Rect {
    pub left: f64,
    pub top: f64,
    pub right: f64,
    pub bottom: f64,
}

impl Rect {
    /// The identity of [`Rect::with`].
    pub const EMPTY: Self = Self::new(f64::MAX, f64::MAX, f64::MIN, f64::MIN);
    pub const UNIT: Self = Self::new(0.0, 0.0, 1.0, 1.0);

    #[inline]
    pub const fn new(left: f64, top: f64, right: f64, bottom: f64) -> Self {
        Self { left, top, right, bottom }
    }

    pub fn of_size(Extent([width, height]): Extent) -> Self {
        Self::new(0.0, 0.0, width.into(), height.into())
    }

    #[inline]
    pub fn around(centre: Point, size: Point) -> Self {
        let (low, high) = (centre - size * 0.5, centre + size * 0.5);
        Self::new(low.x, low.y, high.x, high.y)
    }

    pub fn bounding(points: impl IntoIterator<Item = Point>) -> Self {
        points.into_iter().fold(Self::EMPTY, Self::with)
    }

    /// Grown to hold `p`.
    pub fn with(self, p: Point) -> Self {
        self.union(Self::new(p.x, p.y, p.x, p.y))
    }

    pub fn union(self, o: Self) -> Self {
        let (left, top) = (least(self.left, o.left), least(self.top, o.top));
        Self::new(left, top, most(self.right, o.right), most(self.bottom, o.bottom))
    }

    #[inline]
    pub fn intersect(self, o: Self) -> Self {
        let (left, top) = (most(self.left, o.left), most(self.top, o.top));
        Self::new(left, top, least(self.right, o.right), least(self.bottom, o.bottom))
    }

    /// Whether two rectangles have a point in common. Either may have no area.
    #[inline]
    pub fn touches(self, o: Self) -> bool {
        self.left <= o.right && o.left <= self.right && self.top <= o.bottom && o.top <= self.bottom
    }

    /// Its point that is nearest to `p`.
    #[inline]
    pub fn nearest(self, p: Point) -> Point {
        point(least(most(p.x, self.left), self.right), least(most(p.y, self.top), self.bottom))
    }

    pub fn inflate(self, by: f64) -> Self {
        Self::new(self.left - by, self.top - by, self.right + by, self.bottom + by)
    }

    #[inline]
    pub fn shift(self, by: Point) -> Self {
        Self::new(self.left + by.x, self.top + by.y, self.right + by.x, self.bottom + by.y)
    }

    pub fn scale(self, by: Point) -> Self {
        Self::new(self.left * by.x, self.top * by.y, self.right * by.x, self.bottom * by.y)
    }

    #[inline]
    pub fn width(self) -> f64 {
        self.right - self.left
    }

    #[inline]
    pub fn height(self) -> f64 {
        self.bottom - self.top
    }

    #[inline]
    pub fn area(self) -> f64 {
        self.width() * self.height()
    }

    #[inline]
    pub fn has_area(self) -> bool {
        self.right > self.left && self.bottom > self.top
    }

    pub fn centre(self) -> Point {
        point(self.left + self.right, self.top + self.bottom) * 0.5
    }

    /// Row by row.
    pub fn quarters(self) -> [Self; 4] {
        let Point { x, y } = self.centre();
        [
            Self { right: x, bottom: y, ..self },
            Self { left: x, bottom: y, ..self },
            Self { right: x, top: y, ..self },
            Self { left: x, top: y, ..self },
        ]
    }

    /// Clockwise from the top left.
    pub fn corners(self) -> [Point; 4] {
        let Self { left, top, right, bottom } = self;
        [point(left, top), point(right, top), point(right, bottom), point(left, bottom)]
    }
}

/// The edges of a closed polygon.
pub(crate) fn edges<T: Copy>(polygon: &[T]) -> impl Iterator<Item = (T, T)> {
    polygon.iter().copied().zip(polygon.iter().copied().cycle().skip(1))
}
