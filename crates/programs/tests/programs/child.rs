//! Reading from one child process, and reporting its failure.

use std::time::Instant;

use zoview_programs::{Fault, Pool, TICK};
use zoview_work::cancel::Cancel;

use crate::servant::{Servant, ask, read_reply};

#[test]
fn a_read_ends_at_its_deadline_or_when_cancelled_and_the_reply_can_still_be_had() {
    let (servant, pool) = (Servant::new(), Pool::new(1));
    let mut child = servant.borrow(&pool);
    let id = ask(&mut child, "id");
    child.send("await gate\n");

    let deadline = Instant::now() + TICK;
    assert_eq!(child.read_line(Some(deadline), &Cancel::default()), Err(Fault::TimedOut));
    let cancel = Cancel::default();
    cancel.set();
    assert_eq!(child.read_line(None, &cancel), Err(Fault::Cancelled));

    servant.release("gate");
    assert_eq!(read_reply(&mut child, &Cancel::default()), Ok(id));
}

#[test]
fn the_report_of_a_crash_has_the_command_and_the_last_output_without_escape_sequences() {
    let (servant, pool) = (Servant::new(), Pool::new(1));
    let mut child = servant.borrow(&pool);
    child.send("crash\n");
    assert!(matches!(read_reply(&mut child, &Cancel::default()), Err(Fault::Ended(_))));
    assert_eq!(child.wait(None, &Cancel::default()).unwrap().code(), Some(3));

    let report = child.give_up(&servant.program, "crashed");
    assert_eq!(report.cause(), "out of memory");
    let command = servant.program.shown();
    assert_eq!(report.to_string(), format!("{command} crashed\n  it wrote: out of memory"));
}
