//! The signs and codes of currencies.

use std::collections::HashMap;
use std::sync::LazyLock;

use unicode_normalization::UnicodeNormalization;

/// A currency in its usual spelling.
pub type Sign = &'static str;

/// Between bars, a currency's sign and then its other spellings. Shift_JIS shows `\` as a yen sign.
const CURRENCIES: &str = "$ usd us$ dollar dollars|€ eur euro euros|£ gbp|¥ 円 jpy yen \\|₩ 원 krw|\
    ₹ inr rs rs.|₽ rub руб руб.|元 cny rmb|CHF fr fr. sfr|kr kr.|zł pln|Kč czk|R$ brl|C$ cad ca$|\
    A$ aud au$|₺ try tl|Rp idr|SEK|NOK|DKK|HUF|RON|MXN|RM|R|NZD|NZ$|HKD|HK$|SGD|S$|TWD|NT$|ZAR|\
    THB|PHP|VND|ILS|AED|₫|₪|₱|฿|₴|₦|¢";

/// Maps each spelling, in lower case, to its sign.
static SIGNS: LazyLock<HashMap<String, Sign>> = LazyLock::new(|| {
    let mut signs = HashMap::new();
    for family in CURRENCIES.split('|') {
        let sign = family.split(' ').next().unwrap_or(family);
        signs.extend(family.split(' ').map(|spelling| (spelling.to_lowercase(), sign)));
    }
    signs
});

/// Returns the currency that the whole of `text` spells.
pub fn currency(text: &str) -> Option<Sign> {
    SIGNS.get(text).or_else(|| SIGNS.get(&text.replace(' ', "").to_lowercase())).copied()
}

/// Returns the currency in a header such as `Price (€)` or `price_usd`.
pub fn currency_in_header(header: &str) -> Option<Sign> {
    let header: String = header.nfkc().collect();
    header.split(|c: char| c.is_whitespace() || "()[]_,/".contains(c)).find_map(currency)
}
