//! Fuzz targets for the page's address, which anyone can write and send as a link.

use zoview_testing::{Corpus, fuzz};

use super::{NOW, Page};
use crate::web::address::Address;

#[rustfmt::skip]
const ADDRESSES: Corpus = Corpus {
    examples: &[
        "preset=2022-w29&lane=one-point&lane=one-point,baseline=none,label=a%26b&seed=7&at=90",
        "lesson=baseline&step=2&guess=1",
        "budget=200&tweak=60:beta=0.004&tweak=90:2:mu0=0.1&tweak=99:fixed-cost=30\
         &tweak=99:week=2&at=150",
        "view=variance&pane=clouds&enlarged&beside=clouds,parabola&c=1.5&mu=0.1\
         &samples=8&aim=1&at=99",
        "preset=two-products&view=prices&x=1,2&moved=2&axes=2,1&hide=3&cursor=40&zoom=2&at=80",
        "preset=one-product&view=idea&rent=45&estimates=30",
        "view=step&part=gradient&problem=credit&methods=adaptive,surrogate&at=70",
        "season&products=3&buyers=9&budget=50&model=shock=2&set=s-max=3\
         &regret&last-run=off&theme=dark",
    ],
    tokens: &[
        "&", "=", ",", ":", ".", "%", "%26", "%ff", "%1b", "2", "9", "off", "one-point", "&at=",
        "&cursor=", "&step=", "&guess=", "&aim=", "&hide=", "&axes=", "&axes=9,1", "&x=",
        "&moved=", "&moved=9", "&mu=", "&zoom=", "&tweak=", "&tweak=0:9:beta=1",
        "&tweak=0:week=99", "&lane=", "&products=1", "&season", "&bands", "&enlarged",
        "&view=prices", "&view=variance", "&view=step", "&view=idea", "&pane=maps",
        "&week=", "&week=2", "&first-products=2", "&file=", "&lesson=window", "&problem=valley",
    ],
};

/// The turns of work that a page gets. An address may ask for far more than a test can wait for.
const TURNS: usize = 10;

#[test]
fn any_value_comes_back_from_an_address_that_is_safe_in_a_mail() {
    fuzz(2000, &ADDRESSES, |bytes| {
        let text = String::from_utf8_lossy(bytes);
        let parsed = Address::parse(&text).0.into_iter().map(|(_, value)| value);
        let values = parsed.chain([text.to_string()]);
        let address = Address(values.map(|value| ("lane".to_owned(), value)).collect());
        let written = address.to_string();
        assert!(written.chars().all(|c| c.is_ascii_alphanumeric() || "-_.,:=&%".contains(c)));
        assert_eq!(Address::parse(&written), address);
    });
}

#[test]
fn any_address_is_refused_with_a_message_or_is_drawn_and_gives_a_link_that_opens() {
    fuzz(100, &ADDRESSES, |bytes| {
        let mut page = Page::at(&String::from_utf8_lossy(bytes));
        let first_frame = page.frame(NOW);
        if page.refused.is_some() {
            let message = first_frame.message.unwrap();
            assert!(message.starts_with("The address cannot be opened"), "{message}");
            return;
        }
        for _ in 0..TURNS {
            page.work(NOW);
        }
        let frame = page.frame(NOW);
        let mut runs = frame.rows.iter().flatten().flatten();
        assert!(runs.all(|run| !run.text.contains(char::is_control)));
        let mut reopened = Page::at(&frame.address);
        let message = reopened.frame(NOW).message;
        assert!(reopened.refused.is_none(), "{}: {message:?}", frame.address);
    });
}
