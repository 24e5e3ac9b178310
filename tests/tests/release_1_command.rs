//! What scripts written for release 1 rely on: its flags, its JSON keys and its columns.
//!
//! `fixtures/release-1` lists them. A later version may have more, and must have all of these.

use std::collections::{BTreeMap, BTreeSet};

use farness_tests::{Folder, farness};
use serde_json::Value;

const FLAGS: &str = include_str!("../fixtures/release-1/flags.txt");
const OUTPUTS: &str = include_str!("../fixtures/release-1/outputs.txt");

/// Each line of a fixture that starts with `$`, and the lines under it.
fn sections(fixture: &str) -> Vec<(&str, Vec<&str>)> {
    let mut sections: Vec<(&str, Vec<&str>)> = Vec::new();
    for line in fixture.lines().filter(|line| !line.is_empty() && !line.starts_with('#')) {
        match line.strip_prefix("$ ") {
            Some(heading) => sections.push((heading, Vec::new())),
            None => sections.last_mut().unwrap().1.push(line),
        }
    }
    sections
}

/// A last `--help` lets the parser judge all the words before it, and then runs nothing.
#[test]
fn every_flag_is_still_accepted_with_every_value() {
    // To start few processes, line i of a command gives each of its flags the i-th value. A short
    // flag and its long form cannot share a line, so lines are kept apart by the form too.
    let mut lines: BTreeMap<(&str, bool, usize), String> = BTreeMap::new();
    for (commands, flags) in sections(FLAGS) {
        for command in commands.split("; ") {
            for entry in &flags {
                let (flag, values) = entry.split_once(' ').unwrap_or((entry, ""));
                for (turn, value) in values.split(' ').enumerate() {
                    let line = lines.entry((command, flag.starts_with("--"), turn)).or_default();
                    *line += &format!(" {flag} {value}");
                }
            }
        }
    }
    assert!(lines.len() > 300);
    for ((command, ..), flags) in lines {
        let help = farness(&format!("{command} {flags} --help")).text();
        let usage = format!("Usage: farness {}", command.trim_end_matches(" G"));
        assert!(help.contains(&usage), "{command} {flags}: {help}");
    }
}

/// Without this, the test above could not fail.
#[test]
fn help_does_not_excuse_a_wrong_flag_before_it() {
    for wrong in ["--fast", "--split diagonal", "--algorithm fast", "--threads", "--json yes"] {
        farness(&format!("summary G {wrong} --help")).ends(2);
    }
}

#[test]
fn the_program_still_describes_itself() {
    for words in ["--version", "-V"] {
        assert!(farness(words).text().starts_with("farness "), "{words}");
    }
    for words in ["--help", "-h", "help", "help summary", "summary -h", "golf help search"] {
        assert!(farness(words).text().contains("Usage: farness"), "{words}");
    }
    for shell in ["bash", "elvish", "fish", "powershell", "zsh"] {
        assert!(farness("completions").args([shell]).text().contains("largest-component"));
    }
    assert!(farness("manual").text().contains(".TH farness"));
}

/// Adds a line `PATH TYPE` for `value` and for all that it holds. `[]` is any element of an array.
fn describe(path: &str, value: &Value, facts: &mut BTreeSet<String>) {
    let kind = match value {
        Value::Null => "null",
        Value::Bool(_) => "boolean",
        Value::Number(_) => "number",
        Value::String(_) => "string",
        Value::Array(elements) => {
            elements.iter().for_each(|element| describe(&format!("{path}[]"), element, facts));
            "array"
        }
        Value::Object(entries) => {
            entries.iter().for_each(|(key, it)| describe(&format!("{path}.{key}"), it, facts));
            "object"
        }
    };
    facts.insert(format!("{path} {kind}"));
}

/// The shape of the report that `words` print under `--json`, and of the files that they write.
fn shape(words: &str) -> BTreeSet<String> {
    let (folder, mut facts) = (Folder::default(), BTreeSet::new());
    folder.write("in.csv", "source,target,km\na,b,1.5\nb,c,2\nc,c,1\nb,a,3\nx,y,0.25\n");
    folder.write("in", "Who,Whom\nann,bo\nbo,cy\ncy,cy\n");
    folder.write("in.edges", "0,0 0,1\n0,1 1,1\n1,1 1,0\n");
    describe("report", &farness(words).within(&folder).json(), &mut facts);
    for name in folder.names().into_iter().filter(|name| name.starts_with("out")) {
        facts.insert(format!("{name} exists"));
        match name.rsplit('.').next().unwrap() {
            "json" | "geojson" => {
                describe(&name, &serde_json::from_str(&folder.read(&name)).unwrap(), &mut facts);
            }
            // By place too, as `cut` and `awk` find them. New columns go last.
            "csv" | "tsv" => {
                let text = folder.read(&name);
                let header = (1..).zip(text.lines().next().unwrap().split([',', '\t']));
                facts.extend(header.map(|(place, title)| format!("{name} column {place} {title}")));
            }
            "graphml" => {
                let text = folder.read(&name);
                let titles =
                    text.split("attr.name=\"").skip(1).flat_map(|rest| rest.split('"').next());
                facts.extend(titles.map(|title| format!("{name} attribute {title}")));
            }
            _ => {}
        }
    }
    facts
}

#[track_caller]
fn assert_keeps(words: &str, found: &BTreeSet<String>, promised: &[&str]) {
    let lost: Vec<_> = promised.iter().filter(|&&fact| !found.contains(fact)).collect();
    assert!(!promised.is_empty() && lost.is_empty(), "`farness {words}` has lost {lost:#?}");
}

#[test]
fn reports_keep_their_keys_and_files_their_columns() {
    let runs = sections(OUTPUTS);
    assert!(runs.len() > 30);
    for (words, promised) in runs {
        assert_keeps(words, &shape(words), &promised);
    }
}

#[test]
#[cfg(target_os = "linux")]
fn the_list_of_devices_keeps_its_keys_for_gpus_and_checks() {
    // Of two cards the second fails to open. With no Vulkan driver, nothing else is checked.
    let words = "devices --check --json";
    let run = farness(words).env("VK_DRIVER_FILES", "none").env("CUDA_STAND_IN_CARDS", "2");
    let run = run.env("LD_LIBRARY_PATH", farness_cuda_stand_in::folder());
    let (out, _) = run.env("CUDA_STAND_IN_FAIL", "cuCtxCreate_v2:2").ends(1);
    let mut found = BTreeSet::new();
    describe("report", &serde_json::from_str(&out).unwrap(), &mut found);
    let promised = [
        "report.devices[].bytes_per_second number",
        "report.devices[].error string",
        "report.devices[].passed boolean",
        "report.devices[].pci_address string",
        "report.devices[].random_access[].bytes_per_second number",
        "report.devices[].random_access[].working_set_bytes number",
        "report.devices[].software boolean",
    ];
    assert_keeps(words, &found, &promised);
}
