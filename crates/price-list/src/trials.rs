//! Tries out the remedies of a refusal, so that the user is offered only those that work, and is
//! asked only where the answer matters.

use crate::message::RemedyKind;
use crate::{Choices, MOST_REMEDIES, Message, Preview, PriceFile, PriceList, Remedy, Result};
use zoview_text::counted;

/// The most times that a file is read again for one refusal.
const MOST_TRIALS: usize = 30;
/// The most remedies that are joined to one that leads to another refusal.
const MOST_FURTHER_STEPS: usize = 3;
/// Prices that differ by less than this share differ only by the rounding of a division.
const ROUNDING: f64 = 1e-12;

struct Trials<'a> {
    file: &'a PriceFile,
    choices: &'a Choices,
    trials_left: usize,
    /// How many ways on are followed from a remedy that leads to another refusal.
    branches: usize,
    /// The remedies that work, each with the list that it gives.
    working: Vec<(Remedy, PriceList)>,
    /// The first refusal that was reached and has no remedy.
    dead_end: Option<Message>,
}

/// Returns `refusal` with only the remedies that open the file, each with what it gives. If that
/// leaves nothing to ask, it returns the list instead, and updates the `preview`.
pub fn settle(
    file: &PriceFile,
    choices: &Choices,
    mut refusal: Message,
    preview: &mut Preview,
) -> Result<PriceList> {
    let remedies = std::mem::take(&mut refusal.remedies);
    let answers = remedies.iter().filter(|remedy| remedy.kind == RemedyKind::Answer).count();
    let branches = (MOST_REMEDIES / remedies.len().max(1)).max(1);
    let (working, trials_left) = (Vec::new(), MOST_TRIALS);
    let mut trials = Trials { file, choices, trials_left, branches, working, dead_end: None };
    for remedy in remedies {
        // Another sheet or encoding is pursued further only if nothing else has worked.
        let is_needless = remedy.kind == RemedyKind::Aside && !trials.working.is_empty();
        trials.follow(remedy, if is_needless { 0 } else { MOST_FURTHER_STEPS });
    }
    let Trials { working, dead_end, .. } = trials;

    let answered: Vec<_> =
        working.iter().filter(|(remedy, _)| remedy.kind == RemedyKind::Answer).collect();
    let all_agree = answered.windows(2).all(|pair| agree(&pair[0].1, &pair[1].1));
    if answers > 1 && answered.len() == answers && all_agree {
        return Ok(answered[0].1.clone());
    }
    // An encoding is a guess, and so no reason to ask if the file opens in only one.
    if let [(Remedy { change, kind: RemedyKind::Aside, effect, .. }, _)] = &working[..]
        && change.encoding.is_some()
    {
        let mut list = file.attempt(&change.over(choices), preview)?;
        list.notices
            .push(Message::new(format!("only one encoding gives prices, so zoview {effect}")));
        return Ok(list);
    }
    if working.is_empty() && answers > 0 {
        return Err(Message { remedies: Vec::new(), ..dead_end.unwrap_or(refusal) });
    }
    let described = |(remedy, list)| Remedy { gives: Some(outcome(&list)), ..remedy };
    refusal.remedies = working.into_iter().take(MOST_REMEDIES).map(described).collect();
    Err(refusal)
}

/// Takes from the `notices` each remedy with which the file does not open. The offer of weeks
/// stays, since it may rightly lead to a question about the dates.
pub fn drop_failing(file: &PriceFile, choices: &Choices, notices: &mut [Message]) {
    let opens =
        |change: &Choices| file.attempt(&change.over(choices), &mut Preview::default()).is_ok();
    for notice in notices {
        notice.remedies.retain(|Remedy { change, .. }| change.weeks.is_some() || opens(change));
    }
}

impl Trials<'_> {
    /// Tries `remedy`. If another refusal follows, it goes on with that refusal's remedies, for up
    /// to `further_steps` steps.
    fn follow(&mut self, remedy: Remedy, further_steps: usize) {
        if self.trials_left == 0 {
            return;
        }
        self.trials_left -= 1;
        let choices = remedy.change.over(self.choices);
        let next = match self.file.attempt(&choices, &mut Preview::default()) {
            Ok(list) => return self.working.push((remedy, list)),
            Err(_) if further_steps == 0 => return,
            Err(next) => next,
        };
        // A further step must add to the remedy, and not take it back.
        let adds = |step: &&Remedy| {
            let joined = step.change.over(&remedy.change);
            let (before, after) = (remedy.change.options(), joined.options());
            let is_kept = |option: &(_, Option<_>)| option.1.is_none() || after.contains(option);
            step.kind != RemedyKind::Aside && after != before && before.iter().all(is_kept)
        };
        let steps: Vec<&Remedy> = next.remedies.iter().filter(adds).take(self.branches).collect();
        for step in &steps {
            let change = step.change.over(&remedy.change);
            let effect = format!("{}, and {}", remedy.effect, step.effect);
            self.follow(
                Remedy { change, effect, gives: None, kind: RemedyKind::Fix },
                further_steps - 1,
            );
        }
        if steps.is_empty() {
            self.dead_end.get_or_insert(next);
        }
    }
}

/// Returns whether two lists have the same products at the same prices.
fn agree(a: &PriceList, b: &PriceList) -> bool {
    let mut pairs = a.weeks().zip(b.weeks()).flat_map(|(a, b)| a.products.iter().zip(&b.products));
    (a.later.len(), a.first.products.len()) == (b.later.len(), b.first.products.len())
        && pairs.all(|(a, b)| {
            a.name == b.name && (a.price.get() - b.price.get()).abs() <= ROUNDING * a.price.get()
        })
}

/// Describes a list in a few words, so that the user can compare what the remedies give.
fn outcome(list: &PriceList) -> String {
    let mut size = counted(list.first.products.len(), "product");
    if !list.later.is_empty() {
        size += &format!(" in {}", counted(list.later.len() + 1, "week"));
    }
    format!("{size}: {}", list.first.sample(3))
}
