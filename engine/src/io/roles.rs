//! What a column of numbers is for, told from its name and from its values.
//!
//! A name decides; values only hint. So a column called `year` is never a length, while one of
//! unknown name stays a length and gets a warning if its values look like years.

use super::decimal::{Number, integer};

/// What a column or an attribute holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Role {
    /// A distance or a cost.
    Length,
    /// A number that grows with closeness: a score, a count or a correlation.
    Strength,
    /// A row's number or an id.
    Identifier,
    /// A code for a kind of edge, such as a line or a season.
    Category,
    /// A point in time.
    Time,
    /// Anything else, which may be a length.
    Unknown,
}

const LENGTHS: &str = "weight length distance dist cost km miles minutes";

/// Words that make a length likely, but have other uses too.
const MEASURES: &str = "time duration len leng meters metres kilometers kilometres seconds secs \
    mins hours impedance latency delay";

const STRENGTHS: &str = "score count cnt n freq frequency similarity sim correlation corr cor r \
    rho pearson spearman pcc cosine jaccard strength affinity confidence probability prob \
    likelihood rating trust intensity overlap occurrence cooccurrence coocurrence interaction \
    contact call message email trip passenger flight flow volume traffic capacity bandwidth vote \
    citation mention retweet like synapse shared times support lift pmi npmi information coef \
    coefficient importance closeness proximity amount paper npaper collaboration transaction commuter";

/// What makes a strength at the start or the end of a longer word: `corrcoef`, `totalcount`.
const STRENGTH_PARTS: &str = "score count freq similarity correl corrcoef jaccard cosine overlap \
    coauthor cooccur coexpr cocit";

const IDENTIFIERS: &str = "id fid gid oid eid uid uuid objectid rowid edgeid linkid osmid wayid \
    key index idx row rownum rowname no nr number unnamed suid serial seq pk";

const CATEGORIES: &str = "line route season episode book chapter scene pmid pubmed doi type kind \
    class category cat group cluster community label layer sign mode code color colour relation \
    relationship rel predicate status flag zone region district wave version taxid zip";

/// Categories, unless the name also speaks of a length, as `dist_round` does.
const LOOSE_CATEGORIES: &str = "round day week period quarter semester level highway";

/// What has ids and types, beside the categories: `tripid`, `edgetype`.
const THINGS: &str = "edge link arc tie trip segment road street way record feature shape";

const TIMES: &str = "timestamp ts unixts unixtime unix epoch date datetime year yr month weekday \
    created updated";

impl Role {
    /// The role that a name gives. Its last word counts most, as in `line_length` and `cost_id`.
    pub fn of_name(name: &str) -> Self {
        // What follows a bracket is a unit or a remark.
        let subject = name.split(['(', '[']).next().unwrap_or_default();
        let mut words = words(subject);
        words.retain(|word| !is_number(word));
        words.truncate(words.iter().position(|word| word == "per").unwrap_or(words.len()));
        if is_mended_blank(name) {
            return Self::Identifier;
        }
        let (Some(first), Some(last)) = (words.first(), words.last()) else { return Self::Unknown };
        let has = |list: &str, word: &str| {
            is_in(list, word) || word.strip_suffix('s').is_some_and(|one| is_in(list, one))
        };
        let is_last = |list: &str| has(list, last) || has(list, &words.concat());
        // Plurals count things: `lines` and `episodes` are how many two vertices share.
        let is_last_singular = |list: &str| is_in(list, last) || is_in(list, &words.concat());
        let counts = words.len() > 1 && is_in("n num nb number no nr", first);
        let is_glued = |suffix: &str| {
            last.strip_suffix(suffix).is_some_and(|it| is_in(THINGS, it) || is_in(CATEGORIES, it))
        };
        let has_strength_part = |word: &str| {
            let is_part = |part: &str| word.starts_with(part) || word.ends_with(part);
            let is_other =
                ["dis", "acc", "country", "county"].iter().any(|it| word.starts_with(it));
            !is_other && STRENGTH_PARTS.split(' ').any(is_part)
        };
        let is_measure_index = last == "index" && has_strength_part(first);
        if (counts || is_measure_index) && !suggests_length(name) {
            Self::Strength
        } else if is_last_singular(IDENTIFIERS) || first == "id" || is_glued("id") {
            Self::Identifier
        } else if is_last_singular(CATEGORIES)
            || is_glued("type")
            || is_glued("code")
            || (is_in(LOOSE_CATEGORIES, last) && !suggests_length(name))
        {
            Self::Category
        } else if is_last_singular(TIMES) || (words.len() > 1 && last == "at") {
            Self::Time
        } else if suggests_length(name) {
            Self::Length
        } else if (is_last(STRENGTHS) && (last != "times" || words.len() == 1))
            || has_strength_part(first)
            || has_strength_part(last)
        {
            Self::Strength
        } else {
            Self::Unknown
        }
    }

    /// The role of a named column. Values settle the names that have two meanings: `time` is a
    /// duration or a date, and R calls both its row numbers and an aggregate `x`.
    pub fn of_column(name: &str, values: &[&str]) -> Self {
        let words = words(name);
        match Self::of_name(name) {
            Self::Unknown if words.iter().any(|word| is_in("t time when", word)) => {
                if Self::of_values(values) == Some(Self::Time) {
                    Self::Time
                } else {
                    Self::Unknown
                }
            }
            Self::Unknown if words.first().is_some_and(|word| word == "x") => {
                if ascends(values) {
                    Self::Identifier
                } else {
                    Self::Unknown
                }
            }
            role => role,
        }
    }

