//! Semantics from TOML and from an XSD: what they change, and data that contradicts them.

use vertq::{Database, ErrorKind, Result, Source};

use crate::support::{declared, rows, table_rows};

fn open(xml: &str, declarations: &str) -> Result<Database> {
    declared([Source::bytes("test.xml", xml)], declarations)
}

#[track_caller]
fn assert_refused(xml: &str, declarations: &str, wanted: &[&str]) {
    let error = open(xml, declarations).expect_err(declarations);
    assert_eq!(error.kind(), ErrorKind::Semantics);
    assert!(wanted.iter().all(|part| error.to_string().contains(part)), "{error}");
}

const SHOP: &str = "<shop>
    <book><isbn>1</isbn><title>T</title><price>007</price><see>2</see></book>
    <book><isbn>2</isbn><title>U</title><title>V</title><see>9</see></book>
    <book><isbn>1</isbn><title>T</title><price>8</price></book>
</shop>";

#[test]
fn a_declared_type_is_the_columns_type() {
    let shop = open(SHOP, "[objects.book]\ntypes = { isbn = 'text', price = 'int' }").unwrap();
    assert_eq!(rows(&shop, "//book[1] { isbn, price }"), ["{'isbn':'1','price':7}"]);
    assert!(table_rows(&shop, "book")[0].ends_with("'isbn':'1','price':7,'see':2}"));
}

#[test]
fn a_key_serves_id_and_counting() {
    let shop = open(SHOP, "[objects.book]\nkey = 'isbn'\nrepeated = ['price', 'see']").unwrap();
    assert_eq!(rows(&shop, "//book[1] { t: id(see)/title }"), ["{'t':['U','V']}"]);
    let count = "//book aggregate { n: count(distinct book) }";
    assert_eq!(rows(&shop, count), ["{'n':2}"]);
    assert_eq!(rows(&open(SHOP, "").unwrap(), count), ["{'n':3}"]);
    assert_eq!(table_rows(&shop, "book_price").len(), 2);
}

#[test]
fn an_id_holds_within_each_document() {
    let source = |name| Source::bytes(name, format!("<r to='k'><o n='k'>{name}</o></r>"));
    let both = declared([source("a"), source("b")], "[objects.o]\nid = '@n'").unwrap();
    assert_eq!(rows(&both, "/r { o: string(id(@to)) }"), ["{'o':'a'}", "{'o':'b'}"]);
}

#[test]
fn declarations_correct_what_is_an_object() {
    let names = |toml| {
        let shop = open("<r><one><a>1</a></one><w><b>2</b></w><w><b>3</b></w></r>", toml).unwrap();
        shop.tables().unwrap().iter().map(|table| table.name().to_owned()).collect::<Vec<_>>()
    };
    assert_eq!(names(""), ["r", "w"]);
    assert_eq!(names("wrappers = ['w']\n[objects.one]"), ["r", "one", "r_w"]);
}

#[test]
fn a_contradiction_shows_the_node() {
    let cases: [(&str, &[&str]); 7] = [
        ("single = ['title']", &["test.xml: /shop/book[2]: this `book` has 2 `title`", "<isbn>2<"]),
        ("required = ['price']", &["/shop/book[2]: this `book` has no `price`", "<isbn>2<"]),
        ("key = 'isbm'", &["/shop/book[1]: this `book` has no `isbm`", "nearest name is `isbn`"]),
        ("types.title = 'date'", &["/shop/book[1]/title[1]: the value 'T'", "<title>T</title>"]),
        (
            "id = 'isbn'",
            &["/shop/book[3]: another `book` has the id '1'", "is test.xml: /shop/book[1]"],
        ),
        ("key = 'isbn'", &["/shop/book[3]/price[1]: two `book`", "is '8' here and '007' in"]),
        (
            "key = 'isbn'\nrepeated = ['price']\nreferences.see = 'book'",
            &["/shop/book[2]/see[1]: this refers to '9', but no `book`", "<see>9</see>"],
        ),
    ];
    for (entry, wanted) in cases {
        assert_refused(SHOP, &format!("[objects.book]\n{entry}"), wanted);
    }
    assert_refused(
        SHOP,
        "[[relationships]]\nobjects = ['branch', 'book']",
        &["/shop/book[1]: this `book` lies in no `branch`"],
    );
}

