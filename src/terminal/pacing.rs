//! Flow control for images: how many bytes to send to the terminal at a time, and when.
//!
//! Each batch of images ends with a query, and the next batch waits for the reply. So output never
//! queues up in the terminal or on a slow connection, where it would delay the response to a key.

use std::sync::atomic::{AtomicUsize, Ordering};
use std::time::{Duration, Instant};

use super::FRAME;

/// How long a frame waits for the replies to the queries about the terminal's abilities. A local
/// terminal replies sooner, so its first frame already has the charts as images.
const WAIT_FOR_QUESTIONS: Duration = Duration::from_millis(60);
/// How long a frame waits for the reply to the last batch of images. A local terminal replies
/// sooner, so it never shows a frame whose charts are missing.
const WAIT_FOR_BATCH: Duration = Duration::from_millis(10);
/// The timeout after which a reply counts as lost, and the next batch is sent without it.
const PATIENCE: Duration = Duration::from_secs(10);
/// How long an exit waits for outstanding replies from a terminal that has replied before. A reply
/// that arrived after the exit would appear in the shell as typed text.
const LAST_WAIT: Duration = Duration::from_secs(2);
/// How long an exit waits for a terminal that has never replied, counted from the time of the
/// query.
const LAST_WAIT_IF_SILENT: Duration = Duration::from_millis(700);
/// The size of a batch of images, in bytes, until the terminal's speed has been measured.
const FIRST_BUDGET: f64 = 16e3;
/// The upper limit on the budget for a batch of images, in bytes.
const MOST_BUDGET: f64 = 4e6;
/// The largest factor by which one measurement can raise the budget. A batch that is smaller than
/// the budget by more than this factor is too small to measure the speed by.
const BUDGET_STEP: f64 = 4.0;

/// The number of outstanding replies. It is global because the input thread counts it down, and the
/// panic hook waits on it.
static UNANSWERED: AtomicUsize = AtomicUsize::new(0);

/// Returns the number of times that the closing query was sent and has not been replied to.
pub fn unanswered() -> usize {
    UNANSWERED.load(Ordering::SeqCst)
}

/// Records that a reply to the closing query has been read from the terminal.
#[cfg(unix)]
pub fn count_reply() {
    let _ =
        UNANSWERED.fetch_update(Ordering::SeqCst, Ordering::SeqCst, |count| count.checked_sub(1));
}

/// Blocks until every outstanding reply has been read, or until `deadline`. Replies that are still
/// missing then are no longer expected.
pub fn await_replies(deadline: Instant) {
    while unanswered() > 0 && Instant::now() < deadline {
        std::thread::sleep(Duration::from_millis(1));
    }
    UNANSWERED.store(0, Ordering::SeqCst);
}

/// The most recent output whose reply has not arrived.
#[derive(Clone, Copy)]
struct Sent {
    at: Instant,
    /// The size of the batch of images, or `None` if the output was the queries about abilities.
    bytes: Option<usize>,
}

/// Measures the terminal's speed, and decides when the next frame and the next images may be sent.
pub struct Pacing {
    sent: Option<Sent>,
    /// The shortest time that any reply has taken. It estimates the connection's latency, which is
    /// subtracted when the throughput is measured.
    round_trip: Option<Duration>,
    /// The estimated number of bytes that the terminal can process in the time of one frame.
    budget: f64,
    /// For a terminal that does not reply, the time by which it should have finished the last
    /// batch.
    rested: Option<Instant>,
}

impl Pacing {
    pub fn new() -> Self {
        Self { sent: None, round_trip: None, budget: FIRST_BUDGET, rested: None }
    }

    /// Records that a reply is due. Call it before writing the closing query. `bytes` is the size
    /// of the images that precede the query, or `None` if it follows the queries about abilities.
    pub fn expect_reply(&mut self, bytes: Option<usize>) {
        UNANSWERED.fetch_add(1, Ordering::SeqCst);
        self.sent = Some(Sent { at: Instant::now(), bytes });
    }

    /// Handles a reply to the closing query, and updates the estimate of the terminal's speed.
    /// Returns whether the reply completes the queries about abilities, and not a batch of images.
    #[cfg(unix)]
    pub fn replied(&mut self) -> bool {
        if unanswered() > 0 {
            return false;
        }
        let Some(Sent { at, bytes }) = self.sent.take() else { return false };
        let taken = at.elapsed();
        let latency = self.round_trip.map_or(taken, |least| least.min(taken));
        self.round_trip = Some(latency);
        if let Some(bytes) = bytes {
            self.measure(bytes, taken - latency);
        }
        bytes.is_none()
    }

    /// Records that writing a batch of `bytes` blocked for the time `taken`. For a terminal that
    /// does not reply, that is the only measure of speed. The next batch waits as long again.
    pub fn written(&mut self, bytes: usize, taken: Duration) {
        self.measure(bytes, taken);
        self.rested = Some(Instant::now() + taken);
    }

    /// Updates the budget from the observation that the terminal processed `bytes` in time `taken`.
    fn measure(&mut self, bytes: usize, taken: Duration) {
        let in_a_frame = bytes as f64 * FRAME.as_secs_f64() / taken.as_secs_f64();
        if bytes as f64 * BUDGET_STEP >= self.budget {
            self.budget = in_a_frame.min(BUDGET_STEP * self.budget).min(MOST_BUDGET);
        }
    }

    /// Returns how many bytes of images the next batch may hold.
    pub fn budget(&self) -> usize {
        self.budget as usize
    }

    /// Returns whether the terminal has proved slower than was first assumed.
    pub fn is_slow(&self) -> bool {
        self.budget < FIRST_BUDGET
    }

    /// Returns the earliest time for the next frame while a reply is due, and otherwise `None`.
    pub fn next_frame(&self) -> Option<Instant> {
        let Sent { at, bytes } = self.sent?;
        Some(at + if bytes.is_some() { WAIT_FOR_BATCH } else { WAIT_FOR_QUESTIONS })
    }

    /// Returns whether the terminal has been queried but has never replied, and so may never reply.
    pub fn is_silent(&self) -> bool {
        self.round_trip.is_none() && self.sent.is_some()
    }

    /// Returns the earliest time for the next batch of images, or `None` if there is no need to
    /// wait. While a reply is due, this is the time at which the reply counts as lost.
    pub fn next_batch(&self) -> Option<Instant> {
        match self.sent {
            Some(sent) if !self.is_silent() => Some(sent.at + PATIENCE),
            _ => self.rested,
        }
    }

    /// Returns whether images may be sent now. A reply that has timed out is no longer expected.
    pub fn is_ready(&mut self) -> bool {
        let is_ready = self.next_batch().is_none_or(|next| next <= Instant::now());
        if is_ready && !self.is_silent() && self.sent.take().is_some() {
            await_replies(Instant::now());
        }
        is_ready
    }

    /// Returns the deadline until which an exit should wait for outstanding replies.
    pub fn last_wait(&self) -> Instant {
        match self.sent {
            Some(sent) if self.is_silent() => sent.at + LAST_WAIT_IF_SILENT,
            _ => Instant::now() + LAST_WAIT,
        }
    }
}
