use vertq_functions::tree::Event;
use vertq_functions::vector::{Sequences, Texts};
use vertq_functions::{Call, NoPlan, NodeRef, find_function};
use vertq_values::{Collation, namespace};

use super::{call, check, environment};

/// The result for one row of texts, without the types, with `,` between its items.
fn on_texts(name: &str, texts: &[&'static str]) -> String {
    let arguments = texts.iter().map(|text| Texts::from(vec![*text]).into()).collect();
    let result = call(&environment(), &format!("fn:{name}"), 1, arguments);
    result.replace(", string ", ",").replacen("string ", "", 1).replace("boolean ", "")
}

#[test]
fn strings() {
    let table = "
        fn:substring | string aéb€c | double 1.5 | double 2.6 | string éb€
        fn:substring | string 12345 | double -42 | double INF | string 12345
        fn:substring | string 12345 | double 0 | double 2.49 | string 1
        fn:substring | string 12345 | integer 4 | string 45
        fn:concat | integer 1 | () | string a | string 1a
        fn:string-join | integer 1 | string - | string 1
        fn:string-length | string aé | integer 2
        fn:upper-case | string aß | string ASS
        fn:translate | string --aébé-- | string aé-a | string éBx | string xxéBbBxx
        fn:translate | string abc | string bc | string x | string ax
        fn:normalize-unicode | string e\u{301} | string é
        fn:normalize-unicode | string éﬁ | string nfkd | string e\u{301}fi
        fn:normalize-unicode | string a | string FULLY-NORMALIZED | FOCH0003
        fn:string-to-codepoints | string a€ | integer 97, integer 8364
        fn:string-to-codepoints | () | ()
        fn:codepoints-to-string | integer 8364 | string €
        fn:codepoints-to-string | integer 55296 | FOCH0001
        fn:codepoints-to-string | integer 4294967393 | FOCH0001
        fn:default-language | language en
        fn:compare | string a | string B | integer 1
        fn:compare | string a | string B | string CASELESS | integer -1
        fn:compare | string a | () | ()
        fn:compare | string a | string a | string urn:none | FOCH0002
        fn:codepoint-equal | string a | string A | boolean false
        fn:contains | () | () | boolean true
        fn:contains | string aBc | string bC | string CASELESS | boolean true
        fn:ends-with | string aÉ | string é | string CASELESS | boolean false
        fn:substring-before | string AéBb | string b | string CASELESS | string Aé
        fn:substring-after | string AéBb | string b | string CASELESS | string b
        fn:substring-after | string ab | () | string ab
        fn:contains-token | string a Bc d | string  bC | string CASELESS | boolean true
        fn:contains-token | string a bc | string b | boolean false
        fn:collation-key | string A | string CASELESS | base64Binary YQ==
        fn:encode-for-uri | string 100% é/~ | string 100%25%20%C3%A9%2F~
        fn:iri-to-uri | string /a b%20#é{ | string /a%20b%20#%C3%A9%7B
        fn:escape-html-uri | string /a b{é | string /a b{%C3%A9
        fn:resolve-uri | string ../c | string http://h/a/b | anyURI http://h/c
        fn:resolve-uri | string urn:a | anyURI urn:a
        fn:resolve-uri | string a | FONS0005
        fn:resolve-uri | string a | string http://h/#f | FORG0002
        fn:resolve-uri | string : | string http://h/ | FORG0002";
    check(&environment(), &table.replace("CASELESS", Collation::HtmlAsciiCaseInsensitive.uri()));
    for (text, expected) in [(" a  b ", "a b"), ("a\tb", "a b"), ("\na b\n", "a b"), (" ", "")] {
        assert_eq!(on_texts("normalize-space", &[text]), expected);
    }
}

#[test]
fn patterns_match_as_in_xpath() {
    for (text, pattern, flags, expected) in [
        ("a\n", "a$", "", "false"),
        ("a\r", "a.", "", "false"),
        ("a\r", "a.", "s", "true"),
        ("a\nb\n", "^b$", "m", "true"),
        ("a\n", "^$", "m", "false"),
        ("a\n\n", "^$", "m", "true"),
        ("a\n", "\\n$", "m", "false"),
        ("a b", "a \\ s [ b]", "x", "true"),
        ("A.", "a.", "qi", "true"),
        ("ab", "a.", "q", "false"),
        ("\u{212A}", "[a-z]", "i", "true"),
        ("k", "[\u{2000}-\u{FFFD}]", "i", "true"),
        ("i", "[A-Z-[OI]]", "i", "false"),
        ("m", "\\p{Lu}", "i", "false"),
        ("_\u{A0}", "\\w|\\s", "", "false"),
        ("é-٣", "^\\i\\c\\d$", "", "true"),
        ("é", "\\p{IsLatin-1Supplement}", "", "true"),
        ("&~-", "^[&&~~a-c-x]+$", "", "true"),
        ("Mum", "([md])[a-z-[b]]\\1", "i", "true"),
        ("b", "^(a)?b\\1$", "", "true"),
        ("aab", "^(?:)+(?:(?:))?(a)\\1b", "", "true"),
        ("aa1", "(a)\\11", "", "true"),
        ("aaa", "a{2147483647}", "", "false"),
        ("aaa", "^a{2,2147483647}$", "", "true"),
        ("a", "a", "g", "FORX0001"),
        ("a", "(((a{200}){200}){200}){200}", "", "XPDY0130"),
        ("aaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaa", "(a*)*b", "", "false"),
    ] {
        assert_eq!(on_texts("matches", &[text, pattern, flags]), expected, "{pattern}");
    }
    for pattern in [
        "a**", "(?i)a", "\\b", "[]", "[a", "[b-a]", "[a--]", "[a-\\d]", "a{2,1}", "a{,1}",
        "(a\\1)", "\\p{Isx}", "\\p{Lx}", "(", ")", "}", "\\",
    ] {
        assert_eq!(on_texts("matches", &["a", pattern]), "FORX0002", "{pattern}");
    }
    for hostile in ["(".repeat(100_000), "\\w".repeat(100_000), "(a)".repeat(100_000)] {
        assert_eq!(on_texts("matches", &["a", hostile.leak()]), "XPDY0130");
    }
}

#[test]
fn patterns_replace_and_split() {
    for (name, arguments, expected) in [
        ("replace", &["abcd", "(a)|(c)", "[$2$0$3\\$$10]"][..], "[a$a0]b[cc$0]d"),
        ("replace", &["a.b", ".", "$\\", "q"], "a$\\b"),
        ("replace", &["a\n\nb\n", "\\n^", "-", "m"], "a--b\n"),
        ("replace", &["abba", "(.)\\1", "$1"], "aba"),
        ("replace", &["a", "b", "$"], "FORX0004"),
        ("replace", &["a", "b", "\\n"], "FORX0004"),
        ("replace", &["a", "b*", ""], "FORX0003"),
        ("tokenize", &[" a\tb "], "a,b"),
        ("tokenize", &[";a;;b;", ";"], ",a,,b,"),
        ("tokenize", &["aab", "^a"], ",ab"),
        ("tokenize", &["", ";"], "()"),
        ("tokenize", &["a", ""], "FORX0003"),
    ] {
        assert_eq!(on_texts(name, arguments), expected, "{arguments:?}");
    }
}

#[test]
fn each_row_has_its_own_pattern_and_replacement() {
    let columns = [["ab", "xy", "ab", "ab"], ["a", "a", "a", "(b)"], ["1", "1", "2", "$1$1"]];
    let arguments = columns.map(|texts| Sequences::from(Texts::from(texts.to_vec()))).into();
    let replace = find_function(namespace::FN, "replace").unwrap().kernel;
    let result =
        replace(Call { environment: &environment(), caller: &NoPlan, rows: 4, arguments }).unwrap();
    let texts: Vec<_> = (0..4).map(|row| result.row(row)[0].as_str().unwrap().to_owned()).collect();
    assert_eq!(texts, ["1b", "xy", "2b", "abb"]);
}

#[test]
fn analysis_nests_the_groups() {
    let (environment, mut shown) = (&environment(), String::new());
    let arguments =
        ["-abcbd", "(a(x?))((c)|(b))+"].map(|text| Texts::from(vec![text]).into()).into();
    let analyze = find_function(namespace::FN, "analyze-string").unwrap().kernel;
    let root = analyze(Call { environment, caller: &NoPlan, rows: 1, arguments })
        .unwrap()
        .row(0)
        .remove(0);
    let mut show = |event: Event<'_>| {
        shown += &match event {
            Event::Open(name) => format!("<{}", &name.local[..1]),
            Event::Attribute(_, text) => text.to_owned(),
            Event::Text(text) => format!("'{text}'"),
            Event::Close(_) => ">".to_owned(),
            _ => String::new(),
        };
        Ok(())
    };
    NodeRef::new(environment, &root).unwrap().events(&mut show).unwrap();
    assert_eq!(shown, "<a<n'-'><m<g1'a'<g2>>'bc'<g3<g5'b'>>><n'd'>>");
}
