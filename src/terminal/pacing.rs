//! How much the terminal is sent, and when. Each batch of images ends with a question, and the next
//! waits for the answer. So no queue builds up, here or on a link, for a key's effect to stand in.

use std::sync::atomic::{AtomicUsize, Ordering};
use std::time::{Duration, Instant};

use super::FRAME;

/// A frame waits this long for an answer: to the first questions, and to a batch of images. A local
/// terminal's comes sooner, so that it never shows a frame without its charts.
const WAIT_FOR_QUESTIONS: Duration = Duration::from_millis(60);
const WAIT_FOR_BATCH: Duration = Duration::from_millis(10);
/// After this, an answer counts as lost.
const PATIENCE: Duration = Duration::from_secs(10);
/// The way out waits this long for answers, which the shell would take for keys: from a terminal that
/// has answered before, and counted from the questions for one that may never do so.
const LAST_WAIT: Duration = Duration::from_secs(2);
const LAST_WAIT_IF_SILENT: Duration = Duration::from_millis(700);
/// The bytes of a batch at first, and at most.
const FIRST_BUDGET: f64 = 16e3;
const MOST_BUDGET: f64 = 4e6;
/// A budget grows by no more than this at once, and a batch this much smaller says nothing about it.
const BUDGET_STEP: f64 = 4.0;

static UNANSWERED: AtomicUsize = AtomicUsize::new(0);

pub fn unanswered() -> usize {
    UNANSWERED.load(Ordering::SeqCst)
}

#[cfg(unix)]
pub fn count_answer() {
    let _ =
        UNANSWERED.fetch_update(Ordering::SeqCst, Ordering::SeqCst, |count| count.checked_sub(1));
}

/// Returns when every answer has been read, or at `deadline`. The rest are given up.
pub fn await_answers(deadline: Instant) {
    while unanswered() > 0 && Instant::now() < deadline {
        std::thread::sleep(Duration::from_millis(1));
    }
    UNANSWERED.store(0, Ordering::SeqCst);
}

/// The last thing that was sent, until it has been dealt with.
#[derive(Clone, Copy)]
struct Sent {
    at: Instant,
    /// Of a batch of images. None for the questions.
    bytes: Option<usize>,
}

pub struct Pacing {
    sent: Option<Sent>,
    /// The quickest answer so far: the delay of the link, which says nothing about its speed.
    round_trip: Option<Duration>,
    /// The bytes that the terminal takes in one frame's time.
    budget: f64,
    /// When a terminal that does not answer will have had time for the last batch.
    rested: Option<Instant>,
}

impl Pacing {
    pub fn new() -> Self {
        Self { sent: None, round_trip: None, budget: FIRST_BUDGET, rested: None }
    }

    /// Call before writing a question: the first ones, or the one after `bytes` of images.
    pub fn expect_answer(&mut self, bytes: Option<usize>) {
        UNANSWERED.fetch_add(1, Ordering::SeqCst);
        self.sent = Some(Sent { at: Instant::now(), bytes });
    }

    /// Call for each answer to a last question. Returns whether it ends the other questions.
    #[cfg(unix)]
    pub fn answered(&mut self) -> bool {
        let Some(Sent { at, bytes }) = self.sent.take_if(|_| unanswered() == 0) else {
            return false;
        };
        let taken = at.elapsed();
        let delay =
            *self.round_trip.insert(self.round_trip.map_or(taken, |least| least.min(taken)));
        bytes.into_iter().for_each(|bytes| self.measure(bytes, taken - delay));
        bytes.is_none()
    }

    /// Without answers, all that shows a terminal's speed is how long it takes to accept a batch.
    pub fn written(&mut self, bytes: usize, taken: Duration) {
        self.measure(bytes, taken);
        self.rested = Some(Instant::now() + taken);
    }

    /// Learns from the time that a batch took.
    fn measure(&mut self, bytes: usize, taken: Duration) {
        let in_a_frame = bytes as f64 * FRAME.as_secs_f64() / taken.as_secs_f64();
        if bytes as f64 * BUDGET_STEP >= self.budget {
            self.budget = in_a_frame.min(BUDGET_STEP * self.budget).min(MOST_BUDGET);
        }
    }

    pub fn budget(&self) -> usize {
        self.budget as usize
    }

    pub fn is_slow(&self) -> bool {
        self.budget < FIRST_BUDGET
    }

    /// No frame should be drawn before this.
    pub fn next_frame(&self) -> Option<Instant> {
        let Sent { at, bytes } = self.sent?;
        Some(at + if bytes.is_some() { WAIT_FOR_BATCH } else { WAIT_FOR_QUESTIONS })
    }

    /// Whether it has been asked and has never answered, so that it may never do so.
    pub fn is_silent(&self) -> bool {
        self.round_trip.is_none() && self.sent.is_some()
    }

    /// No images should be sent before this.
    pub fn next_batch(&self) -> Option<Instant> {
        match self.sent {
            Some(sent) if !self.is_silent() => Some(sent.at + PATIENCE),
            _ => self.rested,
        }
    }

    /// Whether images may be sent now. It gives up an answer that is lost.
    pub fn is_ready(&mut self) -> bool {
        let is_ready = self.next_batch().is_none_or(|next| next <= Instant::now());
        if is_ready && !self.is_silent() && self.sent.take().is_some() {
            await_answers(Instant::now());
        }
        is_ready
    }

    /// Until when the way out should wait for answers.
    pub fn last_wait(&self) -> Instant {
        match self.sent {
            Some(sent) if self.is_silent() => sent.at + LAST_WAIT_IF_SILENT,
            _ => Instant::now() + LAST_WAIT,
        }
    }
}
