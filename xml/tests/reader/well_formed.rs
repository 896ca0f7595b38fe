//! The productions and constraints of XML 1.0 and of Namespaces in XML, outside the DTD.

use vertq_xml::Options;

use crate::support::*;

/// Content is tried alone, and after enough of its names for the fast path to know them.
fn placements(content: &str) -> [String; 2] {
    let padding = " ".repeat(80);
    [
        format!("<r>{content}</r>"),
        format!("<r>{padding}<a b='' c=''><b/></a>{content}{padding}</r>"),
    ]
}

#[test]
fn content_is_read_as_the_specification_says() {
    for (content, expected) in [
        ("<a/><a></a ><a\n/>", "(a )(a )(a )"),
        ("&lt;&gt;&amp;&apos;&quot;&#65;&#x41;&#0000065;", "<>&'\"AAA"),
        ("a\r\nb\rc&#13;\r\r\n", "a\nb\nc\r\n\n"),
        ("<![CDATA[<a>&amp;]]]]><![CDATA[>]]>", "<a>&amp;]]>"),
        ("] ]] ]> >", "] ]] ]> >"),
        ("<!----><!-- - -->", "!;! - ;"),
        ("<?p?><?p  d ?><?xml-x ? >?>", "?p;?p d ;?xml-x ? >;"),
        ("<a b = ' x\t\n\r\n&#9;&#10;>\"' c=\"'\"/>", "(a @b= x   \t\n>\";@c=';)"),
        ("<_·-.9/><\u{10000}/><\u{2070}/>", "(_·-.9 )(\u{10000} )(\u{2070} )"),
        (
            "\u{7F}\u{85}\u{2028}\u{FEFF}\u{FFFD}\u{10FFFF}",
            "\u{7F}\u{85}\u{2028}\u{FEFF}\u{FFFD}\u{10FFFF}",
        ),
        ("<a xmlns='u' b=''><b xmlns=''/><b/></a><b/>", "({u}a #=u;@b=;(b #=;)({u}b ))(b )"),
        ("<p:a p:b='' b='' xmlns:p='u=v'/>", "({u=v}a @{u=v}b=;@b=;#p=u=v;)"),
        ("<a xml:b=''/>", "(a @{http://www.w3.org/XML/1998/namespace}b=;)"),
        ("<xmlns xmlnsx=''/>", "(xmlns @xmlnsx=;)"),
    ] {
        let [alone, padded] = placements(content);
        assert_eq!(events(alone, &strict()), format!("(r {expected})"));
        assert!(events(padded, &strict()).contains(&format!("(b )){expected} ")), "{content}");
    }
}

#[test]
fn broken_content_is_refused() {
    for (content, cause) in [
        ("<a></b>", "expected </a>, found </b>"),
        ("<a></A>", "expected </a>"),
        ("<a></a b>", "expected '>'"),
        ("<a></a/>", "expected '>'"),
        ("</ r>", "expected a name"),
        ("< a/>", "expected a name"),
        ("<1/>", "expected a name"),
        ("<a×/>", "found '×'"),
        ("<a/ >", "expected '>'"),
        ("<a b/>", "expected '='"),
        ("<a b=c/>", "expected a quote"),
        ("<a b=''c=''/>", "expected a space"),
        ("<a b='' c='' b=''/>", "'b' is given twice"),
        ("<a b='<'/>", "'<' is not allowed"),
        ("<a b='&'/>", "does not start a reference"),
        ("a & b", "does not start a reference"),
        ("&amp &#; &#x;", "does not start a reference"),
        ("&#X41;", "does not start a reference"),
        ("&nbsp;", "'nbsp' is not declared"),
        ("&#0;", "not a legal"),
        ("&#xD800;", "not a legal"),
        ("&#xFFFE;", "not a legal"),
        ("&#4294967361;", "not a legal"),
        ("\0", "U+0000"),
        ("<!--\u{B}-->", "U+000B"),
        ("<a b='\u{FFFF}'/>", "U+FFFF"),
        ("a]]>", "']]>' is not allowed"),
        ("<!-- -- -->", "'--' is not allowed"),
        ("<!-- --->", "'--' is not allowed"),
        ("<![cdata[x]]>", "expected '<!--'"),
        ("<![CDATA[x]>", "ends inside a CDATA section"),
        ("<!DOCTYPE r>", "cannot come inside"),
        ("<?xml version='1.0'?>", "very start"),
        ("<?XmL?>", "reserved"),
        ("<? p?>", "expected a name"),
        ("<?p=?>", "expected a space"),
        ("<?p:q?>", "colon"),
        ("<p:a/>", "'p' is not declared"),
        ("<a p:b=''/>", "'p' is not declared"),
        ("<p:a xmlns:p='u'/><p:a/>", "'p' is not declared"),
        ("<a:b:c/>", "prefix:name"),
        ("<:a/>", "prefix:name"),
        ("<a:1/>", "prefix:name"),
        ("<a xmlns:='u'/>", "prefix:name"),
        ("<a xmlns:p=''/>", "empty namespace"),
        ("<a xmlns='u' xmlns='u'/>", "'xmlns' is given twice"),
        ("<a xmlns:p='u' xmlns:q='u' p:b='' q:b=''/>", "'q:b' is given twice"),
        ("<xmlns:a/>", "prefix 'xmlns'"),
        ("<a xmlns:xmlns='u'/>", "cannot be declared"),
        ("<a xmlns='http://www.w3.org/2000/xmlns/'/>", "cannot be declared"),
        ("<a xmlns:xml='u'/>", "only to each other"),
        ("<a xmlns:p='http://www.w3.org/XML/1998/namespace'/>", "only to each other"),
        ("<a xmlns='http://www.w3.org/XML/1998/namespace'/>", "only to each other"),
    ] {
        for text in placements(content) {
            assert_says(read_bytes(text, &strict()), &[cause]);
        }
    }
}

