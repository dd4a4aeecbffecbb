//! Reads one table of a project's file as the flags of a command, so that it takes all that they do.

use std::any::TypeId;
use std::error::Error as _;
use std::path::PathBuf;

use clap::error::{ContextKind, ContextValue, ErrorKind};
use clap::{Arg, ArgAction, Command};
use toml::de::{DeTable, DeValue};

use crate::{Error, Result};

/// One `key = value`.
pub struct Entry<'a> {
    pub key: &'a str,
    pub value: &'a DeValue<'a>,
    pub line: usize,
}

impl Entry<'_> {
    pub fn fault(&self, cause: &str) -> Error {
        on_line(self.line, &format!("`{}` {cause}", self.key))
    }

    /// A path, or a list of them.
    pub fn paths(&self) -> Result<Vec<String>> {
        let all: Option<Vec<&str>> = match self.value {
            DeValue::Array(all) => all.iter().map(|one| one.get_ref().as_str()).collect(),
            one => one.as_str().map(|one| vec![one]),
        };
        let all = all.filter(|all| !all.is_empty());
        let all = all.ok_or_else(|| self.fault("takes a path in quotes, or a list of them"))?;
        all.into_iter().map(|path| self.path(path)).collect()
    }

    /// One file serves every system, so either slash parts folders.
    fn path(&self, text: &str) -> Result<String> {
        match text {
            "" | "-" => Err(self.fault("must name a file or a folder; write \".\" for this one")),
            _ => Ok(text.replace('\\', "/")),
        }
    }

    /// As it would be written on a command line.
    fn words(&self, flag: &Arg) -> Result<Vec<String>> {
        let key = self.key;
        if !flag.get_action().takes_values() {
            let is_on = self.value.as_bool();
            let is_on = is_on.ok_or_else(|| self.fault("takes true or false, without quotes"))?;
            return Ok(Vec::from_iter(is_on.then(|| format!("--{key}"))));
        }
        let is_list = matches!(flag.get_action(), ArgAction::Append);
        let shape = flag.get_value_names().and_then(<[_]>::first).map_or("", |name| name.as_str());
        let values = match self.value {
            _ if flag.get_value_parser().type_id() == TypeId::of::<PathBuf>() => {
                Some(self.paths()?)
            }
            DeValue::Table(pairs) if shape.contains('=') => pairs
                .iter()
                .map(|(name, value)| Some(format!("{}={}", name.get_ref(), text(value.get_ref())?)))
                .collect(),
            DeValue::Array(all) => {
                let all: Option<Vec<String>> = all.iter().map(|one| text(one.get_ref())).collect();
                let between = if shape.contains("WxH") { "x" } else { "," };
                all.map(|all| if is_list { all } else { vec![all.join(between)] })
            }
            one => text(one).map(|one| vec![one]),
        };
        let values = values.filter(|values| is_list || values.len() == 1);
        let values =
            values.ok_or_else(|| self.fault(&format!("takes a value of the form {shape}")))?;
        Ok(values.iter().map(|value| format!("--{key}={value}")).collect())
    }
}

fn text(value: &DeValue) -> Option<String> {
    match value {
        DeValue::String(text) => Some(text.to_string()),
        DeValue::Integer(whole) => {
            i128::from_str_radix(whole.as_str(), whole.radix()).ok().map(|whole| whole.to_string())
        }
        DeValue::Float(number) => Some(number.as_str().into()),
        _ => None,
    }
}

pub fn on_line(line: usize, cause: &str) -> Error {
    Error::Input(format!("line {line}: {cause}"))
}

pub fn line_at(text: &str, offset: usize) -> usize {
    1 + text.as_bytes()[..offset.min(text.len())].iter().filter(|&&byte| byte == b'\n').count()
}

