//! Which knobs there are now, and where each stands.

use super::Scene;
use crate::dashboard::keys::Action;
use crate::dashboard::knob::{Knob, show};
use crate::experiment::{Lane, Schedules};
use crate::figure::View;
use crate::method::{Param, Value};
use crate::own_method::Name;
use crate::problems::Constant;
use crate::text::{grouped, score, significant};

impl Scene<'_> {
    /// What the arrow keys can pick in this view.
    pub fn knobs(&self) -> Vec<Knob> {
        let mut knobs = match self.view.current {
            View::Variance => Knob::MANUAL[..3].into(),
            View::Idea => Knob::MANUAL.into(),
            View::Prices => (0..self.problem().dimension()).map(Knob::Variable).collect(),
            _ => self.settings_knobs(),
        };
        let taught = self.lesson_knobs().into_iter().filter(|knob| !knobs.contains(knob));
        knobs.extend(Vec::from_iter(taught));
        knobs
    }

    /// What the keys for a knob of the race move. In the Idea view that is its own.
    pub fn knob_in_view(&self, knob: Knob) -> Knob {
        match (self.view.current, knob) {
            (View::Idea, Knob::FixedCost) => Knob::ManualCost,
            (View::Idea, Knob::Param(Param::Smoothing)) => Knob::ManualSmoothing,
            _ => knob,
        }
    }

    /// The picked knob or, if this view or this race does not have that, the one to pick instead.
    pub fn knob_in_range(&self) -> Knob {
        let knobs = self.knobs();
        if knobs.contains(&self.view.knob) {
            return self.view.knob;
        }
        let on_map = self.variables_on_map().map(|pair| Knob::Variable(pair[0]));
        self.taught().or(on_map.filter(|knob| knobs.contains(knob))).unwrap_or(knobs[0])
    }

    /// The rows of the panel.
    pub fn settings_knobs(&self) -> Vec<Knob> {
        let params = Param::ALL.iter().copied().filter(|&param| !self.reached(param).is_empty());
        let mut knobs: Vec<Knob> = params.map(Knob::Param).collect();
        for lane in &self.settings().lanes {
            let is_built_in =
                |name: &str| name.parse().is_ok_and(|param| lane.params.get(param).is_some());
            let names = lane.params.own().iter().map(|&(name, _)| name);
            for name in
                names.filter(|name| !is_built_in(name) && !self.own_reached(*name).is_empty())
            {
                knobs.extend((!knobs.contains(&Knob::Own(name))).then_some(Knob::Own(name)));
            }
        }
        knobs.extend(self.offers(Action::FixedCost(1)).then_some(Knob::FixedCost));
        knobs.extend([Knob::Shock, Knob::Batch, Knob::Protocol, Knob::Budget]);
        knobs.extend(self.problem().tracking_defaults().map(|_| Knob::Schedules));
        knobs.extend(self.problem().has_buyers().then_some(Knob::Buyers));
        knobs.push(Knob::Seed);
        knobs
    }

    /// The lanes that a tweak of `param` is for, with their values. The panel shows the first.
    pub fn reached(&self, param: Param) -> Vec<(usize, Value)> {
        let lanes = self.settings().lanes.iter().enumerate();
        let having = lanes.filter_map(|(index, lane)| Some((index, lane.params.get(param)?)));
        let aimed = having.clone().find(|&(index, _)| self.view.aim == Some(index));
        // M, s_max and the baseline stay in reach, since they are one-point's whatever the aim.
        let is_for_all = self.view.aim.is_none()
            || matches!(param, Param::DistanceWeight | Param::Window | Param::Baseline)
                && self.chosen().lane.method().own().is_none();
        aimed.map_or_else(|| having.filter(|_| is_for_all).collect(), |aimed| vec![aimed])
    }

    /// The same for a parameter of the user's programs.
    pub fn own_reached(&self, name: Name) -> Vec<(usize, f64)> {
        let lanes = self.settings().lanes.iter().enumerate();
        let aimed = lanes.filter(|(index, _)| self.view.aim.is_none_or(|aim| aim == *index));
        let value = |(index, lane): (usize, &Lane)| {
            Some((index, lane.params.own().iter().find(|it| it.0 == name)?.1))
        };
        aimed.filter_map(value).collect()
    }

    /// `β₀ = 0.001. Step size: …`.
    pub fn knob_line(&self) -> String {
        let knob = self.view.knob;
        format!("{} = {}. {}", self.knob_name(knob), self.knob_value(knob), knob.about().1)
    }

    pub fn knob_name(&self, knob: Knob) -> String {
        match knob {
            Knob::Variable(index) => self.problem().variable_name(index),
            _ => knob.about().0.to_owned(),
        }
    }

    /// Its value in full, for a knob that a lesson may name.
    pub fn exact_value(&self, knob: Knob) -> Option<Value> {
        Some(match knob {
            Knob::Param(param) => self.reached(param).first()?.1,
            Knob::FixedCost => self.settings().model[Constant::FixedCost].into(),
            Knob::Seed => self.settings().seed.into(),
            Knob::Variable(index) => {
                (self.manual_x()[index] * self.problem().display_scale()).into()
            }
            _ => self.slider(knob)?.2.into(),
        })
    }

    pub fn knob_value(&self, knob: Knob) -> String {
        let settings = self.settings();
        match knob {
            Knob::Param(param) => {
                self.reached(param).first().map_or_else(String::new, |&(_, value)| show(value))
            }
            Knob::Own(name) => self
                .own_reached(name)
                .first()
                .map_or_else(String::new, |&(_, value)| show(value.into())),
            Knob::FixedCost => show(settings.model[Constant::FixedCost].into()),
            Knob::Schedules => settings.schedules.to_string(),
            Knob::Shock => show(settings.model[Constant::Shock].into()),
            Knob::Batch if settings.schedules == Schedules::Tracking && settings.has_own_batch => {
                "own".to_owned()
            }
            Knob::Batch => settings.batch.to_string(),
            Knob::Protocol => settings.protocol.to_string(),
            Knob::Budget => grouped(settings.week_length.unwrap_or(settings.budget)),
            Knob::Buyers => grouped(settings.buyers.into()),
            Knob::Seed => settings.seed.to_string(),
            Knob::ManualBaseline if self.view.current == View::Variance => {
                self.baseline().map_or_else(String::new, score)
            }
            Knob::ManualSmoothing if self.view.pins.smoothing.is_none() => {
                self.slider(knob).map_or_else(String::new, |(.., value)| significant(value, 2))
            }
            Knob::ManualBaseline
            | Knob::ManualSmoothing
            | Knob::ManualSamples
            | Knob::ManualCost => {
                self.slider(knob).map_or_else(String::new, |(.., value)| significant(value, 4))
            }
            Knob::Variable(index) => self.problem().show(index, self.manual_x()[index]),
        }
    }
}
