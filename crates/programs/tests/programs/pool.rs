//! Lending, reusing, replacing and stopping the processes of a pool.

use std::collections::HashSet;
use std::sync::mpsc::channel;
use std::thread;

use zoview_programs::{Child, Fate, Fault, Offer, Pool, Program, Waited};
use zoview_work::cancel::Cancel;

use crate::servant::{Servant, ask, read_reply, wait_until};

#[test]
fn processes_are_lent_again_in_the_order_in_which_they_were_given_back() {
    let (servant, pool) = (Servant::new(), Pool::unlimited());
    let mut leases = [servant.borrow(&pool), servant.borrow(&pool)];
    let ids = leases.each_mut().map(|lease| ask(lease, "id"));
    assert_ne!(ids[0], ids[1]);
    for lease in leases {
        lease.give_back();
    }
    assert_eq!(pool.inspect_latest_idle(|child| ask(child, "id")), Some(ids[1]));
    let mut again = [servant.borrow(&pool), servant.borrow(&pool)];
    assert_eq!(again.each_mut().map(|lease| ask(lease, "id")), ids);
}

#[test]
fn many_borrowers_share_no_more_processes_than_the_limit() {
    let (servant, pool) = (Servant::new(), Pool::new(2));
    let borrower = || -> Vec<u32> {
        let exchange = |child: &mut Child| (ask(child, "id"), Fate::Reuse);
        (0..25).map(|_| servant.borrow(&pool).use_here(exchange)).collect()
    };
    let ids: HashSet<u32> = thread::scope(|scope| {
        let borrowers: Vec<_> = (0..8).map(|_| scope.spawn(borrower)).collect();
        borrowers.into_iter().flat_map(|borrower| borrower.join().unwrap()).collect()
    });
    assert!(ids.len() <= 2, "{ids:?}");
}

#[test]
fn a_dropped_process_has_ended_before_its_slot_is_offered_again() {
    let (servant, pool) = (Servant::new(), Pool::new(1));
    let mut lease = servant.borrow(&pool);
    ask(&mut lease, "lock first");
    assert!(!servant.has_ended("first"));
    thread::scope(|scope| {
        scope.spawn(|| {
            assert!(matches!(pool.borrow(&Cancel::default()), Some(Offer::Vacant(_))));
            assert!(servant.has_ended("first"));
        });
        drop(lease);
    });
}

#[test]
fn a_program_that_cannot_start_is_reported_and_leaves_its_slot_free() {
    let (servant, pool) = (Servant::new(), Pool::new(1));
    let missing = Program { command: vec!["./missing".to_owned()], ..servant.program.clone() };
    let Some(Offer::Vacant(slot)) = pool.borrow(&Cancel::default()) else { panic!("no slot") };
    let Err(error) = slot.start(&missing, |child| child) else { panic!("it started") };
    assert!(error.what.starts_with("cannot start `./missing`: "), "{error}");
    ask(&mut servant.borrow(&pool), "id");
}

#[test]
fn a_wait_for_a_full_pool_ends_when_it_is_cancelled_or_the_pool_is_halted() {
    let (pool, cancel) = (Pool::<Child>::new(1), Cancel::default());
    let _only_slot = pool.borrow(&cancel).unwrap();
    thread::scope(|scope| {
        let cancelled = scope.spawn(|| pool.borrow(&cancel).is_none());
        let halted = scope.spawn(|| pool.borrow(&Cancel::default()).is_none());
        cancel.set();
        assert!(cancelled.join().unwrap());
        pool.halt().set();
        assert!(halted.join().unwrap());
    });
}

#[test]
fn dropping_a_pool_stops_its_idle_processes_in_parallel() {
    let (servant, pool) = (Servant::new(), Pool::new(2));
    let (mut first, mut second) = (servant.borrow(&pool), servant.borrow(&pool));
    // Each process finishes tidily only if the other's input is closed while it is still alive.
    ask(&mut first, "meet a b");
    ask(&mut second, "meet b a");
    first.give_back();
    second.give_back();
    drop(pool);
    assert!(servant.path("a.met").exists() && servant.path("b.met").exists());
}

