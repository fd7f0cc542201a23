//! The numbers that a lesson's text can take from the screen, written `{gap}` or `{median:2}`.

use crate::error::{Error, ensure, invalid};
use crate::names::named_enum;

named_enum! {
    /// `docs/formats.md` says what each is.
    pub enum Reading as "number" {
        Objective = "obj",
        Regret = "regret",
        Median = "median",
        MeanRegret = "mean-regret",
        Drawn = "drawn",
        Iterations = "iterations",
        Profit = "profit",
        Start = "start",
        Best = "best",
        BestProfit = "best-profit",
        YourProfit = "your-profit",
        FixedCost = "fixed-cost",
        Gap = "gap",
        Wins = "wins",
        Smoothing = "mu",
        Baseline = "c",
        BestConstant = "best-c",
        Exact = "f",
        Truth = "true",
        Ratio = "ratio",
        SpreadWithout = "sd-zero",
        SpreadWith = "sd-baseline",
        SpreadOfTwo = "sd-two",
        Noise = "noise",
        Direction = "direction",
        Miss = "miss",
    }
}

/// `text` with each reading replaced. `value` also gets the lane, from 0. `{{` is a brace.
pub fn fill(
    text: &str,
    mut value: impl FnMut(Reading, usize) -> Result<String, Error>,
) -> Result<String, Error> {
    let (mut filled, mut rest) = (String::new(), text);
    while let Some((before, after)) = rest.split_once('{') {
        filled.push_str(before);
        if let Some(after) = after.strip_prefix('{') {
            filled.push('{');
            rest = after;
            continue;
        }
        let unclosed = || invalid!("a {{ is not closed; write {{{{ for a plain one");
        let (inside, after) = after.split_once('}').ok_or_else(unclosed)?;
        let (name, lane) = inside.split_once(':').unwrap_or((inside, "1"));
        let lane = lane.trim().parse::<usize>().unwrap_or(0);
        ensure!(lane > 0, "in {{{inside}}}, the lane must be a number from 1");
        filled.push_str(&value(name.parse()?, lane - 1)?);
        rest = after;
    }
    Ok(filled + rest)
}
