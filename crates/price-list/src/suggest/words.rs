//! Recognises the words of headers, in common languages.
//!
//! Each list is separated by spaces, and is in lower case without accents. An entry also matches
//! its plural in `s`. A `*` stands for any ending, or any beginning. A word in a script without
//! spaces matches anywhere in a header.

use std::sync::LazyLock;

use unicode_normalization::UnicodeNormalization;

use crate::cell::date::folded;
use crate::table::same_words;

pub const PRICE: &str = "*price *preis preise prix precio prezz* preco *prijs pris \
    cena hinta fiyat harga цена tarif msrp rrp pvp retail vk 価格 売価 単価 値段 定価 料金 价格 價格 \
    单价 售价 가격 단가";
/// Beside a price word, these make it something other than what one unit sells for.
pub const NOT_SELLING: &str =
    "compare cost total wholesale purchase einkauf* gesamt* 仕入 原価 合計";
/// Beside a quantity, these head what all of its units cost.
pub const LINE_TOTAL: &str = "*total gesamt* amount sale revenue umsatz 合計 金額";
const NAME: &str =
    "name nom nombre nome naam navn namn nazwa название bezeichnung 品名 名前 名称 상품명";
const THING: &str = "produ* prodotto *item title article articulo artikel commodity 商品 品目 产品";
const DESCRIPTION: &str = "descri* label designation libelle";
const ID: &str = "id code no nr num numer* number nummer コード 番号";
const PRODUCT_ID: &str = "sku ean upc gtin plu isbn barcode handle";
const QUANTITY: &str = "qty qte quant* units menge anzahl cantidad aantal 数量 個数 点数";
pub const TIME: &str = "date day week wk month quarter season perio* time timestamp \
    datum data fecha woche kw semaine semana 日付 週";
const YEAR: &str = "year jahr annee ano anno";
/// These say where or to whom something was sold, and not what it is.
const TRANSACTION: &str = "order invoice transaction receipt ticket customer store \
    shop branch region city country market location bestellung rechnung kunde \
    filiale 店舗";
const VARIANT: &str = "size varia* variety option* pack portion colo* flavo* große taille サイズ";
const UNIT: &str = "unit unite unidad uom measure einheit per 単位";
/// These head numbers that are not prices.
const MEASURE: &str = "rank* rang pos position row line count sold stock inventory \
    bestand weight gram calorie kcal rating score percent discount tax vat tier \
    level 順位 在庫 販売数";
/// These head text that does not name the products.
const REMARK: &str = "categor* kategorie type group note comment 分類 メーカー 備考";
pub const CHANGE: &str = "change diff*";
const CURRENCY: &str = "currency wahrung devise moneda valuta 通貨";
/// These name a summary. They are evidence to weigh beside its arithmetic.
const TOTAL: &str = "*total* sum *summe *gesamt* ergebnis all tax vat 合計 小計 総計 集計";
pub const MEAN: &str = "average avg mean durchschnitt moyenne 平均";
/// Unlike a total or a mean, these can always be checked against the rows that are shown.
pub const STATISTIC: &str = "min max median count std* dev";

/// Only this many characters of a header are read, which bounds the cost of a huge cell.
const LONGEST_HEADER: usize = 200;

/// Whether a header says that its column holds the prices or the names.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    Price,
    /// The product's name, with a rank that is lower for a better sign.
    Name(u8),
    /// Neither a price nor a name, as with an id, a quantity or a category.
    Other,
    Unknown,
}

impl Role {
    /// The rank of text under an unknown header. It loses to a name, and ties with a description.
    pub const UNHEADED_NAME: u8 = 3;
}

/// What a header says of a column that may be needed beside the prices and the names.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Topic {
    Time,
    Year,
    Transaction,
    /// An id that its header says is a product's, as `sku` does and `id` does not.
    ProductId,
    Id,
    Quantity,
    Variant,
    Unit,
    Currency,
    None,
}

/// How strongly the label of a row or a column says that it is a summary.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum SummaryLabel {
    No,
    /// One word among others does, as in `Drinks total`, but also in `Dim sum`.
    Partly,
    /// It is one short word, such as `Total` or `Max`, which could also be a brand.
    Word,
    /// No product would have it, as with `Grand total` and `Zwischensumme`.
    Phrase,
}

