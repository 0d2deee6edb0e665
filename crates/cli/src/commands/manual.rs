//! `unishift completions` and `unishift man`

use std::io::Write;

use clap_mangen::Man;

use crate::failure::{Outcome, Status};

pub fn completions(
    mut command: clap::Command,
    shell: clap_complete::Shell,
    output: &mut impl Write,
) -> Outcome {
    // The generator panics if a write fails, so it is given a writer that cannot.
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut command, "unishift", &mut script);
    output.write_all(&script)?;
    Ok(Status::Done)
}

/// One page, with a section for each subcommand.
pub fn man_page(command: clap::Command, output: &mut impl Write) -> Outcome {
    let mut command = command.disable_help_subcommand(true);
    command.build();
    let page = Man::new(command.clone());
    page.render_title(output)?;
    page.render_name_section(output)?;
    page.render_synopsis_section(output)?;
    page.render_options_section(output)?;
    for subcommand in command.get_subcommands() {
        let page = Man::new(subcommand.clone());
        let mut section = Vec::new();
        page.render_description_section(&mut section)?;
        page.render_synopsis_section(&mut section)?;
        page.render_options_section(&mut section)?;
        writeln!(output, ".SH \"UNISHIFT {}\"", subcommand.get_name().to_uppercase())?;
        output.write_all(String::from_utf8_lossy(&section).replace(".SH ", ".SS ").as_bytes())?;
    }
    let examples = command.get_after_help().map(ToString::to_string).unwrap_or_default();
    writeln!(
        output,
        ".SH EXAMPLES\n.nf\n{}\n.fi",
        examples.trim_start_matches("Examples:\n").replace('-', "\\-")
    )?;
    Ok(Status::Done)
}
