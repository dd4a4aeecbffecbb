//! `<animateMotion>`. Each form becomes a track, and keys that are shares of its length.

use resvg::usvg::roxmltree::Node;

use super::super::data::Data;
use super::super::track::{Track, placed};
use super::attributes::Syntax;
use super::function::{Function, Keys, Mode, items, shares, shares_of_way};
use super::{Effect, Ids};
use crate::geometry::{Affine, Point, point};
use crate::source::svg::read::xml::{attribute, href};

pub(super) struct Motion {
    track: Track,
    /// Whether the element turns with the track, and the degrees that it is turned besides.
    follows: bool,
    degrees: f64,
}

/// It fails with the attribute that cannot be used.
pub(super) fn read(node: Node, ids: &Ids) -> Result<(Motion, Function), &'static str> {
    let key_points = attribute(node, "keyPoints");
    let mut mode = Mode::read(node).unwrap_or(Mode::Paced);
    let mut is_by = false;
    let (track, mut stops) = match path_data(node, ids)? {
        Some(data) => {
            if key_points.is_none() && mode == Mode::Discrete {
                mode = Mode::Linear;
            }
            (Track::parse(data).ok_or("path")?, vec![0.0, 1.0])
        }
        None => {
            let keys = Keys::read(node).ok_or("values")?;
            is_by = matches!(keys, Keys::By(None, _));
            polyline(&keys).ok_or("values")?
        }
    };
    if let Some(list) = key_points {
        let all = shares(&items(list).collect::<Vec<_>>().join(" "));
        stops =
            all.filter(|all| all.len() > 1 && node.has_attribute("keyTimes")).ok_or("keyPoints")?;
        mode = if mode == Mode::Paced { Mode::Linear } else { mode };
    }
    let mut function =
        Function::read(node, Keys::Values(stops.iter().map(f64::to_string).collect()), mode)?;
    function.is_additive |= is_by;
    let (follows, degrees) = match attribute(node, "rotate").unwrap_or("0").trim() {
        "auto" => (true, 0.0),
        "auto-reverse" => (true, 180.0),
        angle => (false, angle.parse::<svgtypes::Angle>().map_err(|_| "rotate")?.to_degrees()),
    };
    Ok((Motion { track, follows, degrees }, function))
}

fn path_data<'a>(node: Node<'a, 'a>, ids: &Ids<'a>) -> Result<Option<&'a str>, &'static str> {
    let Some(link) = node.children().find(|child| child.has_tag_name("mpath")) else {
        return Ok(attribute(node, "path"));
    };
    let target = href(link).and_then(|link| ids.get(link.strip_prefix('#')?));
    target.and_then(|&path| attribute(path, "d")).map(Some).ok_or("mpath")
}

/// The track through the keys' points, and how far along it each is.
fn polyline(keys: &Keys) -> Option<(Track, Vec<f64>)> {
    let values = keys.all(&Data::of_numbers([0.0; 2]), &mut Syntax::Transform("translate"))?;
    let places: Vec<Vec<f64>> = values.iter().map(Data::numbers).collect::<Option<_>>()?;
    let points: Vec<Point> = places.iter().map(|place| point(place[0], place[1])).collect();
    Some((Track::through(&points)?, shares_of_way(&places).unwrap_or(vec![0.0; points.len()])))
}

impl Motion {
    pub fn applied_to(&self, beneath: Affine, effect: &Effect) -> Option<Affine> {
        let Effect { function, progress } = effect;
        let share =
            function.within_play(progress.share, &Data::of_numbers([0.0]), &mut Syntax::Share)?;
        let (mut place, heading) = self.track.at(share.numbers()?.first()? * self.track.length());
        if function.is_cumulative {
            place = place + self.track.at(self.track.length()).0 * progress.repeats;
        }
        let own = placed(place, self.degrees + if self.follows { heading } else { 0.0 });
        Some(if function.is_additive { beneath * own } else { own })
    }
}
