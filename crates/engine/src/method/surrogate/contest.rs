//! A contest between whole points: the best point so far, called the leader, and its rivals.
//!
//! The rivals are the leader's neighbours, which are one step away in one integer variable, and a
//! few points that are farther off. Each round evaluates the leader and the rivals that are still
//! in doubt. A rival that proves better becomes the leader, and gets rivals of its own. Only losses
//! from these rounds are compared, so a point gains nothing from the luck that made it a rival.
//!
//! Every point here is in outer coordinates.

use zoview_base::moments::Moments;

use super::design::MOST_ROUNDS;
use super::guard::quantile;

/// The number of standard errors by which a neighbour must win to lead, or any rival must lose to
/// be beaten. It is low because a wrong step to a neighbour costs little, and is soon taken back.
const DECISIVE: f64 = 2.0;
/// Replaces [`DECISIVE`] in the last round of a run, after which no doubt can be cleared up.
const DECISIVE_AT_LAST: f64 = 1.0;
/// A rival that is not a neighbour must win by this many more standard errors.
const FROM_AFAR: f64 = 1.0;
/// A step is known to change F if it does so by this many more standard errors than decide a lead.
const SURE_EFFECT: f64 = 2.0;
/// The small-sample correction: with ν degrees of freedom, a standard error is multiplied by
/// 1 + `FEW_ROUNDS` / ν.
const FEW_ROUNDS: f64 = 2.5;
/// A point that fails this many times without a success is out of the contest.
const MOST_FAILURES: u32 = 3;
/// A rival that has tied in every round has nothing to offer. With noise that takes this many
/// rounds, since losses that are only wins or losses often tie by chance.
const TIES: u64 = 30;
/// The most rivals that are a step away in two variables at once.
const MOST_DIAGONALS: usize = 60;
/// An iteration has one round, and another for each this many rounds that the leader has led.
const ROUNDS_FOR_ANOTHER: usize = 10;
/// The relative difference below which two values of a variable count as equal.
const ROUNDING: f64 = 1e-12;

/// An integer variable that the contest may change.
#[derive(Clone, Copy)]
pub struct Integer {
    pub index: usize,
    pub min: f64,
    pub max: f64,
}

/// A point that competes with the leader.
#[derive(Clone)]
struct Rival {
    x: Vec<f64>,
    /// The variable in which it is one step from the leader, if it is a neighbour.
    variable: Option<usize>,
    /// The leader's loss minus this point's loss, in each round that evaluated both.
    gains: Moments,
    failures: u32,
    /// The mean of `gains` in standard errors. It is 0 while nothing is known.
    score: f64,
}

impl Rival {
    fn is_beaten(&self) -> bool {
        self.score < -DECISIVE
    }

    /// Returns whether it has won, if a neighbour must win by this many standard errors.
    fn has_won(&self, decisive: f64) -> bool {
        self.score > if self.variable.is_some() { decisive } else { decisive + FROM_AFAR }
    }
}

/// Returns whether two points differ only by the rounding errors of a change of coordinates.
fn is_same(a: &[f64], b: &[f64]) -> bool {
    a.iter().zip(b).all(|(a, b)| (a - b).abs() <= (ROUNDING * a.abs()).min(0.5))
}

/// The state of a contest.
#[derive(Clone)]
pub struct Contest {
    pub leader: Vec<f64>,
    integers: Vec<Integer>,
    /// The rivals, those that most need another round first.
    rivals: Vec<Rival>,
    /// The number of rounds that the leader has led.
    rounds: usize,
    /// The number of rounds that earlier leaders led.
    earlier_rounds: usize,
    /// The number of rounds in a row in which the leader's evaluation has failed.
    failures: u32,
    /// Whether the rivals include the points that are a step away in two variables.
    has_diagonals: bool,
}

