//! The thesis's own examples, with their rows and their plans.

use vertq::{Query, QueryOptions, Rule};

use crate::support::{last_rewrite, plan, rows, sample};

/// VERT^O: the query is one twig, and the `optional` nodes are no part of it.
#[track_caller]
fn assert_one_match(query: &str, optional: &[&str]) {
    let plan = plan(&sample("company.xml"), query);
    assert_eq!(plan.matches("Structural match").count(), 1, "{plan}");
    let (matching, _) = plan.split_once("Plan\n").unwrap();
    assert!(optional.iter().all(|name| !matching.contains(name)), "{plan}");
}

#[track_caller]
fn check(query: &str, optional: &[&str], wanted: &[&str]) {
    assert_eq!(rows(&sample("company.xml"), query), wanted);
    assert_one_match(query, optional);
}

#[test]
fn q1_optional_output() {
    check(
        "//employee[qualification] { name, hobby? }",
        &["hobby"],
        &[
            "{'name':'Employee A','hobby':['football','movie']}",
            "{'name':'Employee B','hobby':['football']}",
            "{'name':'Employee C','hobby':[]}",
            "{'name':'Employee F','hobby':['movie']}",
        ],
    );
}

#[test]
fn q2_predicated_output() {
    check(
        "//employee { e_no, hobby[. = 'football'] }",
        &[],
        &[
            "{'e_no':'e01','hobby':['football']}",
            "{'e_no':'e02','hobby':['football']}",
            "{'e_no':'e05','hobby':['football']}",
        ],
    );
}

#[test]
fn q3_predicated_output_with_occurrence_many() {
    check(
        "//employee { e_no, all hobby[. = 'football'] }",
        &[],
        &[
            "{'e_no':'e01','hobby':['football','movie']}",
            "{'e_no':'e02','hobby':['football']}",
            "{'e_no':'e05','hobby':['swimming','football','chess']}",
        ],
    );
}

#[test]
fn q4_optional_predicated_output() {
    check(
        "//employee { hobby[. = 'football']? }",
        &["hobby"],
        &[
            "{'hobby':['football']}",
            "{'hobby':['football']}",
            "{'hobby':[]}",
            "{'hobby':[]}",
            "{'hobby':['football']}",
            "{'hobby':[]}",
            "{'hobby':[]}",
        ],
    );
}

#[test]
fn q5_optional_predicated_output_with_occurrence_many() {
    check(
        "//employee { all hobby[. = 'football']? }",
        &["hobby"],
        &[
            "{'hobby':['football','movie']}",
            "{'hobby':['football']}",
            "{'hobby':[]}",
            "{'hobby':[]}",
            "{'hobby':['swimming','football','chess']}",
            "{'hobby':[]}",
            "{'hobby':[]}",
        ],
    );
}

#[test]
fn q6_all_kinds_of_node() {
    let query = "//employee[age > 30] { name, age, all hobby[. = 'movie']?, training[grade] { title, trainer? } }";
    check(
        query,
        &["hobby", "trainer"],
        &[
            "{'name':'Employee A','age':34,'hobby':['football','movie'],'training':[{'title':'Databases','trainer':['Trainer X','Trainer Y']}]}",
            "{'name':'Employee C','age':45,'hobby':[],'training':[{'title':'Leadership','trainer':[]},{'title':'Databases','trainer':['Trainer Y']}]}",
            "{'name':'Employee D','age':39,'hobby':[],'training':[{'title':'First aid','trainer':['Trainer Z']}]}",
        ],
    );
    assert!(
        plan(&sample("company.xml"), query)
            .contains("//employee  {object/property table: age > 30}  => output")
    );
}

