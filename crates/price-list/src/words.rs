//! Recognises the words of column headers, and currency signs, in common languages.

use unicode_normalization::UnicodeNormalization;

/// What a header says that its column holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    Price,
    /// The product's name, with a rank that is lower for a better sign.
    Name(u8),
    Currency,
    /// A rank, an id, a quantity, a category: neither a price nor a name.
    Other,
    Unknown,
}

impl Role {
    /// The rank of text under an unknown header. It loses to a name, and ties with a description.
    pub const UNHEADED_NAME: u8 = 3;
}

// Each list is separated by spaces. A word in a script without spaces matches anywhere in a header.
pub const PRICE: &str = "price prices preis preise prix precio precios prezzo prezzi preço preco prijs pris cena hinta \
    fiyat harga giá цена tarif msrp rrp pvp retail vk 価格 売価 単価 値段 定価 料金 价格 價格 单价 單價 售价 售價 가격 단가";
/// These outweigh a price word beside them, as in `price_id`.
const NEVER_PRICE: &str = "id rank ranking rang code index tier band level 順位 コード 番号 指数";
/// Beside a price word, these make it something other than what one unit sells for.
pub const NOT_SELLING: &str =
    "compare cost total wholesale purchase einkaufspreis gesamtpreis 仕入 原価 合計";
const NOT_PRICE_OR_NAME: &str = "no nr num number numéro numero nummer pos position platz row line count orders pack pcs \
    pieces stk sold stock inventory sku ean upc jan gtin plu isbn barcode month week day date time weight grams calories kcal rating \
    score percent discount tax vat stück bestand datum category categoria catégorie kategorie type group size store shop customer \
    note notes comment comments unit 在庫 販売数 日付 分類 区分 メーカー カテゴリ 店舗 備考 编号 排名 순위";
const NAME: &str = "name names nom nombre nome naam navn namn nazwa название bezeichnung 商品名 品名 名前 名称 상품명";
pub const THING: &str = "product products item items lineitem title article artikel produkt produit producto prodotto produto artículo \
    commodity dish gericht drink 商品 品目 产品";
const DESCRIPTION: &str =
    "description menu メニュー label beschreibung désignation libellé descripción";
const ID: &str = "id code no nr nummer sku ean upc gtin plu isbn asin barcode handle コード";
/// A product's own id has one of these words, or a word for a product.
const PRODUCT_ID: &str = "sku ean upc gtin plu isbn asin barcode handle stock art";
const QUANTITY: &str = "qty quantity quantities units menge anzahl quantité quantite qté cantidad quantità quantidade aantal 数量 個数 点数 수량";
pub const TIME: &str = "date day weekday week wk month period time timestamp datum woche kw fecha data semaine semana \
    periode période perioden periodo 日付 週";
const YEAR: &str = "year jahr année año anno";
/// These say when, where or to whom something was sold, and not what it is.
const TRANSACTION: &str = "order orderid invoice transaction receipt ticket customer client user store shop branch \
    outlet region city country market location bestellung rechnung kunde filiale commande pedido 店舗";
const VARIANT: &str = "size variety variant variation variable option option1 option2 option3 unit pack format portion colour color flavour flavor \
    größe einheit je variante taille tamaño サイズ";
/// Beside a keyword these still name a measure, as in `Tax rate`, and not a product.
const MEASURE: &str =
    "of rate value amount total tax vat discount percent rating score weight count sold ending";
const LINKS: &str = "of the du de del do des l la";
const CURRENCY: &str = "currency währung devise moneda valuta moeda 通貨";
/// Official workbooks open with such sheets, which may count or date the others.
pub const FRONT_MATTER: &str = "contents cover notes readme metadata inhalt sommaire 目次";
pub const CHANGE: &str = "change diff difference";
const INDEX: &str = "index indice índice cpi 指数";
pub const LINE_TOTAL: &str = "total subtotal gesamtpreis 合計";
pub const TOTAL: &str = "total totals subtotal grandtotal sum average mean summe gesamt gesamtsumme zwischensumme ergebnis gesamtergebnis durchschnitt moyenne totale totaal 計 集計 合計 小計 総計 総合計 合計金額 平均 合计";
const BESIDE_TOTAL: &str =
    "grand sub sous price amount cost basket item items week weekly ttc ht général";

