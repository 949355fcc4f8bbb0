//! The command line.

mod args;
pub mod flags;
pub mod method;
mod output;
mod project;
mod runs;
pub mod sweep;

use self::args::{Cli, Command, Globals, Subject};
use self::flags::usage_error;
use self::output::{Exit, Output};
use crate::words::nearest;
use crate::{Error, METHODS, Result, VerifyOptions};
use clap::{ArgMatches, FromArgMatches};
use std::process::ExitCode;

pub fn main() -> ExitCode {
    crate::panics::silence();
    crate::signals::survive_file_size_limit();
    let matches = match args::command().try_get_matches() {
        Ok(matches) => matches,
        Err(error) => {
            if error.use_stderr() && std::env::args_os().any(|argument| argument == "--json") {
                Output::new(true).error_object(&usage_error(&error));
            }
            // A mistyped command is taken for the project file, which makes clap complain of what follows it.
            let command = args::command();
            let first = std::env::args_os().nth(1).unwrap_or_default().to_string_lossy().into_owned();
            let near = nearest(&first, command.get_subcommands().map(clap::Command::get_name));
            if let Some(near) = near.filter(|near| {
                *near != first
                    && error.use_stderr()
                    && !first.starts_with('-')
                    && !std::path::Path::new(&first).exists()
            }) {
                Output::new(false).error(
                    &Error::usage(format!("{first} is no command")).help(format!("did you mean `railcap {near}`?")),
                );
                return ExitCode::from(2);
            }
            error.exit()
        }
    };
    // A sweep's method comes after `--`, and the flag may too.
    let mut of_method =
        matches.subcommand_matches("sweep").and_then(|own| own.get_many::<String>("method")).into_iter().flatten();
    let output = Output::new(matches.get_flag("json") || of_method.any(|word| word == "--json"));
    match crate::panics::caught(|| dispatch(&matches, &output))
        .and_then(|exit| exit)
        .and_then(|exit| output.finish().map(|()| exit))
    {
        Ok(exit) => ExitCode::from(exit as u8),
        Err(error) => {
            output.error(&error);
            ExitCode::from(2)
        }
    }
}

fn dispatch(matches: &ArgMatches, output: &Output) -> Result<Exit> {
    let usage = |error: clap::Error| usage_error(&error);
    let globals = Globals::from_arg_matches(matches).map_err(usage)?;
    if let Some((name, own)) = matches.subcommand()
        && let Some(&method) = METHODS.iter().find(|method| method.about().command == name)
    {
        return method::run(method, own, &globals, output);
    }
    let Cli { file, command, .. } = Cli::from_arg_matches(matches).map_err(usage)?;
    let Some(command) = command else { return project::workbench(file, &globals, output) };
    match command {
        Command::Demo { file } => return method::demo(file, &globals, output),
        Command::Verify { file, run, rerun, head } => {
            return runs::verify(&globals.open(&file)?, &VerifyOptions { run, rerun, head }, output);
        }
        Command::Sweep(asked) => return sweep::sweep(&asked, &globals, output),
        Command::SweepTask { folder, task } => return sweep::task(&folder, task),
        Command::Merge { file, sources } => return sweep::merge(&globals.open(&file)?, &sources, output),
        Command::Import { file, source, dry_run, options } => {
            project::import(&file, &source, &options.0, dry_run, &globals, output)?
        }
        Command::Export { file, out, run } => project::export(&globals.open(&file)?, &out, run, &globals, output)?,
        Command::Line { file, options } => project::line(&file, &options.0, &globals, output)?,
        Command::Route { file, options } => project::route(&globals.open(&file)?, &options.0, &globals, output)?,
        Command::Scenario { file, action } => project::scenario(&globals.open(&file)?, action, output)?,
        Command::Set(set) => project::set(&set, &globals, output)?,
        Command::Runs { file } => runs::list(&globals.open(&file)?, globals.scenario.as_deref(), output)?,
        Command::Show(show) => match show.run {
            Subject::Run(run) => runs::show(&globals.open(&show.file)?, run, &show, output)?,
            Subject::Sweep(id) => sweep::show(&globals.open(&show.file)?, id, show.all, output)?,
        },
        Command::Cancel { file, run } => runs::cancel(&globals.open(&file)?, run, output)?,
        Command::Compare { file, runs, all } => runs::compare(&globals.open(&file)?, &runs, all, output)?,
        Command::Report { file, runs, out, figure } => {
            runs::report(&globals.open(&file)?, &runs, figure.as_deref(), &out, output)?
        }
        Command::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut args::command(), "railcap", &mut script);
            output.bytes(&script);
        }
        Command::Man => output.bytes(&manual().map_err(|error| Error::system(error.to_string()))?),
    }
    Ok(Exit::Done)
}

/// One page: the program, and then each command.
fn manual() -> std::io::Result<Vec<u8>> {
    let mut page = Vec::new();
    let mut command = args::command().disable_help_subcommand(true);
    command.build();
    let whole = clap_mangen::Man::new(command.clone());
    whole.render_title(&mut page)?;
    whole.render_name_section(&mut page)?;
    whole.render_synopsis_section(&mut page)?;
    whole.render_options_section(&mut page)?;
    whole.render_extra_section(&mut page)?;
    for own in command.get_subcommands().filter(|own| !own.is_hide_set()) {
        let part = clap_mangen::Man::new(own.clone());
        let mut text = Vec::new();
        part.render_synopsis_section(&mut text)?;
        part.render_description_section(&mut text)?;
        part.render_options_section(&mut text)?;
        let text = String::from_utf8_lossy(&text).replace(".SH ", ".SS ");
        page.extend(format!(".SH \"RAILCAP {}\"\n{text}", own.get_name().to_uppercase()).bytes());
    }
    Ok(page)
}