/// The words of a header or a label.
pub struct Words(Vec<String>);

impl Words {
    /// Splits `text` into words. It also splits `unitPrice`, `item_price` and `Artikelnr`.
    pub fn of(text: &str) -> Self {
        let (mut spaced, mut is_after_lower) = (String::new(), false);
        for c in text.nfkc().take(LONGEST_HEADER) {
            // The sign in `Item #` stands for the word.
            if c == '#' {
                spaced.push_str(" no ");
            }
            if is_after_lower && c.is_uppercase() {
                spaced.push(' ');
            }
            is_after_lower = c.is_lowercase();
            spaced.push(c);
        }
        let spaced = folded(&spaced);
        let words = spaced.split(|c: char| !c.is_alphanumeric()).flat_map(uncompounded);
        Self(words.filter(|word| !word.is_empty()).map(str::to_owned).collect())
    }

    /// Returns the words outside brackets. Those inside, as in `Price (tier 1)`, only qualify them.
    pub fn unqualified(text: &str) -> Self {
        let step = if text.starts_with(['(', '（']) { 1 } else { 2 };
        Self::of(&text.split(['(', '（', ')', '）']).step_by(step).collect::<String>())
    }

    /// Returns whether any word is in one of the `lists`.
    pub fn any(&self, lists: &[&str]) -> bool {
        self.0.iter().any(|word| listed(lists, word))
    }

    /// Returns whether every word is in one of the `lists`.
    pub fn only(&self, lists: &[&str]) -> bool {
        self.0.iter().all(|word| listed(lists, word))
    }

    pub fn ends_with(&self, lists: &[&str]) -> bool {
        self.0.last().is_some_and(|word| listed(lists, word))
    }
}

/// Splits a compound such as `orderid` in two. The first part is empty for any other word.
fn uncompounded(word: &str) -> [&str; 2] {
    let stem = ["id", "nr", "nummer", "code", "name"].iter().find_map(|end| word.strip_suffix(end));
    let stem = stem.filter(|stem| listed(&[THING, TRANSACTION], stem));
    word.split_at(stem.map_or(0, str::len)).into()
}

fn listed(lists: &[&str], word: &str) -> bool {
    let singular = word.strip_suffix('s').filter(|_| word.len() > 3 && word != "units");
    let matches = |entry: &str, word: &str| match (entry.starts_with('*'), entry.ends_with('*')) {
        (true, true) => word.contains(entry.trim_matches('*')),
        (true, false) => word.ends_with(&entry[1..]),
        (false, true) => word.starts_with(&entry[..entry.len() - 1]),
        (false, false) if entry.starts_with(|c| c >= '\u{3000}') => word.contains(entry),
        (false, false) => word == entry,
    };
    let mut entries = lists.iter().flat_map(|list| list.split_ascii_whitespace());
    entries.any(|entry| matches(entry, word) || singular.is_some_and(|word| matches(entry, word)))
}

pub fn role(header: &str) -> Role {
    let words = Words::unqualified(header);
    let is_price = words.any(&[PRICE]) || listed(&[PRICE], &words.0.concat());
    // `Price ID`, `Price change` and `Retail units` are not prices, but `Price per 10 units` is.
    let is_about_price = words.any(&["id code index rank tier level change コード 指数"])
        || (words.ends_with(&[QUANTITY]) && !words.any(&["per"]));
    let is_title = words.ends_with(&["list *表"]) || (is_price && words.ends_with(&["name"]));
    let other =
        [ID, PRODUCT_ID, QUANTITY, TIME, YEAR, MEASURE, REMARK, "order store shop customer"];
    if is_about_price || topic(header) == Topic::Currency || matches!(header, "#" | "№" | "%") {
        Role::Other
    } else if is_title || same_words(header, "Row Labels") {
        Role::Unknown
    } else if is_price {
        Role::Price
    } else if words.any(&other) || words.ends_with(&["size pack unit"]) {
        Role::Other
    } else if !words.only(&[NAME, THING, DESCRIPTION, "of du de del do l la"]) {
        Role::Unknown
    } else if words.any(&[NAME]) {
        Role::Name(u8::from(!words.any(&[THING])))
    } else if words.any(&[THING]) {
        Role::Name(2)
    } else if words.any(&[DESCRIPTION]) {
        Role::Name(Role::UNHEADED_NAME)
    } else {
        Role::Unknown
    }
}

