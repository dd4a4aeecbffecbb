//! The table of a bake's options, as flags.

use std::path::PathBuf;

use clap::builder::{PossibleValuesParser, ValueParser};
use clap::{Arg, ArgAction, ArgMatches, Command};

use super::{Failure, Outcome};
use crate::bake::Options;
use crate::bake::settings::{Commands, SETTINGS, Setting, Takes};

/// The flags that the table has for the command `OF`.
#[derive(Default)]
pub struct Flags<const OF: Commands>(pub Given);

/// The options that a caller chose.
#[derive(Clone, Default)]
pub struct Given {
    pub settings: Vec<&'static Setting>,
    options: Options,
    folders: Vec<PathBuf>,
}

impl Given {
    pub fn options(&self) -> Outcome<Options> {
        match self.folders.iter().find(|folder| !folder.is_dir()) {
            Some(missing) => Err(Failure::Input(format!(
                "{}: is not a folder; check the path",
                missing.display()
            ))),
            None => Ok(self.options.clone()),
        }
    }

    fn take(&mut self, setting: &'static Setting, matches: &ArgMatches) -> Result<(), String> {
        let key = setting.name.key;
        if matches.value_source(key) != Some(clap::parser::ValueSource::CommandLine) {
            return Ok(());
        }
        self.settings.push(setting);
        match setting.takes {
            Takes::Nothing(store) => store(&mut self.options, true),
            Takes::Text(_, store) => {
                for text in matches.get_many::<String>(key).into_iter().flatten() {
                    store(&mut self.options, text)?;
                }
            }
            Takes::File(_, store) | Takes::Folder(store) => {
                for path in matches.get_many::<PathBuf>(key).into_iter().flatten() {
                    store(&mut self.options, path.clone());
                    if matches!(setting.takes, Takes::Folder(_)) {
                        self.folders.push(path.clone());
                    }
                }
            }
        }
        Ok(())
    }
}

fn settings_of(command: Commands) -> impl Iterator<Item = &'static Setting> {
    SETTINGS.iter().filter(move |setting| setting.commands & command != 0)
}

fn flag(setting: &'static Setting) -> Arg {
    let key = setting.name.key;
    let flag = Arg::new(key)
        .long(key)
        .help(setting.help)
        .hide_short_help(!setting.is_common)
        .conflicts_with_all(setting.excludes)
        .action(if setting.is_list { ArgAction::Append } else { ArgAction::Set });
    let checked =
        |text: &str| setting.apply(&mut Options::default(), text).map(|()| text.to_owned());
    match setting.takes {
        Takes::Nothing(_) => flag.action(ArgAction::SetTrue),
        // A variable's name may start with its dashes.
        Takes::Text(word, _) if setting.choices.is_empty() => {
            flag.value_name(word).value_parser(checked).allow_hyphen_values(setting.is_list)
        }
        Takes::Text(word, _) => flag
            .value_name(word)
            .value_parser(PossibleValuesParser::new(setting.choices))
            .hide_possible_values(true),
        Takes::File(word, _) => flag.value_name(word).value_parser(ValueParser::path_buf()),
        Takes::Folder(_) => flag.value_name("DIR").value_parser(ValueParser::path_buf()),
    }
}

impl<const OF: Commands> clap::Args for Flags<OF> {
    fn augment_args(command: Command) -> Command {
        command.args(settings_of(OF).map(flag))
    }

    fn augment_args_for_update(command: Command) -> Command {
        Self::augment_args(command)
    }
}

impl<const OF: Commands> clap::FromArgMatches for Flags<OF> {
    fn from_arg_matches(matches: &ArgMatches) -> Result<Self, clap::Error> {
        let mut flags = Self::default();
        flags.update_from_arg_matches(matches).map(|()| flags)
    }

    fn update_from_arg_matches(&mut self, matches: &ArgMatches) -> Result<(), clap::Error> {
        settings_of(OF)
            .try_for_each(|setting| self.0.take(setting, matches))
            .map_err(|cause| clap::Error::raw(clap::error::ErrorKind::ValueValidation, cause))
    }
}