#[test]
fn comments_and_instructions_outside_the_root_belong_to_the_document() {
    let text = "<?xml version = '1.1' standalone='no' ?><!--a--> <!DOCTYPE r><?b?><r/>\n<!--c-->\n";
    assert_eq!(events(text, &strict()), "!a;?b;(r )!c;");
}

#[test]
fn a_broken_prolog_or_epilog_is_refused() {
    for (text, cause) in [
        ("<?xml encoding='UTF-8'?><r/>", "expected 'version'"),
        ("<?xml version='2.0'?><r/>", "not a valid version"),
        ("<?xml version='1.0'encoding='UTF-8'?><r/>", "expected '?>'"),
        ("<?xml version='1.0' standalone='yes' encoding='UTF-8'?><r/>", "expected '?>'"),
        ("<?xml version='1.0' standalone='YES'?><r/>", "not a valid standalone"),
        ("<?xml version='1.0' encoding='8'?><r/>", "not a valid encoding"),
        ("<!-- --><?xml version='1.0'?><r/>", "very start"),
        ("<!DOCTYPE r><!DOCTYPE r><r/>", "only one DOCTYPE"),
        ("<!DOCTYPE r PUBLIC 'p'><r/>", "expected a space"),
        ("<!DOCTYPE r PUBLIC '{' 's'><r/>", "public identifier"),
        ("<!-- -->", "no root element"),
        ("<!-- -->x<r/>", "text before the root"),
        ("<r/>&#32;", "text after the root"),
        ("<r/><![CDATA[]]>", "expected '<!--'"),
        ("<r/></r>", "end tag after the root"),
        ("<r/><!--", "ends inside this comment"),
        ("<r/><!DOCTYPE r>", "no root element"),
    ] {
        assert_says(read_bytes(text, &Options::default()), &[cause]);
    }
}

#[test]
fn common_liberties_load_except_under_strict() {
    for (text, expected) in [
        ("\n\n<?xml version='1.0'?><r/>", "(r )"),
        ("<a/>\n<b/>", "(a ) | (b )"),
        ("<a/><!--x--><?xml version='1.0'?><!--y--><b/>", "(a )!x; | !y;(b )"),
        ("<a/><!DOCTYPE b><b/>", "(a ) | (b )"),
        ("<r><?p:q?></r>", "(r ?p:q;)"),
    ] {
        assert_eq!(events(text, &Options::default()), expected);
        assert_says(read_bytes(text, &strict()), &["without --strict"]);
    }
    assert_eq!(events("\u{FEFF}<a/>\u{FEFF}<b/>", &Options::default()), "(a ) | (b )");
}

#[test]
fn joined_documents_share_neither_entities_nor_prefixes() {
    let lenient = Options::default();
    assert_says(
        read_bytes("<!DOCTYPE a [<!ENTITY e ''>]><a>&e;</a><b>&e;</b>", &lenient),
        &[":1:43:"],
    );
    assert_says(read_bytes("<p:a xmlns:p='u'/><p:a/>", &lenient), &[":1:19:", "not declared"]);
}
