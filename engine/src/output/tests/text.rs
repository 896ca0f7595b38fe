use std::path::Path;

use arrow_array::{BinaryArray, NullArray};

use super::*;
use crate::output::XML_METADATA;

const AWKWARD: [&str; 6] = ["", "a,b", "\"", "x\r\ny\t", "]]> <b>&amp;\\", "日本 \u{FFFD} 🙂"];

#[test]
fn formats_are_known_by_name_and_extension() {
    let names = ["table", "csv", "tsv", "jsonl", "json", "xml", "arrow", "parquet"];
    for (name, format) in names.into_iter().zip(FORMATS) {
        assert_eq!(name.parse::<Format>().unwrap(), format);
        let file = format!("a.b.{}", format.extension().to_uppercase());
        assert_eq!(Format::from_extension(Path::new(&file)), Some(format));
    }
    assert_eq!(Format::from_extension(Path::new("a.csv.gz")), None);
    assert!("xls".parse::<Format>().unwrap_err().to_string().contains("`xls`"));
}

#[test]
fn json_lines_holds_every_type() {
    let expected = concat!(
        r#"{"text":"é \"q\", <&>","int":-9223372036854775808,"#,
        r#""decimal":12345678901234567890123.45,"float":0.1,"bool":true,"date":"2000-02-29","#,
        r#""time":"01:02:03.000000001","stamp":"1969-12-31T23:59:59.500Z","#,
        r#""parts":[{"tags":["a","b"]},{"tags":[]}]}"#,
        "\n",
        r#"{"text":null,"int":null,"decimal":null,"float":null,"bool":null,"date":null,"#,
        r#""time":null,"stamp":null,"parts":[]}"#,
        "\n",
    );
    assert_eq!(written(Format::JsonLines, &every_type()), expected);
}

#[test]
fn json_has_null_for_what_is_not_finite() {
    let floats = Arc::new(Float64Array::from(vec![f64::NAN, f64::INFINITY]));
    let rows = batch(vec![named("x", floats), named("y", Arc::new(NullArray::new(2)))]);
    let row = r#"{"x":null,"y":null}"#;
    assert_eq!(written(Format::Json, &rows), format!("[\n{row},\n{row}\n]\n"));
}

#[test]
fn awkward_text_reads_back_from_json_and_xml() {
    for text in AWKWARD {
        let rows = batch(vec![named(text, texts(&[text]))]);
        let json: serde_json::Value = serde_json::from_str(&written(Format::Json, &rows)).unwrap();
        assert_eq!(json, serde_json::json!([{ text: text }]));

        let xml = written(Format::Xml, &rows);
        let document = roxmltree::Document::parse(&xml).unwrap();
        let column = document.descendants().find(|node| node.has_tag_name("column")).unwrap();
        assert_eq!(column.attribute("name"), Some(text));
        assert_eq!(column.text().unwrap_or(""), text);
    }
}

#[test]
fn csv_holds_every_type() {
    let expected = concat!(
        "text,int,decimal,float,bool,date,time,stamp,parts\n",
        r#""é ""q"", <&>",-9223372036854775808,12345678901234567890123.45,0.1,true,2000-02-29,"#,
        r#"01:02:03.000000001,1969-12-31T23:59:59.500Z,"[{""tags"":[""a"",""b""]},{""tags"":[]}]""#,
        "\n,,,,,,,,[]\n",
    );
    assert_eq!(bytes_and_notes(Format::Csv, &every_type()), (expected.into(), vec![]));
}

#[test]
fn csv_quotes_empty_text_and_separators() {
    let rows = batch(vec![named("a,b", texts(&["", "\"", "x\ry", "x\ny", "plain"]))]);
    let expected = "\"a,b\"\n\"\"\n\"\"\"\"\n\"x\ry\"\n\"x\ny\"\nplain\n";
    assert_eq!(written(Format::Csv, &rows), expected);
}

#[test]
fn any_delimiter_that_a_spreadsheet_may_use_is_quoted() {
    let values = texts(&["x;=1+1", "x|y", "x\ty", "x,y", "x~y"]);
    let rows = batch(vec![named("a", values), named("b", ints(&[1; 5]))]);
    let quoted = "a_b\n\"x;=1+1\"_1\n\"x|y\"_1\n\"x\ty\"_1\n\"x,y\"_1\nx~y_1\n";
    assert_eq!(written(Format::Csv, &rows), quoted.replace('_', ","));
    assert_eq!(written(Format::Tsv, &rows), quoted.replace('_', "\t"));

    let mut out = Vec::new();
    let writer = Writer::new(&mut out, Format::Csv, rows.schema()).unwrap();
    let mut writer = writer.delimiter("~".parse().unwrap()).byte_order_mark(true);
    writer.write(&rows).unwrap();
    writer.finish().unwrap();
    let expected = format!("\u{FEFF}{}", quoted.replace("x~y", "\"x~y\"").replace('_', "~"));
    assert_eq!(out, expected.as_bytes());
    for refused in ["", ";;", "a", "\"", ".", "é"] {
        assert!(refused.parse::<crate::Delimiter>().is_err(), "{refused}");
    }
}

