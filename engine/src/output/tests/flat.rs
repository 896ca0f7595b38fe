use super::*;
use crate::output::{flat_schema, flatten};

#[test]
fn every_group_gets_a_row_under_its_outer_keys() {
    let expected = "\
level,publisher,year,binding,city,count,by_year.count,sum,by_city.count
by_publisher,Alder,,,,3,,,
by_publisher/by_year,Alder,2003,,,,2,,
by_publisher/by_year/by_binding,Alder,2003,cloth,,,,5,
by_publisher/by_year/by_binding,Alder,2003,paper,,,,30,
by_publisher/by_year,Alder,2005,,,,1,,
by_publisher/by_year/by_binding,Alder,2005,paper,,,,7,
by_publisher,Birch,,,,4,,,
by_publisher/by_city,Birch,,,Oslo,,,,4
";
    assert_eq!(written(Format::Csv, &flatten(&groups())), expected);
}

#[test]
fn slices_and_empty_batches_have_the_same_schema() {
    let whole = flatten(&groups());
    assert_eq!(flat_schema(&groups().schema()), whole.schema());
    assert_eq!(flatten(&groups().slice(1, 1)), whole.slice(6, 2));
    assert_eq!(flatten(&RecordBatch::new_empty(groups().schema())), whole.slice(0, 0));
}

#[test]
fn a_level_without_groups_gives_nulls_of_every_type() {
    let none = Arc::new(StructArray::from(every_type().slice(0, 0)));
    let inner =
        structs(vec![key("k", ints(&[])), named("all", none), named("top", list(&[], ints(&[])))]);
    let rows = batch(vec![named("count", ints(&[0])), named("by_k", list(&[0], inner))]);
    assert_eq!(written(Format::Csv, &flatten(&rows)), "level,k,count,all,top\nall,,0,,\n");
}

#[test]
fn names_are_made_distinct_without_taking_a_users_name() {
    let inner = structs(vec![key("level", ints(&[2])), named("n", ints(&[3]))]);
    let rows = batch(vec![
        named("n", ints(&[1])),
        named("g", list(&[1], inner)),
        named("g.n", ints(&[4])),
    ]);
    let expected = "level,g.level,n,g.n,g.n_2\nall,,1,4,\nall/g,2,,,3\n";
    assert_eq!(written(Format::Csv, &flatten(&rows)), expected);
}

#[test]
fn a_block_repeats_its_single_values() {
    let parts = list(&[2], structs(vec![named("part", ints(&[1, 2]))]));
    let rows = batch(vec![named("title", texts(&["t"])), named("parts", parts)]);
    let expected = "level,title,part\nall,t,\nall/parts,t,1\nall/parts,t,2\n";
    assert_eq!(written(Format::Csv, &flatten(&rows)), expected);
}

#[test]
fn a_result_without_nested_rows_is_unchanged() {
    let rows = batch(vec![key("k", ints(&[1])), named("top", list(&[1], ints(&[2])))]);
    assert_eq!(flatten(&rows), rows);
    assert_eq!(flat_schema(&rows.schema()), rows.schema());
}
