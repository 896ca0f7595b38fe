use std::collections::HashSet;

use vertq_values::{Collation, Comparing, Comparison, Key};

use crate::{check, shown, value};

#[test]
fn compares_by_value_in_general_and_as_keys() {
    // The results of `eq`, `lt` and `=`, and whether the two are one group and one entry of a map.
    let table = "
        integer 1 | double 1 | true false true true true
        double -0 | decimal 0.0 | true false true true true
        decimal 0.375 | float 0.375 | true false true true true
        decimal 1.1 | double 1.1 | true false true true false
        decimal 1.1 | float 1.1 | true false true true false
        double 1.1 | float 1.1 | false true false false false
        integer 9007199254740992 | integer 9007199254740993 | false true false false false
        double NaN | float NaN | false false false true true
        untypedAtomic 1 | integer 1 | XPTY0004 XPTY0004 true false false
        untypedAtomic x | integer 1 | XPTY0004 XPTY0004 FORG0001 false false
        untypedAtomic a | anyURI a | true false true true true
        string a | string A | true false true true false
        time 12:00:00 | time 17:00:00Z | true false true true false
        time 21:30:00+10:30 | time 06:00:00-05:00 | true false true true true
        time 08:00:00+09:00 | time 17:00:00-06:00 | false true false false false
        date 2000-01-01 | dateTime 2000-01-01T00:00:00 | XPTY0004 XPTY0004 XPTY0004 false false
        gDay ---12 | gDay ---12-05:00 | true XPTY0004 true true false
        yearMonthDuration P0M | dayTimeDuration PT0S | true XPTY0004 true true true
        hexBinary 61 | base64Binary YQ== | XPTY0004 XPTY0004 XPTY0004 false false
        QName a | QName a | true XPTY0004 true true true";
    let comparing =
        Comparing { collation: Collation::HtmlAsciiCaseInsensitive, implicit_timezone: -300 };
    check(table, |pair| {
        let [left, right] = &pair.map(value);
        let one = |keys: [Key; 2]| (HashSet::from(keys).len() == 1).to_string();
        [
            shown(comparing.compare(Comparison::Equal, left, right)),
            shown(comparing.compare(Comparison::Less, left, right)),
            shown(comparing.general(Comparison::Equal, left, right)),
            one([left, right].map(|side| comparing.key(side))),
            one([left, right].map(Key::same)),
        ]
        .join(" ")
    });
}

#[test]
fn only_ascii_case_is_folded() {
    let folding = Collation::HtmlAsciiCaseInsensitive;
    assert_eq!([folding.find("hôtEl", "Te"), folding.find("hôtel", "Ô")], [Some(3), None]);
    assert!(folding.starts_with("Hôtel", "hô") && folding.ends_with("hôteL", "El"));
    assert!(!folding.starts_with("ôtel", "o") && !folding.ends_with("l", "el"));
}