impl Contest {
    /// Begins a contest between `leader`, its neighbours in the `integers`, and the `others`.
    pub fn new(leader: Vec<f64>, integers: Vec<Integer>, others: Vec<Vec<f64>>) -> Self {
        let mut contest = Self {
            leader,
            integers,
            rivals: Vec::new(),
            rounds: 0,
            earlier_rounds: 0,
            failures: 0,
            has_diagonals: false,
        };
        for (variable, value) in contest.steps() {
            let mut x = contest.leader.clone();
            x[variable] = value;
            contest.enter(x, Some(variable));
        }
        // The others go first, in case the budget does not cover a whole round.
        let neighbours = contest.rivals.len();
        others.into_iter().for_each(|x| contest.enter(x, None));
        contest.rivals.rotate_left(neighbours);
        contest
    }

    /// Returns each single step from the leader, as a variable and its new value.
    fn steps(&self) -> Vec<(usize, f64)> {
        let steps_in = |&Integer { index, min, max }: &Integer| {
            let values = [-1.0, 1.0].map(|step| self.leader[index] + step).into_iter();
            values.filter(move |value| (min..=max).contains(value)).map(move |value| (index, value))
        };
        self.integers.iter().flat_map(steps_in).collect()
    }

    /// Makes `x` a rival, unless it is in the contest already.
    fn enter(&mut self, x: Vec<f64>, variable: Option<usize>) {
        let is_known = variable.is_none() && self.rivals.iter().any(|rival| is_same(&rival.x, &x));
        if !is_same(&x, &self.leader) && !is_known {
            let gains = Moments::default();
            self.rivals.push(Rival { x, variable, gains, failures: 0, score: 0.0 });
        }
    }

    /// Returns whether the leader has beaten all of its neighbours and its first other rivals.
    pub fn is_decided(&self) -> bool {
        self.has_diagonals
    }

    /// Returns whether the leader has beaten its neighbours in this `variable`.
    pub fn has_settled(&self, variable: usize) -> bool {
        let mut neighbours = self.rivals.iter().filter(|rival| rival.variable == Some(variable));
        self.integers.iter().any(|integer| integer.index == variable)
            && neighbours.all(Rival::is_beaten)
    }

    /// Returns the number of points in each round of the next iteration, and the number of rounds.
    /// The iteration takes at most `room` losses, unless that is too few to compare two points.
    pub fn size(&self, room: u64) -> (usize, usize) {
        // Once all rivals are beaten, they all go on, in case one of them was unlucky.
        let in_doubt = self.rivals.iter().filter(|rival| !rival.is_beaten()).count();
        let rivals = if in_doubt > 0 { in_doubt } else { self.rivals.len() };
        let points = (1 + rivals as u64).min(room.max(2));
        let rounds = (1 + self.rounds / ROUNDS_FOR_ANOTHER).min(MOST_ROUNDS) as u64;
        (points as usize, rounds.min(room / points).max(1) as usize)
    }

    /// Returns the leader and then the rivals. A round evaluates the first few of them.
    pub fn points(&self) -> impl Iterator<Item = &[f64]> {
        let rivals = self.rivals.iter().map(|rival| rival.x.as_slice());
        std::iter::once(self.leader.as_slice()).chain(rivals)
    }

    /// Records one round's `losses`, which are in the order of [`Self::points`].
    pub fn record(&mut self, losses: &[Option<f64>]) {
        self.rounds += 1;
        self.failures = if losses[0].is_some() { 0 } else { self.failures + 1 };
        for (rival, loss) in self.rivals.iter_mut().zip(&losses[1..]) {
            match (losses[0], loss) {
                (Some(leading), Some(loss)) => rival.gains.add(leading - loss),
                (_, None) => rival.failures += 1,
                (None, Some(_)) => {}
            }
        }
    }

