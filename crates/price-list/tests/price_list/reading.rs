//! Reads a list for a test, and checks on the way what must hold for every file: the account adds
//! up, the mapping alone gives the same list, and every remedy works.

use zoview_price_list::*;
use zoview_text::significant;

pub fn file(bytes: impl AsRef<[u8]>) -> PriceFile {
    let bytes = bytes.as_ref().to_vec().into();
    PriceFile { path: "list".to_owned(), name: "list".to_owned(), bytes }
}

/// Returns a message's text, followed by the options of its remedies.
pub fn worded(message: &Message) -> String {
    let options = message.remedies.iter().flat_map(|remedy| remedy.change.options());
    let options = options.map(|(name, value)| format!(" --{name} {}", value.unwrap_or_default()));
    message.text.clone() + &options.collect::<String>()
}

/// Returns the list, or the refusal as [`worded`] gives it.
pub fn read_with(bytes: impl AsRef<[u8]>, choices: &Choices) -> Result<PriceList, String> {
    let file = file(bytes);
    let list = file.read(choices).0.map_err(|refusal| {
        for remedy in &refusal.remedies {
            let followed = file.read(&remedy.change.over(choices)).0;
            assert!(followed.is_ok() && remedy.gives.is_some(), "{remedy:?} gives {followed:?}");
        }
        worded(&refusal)
    })?;
    check_account(&list);
    let stored = serde_json::to_string(&list.mapping).unwrap();
    let again = file.read_by(&serde_json::from_str(&stored).unwrap()).unwrap();
    assert!(again.weeks().eq(list.weeks()), "{stored}");
    Ok(list)
}

/// Checks that the counts in the notices add up to the rows of the account.
fn check_account(PriceList { account, mapping, notices, .. }: &PriceList) {
    let number = |word: &str| word.replace(',', "").parse::<usize>().unwrap();
    let used: Vec<&str> = notices[0].text.rsplit_once("used ").unwrap().1.split(' ').collect();
    let skipped = notices.iter().filter_map(|notice| {
        let (count, rest) = notice.text.strip_prefix("skipped ")?.split_once(' ')?;
        rest.starts_with("row").then(|| number(count))
    });
    assert_eq!(number(used[0]) + skipped.sum::<usize>(), number(used[2]), "{notices:?}");
    assert_eq!(number(used[2]) + usize::from(mapping.header_line.is_some()), account.rows.len());
    assert_eq!(account.columns.len(), mapping.width);
}

#[track_caller]
pub fn read(bytes: impl AsRef<[u8]>) -> PriceList {
    read_with(&bytes, &Choices::default())
        .unwrap_or_else(|error| panic!("{:?}: {error}", String::from_utf8_lossy(bytes.as_ref())))
}

#[track_caller]
pub fn refusal(bytes: impl AsRef<[u8]>) -> String {
    match read_with(&bytes, &Choices::default()) {
        Ok(list) => panic!("{:?}: {}", String::from_utf8_lossy(bytes.as_ref()), weeks(&list)),
        Err(refusal) => refusal,
    }
}

pub fn by_weeks() -> Choices {
    Choices { weeks: Some(None), ..Choices::default() }
}

pub fn names(list: &PriceList) -> Vec<&str> {
    list.first.products.iter().map(|product| &*product.name).collect()
}

/// Describes a week, as in `Tea 2, Cake 4.5`.
pub fn products(week: &WeekPrices) -> String {
    let describe = |PricedProduct { name, price }: &PricedProduct| {
        format!("{name} {}", significant(price.get(), 6))
    };
    week.products.iter().map(describe).collect::<Vec<_>>().join(", ")
}

/// Describes every week, as in `W1: Tea 2; W2: Tea 3`.
pub fn weeks(list: &PriceList) -> String {
    let describe = |week: &WeekPrices| {
        format!("{}: {}", week.name.trim_start_matches("list-"), products(week))
    };
    list.weeks().map(describe).collect::<Vec<_>>().join("; ")
}

/// Checks the first week's products, and that one of the notices has these `words`.
#[track_caller]
pub fn check(list: &PriceList, expected: &str, words: &str) {
    let notices: Vec<String> = list.notices.iter().map(worded).collect();
    assert_eq!(products(&list.first), expected, "{notices:?}");
    assert!(notices.iter().any(|notice| notice.contains(words)), "no {words:?} in {notices:?}");
}