/// In the order of their lines.
pub fn entries<'a>(table: &'a DeTable<'a>, text: &str) -> Vec<Entry<'a>> {
    let mut all = Vec::new();
    for (key, value) in table {
        let line = line_at(text, key.span().start);
        all.push(Entry { key: key.get_ref(), value: value.get_ref(), line });
    }
    all.sort_by_key(|entry| entry.line);
    all
}

pub fn unknown<'a>(entry: &Entry, known: impl IntoIterator<Item = &'a str>) -> Error {
    let given = entry.key.to_lowercase().replace('_', "-");
    let likeness = |key: &str| strsim::normalized_damerau_levenshtein(&given, key);
    let nearest = known.into_iter().max_by(|a, b| likeness(a).total_cmp(&likeness(b)));
    entry.fault(&format!("is not a key here; the nearest is `{}`", nearest.unwrap_or_default()))
}

/// The flags of `T`.
pub fn command<T: clap::Args>() -> Command {
    let mut command =
        T::augment_args(Command::new("table")).no_binary_name(true).disable_help_flag(true);
    command.build();
    command
}

pub fn keys(command: &Command) -> impl Iterator<Item = &str> {
    command.get_arguments().filter_map(Arg::get_long)
}

/// What a table says, apart from its inputs.
pub struct Parsed<T> {
    pub args: T,
    /// As flags, in the order of their keys.
    pub words: Vec<String>,
}

/// `own` are the keys that are not flags. `line` is where the table starts.
pub fn parse<T: clap::Args>(entries: &[Entry], own: &[&str], line: usize) -> Result<Parsed<T>> {
    let command = command::<T>();
    let mut flags: Vec<(&str, Vec<String>)> = Vec::new();
    for entry in entries.iter().filter(|entry| !own.contains(&entry.key)) {
        let flag = command.get_arguments().find(|flag| flag.get_long() == Some(entry.key));
        let flag = flag.ok_or_else(|| unknown(entry, keys(&command).chain(own.iter().copied())))?;
        flags.push((entry.key, entry.words(flag)?));
    }
    flags.sort();
    let words: Vec<String> = flags.into_iter().flat_map(|flag| flag.1).collect();
    // The command wants an input, and the caller has the real ones.
    let matches = command.try_get_matches_from(words.iter().map(String::as_str).chain(["."]));
    let args = matches.and_then(|matches| T::from_arg_matches(&matches));
    Ok(Parsed { args: args.map_err(|fault| explained(&fault, entries, line))?, words })
}

/// The parser's own message would speak of flags.
fn explained(fault: &clap::Error, entries: &[Entry], table_line: usize) -> Error {
    let all = |kind| match fault.get(kind) {
        Some(ContextValue::String(one)) => vec![one.clone()],
        Some(ContextValue::Strings(all)) => all.clone(),
        _ => Vec::new(),
    };
    let key_in = |kind| {
        let flag = all(kind).into_iter().next().unwrap_or_default();
        flag.trim_start_matches('-').split(' ').next().unwrap_or_default().to_owned()
    };
    let key = match key_in(ContextKind::InvalidArg) {
        // Either would do, and this is the usual one.
        key if key == "output" && fault.kind() == ErrorKind::MissingRequiredArgument => {
            "out-dir".into()
        }
        key => key,
    };
    let value = all(ContextKind::InvalidValue).concat();
    let cause = match fault.kind() {
        ErrorKind::MissingRequiredArgument => "is missing from this table; add it".into(),
        ErrorKind::ArgumentConflict => {
            format!("cannot be given with `{}`; remove one", key_in(ContextKind::PriorArg))
        }
        _ => {
            let choices = || format!("expected one of {}", all(ContextKind::ValidValue).join(", "));
            format!(
                "cannot be {value:?}: {}",
                fault.source().map_or_else(choices, |e| e.to_string())
            )
        }
    };
    let line = entries.iter().find(|entry| entry.key == key).map_or(table_line, |entry| entry.line);
    on_line(line, &format!("`{key}` {cause}"))
}