#[test]
fn names_that_differ_only_in_case_get_a_note_at_any_level() {
    let inner = structs(["Été", "éTÉ", "id"].map(|name| named(name, ints(&[1]))).into());
    let rows = batch(vec![named("ID", ints(&[1])), named("parts", list(&[1], inner))]);
    let notes = crate::output::names_alike(rows.schema().fields());
    assert!(matches!(&notes[..], [only] if only.contains("`Été` and `éTÉ`")), "{notes:?}");
}

#[test]
fn csv_guards_formulas_but_not_numbers() {
    let formulas = ["=1+1", "+a", "-1+2", "@x", "\t=1", " =1", "＝1", "-inf"];
    let values = ["-5", "+1.5e3", "-", "a=b"];
    let rows = batch(vec![named("@id", texts(&[&formulas[..], &values, &["=f(1,2)"]].concat()))]);
    let (out, notes) = bytes_and_notes(Format::Csv, &rows);
    let expected =
        format!("'@id\n'{}\n{}\n\"'=f(1,2)\"\n", formulas.join("\n'"), values.join("\n"))
            .replace("'\t=1", "\"'\t=1\"");
    assert_eq!(String::from_utf8(out).unwrap(), expected);
    assert_eq!(notes.len(), 1);
    assert!(notes[0].starts_with("10 cells") && notes[0].contains("--no-formula-guard"));
}

#[test]
fn the_formula_guard_can_be_switched_off() {
    let rows = batch(vec![named("=a", texts(&["=1+1"]))]);
    let mut out = Vec::new();
    let mut writer =
        Writer::new(&mut out, Format::Csv, rows.schema()).unwrap().guard_formulas(false);
    writer.write(&rows).unwrap();
    assert!(writer.finish().unwrap().is_empty());
    assert_eq!(out, b"=a\n=1+1\n");
}

fn xml_rows(rows: &RecordBatch) -> Vec<String> {
    let xml = written(Format::Xml, rows);
    roxmltree::Document::parse(&xml).unwrap();
    xml.lines().filter(|line| line.starts_with("<row>")).map(str::to_owned).collect()
}

#[test]
fn xml_repeats_lists_and_leaves_out_nulls() {
    let rows = xml_rows(&every_type().project(&[0, 5, 8]).unwrap());
    let first = "<row><text>é \"q\", &lt;&amp;&gt;</text><date>2000-02-29</date>\
                 <parts><tags>a</tags><tags>b</tags></parts><parts></parts></row>";
    assert_eq!(rows, [first, "<row></row>"]);
}

#[test]
fn xml_keeps_the_shape_of_lists_in_lists() {
    let items = Arc::new(Int64Array::from(vec![Some(1), None]));
    let rows = xml_rows(&batch(vec![named("a:b", list(&[2], list(&[2, 0], items)))]));
    let expected = "<row><column name=\"a:b\"><item>1</item>\
        <item xmlns:xsi=\"http://www.w3.org/2001/XMLSchema-instance\" xsi:nil=\"true\"/></column>\
        <column name=\"a:b\"></column></row>";
    assert_eq!(rows, [expected]);
}

#[test]
fn xml_embeds_only_marked_text() {
    let rows = batch(vec![
        marked(XML_METADATA, named("one", texts(&["<b/>"]))),
        marked(XML_METADATA, named("many", list(&[1], texts(&["<b/>"])))),
        named("text", texts(&["<b/>"])),
    ]);
    let expected = "<row><one><b/></one><many><b/></many><text>&lt;b/&gt;</text></row>";
    assert_eq!(xml_rows(&rows), [expected]);
}

#[test]
fn xml_replaces_what_it_cannot_hold_with_a_note() {
    let rows = batch(vec![named("a", texts(&["\0x\u{FFFF}y"]))]);
    assert_eq!(xml_rows(&rows), ["<row><a>\u{FFFD}x\u{FFFD}y</a></row>"]);
    assert!(bytes_and_notes(Format::Xml, &rows).1[0].starts_with("2 characters"));
}

#[test]
fn no_batches_make_a_complete_file() {
    let schema = batch(vec![named("a", ints(&[]))]).schema();
    let xml = "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<rows>\n</rows>\n";
    for (format, expected) in
        FORMATS.into_iter().zip(["a\n-\n(0 rows)\n", "a\n", "a\n", "", "[]\n", xml])
    {
        let mut out = Vec::new();
        Writer::new(&mut out, format, schema.clone()).unwrap().finish().unwrap();
        assert_eq!(String::from_utf8(out).unwrap(), expected);
    }
}

#[test]
fn batch_boundaries_do_not_show() {
    for rows in [every_type(), groups()] {
        for &format in &FORMATS[..5] {
            let mut out = Vec::new();
            let mut writer = Writer::new(&mut out, format, rows.schema()).unwrap();
            for (start, length) in [(0, 0), (0, 1), (1, 1)] {
                writer.write(&rows.slice(start, length)).unwrap();
            }
            writer.finish().unwrap();
            assert_eq!(String::from_utf8(out).unwrap(), written(format, &rows));
        }
    }
}

#[test]
fn a_type_without_a_text_form_is_refused_at_the_start() {
    let rows = batch(vec![named("blob", Arc::new(BinaryArray::from_vec(vec![b"x"])))]);
    let error = Writer::new(Vec::new(), Format::Csv, rows.schema()).unwrap_err();
    assert!(error.to_string().contains("`blob`"));
}