#[test]
fn q7_nested_and_parallel_groups() {
    let query = r#"PATTERN: subject[name="computer"]//book[publisher][year][price][quantity]
        GROUP BY: publisher
        ORDER BY: publisher
        HAVING: avg(price)>40
        RETURN: { count(book),
                  GROUP BY: year
                  RETURN: { sum(quantity) }
                  GROUP BY: price
                  RETURN: { sum(quantity) } }"#;
    let books = sample("bookstore.xml");
    assert_eq!(
        rows(&books, query),
        [
            "{'publisher':'Hillside','count(book)':3,'by_year':[{'year':2003,'sum(quantity)':30},{'year':2005,'sum(quantity)':35}],\
         'by_price':[{'price':45.00,'sum(quantity)':55},{'price':56.00,'sum(quantity)':10}]}",
            "{'publisher':'Lighthouse','count(book)':2,'by_year':[{'year':2005,'sum(quantity)':40},{'year':2006,'sum(quantity)':8}],\
         'by_price':[{'price':24.50,'sum(quantity)':40},{'price':60.00,'sum(quantity)':8}]}",
        ]
    );
    let plan = plan(&books, query);
    assert_eq!(plan.matches("Structural match").count(), 1);
    // The two books of the rejected publisher never reach the nested groupings.
    assert!(
        plan.contains("by_publisher: groups of 7 rows")
            && plan.contains("by_year: groups of 5 rows"),
        "{plan}"
    );
}

#[test]
fn q8_a_key_from_an_ancestor() {
    let query = "PATTERN: subject[name]//book[publisher][year=2005][price]
        GROUP BY: publisher RETURN: { GROUP BY: subject/name RETURN: { mean: avg(price) } }";
    assert_eq!(
        rows(&sample("bookstore.xml"), query),
        [
            "{'publisher':'Hillside','by_name':[{'name':'biology','mean':38.0},{'name':'computer','mean':50.5}]}",
            "{'publisher':'Lighthouse','by_name':[{'name':'computer','mean':24.5},{'name':'history','mean':27.0}]}",
            "{'publisher':'Riverbank','by_name':[{'name':'biology','mean':19.95},{'name':'computer','mean':32.0}]}",
        ]
    );
}

#[test]
fn each_table_level_takes_more_out_of_the_twig() {
    let query = Query::parse("//book[year = 2005][price > 40]/title").unwrap();
    let last_twig = |disabled: &[Rule]| {
        let options =
            disabled.iter().fold(QueryOptions::new(), |options, &rule| options.without_rule(rule));
        let plan = sample("bookstore.xml").explain(&query, &options).unwrap();
        assert!(plan.contains("Answer: 2 rows"));
        last_rewrite(&plan)
    };
    assert!(last_twig(&[Rule::PropertyTables]).contains("└─ = 2005"));
    assert!(last_twig(&[Rule::ObjectPropertyTables]).contains("/year  {property table: = 2005}"));
    assert!(last_twig(&[Rule::ObjectTables]).contains(
        "//book  {object/property table: year = 2005}  {object/property table: price > 40}"
    ));
    assert!(
        last_twig(&[]).contains("//book  {object table: year = 2005 and price > 40}\n  └─ /title")
    );
}

#[test]
fn example_3_3_feeds_the_selective_twig_into_the_other() {
    let books = sample("bookstore.xml");
    let query = "//book join //book[title = 'Query Plans'] as $b on $b/author = author { title }";
    assert_eq!(rows(&books, query), ["{'title':'Database Tuning'}", "{'title':'Query Plans'}"]);
    let plan = plan(&books, query);
    assert!(plan.contains("2 rows  the values of $b/author fed into author"), "{plan}");
    assert!(
        plan.contains("1 rows  to join: //book[title = 'Query Plans'] (estimated 1)"),
        "{plan}"
    );
}

#[test]
fn only_anti_monotonic_conditions_prune_early() {
    let numbers = crate::support::document(
        "<r><v k='a' n='9' s='9'/><v k='a' n='1' s='-8'/><v k='b' n='2' s='7'/></r>",
    );
    let prunes = |having: &str| {
        plan(&numbers, &format!("//v group by @k having {having}")).contains("early pruning")
    };
    assert!(
        ["count() <= 1", "max(@n) < 5", "min(@n) >= 2", "sum(@n) <= 5", "5 >= sum(@n)"].map(prunes)
            == [true; 5]
    );
    assert!(
        ["count() >= 2", "avg(@n) < 5", "min(@n) <= 2", "sum(@s) <= 5"].map(prunes) == [false; 4]
    );
    assert_eq!(rows(&numbers, "//v group by @k having sum(@s) <= 5"), ["{'k':'a'}"]);
}