#[test]
fn a_mistake_in_the_toml_shows_its_line() {
    let cases = [
        ("[objects.book]\nkeys = 'isbn'", ":2:1", "unknown field `keys`"),
        ("[objects.book]\ntypes.price = 'money'", ":2:15", "`money`"),
        ("[objects.book]\nkey = '//isbn'", ":2:7", "`//isbn` is not a property"),
        ("[objects.book]\nreferences.see = 'film'", ":2:18", "`film` has no declared key"),
        ("wrappers = ['book']\n[objects.book]", ":1:13", "also declared as an object"),
        ("[[relationships]]\nobjects = ['book']", ":2:11", "two objects or more"),
    ];
    for (toml, place, cause) in cases {
        assert_refused(SHOP, toml, &[place, cause]);
    }
}

#[test]
fn a_name_that_occurs_nowhere_gets_a_note() {
    assert_eq!(
        open(SHOP, "[objects.bok]").unwrap().notes(),
        ["the declared element `bok` occurs nowhere; the nearest name is `book`"]
    );
}

const XSD: &str = "<xs:schema xmlns:xs='http://www.w3.org/2001/XMLSchema'>
  <xs:simpleType name='Code'>
    <xs:restriction base='xs:string'><xs:maxLength value='4'/></xs:restriction>
  </xs:simpleType>
  <xs:complexType name='Part'>
    <xs:sequence>
      <xs:element name='weight' type='xs:double'/>
      <xs:element name='needs' type='Code' minOccurs='0' maxOccurs='unbounded'/>
    </xs:sequence>
    <xs:attribute name='code' type='Code'/>
  </xs:complexType>
  <xs:element name='parts'>
    <xs:complexType>
      <xs:sequence><xs:element name='part' type='Part' maxOccurs='unbounded'/></xs:sequence>
    </xs:complexType>
    <xs:key name='code'><xs:selector xpath='part'/><xs:field xpath='@code'/></xs:key>
    <xs:keyref name='need' refer='code'><xs:selector xpath='part/needs'/><xs:field xpath='.'/></xs:keyref>
  </xs:element>
</xs:schema>";

const PARTS: &str = "<parts>
    <part code='1'><weight>2</weight><needs>2</needs></part>
    <part code='2'><weight>3</weight></part>
</parts>";

#[test]
fn an_xsd_gives_types_cardinalities_and_keys() {
    let parts = open(PARTS, XSD).unwrap();
    assert_eq!(parts.notes(), ["not used from the XSD: facets"]);
    assert_eq!(
        rows(&parts, "//part[needs] { @code, weight, other: sum(id(needs)/weight) as int }"),
        ["{'code':'1','weight':2.0,'other':3}"]
    );
    assert!(table_rows(&parts, "part_needs")[0].ends_with("'needs':'2'}"));
    let tree = parts.schema().unwrap().to_string();
    assert!(tree.contains("key @code (declared)") && tree.contains("→ part (declared)"), "{tree}");
}

#[test]
fn data_that_breaks_an_xsd_shows_the_node() {
    let cases = [
        (">3<", ">heavy<", "/parts/part[2]/weight[1]: the value 'heavy' does not fit"),
        (">3<", ">3</weight><weight>4<", "/parts/part[2]: this `part` has 2 `weight`"),
        ("code='2'", "code='1'", "/parts/part[2]: another `part` has the id '1'"),
        (" code='2'", "", "/parts/part[2]: this `part` has no `@code`"),
        ("<needs>2", "<needs>5", "/parts/part[1]/needs[1]: this refers to '5'"),
    ];
    for (right, wrong, wanted) in cases {
        assert_refused(&PARTS.replace(right, wrong), XSD, &[wanted]);
    }
}