#[test]
fn closing_leaves_a_borrowed_process_running_until_it_is_given_back() {
    let (servant, pool) = (Servant::new(), Pool::new(2));
    let (mut idle, mut borrowed) = (servant.borrow(&pool), servant.borrow(&pool));
    ask(&mut idle, "lock idle");
    ask(&mut borrowed, "lock borrowed");
    idle.give_back();
    pool.close();
    assert!(servant.has_ended("idle") && !servant.has_ended("borrowed"));
    assert!(pool.borrow(&Cancel::default()).is_none());
    borrowed.give_back();
    assert!(servant.has_ended("borrowed"));
}

#[test]
fn closing_and_waiting_interrupts_a_busy_process_and_outlasts_it() {
    let (servant, pool) = (Servant::new(), Pool::new(1));
    let mut lease = servant.borrow(&pool);
    ask(&mut lease, "lock busy");
    lease.send("await never\n");
    let (halt, (sender, outcome)) = (pool.halt().clone(), channel());
    let work = move |child: &mut Child| (sender.send(read_reply(child, &halt)), Fate::Stop);
    drop(lease.use_in_background(work).unwrap());
    pool.close_and_wait();
    assert!(servant.has_ended("busy"));
    assert_eq!(outcome.try_recv(), Ok(Err(Fault::Cancelled)));
}

#[test]
fn held_up_work_gets_a_substitute_and_its_own_process_joins_the_pool_later() {
    let (servant, pool) = (Servant::new(), Pool::new(2));
    let (mut slow, mut quick) = (servant.borrow(&pool), servant.borrow(&pool));
    let (slow_id, quick_id) = (ask(&mut slow, "id"), ask(&mut quick, "id"));
    let background = slow.use_in_background(|child| (ask(child, "await gate"), Fate::Reuse));
    quick.give_back();
    let Waited::Substitute(mut substitute) = background.unwrap().wait(|| true, &Cancel::default())
    else {
        panic!("there was no substitute");
    };
    assert_eq!(ask(&mut substitute, "id"), quick_id);
    servant.release("gate");
    assert_eq!(ask(&mut servant.borrow(&pool), "id"), slow_id);
}

#[test]
fn work_that_is_not_held_up_gets_no_substitute() {
    let (servant, pool) = (Servant::new(), Pool::new(2));
    let (mut slow, idle) = (servant.borrow(&pool), servant.borrow(&pool));
    let id = ask(&mut slow, "lock slow");
    idle.give_back();
    let background = slow.use_in_background(|child| (ask(child, "await gate"), Fate::Stop));
    let is_held_up = || {
        servant.release("gate");
        false
    };
    let waited = background.unwrap().wait(is_held_up, &Cancel::default());
    assert!(matches!(waited, Waited::Finished(result) if result == id));
    assert!(servant.has_ended("slow"));
}

#[test]
fn a_process_is_never_the_substitute_for_its_own_work() {
    let (servant, pool) = (Servant::new(), Pool::new(1));
    let start_work = || {
        let work = |child: &mut Child| (ask(child, "id"), Fate::Reuse);
        servant.borrow(&pool).use_in_background(work).unwrap()
    };

    // First, the process is made to finish and become idle after the wait has begun.
    let once_idle = || {
        wait_until(|| pool.inspect_latest_idle(|_| ()).is_some());
        true
    };
    assert!(matches!(start_work().wait(once_idle, &Cancel::default()), Waited::Finished(_)));

    // Then it finishes at whatever moment the scheduler chooses.
    for _ in 0..500 {
        assert!(matches!(start_work().wait(|| true, &Cancel::default()), Waited::Finished(_)));
    }
}
