//! Tests of telling totals and other summaries from products.

use zoview_price_list::*;

use super::reading::{by_weeks, check, file, names, products, read, read_with, refusal, weeks};

const MENU: &str = "Item,Price\nJam,1.85\nPie,3.3\nStew,6.1\nBun,0.95\n";
const PRODUCTS: &str = "Jam 1.85, Pie 3.3, Stew 6.1, Bun 0.95";

#[test]
fn a_summary_is_known_by_its_arithmetic_whatever_it_is_called() {
    for (rows, words) in [
        ("Whole hamper,12.2\n", "is the sum of others"),
        ("Yhteensä,12.20\n", "--keep Yhteensä"),
        ("Lo,0.95\nHi,6.1\nUsual,3.05\nN,4\n", "skipped 4 rows of totals"),
        ("Min,0.95\nMax,6.1\nCount,4\nMedian,2.575\nSpread,2.25\nAvg,3.05\n", "skipped 6 rows"),
        ("Subtotal,12.20\nTax,0.98\nTotal,13.18\n", "skipped 3 rows"),
    ] {
        check(&read(format!("{MENU}{rows}")), PRODUCTS, words);
    }
    check(
        &read(MENU.replace("Price\n", "Price\nHamper,12.2\n")),
        PRODUCTS,
        "\"Hamper\" is the sum",
    );
}

#[test]
fn the_groups_of_a_pivot_table_are_not_products() {
    for [cold, hot, all] in [["5.15", "7.05", "12.2"], ["2.575", "3.525", "3.05"]] {
        let table = format!(
            "Row Labels,Price\nCold,{cold}\nJam,1.85\nPie,3.3\nHot,{hot}\nStew,6.1\nBun,0.95\n\
             Grand Total,{all}\n"
        );
        match read_with(&table, &Choices::default()) {
            Ok(list) => check(&list, PRODUCTS, "skipped 3 rows"),
            Err(question) => panic!("{table}{question}"),
        }
    }
}

#[test]
fn subtotals_below_their_groups_need_no_label() {
    let table =
        "Item,Price\nJam,1.85\nPie,3.3\nCold,5.15\nStew,6.1\nBun,0.95\nHot,7.05\nLot,12.2\n";
    check(&read(table), PRODUCTS, "skipped 3 rows");
}

#[test]
fn a_product_that_fits_by_chance_is_kept() {
    check(&read("Item,Price\nTea,2\nCoffee,3\nCake,5\n"), "Tea 2, Coffee 3, Cake 5", "Item!=Cake");
    for last in ["Fig,0.95", "Fig,6.1", "Fig,4", "All-day roll,3.1", "Total Care gel,6.1", "Max,49"]
    {
        assert_eq!(names(&read(format!("{MENU}{last}\n"))).len(), 5, "{last}");
    }
    // Soup is the mean of the others in every week, but that is one coincidence and not three.
    let trend = "Week,Tea,Pie,Soup\n1,3,5,4\n2,3.1,5.1,4.1\n3,3.2,5.2,4.2\n";
    assert_eq!(names(&read(trend)), ["Tea", "Pie", "Soup"]);
    let garage = "Week,Oil Change,Index Cards,Wash\n1,39.9,2.5,15\n2,41.9,2.6,15\n";
    assert_eq!(names(&read(garage)), ["Oil Change", "Index Cards", "Wash"]);
}

#[test]
fn fair_evidence_asks_and_either_answer_can_be_given() {
    for (row, name) in [("Total,4.2", "Total"), ("Usual,3.05", "Usual")] {
        let question = refusal(format!("{MENU}{row}\n"));
        assert!(question.ends_with(&format!("--where Item!={name} --keep {name}")), "{question}");
    }
    let keep = Choices { keep: vec!["Hamper".to_owned()], ..Choices::default() };
    let list = read_with(format!("{MENU}Hamper,12.2\n"), &keep).unwrap();
    assert_eq!(products(&list.first), format!("{PRODUCTS}, Hamper 12.2"));
}

#[test]
fn the_rows_after_a_receipts_total_are_asked_about() {
    for (total, after) in [("Total,12.20", "Cash,20.00"), ("Yhteensä,12.20", "Josta alv,2.36")] {
        let receipt = format!("{MENU}{total}\n{after}\n");
        assert!(refusal(&receipt).contains("follows the total"), "{receipt}");
        let question = file(&receipt).read(&Choices::default()).0.unwrap_err();
        check(
            &read_with(&receipt, &question.remedies[0].change).unwrap(),
            PRODUCTS,
            "1 row of totals",
        );
    }
    let bill =
        "Item,Qty,Price\nJam,2,1.85\nPie,3,3.3\nSubtotal,,13.6\nTip,,2\nTotal,,15.6\nVisa,,15.6\n";
    let question = file(bill).read(&Choices::default()).0.unwrap_err();
    assert_eq!(names(&read_with(bill, &question.remedies[0].change).unwrap()), ["Jam", "Pie"]);
    let sections = format!("{MENU}Subtotal,12.20\nTea,2.15\nFig,1.4\nSubtotal,3.55\n");
    assert_eq!(products(&read(sections).first), format!("{PRODUCTS}, Tea 2.15, Fig 1.4"));
}

#[test]
fn a_total_with_a_weighted_mean_is_known_by_its_other_columns() {
    let report =
        "Item,Units,Price,Sales\nJam,31,1.85,57.35\nPie,12,3.3,39.6\nTotal,43,2.25,96.95\n";
    check(&read(report), "Jam 1.85, Pie 3.3", "is the sum of others");
}

#[test]
fn a_summary_is_found_in_every_weekly_layout() {
    for table in [
        "Week,Jam,Pie,Hamper\nW1,1.85,3.3,5.15\nW2,1.9,3.45,5.35\n",
        "Item,W1,W2,Avg\nJam,1.85,1.9,1.875\nPie,3.3,3.45,3.375\nHamper,5.15,5.35,5.25\n",
        "Week,Item,Price\nW1,Jam,1.85\nW1,Pie,3.3\nW1,Hamper,5.15\n\
         W2,Jam,1.9\nW2,Pie,3.45\nW2,Hamper,5.35\n",
    ] {
        let list = read_with(table, &by_weeks()).unwrap();
        assert_eq!(weeks(&list), "W1: Jam 1.85, Pie 3.3; W2: Jam 1.9, Pie 3.45", "{table}");
    }
}