    /// The role that the values alone hint at, if it is not that of a length.
    pub fn of_values(values: &[&str]) -> Option<Self> {
        let numbers: Vec<f64> = values.iter().map_while(|it| it.parse().ok()).collect();
        if numbers.len() < values.len().max(2) {
            return None;
        }
        let all_within = |low: f64, high: f64| numbers.iter().all(|x| (low..high).contains(x));
        // From 1985 to 2040, in seconds or in thousandths, millionths or billionths of one.
        let is_unix =
            [1.0, 1e3, 1e6, 1e9].iter().any(|unit| all_within(4.7e8 * unit, 2.2e9 * unit));
        let are_whole = numbers.iter().all(|x| x.fract() == 0.0);
        let is_day = |x: &f64| (101.0..1232.0).contains(&(x % 1e4)) && x % 100.0 <= 31.0;
        let is_date = all_within(1900e4, 2100e4) && numbers.iter().all(is_day);
        let is_year = numbers.len() >= FEW && all_within(1900.0, 2100.0);
        if is_unix || (are_whole && (is_date || is_year)) {
            Some(Self::Time)
        } else if values.len() >= FEW && counts_rows(values) {
            Some(Self::Identifier)
        } else {
            None
        }
    }

    /// What a column with this role holds, if that cannot be a length.
    pub fn other_than_length(self) -> Option<&'static str> {
        match self {
            Self::Identifier => Some("row numbers or ids"),
            Self::Category => Some("categories"),
            Self::Time => Some("dates or Unix times"),
            Self::Length | Self::Strength | Self::Unknown => None,
        }
    }
}

/// Fewer values than this form a pattern by chance.
pub(super) const FEW: usize = 6;

/// Whether the values are 0, 1, 2, ... or 1, 2, 3, ...
pub(super) fn counts_rows(values: &[&str]) -> bool {
    let counts_from = |first: i64| values.iter().zip(first..).all(|(it, k)| integer(it) == Some(k));
    !values.is_empty() && (counts_from(0) || counts_from(1))
}

/// Whether the values are whole numbers that rise, as row numbers do after some rows were removed.
pub(super) fn ascends(values: &[&str]) -> bool {
    let numbers: Option<Vec<i64>> = values.iter().map(|it| integer(it)).collect();
    numbers.is_some_and(|numbers| numbers.is_sorted_by(|a, b| a < b))
}

/// Whether a word of `name` speaks of a length, as in `Distance (km)`.
pub(super) fn suggests_length(name: &str) -> bool {
    name.split(|c: char| !c.is_alphabetic()).any(|word| is_in(LENGTHS, &word.to_lowercase()))
}

/// Whether a word of `name` is one that lengths often have, as in `travel_time`.
pub(super) fn suggests_measure(name: &str) -> bool {
    words(name).iter().any(|word| is_in(MEASURES, word))
}

/// Whether `name` is `...1`, which the tidyverse gives to a first column that has none.
pub(super) fn is_mended_blank(name: &str) -> bool {
    name == "...1"
}

/// Whether `word` is one of the blank-separated words of `list`.
pub(super) fn is_in(list: &str, word: &str) -> bool {
    list.split(' ').any(|known| known == word)
}

/// The words and numbers of a name, in lower case: `fromNode_2` has `from`, `node` and `2`.
pub(super) fn words(name: &str) -> Vec<String> {
    let (mut words, mut before) = (Vec::<String>::new(), ' ');
    for c in name.chars().take(256) {
        if c.is_alphanumeric() {
            let continues = before.is_alphanumeric()
                && before.is_numeric() == c.is_numeric()
                && !(before.is_lowercase() && c.is_uppercase());
            match words.last_mut() {
                Some(word) if continues => word.extend(c.to_lowercase()),
                _ => words.push(c.to_lowercase().collect()),
            }
        }
        before = c;
    }
    words
}

/// `From_Node ID` as `fromnodeid`.
pub(super) fn plain(name: &str) -> String {
    name.chars().filter(|c| c.is_alphanumeric()).flat_map(char::to_lowercase).collect()
}

/// Whether a cell is a number, with a decimal point or a decimal comma.
pub(super) fn is_number(cell: &str) -> bool {
    Number::parse(cell).is_some() || Number::parse(&cell.replacen(',', ".", 1)).is_some()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn names_give_roles() {
        let cases = [
            (Role::Length, "Distance (km),line_length,route_km,cost per day,num_km"),
            (Role::Strength, "combined_score,n,num_calls,Freq,passengers,pearsonR,number of ties"),
            (
                Role::Identifier,
                "Unnamed: 0,OBJECTID,fid,cost_id,edgeId,id_route,line_no,OBJECTID_1",
            ),
            (Role::Strength, "jaccard_index,totalcount,corrcoef,coauthorships,trips per day"),
            (Role::Identifier, "...1,routeid,SUID"),
            (Role::Category, "line,Season,PMID,weight_class,road type,edgetype,week"),
            (Role::Length, "dist_round,jaccard_distance"),
            (Role::Unknown, "dissimilarity,discount,days"),
            (Role::Time, "timestamp,created_at,Year,start date"),
            (Role::Unknown, "time,travel_times,a0,Meter,valid,trip_duration,grid,value"),
        ];
        for (role, names) in cases {
            names.split(',').for_each(|name| assert_eq!(Role::of_name(name), role, "{name}"));
        }
    }
}