pub fn topic(header: &str) -> Topic {
    let words = Words::of(header);
    if words.any(&[CURRENCY]) && words.only(&[CURRENCY, PRICE, ID]) {
        return Topic::Currency;
    } else if words.any(&[PRICE]) {
        return Topic::None;
    }
    // The id of a line item is its place in its order.
    let is_of_product = words.any(&[THING, "stock art"]) && !words.any(&["line* pos*"]);
    let by_precedence = [
        (TIME, Topic::Time),
        (YEAR, Topic::Year),
        (QUANTITY, Topic::Quantity),
        (TRANSACTION, Topic::Transaction),
        (PRODUCT_ID, Topic::ProductId),
        (ID, if is_of_product { Topic::ProductId } else { Topic::Id }),
        (UNIT, Topic::Unit),
        (VARIANT, Topic::Variant),
    ];
    let found = by_precedence.into_iter().find(|&(list, _)| words.any(&[list]));
    found.map_or(Topic::None, |(_, topic)| topic)
}

/// Returns whether a header's keywords only describe a product, as in `Store lambs`. A keyword at
/// its end, as in `Beef stock`, is more often what is counted, so the cells must then have
/// fractions.
pub fn is_goods(header: &str, has_fractions: bool) -> bool {
    let words = Words::unqualified(header);
    let keywords = [ID, PRODUCT_ID, TIME, YEAR, TRANSACTION, THING, MEASURE, REMARK, VARIANT, UNIT];
    let has_own_word =
        if has_fractions { !words.only(&keywords) } else { !words.ends_with(&keywords) };
    let is_measure = words.any(&[QUANTITY, "id of rate total tax vat discount count sold ending"]);
    has_own_word && !is_measure && words.0.len() > 1
}

pub fn summary_label(label: &str) -> SummaryLabel {
    /// The most letters in a word that could also be a brand.
    const SHORT: usize = 7;
    /// What the words of summaries contain. Looking for these spares most names the slower test.
    static STEMS: LazyLock<Vec<&str>> = LazyLock::new(|| {
        let entries = [TOTAL, MEAN, STATISTIC].into_iter().flat_map(str::split_ascii_whitespace);
        entries.map(|entry| entry.trim_matches('*')).collect()
    });
    let plain = folded(label);
    let has_stem =
        |stem: &&str| plain.as_bytes().contains(&stem.as_bytes()[0]) && plain.contains(stem);
    if !STEMS.iter().any(has_stem) {
        return SummaryLabel::No;
    }
    let mut words = Words::unqualified(label);
    words.0.retain(|word| word.contains(char::is_alphabetic));
    if !words.any(&[TOTAL, MEAN, STATISTIC]) {
        SummaryLabel::No
    } else if !words.only(&[TOTAL, MEAN, STATISTIC, THING, "grand sub price week* ttc ht"]) {
        SummaryLabel::Partly
    } else if matches!(&words.0[..], [word] if word.is_ascii() && word.len() <= SHORT) {
        SummaryLabel::Word
    } else {
        SummaryLabel::Phrase
    }
}

/// Returns whether a header says that its numbers are no amounts of money, but shares or an index.
pub fn is_ratio(header: &str) -> bool {
    header.starts_with('%')
        || header.ends_with([')', '%']) && header.contains("(%")
        || header.replace(' ', "").contains("=100")
        || Words::unqualified(header).ends_with(&["index cpi 指数"])
}

/// Returns whether a sheet's name says that it only introduces the others.
pub fn is_front_matter(sheet: &str) -> bool {
    Words::of(sheet).any(&["content cover note readme metadata inhalt 目次"])
}

/// Returns whether a cell is what exports write where a name is missing.
pub fn is_missing_name(cell: &str) -> bool {
    "|-|?|n/a|na|null|unknown|error|#n/a".split('|').any(|word| cell.eq_ignore_ascii_case(word))
}
