use super::*;

/// The tree without its spans, or the error's code.
fn shape(text: &str) -> String {
    let tree = match parse(text) {
        Ok(module) => format!("{:?}", module.kind),
        Err(error) => return error.code().unwrap().to_owned(),
    };
    let is_span =
        |word: &&str| word.contains("..") && word.starts_with(|c: char| c.is_ascii_digit());
    tree.split([' ', ')']).filter(|word| !is_span(word)).collect()
}

fn code(text: &str) -> String {
    parse(text).err().map_or(String::new(), |error| error.code().unwrap().to_owned())
}

#[test]
fn spellings_of_one_tree() {
    for (text, same) in [
        (
            "1 + 2 * -3 to 4 || 5 = 6 and 7 or 8",
            "(((((1 + (2 * (-3))) to 4) || 5) = 6) and 7) or 8",
        ),
        ("a | b except c ! d/e", "a union (b except (c ! (d/e)))"),
        ("-1 => f(2) => $g()", "$g(f(-1, 2))"),
        (
            "- - 1 cast as xs:int instance of item()+ - 2",
            "(((+1) cast as xs:int) instance of item()+) - 2",
        ),
        ("//a/@b/..", "/descendant-or-self::node()/child::a/attribute::b/parent::node()"),
        ("attribute(a)", "@a"),
        ("for/let div div", "(child::for/child::let) div (child::div)"),
        ("?a?1", ".?('a')?(1)"),
        ("map{a:*:b, $m?a:c}", "map { (a:*) : b, ($m?a) : c }"),
        ("(: a (: b :) :) (# p x #) { unordered { } }", "()"),
        ("'a''&#x26;\r\nb\rc'", "\"a'&amp;\nb\nc\""),
        ("``[a'`]``", "\"a'`\""),
        ("<a b='\r\n\t{{&#9;'> <c/> {1} </a>", "<a b=\"  &#123;&#9;\"><c/>{1}</a>"),
        ("<a><![CDATA[ ]]> </a>", "declare boundary-space preserve; <a>  </a>"),
        ("<!--a-->, <?b  c?>", "comment {'a'}, processing-instruction b {'c'}"),
        ("declare default element namespace ' u '; a/@b", "Q{u}a/@Q{}b"),
        (
            "for $a in 1, $b in 2 group by $k := 3 return 4",
            "for $a in 1 for $b in 2 let $k := 3 group by $k return 4",
        ),
        (
            "declare default order empty greatest; for $a in 1 order by 2 return 3",
            "for $a in 1 stable order by 2 ascending empty greatest return 3",
        ),
    ] {
        let bound = |text: &str| text.replacen("map", "declare namespace a = 'a'; map", 1);
        assert_eq!(code(&bound(text)), "", "{text}");
        assert_eq!(shape(&bound(text)), shape(&bound(same)), "{text}");
    }
    assert_ne!(shape("(ancestor::a)[1]"), shape("ancestor::a[1]"));
    assert_ne!(shape("<a>{<b/>}</a>"), shape("<a><b/></a>"));
}

#[test]
fn static_errors_have_their_codes() {
    for (expected, texts) in [
        ("", &["/", "<a>(:</a>", "<a>{1}(:</a>", "``[`{1}`(:]``", "module namespace m = 'm';"][..]),
        (
            "XPST0003",
            &["", "1 = 2 = 3", "/ * 5", "10div 3", "1 (: a", "namespace::a", "if(1)", "p:a +"],
        ),
        ("XPST0003", &["'&a;'", "<a>}</a>", "<a b='1'c='2'/>", "<!--a--b-->", "< a/>", "'\u{1}'"]),
        ("XPST0003", &["declare variable $a := 1; declare namespace a = 'a'; 1"]),
        ("XPST0008", &["schema-element(a)", "element(a, b)"]),
        ("XPST0051", &["1 instance of xs:NMTOKENS"]),
        ("XPST0080", &["1 cast as xs:NOTATION", "1 cast as xs:anySimpleType"]),
        ("XPST0081", &["p:*", "<a xmlns:p='p'/>, $p:a", "declare namespace xs = ''; xs:a"]),
        ("XQST0009", &["import schema default element namespace 'a' at 'b'; 1"]),
        ("XQST0022", &["<a xmlns='{'a'}'/>"]),
        ("XQST0032", &["declare base-uri 'a'; declare base-uri 'a'; 1"]),
        ("XQST0040", &["<a p:b='' q:b='' xmlns:p='u' xmlns:q='u'/>"]),
        ("XQST0048", &["module namespace m = 'm'; declare variable $a := 1;"]),
        ("XQST0070", &["<a xmlns:xml='a'/>", "declare namespace xmlns = 'a'; 1"]),
        ("XQST0075", &["validate lax { 1 }"]),
        ("XQST0088", &["import module ''; 1"]),
        ("XQST0094", &["let $a := 1 return for $b in 2 group by $a return 3"]),
        ("XQST0097", &["declare default decimal-format zero-digit = '1'; 1"]),
        ("XQST0098", &["declare default decimal-format digit = '5'; 1"]),
        ("XQST0108", &["module namespace m = 'm'; declare option output:indent 'no';"]),
        ("XQST0110", &["declare option output:indent 'no'; declare option output:indent 'no'; 1"]),
        ("XQST0113", &["module namespace m = 'm'; declare context item := 1;"]),
        ("XQST0118", &["<a></b>"]),
    ] {
        texts.iter().for_each(|text| assert_eq!(code(text), expected, "{text}"));
    }
}

