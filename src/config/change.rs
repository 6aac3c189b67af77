//! `key=value` changes to a configuration.

use anyhow::{Context, bail, ensure};
use toml::{Table, Value};

/// Sets a dotted key, or removes it if the value is `none`. A value that is not TOML is taken as text.
pub fn apply(root: &mut Value, change: &str) -> anyhow::Result<()> {
    let (key, value) = change.split_once('=').context("expected key=value, such as plan.budget=5e6")?;
    let names: Vec<&str> = key.split('.').map(|name| name.trim().trim_matches('"')).collect();
    let Some((last, parents)) = names.split_last().filter(|_| !names.contains(&"")) else {
        bail!("expected a dotted key before the =, such as plan.budget");
    };
    let parent = parents.iter().try_fold(root, |value, name| child(value, name))?;
    match (value.trim(), parent) {
        ("none", Value::Table(table)) => {
            // A misspelt key must not pass in silence, but "no budget" or "no such target" holds whatever the file says.
            let optional = matches!(
                names[..],
                ["plan", "budget"] | ["plan", "target", "average" | "share_poor" | "by_period" | "by_year"]
            );
            ensure!(table.remove(*last).is_some() || optional, "no such key is set");
        }
        (value, parent) => *child(parent, last)? = value.parse().unwrap_or_else(|_| Value::String(value.into())),
    }
    Ok(())
}

fn child<'a>(parent: &'a mut Value, name: &str) -> anyhow::Result<&'a mut Value> {
    match parent {
        Value::Table(table) => Ok(table.entry(name).or_insert_with(|| Table::new().into())),
        Value::Array(items) => {
            let count = items.len();
            let item = name.parse().ok().and_then(|index: usize| items.get_mut(index));
            item.with_context(|| format!("`{name}` is no place in a list of {count}, which counts from 0"))
        }
        _ => bail!("`{name}` follows a key that holds a value, not a table"),
    }
}
