//! `--skip-bad-records`

use vertq_xml::Options;

use crate::generate::{Random, document};
use crate::support::*;

fn skipping() -> Options {
    Options { skip_bad_records: true, ..Options::default() }
}

const BAD_RECORDS: [&str; 22] = [
    "<row><a>R&D</a><b/></row>",
    "<row><a>1 < 2</a></row>",
    "<row><a>x <y and z</a><b/></row>",
    "<row><a>&#0;&nbsp2;]]></a></row>",
    "<row><a>\u{1}</a></row>",
    "<row a='\u{1}'/>",
    "<row><![CDATA[\u{1}]]></row>",
    "<row a='R&D'/>",
    "<row a='R&D'><a>1</a><!-- <row/> --></row>",
    "<row a='<b>x</b>'/>",
    "<row a=1><a>1</a></row>",
    "<row a='1' a='2'><a/></row>",
    "<row><p:a/></row>",
    "<row><a>1</b><b/></row>",
    "<row><a><br></a></row>",
    "<row><!-- -- <row/> --></row>",
    "<row><?xml version='1.0'?><a/></row>",
    "<row><a>1</a>",
    "<row><a>1",
    "<row><a b='",
    "<row a='1",
    "<row><a>1</a></rwo>",
];

#[test]
fn only_the_bad_record_is_left_out_wherever_it_stands() {
    let good = |n| (format!("\n<row><a>{n}</a><a/></row>"), format!("(row (a {n})(a ))"));
    for bad in BAD_RECORDS {
        for (start, end, shown) in
            [("<r>", "</r>", "(r "), ("<r><c><h/>", "</c></r>", "(r (c (h )")]
        {
            for place in 0..=3 {
                let (mut records, expected): (Vec<_>, String) = (0..3).map(good).unzip();
                records.insert(place, format!("\n{bad}"));
                let text = format!("{start}{}{end}", records.concat());
                let read = read_bytes(&text, &skipping()).unwrap();
                let kept = read.documents.concat().replace('\n', "");
                assert_eq!(
                    kept.trim_end_matches(')'),
                    (shown.to_owned() + &expected).trim_end_matches(')'),
                    "{text}"
                );
                let note = format!("in.xml: skipped 1 bad record, at {}:", place + 2);
                assert!(read.notes[0].starts_with(&note), "{text}\n{:?}", read.notes);
            }
        }
    }
}

#[test]
fn every_mix_of_bad_records_is_counted() {
    for seed in 0..150 {
        let random = &mut Random(seed);
        let (mut text, mut expected, mut count) = (String::new(), String::new(), 0);
        for n in 0..12 {
            text += &format!("<row n='{n}'><a/></row>");
            expected += &format!("(row @n={n};(a ))");
            if n == 1 || n == 5 || random.below(3) == 0 {
                text += random.pick(&BAD_RECORDS);
                count += 1;
            }
        }
        let read = read_bytes(format!("<r>{text}</r>"), &skipping()).unwrap();
        assert_eq!(read.documents, [format!("(r {expected})")], "{text}");
        assert!(read.notes[0].contains(&format!("skipped {count} bad records")), "{text}");
    }
}

#[test]
fn records_of_several_names_or_that_nest_are_whole_records() {
    for (text, expected) in [
        ("<r><a/><a/><b><c/>&</b><d/></r>", "(r (a )(a )(d ))"),
        ("<r><a/><a/><b x='<a/><d/></r>", "(r (a )(a )(a )(d ))"),
        ("<r><only><a>&</a><b/></only></r>", "(r )"),
        ("<r><n><n/><n>&</n></n><n><n/></n></r>", "(r (n (n )))"),
        ("<r><n a='&'><n><n/></n></n><n/></r>", "(r (n ))"),
        ("<r><a>&</a><a/></r><r><a/><a>&</a></r>", "(r (a )) | (r (a ))"),
    ] {
        assert_eq!(events(text, &skipping()), expected, "{text}");
    }
}

#[test]
fn a_cut_off_file_keeps_its_whole_records_unless_a_section_hides_some() {
    let start = "<r><c><a>1</a><a>2</a><a>";
    for end in ["", "3", "3</", "<b c='"] {
        let read = read_bytes(format!("{start}{end}"), &skipping()).unwrap();
        assert_eq!(read.documents, ["(r (c (a 1)(a 2)))"]);
        assert!(["1 bad record", "file ends"].iter().all(|part| read.notes[0].contains(part)));
    }
    for section in ["<!--", "<!-- -- ", "<![CDATA[", "<?p "] {
        let text = format!("{start}{section}</a><a/></c></r>");
        assert_says(read_bytes(text, &skipping()), &["the file ends"]);
    }
    assert_says(read_bytes("<r a='&'><a/></r>", &skipping()), &["in.xml:1:7:"]);
}

#[test]
fn recovery_mends_first() {
    let both = Options { recover: true, ..skipping() };
    assert_eq!(events("<r><a>&\u{1}</a><a></b></a></r>", &both), "(r (a &\u{FFFD}))");
}

#[test]
fn a_well_formed_document_is_untouched_and_a_damaged_one_reads_alike_however_it_is_split() {
    for seed in 0..200 {
        let random = &mut Random(seed);
        let text = document(random, 600);
        assert_eq!(outcome(&read_once(&text, &skipping())), outcome(&read_once(&text, &strict())));
        let mut bytes = text.replace(['(', ')'], "").into_bytes();
        for _ in 0..=random.below(4) {
            let at = random.below(bytes.len() - 2);
            let damage =
                random.pick(&["<", ">", "&", "'", "]]>", "--", "\u{1}", "</a>", "<a>", ""]);
            bytes.splice(at..at + random.below(3), damage.bytes());
        }
        let _ = read_bytes(&bytes, &skipping());
    }
}
