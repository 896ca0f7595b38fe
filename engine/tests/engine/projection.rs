//! A query straight on XML keeps less, and says just what it says after a full load.

use vertq::bindings::open_for;
use vertq::{Database, ErrorKind, LoadOptions, Query, QueryOptions, Source, Store};
use vertq_reference::{Family, random_documents, random_query};

use crate::support::json_lines;

/// The rows, types and notes, or the error; and what `--stats` counts.
fn outcome(database: &Database, query: &Query) -> String {
    let answer = database.run(query, &QueryOptions::new());
    let told = answer.map(|it| (json_lines(&it), it.schema().clone(), it.notes().to_vec()));
    let counts = (database.labelled_nodes(), database.inverted_lists());
    format!("{:?} {counts:?}", told.map_err(|error| error.to_string()))
}

/// Returns whether anything was left out.
#[track_caller]
fn agrees(documents: &[(&str, &str)], text: &str) -> bool {
    let sources = || documents.iter().map(|(name, xml)| Source::bytes(*name, *xml));
    let (query, options) = (Query::parse(text).unwrap(), LoadOptions::new());
    let whole = Database::open_with(sources(), &options).unwrap();
    let projected = open_for([&query], sources(), &options).unwrap();
    assert_eq!(outcome(&projected, &query), outcome(&whole, &query), "{text}\non {documents:?}");
    let [kept, all] = [projected, whole].map(|it| it.query("count(//node())").unwrap());
    json_lines(&kept) != json_lines(&all)
}

#[test]
fn random_queries() {
    use Family::{Blocks, Correlated, Groups, Joins, Paths};
    let seeds = std::env::var("VERTQ_SEEDS").map_or(25, |seeds| seeds.parse().unwrap());
    for family in [Paths, Blocks, Joins, Groups, Correlated] {
        let mut smaller = 0;
        for seed in 0..seeds {
            let owned = random_documents(seed);
            let documents: Vec<_> = owned.iter().map(|(name, xml)| (&**name, &**xml)).collect();
            let texts = (8 * seed..8 * seed + 8).map(|seed| random_query(family, &documents, seed));
            smaller += texts.filter(|text| agrees(&documents, text)).count();
        }
        assert!(smaller as u64 >= seeds / 2, "only {smaller} loads left anything out");
    }
}

const SHOP: &str = "<!DOCTYPE shop [<!ATTLIST item id ID #IMPLIED>]><?first?>
    <shop xmlns:p='urn:p' xmlns:xsi='http://www.w3.org/2001/XMLSchema-instance'>
      <about xmlns:q='urn:q'><q:name>Shop</q:name><!-- note --><price>free</price></about>
      <aisle xml:lang='de' xml:space='preserve' xmlns:r='urn:r' n='1'>
        <item id='a' p:k='1'><name> A </name><price>1.50</price><r:tag>x</r:tag></item>
        <item id='b'><name>B<i>b</i></name><price xsi:nil='true'/><p:name>C</p:name></item>
      </aisle>
      <aisle n='2'><item id='c' like='a'><price>3</price><price>4</price></item>loose</aisle>
    </shop>";

#[test]
fn what_lies_around_a_node_still_bears_on_it() {
    let smaller = [
        "//item/name",
        "//item { name?, price?, @k? }",
        "//item { * }",
        "//item { x: xml(.) }",
        "//item/p:name",
        "//q:name",
        "//tag { n: name(), u: namespace-uri(), s: source() }",
        "//item[price > 1]/@id",
        "//aisle group by @n return { count(), items: count(item) }",
        "count(/shop/*)",
        "//aisle/*[2]/@id",
        "//price[1]/../@id",
        "//item[following-sibling::item]/@id",
    ];
    for text in smaller {
        assert!(agrees(&[("shop.xml", SHOP)], text), "{text} keeps everything");
    }
    let others = [
        "//name[lang('de')]",
        "id(//item/@like)/name",
        "//item { p: path(.) }",
        "//price/../*[1]",
        "//price/preceding-sibling::*[1]",
        "//aisle/text()",
        "count(//comment())",
        "count(//@*)",
        "//item { n: count(ancestor::*), s: string(..) }",
        "//item[has-children()]/@id",
    ];
    others.iter().for_each(|text| _ = agrees(&[("shop.xml", SHOP)], text));
}

#[test]
fn namesakes_that_are_left_out_set_no_type() {
    let xml =
        "<r><shop><book k='1'><n>1</n></book></shop><book k='z'><n>x</n><n>y</n><m/></book></r>";
    for text in ["//shop { * }", "//shop/* { * }", "//shop/*/*", "//shop/*/@*", "//shop[*/* < 'y']"]
    {
        assert!(agrees(&[("in.xml", xml)], text), "{text} keeps everything");
    }
}

#[test]
fn a_mistake_gets_the_same_advice() {
    let mistakes = [
        "//iten",
        "//Item { name }",
        "/item",
        "/shop/item",
        "//aisle/name",
        "//aisle { price }",
        "//item/id",
        "//item { id }",
        "//item { nmae }",
        "//item { @name }",
        "//item[@price > 1]",
        "//item { tag, n }",
        "//about/item",
        "//nobody:name",
        "sum(//price)",
        "//item group by aisle return { count() }",
    ];
    mistakes.iter().for_each(|text| _ = agrees(&[("shop.xml", SHOP)], text));
}

#[test]
fn what_is_left_out_is_still_checked() {
    let source = Source::bytes("in.xml", "<r><a>1</a><b>R&D</b></r>");
    let (query, options) = (Query::parse("//a").unwrap(), QueryOptions::new());
    let error = query.run_on([source], &LoadOptions::new(), &options).unwrap_err();
    assert!(error.to_string().starts_with("in.xml:1:16:"), "{error}");
}

#[test]
fn a_sample_says_that_it_is_one_and_is_never_stored() {
    let source = || [Source::bytes("in.xml", format!("<r>{}</r>", "<a>1</a>".repeat(100)))];
    let options = LoadOptions::new().sample(30);
    let answer = Query::parse("//a").unwrap().run_on(source(), &options, &QueryOptions::new());
    assert_eq!(answer.as_ref().unwrap().rows(), 4);
    assert!(answer.unwrap().notes()[0].ends_with("so the answer is partial"));

    let folder = tempfile::tempdir().unwrap();
    let error = Store::new(folder.path().join("s.vq")).load(source(), &options).unwrap_err();
    assert!(error.kind() == ErrorKind::Store && error.to_string().contains("takes no sample"));
    assert!(!folder.path().join("s.vq").exists());
}
