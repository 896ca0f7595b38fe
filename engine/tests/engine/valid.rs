//! Every document that is valid against its XSD loads, with the types that the XSD gives.

use vertq::{Database, Result, Source};

use crate::support::{declared, rows, table_rows};

const NAMESPACES: &str = "xmlns:xs='http://www.w3.org/2001/XMLSchema' xmlns:o='urn:o' \
                          xmlns:xsi='http://www.w3.org/2001/XMLSchema-instance'";
const N: &str = "<xs:element name='n' type='xs:int'/>";

/// A root `r` with this model, these constraints and this content, beside other definitions.
fn open(model: &str, constraints: &str, globals: &str, content: &str) -> Result<Database> {
    let xsd = format!(
        "<xs:schema {NAMESPACES}><xs:element name='r'><xs:complexType>{model}</xs:complexType>\
         {constraints}</xs:element>{globals}</xs:schema>"
    );
    declared([Source::bytes("test.xml", format!("<r {NAMESPACES}>{content}</r>"))], &xsd)
}

fn sequence(particles: &[&str]) -> String {
    format!("<xs:sequence>{}</xs:sequence>", particles.concat())
}

/// Any number of elements with this name and these attributes.
fn many(name: &str, attributes: &str) -> String {
    format!(
        "<xs:element name='{name}' minOccurs='0' maxOccurs='unbounded'>\
         <xs:complexType>{attributes}</xs:complexType></xs:element>"
    )
}

#[test]
fn what_a_wildcard_lets_in_is_not_typed_as_its_namesake() {
    for (any, content, expected) in [
        ("namespace='##other' processContents='lax'", "<o:n>x</o:n>", "{'n':'x'}"),
        ("namespace='##other' processContents='lax'", "<o:r><o:n>x</o:n></o:r>", "{'n':'x'}"),
        ("namespace='##other' processContents='skip'", "<o:e><r><n>x</n></r></o:e>", "{'n':'x'}"),
        ("processContents='lax'", "<n>x</n>", "{'n':'x'}"),
        ("processContents='lax'", "<n>02</n>", "{'n':2}"),
    ] {
        let model = sequence(&[N, &format!("<xs:any {any}/>")]);
        let data = open(&model, "", "", &format!("<n>01</n>{content}")).unwrap();
        assert_eq!(rows(&data, "//n")[1], expected, "{content}");
        data.tables().unwrap();
    }
    let model = sequence(&[N, "<xs:any namespace='##other' processContents='lax'/>"]);
    let data = open(&model, "", "", "<n>01</n><o:n>007</o:n>").unwrap();
    assert_eq!(rows(&data, "/r { other: o:n }"), ["{'other':'007'}"]);
    assert!(table_rows(&data, "r")[0].contains("'n':1,"));
    for invalid in ["<n>x</n>", "<n>1</n><n>2</n>", "<n>1</n><o:e><r><n>x</n></r></o:e>"] {
        open(&model, "", "", invalid).expect_err(invalid);
    }
}

#[test]
fn an_attribute_of_another_namespace_is_not_typed_as_its_namesake() {
    let globals = "<xs:complexType name='T'><xs:attribute name='type' type='xs:int'/>\
                   <xs:anyAttribute namespace='##other' processContents='lax'/></xs:complexType>";
    let model = sequence(&["<xs:element name='a' type='T'/>"]);
    let data = open(&model, "", globals, "<a type='01' xsi:type='T' o:type='x'/>").unwrap();
    assert_eq!(rows(&data, "//a { x: @xsi:type, o: @o:type }"), ["{'x':'T','o':'x'}"]);
}

