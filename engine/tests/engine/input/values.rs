//! What converters commonly lose without a word.

use vertq::{LoadOptions, Query, QueryOptions};

use super::{load, load_all, rows};

#[test]
fn codes_keep_their_leading_zeros_whatever_the_filter_leaves() {
    let db = load("<r><a><c>0042</c><n>1</n></a><a><c>17</c><n>2</n></a></r>");
    assert_eq!(rows(&db, "//a { c, n }"), "{'c':'0042','n':1} {'c':'17','n':2}");
    assert_eq!(rows(&db, "//a[n = 2] { c }"), "{'c':'17'}");
    assert_eq!(rows(&db, "//a[n = 2] { n as text, c as list }"), "{'n':'2','c':['17']}");
}

#[test]
fn a_decimal_comma_is_text_and_a_sum_says_that_it_skips_it() {
    let db = load("<r><p>4</p><p>12,50</p></r>");
    assert_eq!(rows(&db, "//p"), "{'p':'4'} {'p':'12,50'}");
    assert_eq!(rows(&db, "//p aggregate { s: sum(.) }"), "{'s':4}");
    assert!(db.query("sum(//p)").unwrap().notes().concat().contains("12,50"));
    assert!(db.query("//p { v: . as int }").unwrap_err().to_string().contains("12,50"));
}

#[test]
fn ids_that_a_double_would_round_stay_apart() {
    let db = load("<r><t id='1152921504606846976'/><t id='1152921504606846977'/></r>");
    assert_eq!(rows(&db, "//t[@id = 1152921504606846977]/@id"), "{'id':1152921504606846977}");
}

#[test]
fn shape_and_type_come_from_all_files_in_any_order() {
    let (one, many) = ("<b><k>1</k><c>5</c></b>", "<b><k>2</k><k>3</k><c>05</c></b>");
    for files in [[one, many], [many, one]] {
        let db = load_all(&files, &LoadOptions::new()).unwrap();
        assert_eq!(rows(&db, "//b[k = 1] { k, c }"), "{'k':[1],'c':'5'}");
    }
}

#[test]
fn rows_that_lack_a_required_field_are_counted() {
    let db = load("<r><b><k>1</k></b><b/><b/></r>");
    let notes = db.query("//b { k }").unwrap().notes().concat();
    assert!(notes.contains("2 rows") && notes.contains("k?"), "{notes}");
    assert_eq!(rows(&db, "//b { k? }"), "{'k':1} {'k':null} {'k':null}");
}

#[test]
fn inline_markup_does_not_cut_a_value() {
    let db = load("<t> CO<sub>2</sub> in <i>situ<!--c--></i><?p?> <![CDATA[<&]]>&gt; </t>");
    assert_eq!(rows(&db, "/t"), "{'t':'CO2 in situ <&>'}");
    assert_eq!(rows(&db, "//t[. = 'CO2 in situ <&>']/sub"), "{'sub':2}");
}

#[test]
fn a_default_namespace_hides_nothing_unless_strict() {
    let db = load("<r xmlns='u' xmlns:a='v' xmlns:b='v'><n>1</n><a:n>2</a:n><b:n>3</b:n></r>");
    assert_eq!(rows(&db, "/r/n"), "{'n':1} {'n':2} {'n':3}");
    assert_eq!(rows(&db, "//a:n"), "{'n':2} {'n':3}");
    let strict = QueryOptions::new().strict(true).namespace("d", "u");
    let count = |query| db.run(&Query::parse(query).unwrap(), &strict).unwrap().rows();
    assert_eq!((count("//n"), count("//d:n")), (0, 1));
}

#[test]
fn nil_is_null_and_empty_is_null_only_outside_text() {
    let db = load(
        "<r xmlns:i='http://www.w3.org/2001/XMLSchema-instance'>
           <e><n>1</n><t>x</t></e> <e><n/><t/></e> <e><n i:nil='true'/><t i:nil='true'/></e>
           <e><t nil='true'>y</t></e>
         </r>",
    );
    assert_eq!(
        rows(&db, "//e { n?, t? }"),
        "{'n':1,'t':'x'} {'n':null,'t':''} {'n':null,'t':null} {'n':null,'t':'y'}"
    );
}

#[test]
fn a_row_inside_a_row_is_a_row_of_its_own() {
    let db = load("<p><n>1</n><p><n>2</n></p></p>");
    assert_eq!(rows(&db, "//p { n, in: count(.//p) }"), "{'n':1,'in':1} {'n':2,'in':0}");
}

#[test]
fn keywords_are_names_too() {
    let db = load("<join><where>2</where><as>x</as><distinct>y</distinct></join>");
    assert_eq!(
        rows(&db, "//join where where = 2 { as, distinct } order by where"),
        "{'as':'x','distinct':'y'}"
    );
}