/// Between bars, a currency's sign and then its other spellings. Shift_JIS shows `\` as a yen sign.
const CURRENCIES: &str = "$ usd us$ dollar dollars|€ eur euro euros|£ gbp|¥ 円 jpy yen \\|₩ 원 krw|₹ inr rs rs.|₽ rub руб руб.|\
    元 cny rmb|CHF fr fr. sfr|kr kr.|zł pln|Kč czk|R$ brl|C$ cad ca$|A$ aud au$|₺ try tl|Rp idr|\
    SEK|NOK|DKK|HUF|RON|MXN|RM|R|NZD|NZ$|HKD|HK$|SGD|S$|TWD|NT$|ZAR|THB|PHP|VND|ILS|AED|₫|₪|₱|฿|₴|₦|¢";

/// Only this many characters of a header are read, which bounds the cost of a huge cell.
const LONGEST_HEADER: usize = 200;
/// A cell of this many bytes is not the label of a total. This spares most names a slow test.
const TOO_LONG_FOR_TOTAL: usize = 24;

/// A currency in its usual spelling.
pub type Sign = &'static str;

pub fn currency(text: &str) -> Option<Sign> {
    let text = text.replace(' ', "").to_lowercase();
    let spells = |spelling: &str| spelling.chars().flat_map(char::to_lowercase).eq(text.chars());
    CURRENCIES.split('|').find(|family| family.split(' ').any(spells))?.split(' ').next()
}

/// The currency in a header such as `Price (€)` or `price_usd`.
pub fn currency_in_header(header: &str) -> Option<Sign> {
    let header: String = header.nfkc().collect();
    header.split(|c: char| c.is_whitespace() || "()[]_,/".contains(c)).find_map(currency)
}

/// The words of a header in lower case, also from `unitPrice`, `item_price` and `Artikelnr`.
fn words(header: &str) -> Vec<String> {
    let (mut spaced, mut after_lower) = (String::new(), false);
    for c in header.nfkc().take(LONGEST_HEADER) {
        spaced.extend((after_lower && c.is_uppercase()).then_some(' '));
        after_lower = c.is_lowercase();
        spaced.extend(c.to_lowercase());
    }
    let words = spaced.split(|c: char| !c.is_alphanumeric());
    words.flat_map(uncompounded).filter(|word| !word.is_empty()).map(str::to_owned).collect()
}

/// A header without what is in brackets, as in `Price (tier 1)`, which only qualifies the rest.
pub fn unqualified(header: &str) -> String {
    let step = if header.starts_with(['(', '（']) { 1 } else { 2 };
    header.split(['(', '（', ')', '）']).step_by(step).collect()
}

fn uncompounded(word: &str) -> [&str; 2] {
    let stem = ["id", "nr", "nummer", "code", "name"].iter().find_map(|end| word.strip_suffix(end));
    let stem = stem.filter(|stem| listed(THING, stem) || listed(TRANSACTION, stem));
    word.split_at(stem.map_or(0, str::len)).into()
}

fn listed(list: &str, word: &str) -> bool {
    let unspaced = |entry: &str| entry.starts_with(|c| c >= '\u{3000}');
    list.split_whitespace().any(|entry| word == entry || (unspaced(entry) && word.contains(entry)))
}

pub fn has_word(header: &str, lists: &[&str]) -> bool {
    words(header).iter().any(|word| lists.iter().any(|list| listed(list, word)))
}

pub fn has_only(header: &str, lists: &[&str]) -> bool {
    words(header).iter().all(|word| lists.iter().any(|list| listed(list, word)))
}

/// Whether a header's keywords only describe a product, as in `Store lambs`. A keyword at its end,
/// as in `Beef stock`, is more often what is counted, so the cells must then have fractions.
pub fn is_goods(header: &str, has_fractions: bool) -> bool {
    let lists = [NOT_PRICE_OR_NAME, TIME, YEAR, TRANSACTION, THING];
    let words = words(&unqualified(header));
    let mut telling = words.iter().rev().take(if has_fractions { words.len() } else { 1 });
    telling.any(|word| !lists.iter().any(|list| listed(list, word)))
        && !has_word(header, &[NEVER_PRICE, QUANTITY, MEASURE])
        && words.len() > 1
}

