//! The commands and their flags as data, from which the Python package makes its functions.

use std::any::TypeId;
use std::path::PathBuf;

use clap::{Arg, ArgAction, Command};
use serde_json::{Value, json};

use crate::Date;

pub(super) fn commands(mut all: Command) -> Value {
    // Hands the global flags down.
    all.build();
    let command = |command: &Command| {
        let is_own = |arg: &&Arg| !matches!(arg.get_action(), ArgAction::Help | ArgAction::Version);
        let arguments = Vec::from_iter(command.get_arguments().filter(is_own).map(argument));
        let about = command.get_about().map(ToString::to_string);
        (command.get_name().to_owned(), json!({ "about": about, "arguments": arguments }))
    };
    all.get_subcommands().filter(|command| command.get_name() != "help").map(command).collect()
}

fn argument(arg: &Arg) -> Value {
    let kinds = [
        (TypeId::of::<bool>(), "switch"),
        (TypeId::of::<PathBuf>(), "path"),
        (TypeId::of::<Date>(), "date"),
        (TypeId::of::<f64>(), "float"),
        (TypeId::of::<usize>(), "int"),
        (TypeId::of::<u64>(), "int"),
        (TypeId::of::<u16>(), "int"),
    ];
    let kind = kinds.iter().find(|kind| arg.get_value_parser().type_id() == kind.0).map_or("text", |it| it.1);
    json!({
        "name": arg.get_long().unwrap_or(arg.get_id().as_str()).replace('-', "_"),
        "flag": arg.get_long().map(|long| format!("--{long}")),
        "kind": kind,
        "form": arg.get_value_names().and_then(|names| names.first()).map_or("", |name| name.as_str()),
        "help": arg.get_help().map(ToString::to_string),
        "default": arg.get_default_values().first().filter(|_| kind != "switch").map(|it| it.to_string_lossy()),
        "required": arg.is_required_set(),
        "repeated": matches!(arg.get_action(), ArgAction::Append),
    })
}
