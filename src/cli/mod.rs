//! The `crisptex` program: the only module that prints, or writes files.

mod args;
mod atlas;
mod bake;
mod baker;
mod build;
mod compare;
mod console;
mod depfile;
mod draft;
mod export;
mod files;
mod flags;
mod frame_index;
mod idle;
mod info;
mod inputs;
mod item;
mod jobs;
mod names;
mod neighbours;
mod ours;
mod palette;
mod paths;
mod render;
mod svg;
mod textures;
mod values;
mod wildcards;

use std::path::Path;
use std::process::ExitCode;

use clap::{CommandFactory, Parser};

use crate::Spelling;
use args::{Cli, Command};
use baker::Making;
use console::Console;

/// Why a command did not finish well.
enum Failure {
    /// Bad input or I/O, still to be told.
    Input(String),
    Usage(String),
    /// Already told.
    Reported,
    BelowThreshold,
}

type Outcome<T = ()> = Result<T, Failure>;

impl From<crate::Error> for Failure {
    fn from(error: crate::Error) -> Self {
        Self::Input(error.to_string())
    }
}

/// Names the file that an error is about.
trait InFile<T> {
    fn in_file(self, path: &Path) -> crate::Result<T>;
}

impl<T> InFile<T> for crate::Result<T> {
    fn in_file(self, path: &Path) -> Self {
        self.map_err(|cause| {
            cause.in_file(if files::is_standard(path) { Path::new("standard input") } else { path })
        })
    }
}

/// Runs the program on the process's arguments.
pub fn main() -> ExitCode {
    if cfg!(target_os = "wasi") {
        join_host();
    }
    let cli = match cfg!(windows) {
        true => Cli::parse_from(std::env::args_os().flat_map(wildcards::expanded)),
        false => Cli::parse(),
    };
    let is_build = matches!(cli.command, Command::Build(_));
    if is_build { Spelling::Toml } else { Spelling::Flags }.adopt();
    let console = Console::new(cli.quiet);
    crate::bake::capture_parser_warnings();
    // A panic in a decoder comes back as an error that names the file.
    std::panic::set_hook(Box::new(|_| ()));
    let pool = crate::guard::threads::deep_pool(cli.threads.map_or(0, usize::from));
    let outcome = match pool {
        Ok(pool) => pool
            .install(|| crate::source::reporting(|_| Ok(run(cli.command, &console))))
            .map_err(Failure::from)
            .and_then(|done| done.value),
        Err(cause) => {
            Err(Failure::Input(format!("threads cannot be started ({cause}); try --threads 1")))
        }
    };
    if let Err(failure) = &outcome {
        console.tell(failure);
    }
    ExitCode::from(match outcome {
        Ok(()) => 0,
        Err(Failure::Input(_) | Failure::Reported) => 1,
        Err(Failure::Usage(_)) => 2,
        Err(Failure::BelowThreshold) => 3,
    })
}

/// Takes from the npm package what WASI does not pass on.
fn join_host() {
    // If this fails, so does each relative path, with a message that names it.
    _ = std::env::var_os("PWD").map(std::env::set_current_dir);
    if std::env::var_os("CRISPTEX_IN_VITE").is_some() {
        Spelling::JavaScript.adopt();
    }
}

fn run(command: Command, console: &Console) -> Outcome {
    match command {
        Command::Build(args) => build::run(&args, console),
        Command::Fbt(args) => bake::each(&args, Making::Fbt, console),
        Command::Silmap(args) => bake::each(&args, Making::Silmap, console),
        Command::Umb(args) => bake::umb(&args, console),
        Command::Edges(args) => bake::edges(&args, console),
        Command::Svg(args) => svg::run(&args, console),
        Command::Render(args) => render::run(&args, console),
        Command::Info(args) => info::run(&args),
        Command::Compare(args) => compare::run(&args, console),
        Command::Export(args) => export::export(&args, console),
        Command::View(args) => export::view(&args, console),
        Command::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Cli::command(), "crisptex", &mut script);
            files::print(&script)
        }
        Command::Man => files::print(&man_page().map_err(crate::Error::Io)?),
    }
}

/// One page, with a section for each command.
fn man_page() -> std::io::Result<Vec<u8>> {
    let (mut page, mut command) = (Vec::new(), Cli::command().disable_help_subcommand(true));
    command.build();
    clap_mangen::Man::new(command.clone()).render(&mut page)?;
    for subcommand in command.get_subcommands() {
        let (man, mut section) = (clap_mangen::Man::new(subcommand.clone()), Vec::new());
        man.render_synopsis_section(&mut section)?;
        man.render_options_section(&mut section)?;
        let section = String::from_utf8_lossy(&section).replace("\n.SH ", "\n.SS ");
        page.extend(
            format!(".SH \"CRISPTEX {}\"\n{section}", subcommand.get_name().to_uppercase()).bytes(),
        );
    }
    Ok(page)
}