#[test]
fn a_member_of_a_substitution_group_repeats_and_is_typed_through_its_head() {
    let globals = format!(
        "{N}<xs:element name='m' substitutionGroup='n'/><xs:element name='k' substitutionGroup='m'/>"
    );
    let model = sequence(&["<xs:element ref='k'/><xs:element ref='n' maxOccurs='9'/>"]);
    let data = open(&model, "", &globals, "<k>01</k><k>2</k><m>03</m><m>4</m>").unwrap();
    assert_eq!(rows(&data, "/r { k, m }"), ["{'k':[1,2],'m':[3,4]}"]);
}

#[test]
fn keys_are_compared_as_their_type_compares() {
    let constraints = "<xs:key name='k'><xs:selector xpath='a'/><xs:field xpath='@k'/></xs:key>\
        <xs:keyref name='to' refer='k'><xs:selector xpath='b'/><xs:field xpath='@k'/></xs:keyref>";
    let with = |declaration: &str, content: &str| {
        let k = format!("<xs:attribute name='k' {declaration}/>");
        open(&sequence(&[&many("a", &k), &many("b", &k)]), constraints, "", content)
    };
    for (kind, key, reference) in [
        ("int", "1", "+01"),
        ("decimal", "1.50", "1.5"),
        ("double", "100", "1e2"),
        ("boolean", "true", "1"),
        ("dateTime", "2020-01-01T10:00:00Z", "2020-01-01T11:00:00+01:00"),
        ("date", "2020-01-01Z", "2020-01-01+00:00"),
        ("duration", "P1D", "PT24H"),
        ("hexBinary", "AB", "ab"),
        ("QName", "o:a", "p:a"),
        ("token", "x  y", "x y"),
    ] {
        let content = format!("<a k='{key}'/><b xmlns:p='urn:o' k='{reference}'/>");
        let database = with(&format!("type='xs:{kind}'"), &content).expect(kind);
        assert_eq!(database.query("//b/id(@k)").unwrap().rows(), 1, "{kind}");
    }
    with("type='xs:string'", "<a k='x'/><a k='x '/>").unwrap();
    with("type='xs:int' default='1'", "<a/><b k='1'/>").unwrap();
    with("type='xs:string'", "<a k='1'/><b k='01'/>").unwrap_err();
    with("type='xs:int'", "<a k='1'/><b k='02'/>").unwrap_err();
}

#[test]
fn an_idref_may_lead_to_an_id_that_no_declaration_here_holds() {
    let a = many(
        "a",
        "<xs:attribute name='id' type='xs:ID'/><xs:attribute name='to' type='xs:IDREF'/>",
    );
    let list = "<xs:element name='i'><xs:simpleType><xs:list itemType='xs:ID'/></xs:simpleType></xs:element>";
    for (holder, content) in [
        ("<xs:element name='i' type='xs:ID' maxOccurs='2'/>", "<i>x</i>"),
        ("<xs:element name='i' type='xs:string'/>", "<i xsi:type='xs:ID'>x</i>"),
        (list, "<i>x y</i>"),
    ] {
        open(&sequence(&[&a, holder]), "", "", &format!("<a id='a' to='x'/>{content}")).unwrap();
    }
    open(&sequence(&[&a]), "", "", "<a id='a' to='x'/>").unwrap_err();
}

#[test]
fn a_float_may_be_too_large_to_be_finite() {
    open(&sequence(&["<xs:element name='n' type='xs:double'/>"]), "", "", "<n>1e999</n>").unwrap();
}

#[test]
fn a_table_has_the_declared_scale_unless_a_value_would_lose_a_digit() {
    let money = "<xs:simpleType name='Money'><xs:restriction base='xs:decimal'>\
                 <xs:fractionDigits value='2'/></xs:restriction></xs:simpleType>";
    let model = sequence(&["<xs:element name='n' type='Money'/>"]);
    for (written, shown) in [("10", "10.00"), ("10.5000", "10.50"), ("10.125", "10.125")] {
        let data = open(&model, "", money, &format!("<n>{written}</n>")).unwrap();
        let row = &table_rows(&data, "r")[0];
        assert!(row.ends_with(&format!("'n':{shown}}}")), "{row}");
    }
}
