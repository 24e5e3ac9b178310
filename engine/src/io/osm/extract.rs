//! What a pass over an OpenStreetMap file keeps, whichever its encoding.

use super::profile::Tags;
use crate::Result;
use crate::graph::geometry::Point;
use crate::io::limits::{push, reserve};
use crate::io::map_options::Profile;
use crate::io::speed;
use crate::io::ways::Travel;

/// What a pass looks for.
#[derive(Clone, Copy)]
pub(super) enum Pass<'a> {
    /// The roads of a profile, and if the input cannot be read again, all nodes.
    Roads { profile: Profile, all_nodes: bool },
    /// The nodes with these ids, which ascend.
    Nodes(&'a [i64]),
}

/// A way that the profile takes.
pub(super) struct Road {
    pub id: i64,
    pub name: Box<str>,
    /// The number of its nodes.
    pub nodes: usize,
    pub travel: Travel,
    /// The km/h of a car, and whether a `maxspeed` tag gave them.
    pub speed: f64,
    pub has_limit: bool,
}

/// The findings of a pass, or of a part of one.
#[derive(Default)]
pub(super) struct Extract {
    pub roads: Vec<Road>,
    /// The node ids of all roads, end to end.
    pub references: Vec<i64>,
    pub nodes: Vec<(i64, Point)>,
    /// The ways with a `highway` tag, whether or not the profile takes them.
    pub highways: usize,
    /// How many of the wanted ids are at most that of the last node.
    pub passed: usize,
}

impl Extract {
    /// Keeps a node, if `pass` looks for it.
    #[inline]
    pub fn node(&mut self, pass: Pass<'_>, id: i64, place: Point) -> Result<()> {
        let is_wanted = match pass {
            Pass::Roads { all_nodes, .. } => all_nodes,
            Pass::Nodes(ids) => {
                // Nodes mostly come in order, so that few need a search.
                let at = self.passed;
                if ids.get(at).is_some_and(|&next| next < id) || at > 0 && ids[at - 1] >= id {
                    self.passed = ids.partition_point(|&other| other < id);
                }
                let is_next = ids.get(self.passed) == Some(&id);
                self.passed += usize::from(is_next);
                is_next
            }
        };
        if is_wanted { push(&mut self.nodes, (id, place)) } else { Ok(()) }
    }

    /// Keeps a way if `profile` takes it, and returns whether it does.
    pub fn way(
        &mut self,
        profile: Profile,
        id: i64,
        tags: Tags<'_>,
        nodes: impl ExactSizeIterator<Item = i64>,
    ) -> Result<bool> {
        let Some(highway) = tags.get("highway") else { return Ok(false) };
        self.highways += 1;
        if !profile.takes(highway, tags) {
            return Ok(false);
        }
        let limit = tags.get("maxspeed").and_then(speed::of_limit);
        let road = Road {
            id,
            name: tags.get("name").unwrap_or_default().into(),
            nodes: nodes.len(),
            travel: profile.travel(highway, tags),
            speed: limit.unwrap_or_else(|| speed::of_class(highway)),
            has_limit: limit.is_some(),
        };
        reserve(&mut self.references, nodes.len())?;
        self.references.extend(nodes);
        push(&mut self.roads, road).map(|()| true)
    }

    #[cfg(feature = "pbf")]
    pub fn append(&mut self, part: Self) -> Result<()> {
        reserve(&mut self.roads, part.roads.len())?;
        reserve(&mut self.references, part.references.len())?;
        reserve(&mut self.nodes, part.nodes.len())?;
        self.roads.extend(part.roads);
        self.references.extend(part.references);
        self.nodes.extend(part.nodes);
        self.highways += part.highways;
        Ok(())
    }
}
