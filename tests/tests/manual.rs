//! What the manual promises: its commands run, and its links lead somewhere.

use farness_tests::{Folder, farness};

fn project(file: &str) -> String {
    format!("{}/../{file}", env!("CARGO_MANIFEST_DIR"))
}

/// Runs the commands in `text` that need no file. A search gets a short time.
fn run_commands(text: &str) -> usize {
    let folder = Folder::default();
    let commands = text.lines().filter_map(|line| {
        let line = line.split(" #").next()?.trim();
        line.strip_prefix("farness ").or(line.strip_prefix("cargo run --release -- "))
    });
    let run = |words: &str| {
        let mut words: Vec<_> = words.split_whitespace().collect();
        if let Some(flag) = words.iter().position(|&word| word == "--time-limit") {
            words[flag + 1] = "0.2";
        }
        farness("").args(words).within(&folder).text();
    };
    commands.map(run).count()
}

#[test]
fn the_commands_in_the_readme_run() {
    let readme = std::fs::read_to_string(project("README.md")).unwrap();
    let blocks = readme.split("```sh\n").skip(1).filter_map(|rest| rest.split("```").next());
    assert!(run_commands(&blocks.collect::<String>()) >= 8);
}

#[test]
fn every_command_has_an_example_and_is_in_the_man_page_and_the_completions() {
    let (page, completions) = (farness("manual").text(), farness("completions zsh").text());
    let help = farness("--help").text();
    let listed =
        help.split("Commands:\n").nth(1).unwrap().lines().take_while(|line| !line.is_empty());
    let names = listed
        .filter(|line| !line.starts_with("   "))
        .filter_map(|line| line.split_whitespace().next());
    for name in names.filter(|&name| name != "help") {
        assert!(
            farness(name).args(["--help"]).text().contains(&format!("  farness {name}")),
            "{name}"
        );
        assert!(
            page.contains(&format!("FARNESS {}", name.to_uppercase()))
                && completions.contains(name),
            "{name}"
        );
    }
}

#[test]
fn links_between_pages_lead_somewhere() {
    let pages = std::fs::read_dir(project("docs")).unwrap().map(|entry| entry.unwrap().path());
    for page in
        pages.chain([project("README.md").into()]).filter(|page| page.extension().unwrap() == "md")
    {
        let text = std::fs::read_to_string(&page).unwrap();
        let links = text.split("](").skip(1).filter_map(|rest| rest.split([')', '#']).next());
        for link in links.filter(|link| !link.starts_with("http")) {
            assert!(page.parent().unwrap().join(link).exists(), "{link} in {}", page.display());
        }
    }
}
