//! `farness completions` and `farness manual`.

use clap_complete::Shell;
use clap_mangen::Man;
use farness::{Ranks, Result};

use crate::cli::terminal::print;

/// Print completions for a shell
#[derive(clap::Args)]
#[command(after_help = "Example:\n  farness completions bash")]
pub struct Completions {
    /// The shell
    shell: Shell,
}

/// Print the man page, with every command
#[derive(clap::Args)]
#[command(after_help = "Example:\n  farness manual")]
pub struct Manual {}

pub fn completions(args: &Completions, mut top: clap::Command, ranks: &Ranks) -> Result<()> {
    let mut script = Vec::new();
    clap_complete::generate(args.shell, &mut top, "farness", &mut script);
    if ranks.rank() == 0 { print(&script) } else { Ok(()) }
}

pub fn page(top: clap::Command, ranks: &Ranks) -> Result<()> {
    let (mut top, mut page) = (top.disable_help_subcommand(true), Vec::new());
    top.build();
    let man = Man::new(top.clone());
    let head = [
        Man::render_title,
        Man::render_name_section,
        Man::render_synopsis_section,
        Man::render_description_section,
    ];
    let written = head.iter().try_for_each(|section| section(&man, &mut page));
    written.and_then(|()| sections(&top, &mut page)).expect("memory takes any write");
    if ranks.rank() == 0 { print(&page) } else { Ok(()) }
}

/// A section for each command under `parent`, with its own headings one level down.
fn sections(parent: &clap::Command, page: &mut Vec<u8>) -> std::io::Result<()> {
    for command in parent.get_subcommands() {
        let (man, mut text) = (Man::new(command.clone()), Vec::new());
        let parts = [
            Man::render_synopsis_section,
            Man::render_description_section,
            Man::render_options_section,
            Man::render_extra_section,
        ];
        parts.iter().try_for_each(|part| part(&man, &mut text))?;
        let name = command.get_bin_name().unwrap_or_default().to_uppercase();
        let body =
            String::from_utf8_lossy(&text).replace(".SH EXTRA", ".PP").replace(".SH ", ".SS ");
        page.extend(format!(".SH \"{name}\"\n{body}").bytes());
        sections(command, page)?;
    }
    Ok(())
}