    /// Scores the rivals. With `is_exact` the losses have no noise, so one round is enough.
    pub fn score(&mut self, is_exact: bool) {
        let deviations = self.rivals.iter().filter_map(|rival| rival.gains.sd());
        // A few rounds can agree by chance, so no rival counts as quieter than the typical rival.
        let typical = quantile(deviations, 0.5);
        let freedom: u64 = self.rivals.iter().map(|rival| rival.gains.count().max(1) - 1).sum();
        let correction = 1.0 + FEW_ROUNDS / freedom.max(1) as f64;
        for Rival { gains, failures, score, .. } in &mut self.rivals {
            let error = match (gains.count(), gains.sd()) {
                (0, _) => {
                    *score = if *failures >= MOST_FAILURES { f64::NEG_INFINITY } else { 0.0 };
                    continue;
                }
                (count, Some(sd)) => correction * sd.max(typical) / (count as f64).sqrt(),
                (_, None) if is_exact => 0.0,
                (_, None) => f64::INFINITY,
            };
            *score = if gains.mean() != 0.0 || error != 0.0 {
                gains.mean() / error
            } else if is_exact || gains.count() >= TIES {
                f64::NEG_INFINITY
            } else {
                0.0
            };
        }
    }

    /// Returns the number of standard errors by which a neighbour must now win. Every round is
    /// another chance for a lucky score, so it grows as the largest of so many scores would.
    fn decisive(&self) -> f64 {
        (2.0 * libm::log((1 + self.earlier_rounds + self.rounds) as f64)).sqrt().max(DECISIVE)
    }

    /// Returns each variable in which a step is known to change F, with the size of that change.
    pub fn effects(&self) -> impl Iterator<Item = (usize, f64)> {
        let sure =
            self.rivals.iter().filter(|rival| rival.score.abs() > self.decisive() + SURE_EFFECT);
        sure.filter_map(|rival| Some((rival.variable?, rival.gains.mean().abs())))
    }

    /// Gives the lead to the best rival that has won, if there is one, and orders the rivals for
    /// the next round. `others` returns more rivals for a new leader. With `is_last` there will be
    /// no next round.
    pub fn advance(&mut self, is_last: bool, others: impl FnOnce() -> Vec<Vec<f64>>) {
        let decisive = if is_last { DECISIVE_AT_LAST } else { self.decisive() };
        let winners = self.rivals.iter().filter(|rival| rival.has_won(decisive));
        let mut winner = winners.max_by(|a, b| a.gains.mean().total_cmp(&b.gains.mean()));
        if self.failures >= MOST_FAILURES {
            winner = self.rivals.iter().min_by_key(|rival| rival.failures);
        }
        if let Some(winner) = winner {
            let others = [self.leaps(&winner.x), others()].concat();
            let earlier_rounds = self.earlier_rounds + self.rounds;
            let next = Self::new(winner.x.clone(), std::mem::take(&mut self.integers), others);
            *self = Self { earlier_rounds, ..next };
            return;
        }
        if !self.has_diagonals && self.rivals.iter().all(Rival::is_beaten) {
            self.enter_diagonals();
        }
        self.rivals.sort_by_key(|rival| (rival.is_beaten(), rival.gains.count()));
    }

    /// Returns two points that may save many single steps from the `winner`. The first also takes
    /// each other step that looks good. The second goes on twice as far as the winner came.
    fn leaps(&self, winner: &[f64]) -> Vec<Vec<f64>> {
        let (mut together, mut onward) = (winner.to_vec(), winner.to_vec());
        for rival in self.rivals.iter().filter(|rival| rival.gains.mean() > 0.0) {
            if let Some(variable) = rival.variable
                && winner[variable] == self.leader[variable]
            {
                together[variable] = rival.x[variable];
            }
        }
        for &Integer { index, min, max } in &self.integers {
            let stride = winner[index] - self.leader[index];
            onward[index] = (winner[index] + 2.0 * stride).clamp(min, max);
        }
        vec![together, onward]
    }

    /// Enters the points that are a step away in two variables. They lead along a valley that
    /// single steps cannot follow.
    fn enter_diagonals(&mut self) {
        self.has_diagonals = true;
        let steps = self.steps();
        let pairs = (0..steps.len()).flat_map(|i| (0..i).map(move |j| (i, j)));
        for (i, j) in pairs.filter(|&(i, j)| steps[i].0 != steps[j].0).take(MOST_DIAGONALS) {
            let mut x = self.leader.clone();
            (x[steps[i].0], x[steps[j].0]) = (steps[i].1, steps[j].1);
            self.enter(x, None);
        }
    }
}