#[test]
fn errors_show_their_place_in_the_original_text() {
    let text = "'a\r\n',\r\nf(1 2)";
    let message = parse(text).unwrap_err().located("q", text).to_string();
    assert_eq!(message, "q:3:5: XPST0003: expected `,` or `)`, found `2`\n  f(1 2)\n      ^");
}

#[test]
fn a_declaration_holds_for_earlier_attributes() {
    let tree = shape("<a b='{<c d='{p:e, q:f}' xmlns:q='inner'/>}' xmlns:p='outer' xmlns:q='u'/>");
    assert!(tree.contains("Q{outer}p:e") && tree.contains("Q{inner}q:f"), "{tree}");
    // Reading each tag twice for each tag around it would never end.
    assert_eq!(code(&("<a b='{".repeat(100) + "p:c" + &"}' xmlns:p='u'/>".repeat(100))), "");
}

#[test]
fn the_prolog_is_resolved() {
    let text = "declare default collation 'html-ascii-case-insensitive';
        declare base-uri 'http://www.w3.org/2005/xpath-functions/collation/';
        declare default element namespace 'u'; declare copy-namespaces preserve, no-inherit;
        declare option output:cdata-section-elements ' a xml:b'; 1";
    let settings = parse(text).unwrap().prolog.settings;
    assert_eq!(settings.default_collation, vertq_values::Collation::HtmlAsciiCaseInsensitive);
    assert!(settings.preserves_namespaces && !settings.inherits_namespaces);
    assert_eq!(settings.output[0].1, "Q{u}a Q{http://www.w3.org/XML/1998/namespace}b");
}

#[test]
fn chains_are_flat_and_nesting_is_limited() {
    for link in [",1", " or 1", "+1-1", "*1", "||1", "|a", " except a", "/a", "!1", "[1]", "?a()"] {
        assert!(parse(&format!("1{}", link.repeat(10_000))).unwrap().depth < 3, "{link}");
    }
    assert_eq!(code(&("if (1) then 2 else ".repeat(10_000) + "3")), "");
    for (first, opening) in [
        ("", "("),
        ("", "<a>"),
        ("", "<a xmlns='' b='{"),
        ("", "let $a := 1 return "),
        ("1", "=>f()"),
        ("1 treat as ", "array("),
        ("1 treat as ", "function() as "),
    ] {
        assert_eq!(code(&format!("{first}{}", opening.repeat(10_000))), "XPDY0130", "{opening}");
    }
}

#[test]
fn types_print_as_they_read_and_know_their_subtypes() {
    for (narrow, wide) in [
        ("empty-sequence()", "xs:string?"),
        ("xs:int+", "xs:numeric*"),
        ("xs:error", "text()"),
        ("element(a, xs:untyped)", "element(*, xs:untyped?)"),
        ("document-node(element(Q{u}a))", "document-node(element())"),
        ("processing-instruction(a)", "node()"),
        ("function(item()) as xs:int", "(function(node()) as xs:long)?"),
        ("map(xs:int, node())", "function(xs:string) as node()?"),
        ("array(xs:int)", "array(xs:long*)"),
        ("array(*)", "function(*)"),
    ] {
        let types = [narrow, wide].map(|text| sequence_type(text).unwrap());
        assert_eq!(types.each_ref().map(ToString::to_string), [narrow, wide]);
        assert!(
            types[0].is_subtype_of(&types[1]) && !types[1].is_subtype_of(&types[0]),
            "{narrow}"
        );
    }
}
