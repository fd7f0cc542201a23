//! Loads a user's price list, turns what was read from it into presets, and words the reader's
//! choices and remedies as the command's options.

use std::path::Path;
use std::sync::Arc;

use zoview_base::error::{Error, invalid};
use zoview_base::limits;
use zoview_lab::experiment::Preset;
use zoview_lab::problems::AnyProblem;
use zoview_lab::problems::pricing::{Market, Product};
pub use zoview_price_list::*;
use zoview_text::shell_quoted;

use super::source::{FileSource, stem};

/// Reads the bytes of the price list at `path`, where `-` stands for standard input. The bytes are
/// kept, so that the import screen can parse them again with other choices.
pub fn load(files: &dyn FileSource, path: &Path) -> Result<PriceFile, Error> {
    let name = if path == Path::new("-") { "stdin".to_owned() } else { stem(path) };
    let file = PriceFile { path: path.display().to_string(), name, bytes: Arc::default() };
    let bytes = files.read(path, limits::FILE_BYTES).map_err(|error| file.in_file(error))?;
    Ok(PriceFile { bytes: bytes.into(), ..file })
}

/// Returns a preset for each week of the list.
pub fn presets(list: &PriceList) -> Vec<Preset> {
    list.weeks().map(|week| AnyProblem::from(market(week)).into()).collect()
}

/// Returns one week's prices as a pricing problem.
pub fn market(week: &WeekPrices) -> Market {
    let WeekPrices { name, currency, products } = week.clone();
    let products = products.into_iter().map(|listed| Product::new(listed.name, listed.price));
    Market { name, currency, products: products.collect(), ..Market::default() }
}

/// Returns the options that make these `choices`, each quoted for a shell.
pub fn flags(choices: &Choices) -> Vec<String> {
    let flag = |(name, value): (&str, Option<String>)| match value {
        Some(value) if value.starts_with('-') => format!("--{name}={}", shell_quoted(&value)),
        Some(value) => format!("--{name} {}", shell_quoted(&value)),
        None => format!("--{name}"),
    };
    choices.options().into_iter().map(flag).collect()
}

/// Words a notice for the command, as in `using the first 10 of 50 products; --products all uses
/// them all`.
pub fn notice_with_flags(notice: &Message) -> String {
    let advise =
        |remedy: &Remedy| format!("; {} {}", flags(&remedy.change).join(" "), remedy.effect);
    notice.text.clone()
        + &notice.remedies.iter().take(MOST_REMEDIES).map(advise).collect::<String>()
}

/// Words a refusal for the command. Each remedy has a line, with the options to add and what they
/// give.
pub fn refusal_with_flags(refusal: &Message) -> Error {
    let mut text = refusal.text.replace('\n', "; ");
    if !refusal.remedies.is_empty() {
        text += if refusal.remedies.len() == 1 { "; add:" } else { "; add one of:" };
    }
    for Remedy { change, effect, gives, .. } in refusal.remedies.iter().take(MOST_REMEDIES) {
        let gives = gives.as_ref().map_or(String::new(), |gives| format!("; gives {gives}"));
        text += &format!("\n  {} ({effect}{gives})", flags(change).join(" "));
    }
    invalid!("{text}")
}