pub fn same_words(a: &str, b: &str) -> bool {
    let letters = words(a).concat();
    a == b || (letters.contains(char::is_alphabetic) && letters == words(b).concat())
}

/// `Total`, `Sous-total`, `TOTAL (2 items)`, but not `Dim sum`.
pub fn is_total(cell: &str) -> bool {
    let is_in = |list: &str, word: &String| list.split_whitespace().any(|entry| entry == word);
    let may_be = cell.len() < TOO_LONG_FOR_TOTAL && cell.contains(char::is_alphabetic);
    let words = if may_be { words(cell) } else { Vec::new() };
    let is_count = |word: &str| word.parse::<u32>().is_ok();
    let fits = |word: &String| is_in(TOTAL, word) || is_in(BESIDE_TOTAL, word) || is_count(word);
    words.iter().any(|word| is_in(TOTAL, word)) && words.iter().all(fits)
}

/// Whether a header says that its series is worked out from the others, as a total or an index is.
pub fn is_derived(header: &str) -> bool {
    let main = &unqualified(header);
    let is_sum = is_total(main) || (has_word(main, &["all"]) && has_only(main, &["all", THING]));
    is_sum || header.starts_with('%') || header.contains("(%") || has_word(header, &[CHANGE, INDEX])
}

/// What exports write where a name is missing.
pub fn is_missing_name(cell: &str) -> bool {
    "|-|?|n/a|na|null|unknown|error|#n/a".split('|').any(|word| cell.eq_ignore_ascii_case(word))
}

/// What a header says of a column that is neither the price nor the name.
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
    None,
}

pub fn topic(header: &str) -> Topic {
    let words = words(header);
    let any = |list| words.iter().any(|word| listed(list, word));
    // The id of a line item is its place in its order.
    let is_products = any(PRODUCT_ID) || (any(THING) && !any("line lineitem pos position"));
    if any(PRICE) {
        Topic::None
    } else if any(TIME) {
        Topic::Time
    } else if any(YEAR) {
        Topic::Year
    } else if any(QUANTITY) {
        Topic::Quantity
    } else if any(TRANSACTION) {
        Topic::Transaction
    } else if any(ID) && is_products {
        Topic::ProductId
    } else if any(ID) {
        Topic::Id
    } else if any(VARIANT) {
        Topic::Variant
    } else {
        Topic::None
    }
}

pub fn role(header: &str) -> Role {
    let main = &unqualified(header);
    let words = words(main);
    let any = |list| words.iter().any(|word| listed(list, word));
    // Compounds such as `unitprice` and `Einzelpreis`, and a price word in mixed case.
    let is_compound =
        |word: &String| ["price", "preis", "prijs"].iter().any(|end| word.ends_with(end));
    let is_price = any(PRICE) || words.iter().any(is_compound) || listed(PRICE, &words.concat());
    let is_sign = main.ends_with("ID") || matches!(header, "#" | "№" | "%");
    let is_title =
        |word: &String| word == "list" || word.ends_with('表') || (is_price && word == "name");
    if any(CURRENCY) && has_only(main, &[CURRENCY, PRICE, "code iso"]) {
        Role::Currency
    } else if any(NEVER_PRICE) || any(CHANGE) || is_sign {
        Role::Other
    } else if words.last().is_some_and(is_title) || same_words(main, "Row Labels") {
        Role::Unknown
    } else if is_price {
        Role::Price
    } else if any(NOT_PRICE_OR_NAME) || any(QUANTITY) || any(YEAR) {
        Role::Other
    } else if !has_only(main, &[NAME, THING, DESCRIPTION, LINKS]) {
        Role::Unknown
    } else if any(NAME) {
        Role::Name(u8::from(!any(THING)))
    } else if any(THING) {
        Role::Name(2)
    } else if any(DESCRIPTION) {
        Role::Name(Role::UNHEADED_NAME)
    } else {
        Role::Unknown
    }
}
