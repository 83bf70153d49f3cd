//! What a database must answer and hold: a scheduler that is never stored, and a list of receipts.

use std::collections::BTreeMap;
use std::fmt::Debug;

use reslot::reservations::Plan;
use reslot::{Answer, Database, Error, Reason, Receipt, Request, Schedule, Scheduler, Settings};

use super::Call;

/// The result of a check, for tests that expect some to fail.
pub type Verdict<T = ()> = Result<T, Box<dyn std::error::Error>>;

/// The receipts, or the reasons for refusing. An aborted transaction has only its reason.
type Outcomes = Vec<Result<Receipt, Reason>>;

#[derive(Clone)]
pub struct Model {
    scheduler: Scheduler,
    /// Every committed request, expired or not.
    pub log: Vec<(Request, Receipt)>,
    expired: usize,
}

impl Call {
    fn send(&self, database: &Database) -> Result<Outcomes, Error> {
        let answers: Vec<Answer> = match self {
            Call::Batch(requests) => database.batch(requests.clone())?,
            Call::Transaction(requests) => match database.transaction(requests.clone())? {
                Ok(receipts) => receipts.into_iter().map(Ok).collect(),
                Err(aborted) => vec![Err(aborted.refusal)],
            },
        };
        Ok(answers.into_iter().map(|answer| answer.map_err(|it| it.reason)).collect())
    }
}

impl Model {
    pub fn new(settings: &Settings) -> Model {
        Model { scheduler: Scheduler::new(settings.clone()).unwrap(), log: Vec::new(), expired: 0 }
    }

    /// Makes `call` here and then on `database`, which must give the same answers.
    pub fn send(&mut self, database: &Database, call: &Call) -> Result<(), Error> {
        let expected = self.answer(call);
        assert_eq!(call.send(database)?, expected, "{call:?}");
        Ok(())
    }

    fn answer(&mut self, call: &Call) -> Outcomes {
        let (Call::Batch(requests) | Call::Transaction(requests)) = call;
        let before = matches!(call, Call::Transaction(_)).then(|| self.clone());
        let outcomes: Outcomes = requests.iter().map(|request| self.submit(request)).collect();
        match before.zip(outcomes.iter().find(|outcome| outcome.is_err())) {
            Some((before, refusal)) => {
                *self = before;
                vec![refusal.clone()]
            }
            None => outcomes,
        }
    }

    fn submit(&mut self, request: &Request) -> Result<Receipt, Reason> {
        let has_key = |it: &&(Request, Receipt)| it.0.key.is_some() && it.0.key == request.key;
        if let Some((original, receipt)) = self.log[self.expired..].iter().find(has_key) {
            return if original == request { Ok(receipt.clone()) } else { Err(Reason::KeyReused) };
        }
        let receipt = self.scheduler.submit(request.clone()).map_err(|it| it.reason)?;
        self.log.push((request.clone(), receipt.clone()));
        let retention = self.scheduler.schedule().settings().retention as usize;
        self.expired = self.expired.max(self.log.len().saturating_sub(retention));
        Ok(receipt)
    }

    /// Checks the schedule, the plan, the feed and the retry keys. It commits nothing.
    pub fn check(&self, database: &Database) -> Verdict {
        let expected = self.scheduler.schedule();
        same("schedule", database.read(describe)?, describe(expected))?;
        same("plan", database.plan()?.as_ref().map(jobs), self.scheduler.plan().map(jobs))?;

        let kept = &self.log[self.expired..];
        let receipts = kept.iter().map(|(_, receipt)| receipt.clone()).collect();
        same("expiry", database.last_expired()?.0, self.expired as u64)?;
        same("feed", database.changes(self.expired as u64, usize::MAX)?, receipts)?;

        let keyed = kept.iter().filter(|(request, _)| request.key.is_some()).cloned();
        let (retries, originals): (Vec<_>, Vec<_>) = keyed.map(|it| (it.0, Ok(it.1))).unzip();
        same("retries", database.preview_batch(retries)?, originals)
    }
}

fn describe(schedule: &Schedule) -> impl PartialEq + Debug + use<> {
    let settings = schedule.settings().clone();
    let hours: Vec<_> =
        settings.resources.iter().map(|it| schedule.own_hours(it).cloned()).collect();
    let appointments = (
        schedule.list(..),
        schedule.waiting(),
        schedule.list(reslot::Filter::new(..).client("pat")),
    );
    let capacities: Vec<_> =
        settings.resources.iter().map(|name| schedule.capacity(name)).collect();
    (
        schedule.seq(),
        schedule.now(),
        settings,
        hours,
        capacities,
        schedule.groups(),
        schedule.closures(..),
        schedule.extra_hours("ana", ..),
        appointments,
    )
}

fn jobs(plan: &Plan) -> impl PartialEq + Debug + use<> {
    (plan.jobs().collect::<BTreeMap<_, _>>(), plan.reservations(), plan.allowances())
}

fn same<T: PartialEq + Debug>(what: &str, found: T, expected: T) -> Verdict {
    if found == expected {
        return Ok(());
    }
    Err(format!("wrong {what}:\n{found:?}\ninstead of\n{expected:?}").into())
}
