//! `systole list`.

use serde_json::{Map, Value, json};
use systole::{Core, CoreInfo, Result, catalogue};

use super::Outcome;

pub fn list(core: Option<&str>) -> Result<Outcome> {
    let Some(core) = core else {
        let mut text: String = catalogue().iter().map(|info| describe(info) + "\n").collect();
        text += "Name a core as `name` or `name:key=value,key=value`. Defaults are in brackets.\n";
        let cores: Vec<Value> = catalogue().iter().map(entry).collect();
        return Ok(Outcome::new(json!({ "cores": cores }), text));
    };
    let core: Core = core.parse()?;
    let values: Vec<String> = core.options().map(|(key, value)| format!("{key}={value}")).collect();
    let text = format!("{}\n`{core}` is {}\n", describe(core.info()), values.join(","));
    let values: Map<String, Value> = core.options().map(|(k, v)| (k.into(), v.into())).collect();
    let json =
        json!({ "cores": [entry(core.info())], "core": core.to_string(), "options": values });
    Ok(Outcome::new(json, text))
}

fn describe(info: &CoreInfo) -> String {
    let mut text = format!("{}: {}\n", info.name, info.summary);
    for option in info.options() {
        let default = option.default.map(|value| format!(" [{value}]")).unwrap_or_default();
        text += &format!("  {}={}{default}\n      {}\n", option.key, option.values(), option.help);
    }
    for (alias, options) in info.aliases {
        text += &format!("  `{alias}` is {}\n", meaning(info, options));
    }
    text
}

/// The core that an alias with these `options` stands for.
fn meaning(info: &CoreInfo, options: &str) -> String {
    if options.is_empty() { info.name.into() } else { format!("{}:{options}", info.name) }
}

fn entry(info: &CoreInfo) -> Value {
    let options = info.options().map(|option| {
        let (key, values) = (option.key, option.values());
        json!({ "key": key, "values": values, "default": option.default, "help": option.help })
    });
    let aliases: Map<String, Value> =
        info.aliases.iter().map(|a| (a.0.into(), meaning(info, a.1).into())).collect();
    json!({ "name": info.name, "summary": info.summary, "aliases": aliases, "options": options.collect::<Vec<_>>() })
}