fn xsd_of(parts: &str) -> String {
    format!("<xs:schema xmlns:xs='http://www.w3.org/2001/XMLSchema'>{parts}</xs:schema>")
}

#[test]
fn what_an_xsd_allows_and_no_type_holds_stays_text() {
    let (time, long) = ("2020-01-01T10:00:00", "1".repeat(40));
    for (kind, plain, odd, wrong) in [
        ("date", "2020-01-01", "2020-01-01Z", "2020-02-30Z"),
        ("date", "2020-01-01", "-12000-02-29+01:00", "12001-02-29"),
        ("time", "10:00:00", "10:00:00-05:00", "24:00:01"),
        ("time", "10:00:00", "10:00:00.0123456789", "10:00:00."),
        ("double", "1.5", "-INF", "inf"),
        ("integer", "1", "9223372036854775808", "1.5"),
        ("integer", "1", &long, "x"),
        ("decimal", "1.5", &long, "1.2.3"),
        ("dateTime", time, "2020-01-01T10:00:00Z", "2020-01-01Z"),
        ("dateTime", time, "2020-01-01T24:00:00", "2020-01-01T25:00:00"),
        ("dateTime", "0001-01-01T00:00:00", "2020-01-01T10:00:00.1234567", "T"),
    ] {
        let xsd = xsd_of(&format!(
            "<xs:element name='a'><xs:complexType><xs:attribute name='v' type='xs:{kind}'/></xs:complexType></xs:element>"
        ));
        let xml = format!("<r><a v='{plain}'/><a v='{odd}'/></r>");
        let data = open(&xml, &xsd).unwrap();
        assert_eq!(rows(&data, "//@v"), [plain, odd].map(|value| format!("{{'v':'{value}'}}")));
        assert!(table_rows(&data, "a")[1].ends_with(&format!("'v':'{odd}'}}")));
        assert!(data.notes()[0].starts_with("`@v` of `a` stays text"), "{odd}");
        let broken = xml.replace("</r>", &format!("<a v='{wrong}'/></r>"));
        assert_refused(&broken, &xsd, &[&format!("'{wrong}' does not fit")]);
    }
}

#[test]
fn an_element_may_take_a_type_that_extends_its_own() {
    let n = "<xs:sequence><xs:element name='n' type='xs:string'/></xs:sequence>";
    let xsd = xsd_of(&format!(
        "<xs:element name='a' type='One'/><xs:complexType name='One'>{n}</xs:complexType>
         <xs:complexType name='Two'><xs:complexContent><xs:extension base='One'>{n}</xs:extension></xs:complexContent></xs:complexType>"
    ));
    let xml = "<a xmlns:xsi='http://www.w3.org/2001/XMLSchema-instance' xsi:type='Two'><n>1</n><n>2</n></a>";
    assert_eq!(rows(&open(xml, &xsd).unwrap(), "/a { n }"), ["{'n':['1','2']}"]);
}

#[test]
fn declared_text_stays_text_beside_undeclared_numbers() {
    let xml = "<r><dep><v>19.0</v></dep><dep><v>4.12</v></dep><plug><v>3</v></plug></r>";
    let data = open(xml, "[elements.dep]\ntypes = { v = 'text' }").unwrap();
    assert_eq!(rows(&data, "//v"), ["{'v':'19.0'}", "{'v':'4.12'}", "{'v':'3'}"]);
    assert_eq!(rows(&data, "//plug/v"), ["{'v':3}"]);
}

#[test]
fn a_reference_may_have_the_name_of_its_object() {
    let xml = "<r><dept id='1' name='D'/><emp><dept>1</dept></emp></r>";
    let toml = "[objects.dept]\nkey = '@id'\n[objects.emp]\nreferences = { dept = 'dept' }";
    let data = open(xml, toml).unwrap();
    assert_eq!(rows(&data, "//emp { in: id(dept)/@name }"), ["{'in':'D'}"]);
    assert!(table_rows(&data, "emp")[0].ends_with("'dept':1}"));
    assert_refused(&xml.replace(">1<", ">2<"), toml, &["this refers to '2'"]);
}
