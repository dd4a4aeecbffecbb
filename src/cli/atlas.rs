//! The order of the textures that go into one atlas, and what they are called there.

use std::collections::{BTreeMap, HashMap};

use super::inputs::Listing;
use super::item::Part;
use super::names::{self, Name, is_number};
use super::{Failure, Outcome};

/// What one texture is called.
pub struct Member {
    pub name: String,
    /// From the folder that was given. No other texture changes it.
    pub path: String,
    /// Its name and id in release 3, which knew nothing of numbers.
    pub old_name: String,
    pub old_id: usize,
}

/// One for each item, in their order.
pub fn members(listing: &Listing, has_extensions: bool) -> Outcome<Vec<Member>> {
    let all: Vec<&Name> = listing.items.iter().map(|item| &item.name).collect();
    let shortest = names::distinct(&all, has_extensions).map_err(|clash| {
        let [first, second] = clash.map(|place| listing.items[place].label());
        Failure::Input(format!(
            "{first} and {second} would have one name; rename one of them, or give it only once"
        ))
    })?;
    let member = |(old_id, name): (usize, String)| Member {
        path: all[old_id].within(all[old_id].depth),
        old_name: name.clone(),
        name,
        old_id,
    };
    let mut members: Vec<Member> = shortest.into_iter().enumerate().map(member).collect();

    let sheets = sheets(&all);
    let folders: Vec<&[String]> = sheets.keys().copied().collect();
    for (folder, places) in &sheets {
        let depth = telling_depth(folder, &folders);
        for &place in places {
            let (member, name) = (&mut members[place], all[place]);
            member.path = name.within(name.depth.max(1));
            let own = member.old_name.rsplit('/').next().unwrap_or_default();
            if sheets.len() > 1 && member.old_name.matches('/').count() < depth {
                let holders = &folder[folder.len() - depth..];
                member.name = format!("{}/{own}", holders.join("/"));
            }
        }
    }
    Ok(members)
}

/// The places of the textures in each folder, or file, that holds nothing but numbers.
fn sheets<'a>(names: &[&'a Name]) -> BTreeMap<&'a [String], Vec<usize>> {
    let mut groups: BTreeMap<&[String], Vec<usize>> = BTreeMap::new();
    for (place, name) in names.iter().enumerate() {
        groups.entry(&name.folders).or_default().push(place);
    }
    groups.retain(|_, places| places.iter().all(|&place| is_number(&names[place].stem)));
    groups
}

/// How many of the last of `own` tell it from the others.
fn telling_depth(own: &[String], all: &[&[String]]) -> usize {
    let is_enough = |&depth: &usize| {
        let end = &own[own.len() - depth..];
        all.iter().filter(|other| other.ends_with(end)).count() == 1
    };
    (1..own.len()).find(is_enough).unwrap_or(own.len())
}

/// Puts the numbered files that were found in a folder in numeric order. Files that were named
/// keep the order in which they were, and an animation has its own.
pub fn sort(listing: &mut Listing, members: &mut Vec<Member>) {
    let is_free = |place: &usize| {
        let item = &listing.items[*place];
        let is_frame = listing.animations.iter().any(|animation| animation.items.contains(place));
        matches!(item.part, Part::Whole) && !item.was_named && !is_frame
    };
    let names: Vec<&Name> = listing.items.iter().map(|item| &item.name).collect();
    let mut new_places: Vec<usize> = (0..names.len()).collect();
    for places in sheets(&names).into_values() {
        let slots: Vec<usize> = places.into_iter().filter(is_free).collect();
        let mut sorted = slots.clone();
        sorted.sort_by_key(|&place| {
            let digits = names[place].stem.trim_start_matches('0');
            (digits.len(), digits)
        });
        sorted.into_iter().zip(slots).for_each(|(place, slot)| new_places[place] = slot);
    }
    move_to(&mut listing.items, &new_places);
    move_to(members, &new_places);
}

fn move_to<T>(all: &mut Vec<T>, places: &[usize]) {
    let placed: BTreeMap<usize, T> = places.iter().copied().zip(all.drain(..)).collect();
    all.extend(placed.into_values());
}

/// For each texture, the other names that lead to it alone.
pub fn aliases(members: &[Member]) -> Vec<Vec<String>> {
    let spellings = |member: &Member| {
        let mut all = vec![member.name.clone(), member.old_name.clone(), member.path.clone()];
        all.sort();
        all.dedup();
        all
    };
    let mut owners: HashMap<String, usize> = HashMap::new();
    members.iter().flat_map(spellings).for_each(|name| *owners.entry(name).or_default() += 1);
    let own = |member: &Member| {
        let is_alias = |name: &String| *name != member.name && owners[name] == 1;
        spellings(member).into_iter().filter(is_alias).collect()
    };
    members.iter().map(own).collect()
}
