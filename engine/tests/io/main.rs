//! The readers and writers, on files that are written out here.

mod declared;
mod exports;
mod limits;
mod lists;
mod matrices;
mod numbered;
mod roles;
mod round_trip;
mod saved;
mod tables;
#[cfg(feature = "workbooks")]
mod workbooks;

use farness_engine::Result;
use farness_engine::graph::Graph;
use farness_engine::io::{Loaded, ReadOptions, read_bytes};

/// Reads `bytes` under a `call`: a file name, then flags.
fn load(call: &str, bytes: impl AsRef<[u8]>) -> Result<Loaded> {
    let (mut words, mut options) = (call.split(' '), ReadOptions::default());
    let name = words.next().unwrap();
    while let Some(flag) = words.next() {
        match flag {
            "--directed" => options.directed = Some(true),
            "--undirected" => options.directed = Some(false),
            "--unweighted" => options.unweighted = true,
            "--negative" => options.allow_negative = true,
            "--largest-component" => options.largest_component = true,
            "--drop-zeros" => options.drop_zeros = true,
            "--weights-are" => options.weights_are = Some(words.next().unwrap().parse()?),
            "--layer" => options.layer = words.next().map(String::from),
            "--format" => options.format = Some(words.next().unwrap().parse()?),
            "--columns" => options.columns = Some(words.next().unwrap().parse()?),
            "--weight" => options.weight = words.next().map(String::from),
            _ => panic!("unknown flag {flag}"),
        }
    }
    read_bytes(bytes.as_ref(), name, &options)
}

/// `u-v:w` for each edge, or `u>v:w` for each arc, then the isolated vertices.
fn spelled(graph: &Graph) -> String {
    let (label, link) = (|v| graph.labels().get(v), if graph.is_directed() { '>' } else { '-' });
    let edges = graph.edge_list().map(|(u, v, weight)| {
        let weight = graph.is_weighted().then(|| format!(":{}", graph.scale().of(weight)));
        format!("{}{link}{}{}", label(u), label(v), weight.unwrap_or_default())
    });
    let isolated = (0..graph.vertices() as u32)
        .filter(|&v| graph.outgoing().degree(v) + graph.incoming().degree(v) == 0);
    edges.chain(isolated.map(|v| label(v).to_string())).collect::<Vec<_>>().join(" ")
}

/// Runs every case of `(call, file, expected)`, then lists those that `agrees` does not accept.
#[track_caller]
fn check(
    cases: &[(&str, &str, &str)],
    agrees: impl Fn(Result<Loaded>, &str) -> Result<(), String>,
) {
    let failures: Vec<_> = (cases.iter())
        .filter_map(|(call, file, expected)| {
            let found = agrees(load(call, file), expected).err()?;
            Some(format!("{call} {file:?}\n  expected {expected}\n  found    {found}"))
        })
        .collect();
    assert!(failures.is_empty(), "\n{}", failures.join("\n"));
}

/// Each file gives the graph that is [`spelled`].
#[track_caller]
fn reads(cases: &[(&str, &str, &str)]) {
    check(cases, |loaded, expected| {
        let found = spelled(&loaded.map_err(|error| error.to_string())?.graph);
        if found == expected { Ok(()) } else { Err(found) }
    });
}

/// Each file is read, and the report has these words.
#[track_caller]
fn reports(cases: &[(&str, &str, &str)]) {
    check(cases, |loaded, expected| {
        let lines = loaded.map_err(|error| error.to_string())?.reading.lines();
        let found: String = lines.iter().map(|(head, text)| format!("{head}: {text}. ")).collect();
        if found.contains(expected) { Ok(()) } else { Err(found) }
    });
}

/// Each file is read with one warning, which has these words; or with none, where they are empty.
#[track_caller]
fn warns(cases: &[(&str, &str, &str)]) {
    check(cases, |loaded, expected| {
        match &loaded.map_err(|error| error.to_string())?.reading.warnings[..] {
            [] if expected.is_empty() => Ok(()),
            [found] if !expected.is_empty() && found.contains(expected) => Ok(()),
            found => Err(format!("{found:?}")),
        }
    });
}

/// Each file is refused in one line that has these words.
#[track_caller]
fn refuses(cases: &[(&str, &str, &str)]) {
    check(cases, |loaded, expected| match loaded.map_err(|error| error.to_string()) {
        Ok(loaded) => Err(spelled(&loaded.graph)),
        Err(found) if found.contains(expected) && !found.contains('\n') => Ok(()),
        Err(found) => Err(found),
    });
}
