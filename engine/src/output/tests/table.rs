use vertq_values::escape_for_terminal;

use super::*;

#[test]
fn columns_align_by_display_width() {
    let rows = batch(vec![
        named("name", texts(&["日本語", "e\u{301}", ""])),
        named("n", Arc::new(Int64Array::from(vec![Some(5), Some(-120), None]))),
        named("tags", list(&[2, 0, 0], texts(&["a", "b"]))),
    ]);
    let expected = "\
name       n  tags
------  ----  ---------
日本語     5  [\"a\",\"b\"]
e\u{301}       -120  []
        null  []
(3 rows)
";
    assert_eq!(written(Format::Table, &rows), expected);
}

#[test]
fn nothing_in_a_table_or_report_acts_on_the_terminal() {
    let hostile = "\x1b[2J\u{9b}\u{202e}\u{2066}\r\x7f";
    assert_eq!(escape_for_terminal(hostile), r"\u{1b}[2J\u{9b}\u{202e}\u{2066}\r\u{7f}");
    assert_eq!(escape_for_terminal("é\\\"\n"), "é\\\"\\n");
    let cells =
        || vec![named(hostile, texts(&[hostile])), named("b", list(&[1], texts(&[hostile])))];
    let mut nested = cells();
    nested.push(named("rows", list(&[1], structs(cells()))));
    for rows in [batch(cells()), batch(nested)] {
        let table = written(Format::Table, &rows);
        assert!(table.bytes().all(|byte| matches!(byte, b'\n' | b' '..=b'~')), "{table:?}");
    }
}

#[test]
fn long_text_wraps_except_in_the_last_column() {
    let (word, long) = ("w".repeat(50), "日".repeat(31));
    let rows =
        batch(vec![named("a", texts(&[&format!("{word} {long}")])), named("b", texts(&[&long]))]);
    let table = written(Format::Table, &rows);
    let lines: Vec<&str> = table.lines().skip(2).collect();
    assert_eq!(lines, [&format!("{word:62}{long}"), &"日".repeat(30), "日", "(1 row)"]);
}

#[test]
fn a_wider_value_on_a_later_page_gets_a_new_header() {
    let numbers = [vec![1; 4500], vec![1000]].concat();
    let table = written(Format::Table, &batch(vec![named("n", ints(&numbers))]));
    let (narrow, wide) = ("1\n".repeat(4000), "   1\n".repeat(500));
    assert_eq!(table, format!("n\n-\n{narrow}\n   n\n----\n{wide}1000\n(4501 rows)\n"));
}

#[test]
fn nested_rows_print_as_a_report() {
    let expected = "\
- publisher: Alder
  count: 3
  by_year:
    - year: 2003
      count: 2
      by_binding:
        binding  sum
        -------  ---
        cloth      5
        paper     30
    - year: 2005
      count: 1
      by_binding:
        binding  sum
        -------  ---
        paper      7
  by_city: []

- publisher: Birch
  count: 4
  by_year: []
  by_city:
    city  count
    ----  -----
    Oslo      4

(2 rows)
";
    assert_eq!(written(Format::Table, &groups()), expected);
}
