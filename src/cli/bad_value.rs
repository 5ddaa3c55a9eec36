//! Describes a wrong setting in one line. clap names only the flag, though most values come from
//! the environment.

use std::error::Error as _;

use clap::error::{ContextKind, ErrorKind};

/// Returns `None` for any other kind of error, which clap shows together with the usage.
pub fn describe(error: &clap::Error, command: &clap::Command) -> Option<String> {
    if !matches!(error.kind(), ErrorKind::ValueValidation | ErrorKind::InvalidValue) {
        return None;
    }
    let usage = error.get(ContextKind::InvalidArg)?.to_string();
    let flag = usage.strip_prefix("--")?.split([' ', '=', '[']).next()?;
    let setting = command.get_arguments().find(|argument| argument.get_long() == Some(flag))?;
    let variable = setting.get_env()?.to_string_lossy();
    let choices = error
        .get(ContextKind::ValidValue)
        .map(ToString::to_string)
        .filter(|choices| !choices.is_empty());
    let reason = match (error.source(), choices) {
        (Some(cause), _) => cause.to_string(),
        (None, Some(choices)) => format!("expected one of {choices}"),
        (None, None) => "it needs a value".to_owned(),
    };
    let value = error.get(ContextKind::InvalidValue).filter(|_| !setting.is_hide_env_values_set());
    let shown = value
        .map_or("is not valid".to_owned(), |value| format!("cannot be {:?}", value.to_string()));
    Some(format!("{variable} (--{flag}) {shown}: {reason}"))
}
