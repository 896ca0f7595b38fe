use vertq_functions::vector::{Items, Sequences};
use vertq_semantic::runs::Runs;
use vertq_values::{DateTime, DecimalFormat, QName, namespace};

use crate::{call, check, environment};

#[test]
fn numbers() {
    let table = "
        fn:abs | integer -9223372036854775808 | integer 9223372036854775808
        fn:abs | decimal -1.5 | decimal 1.5
        fn:abs | byte -128 | integer 128
        fn:abs | double -0 | double 0
        fn:floor | decimal -1.01 | decimal -2
        fn:floor | () | ()
        fn:ceiling | decimal 922337203685477580.7 | decimal 922337203685477581
        fn:ceiling | float -0.5 | float -0
        fn:round | decimal -2.5 | decimal -2
        fn:round | integer 8450 | integer -2 | integer 8500
        fn:round | integer 8450 | integer -4294967296 | integer 0
        fn:round | double 3.14159 | integer 2 | double 3.14
        fn:round-half-to-even | decimal -0.125 | integer 2 | decimal -0.12
        fn:round-half-to-even | decimal -0.135 | integer 2 | decimal -0.14
        fn:number | untypedAtomic -INF | double -INF
        fn:number | string 1,5 | double NaN
        fn:number | decimal 0.1 | double 0.1
        fn:number | boolean true | double 1
        fn:number | anyURI 1 | double NaN
        fn:number | () | double NaN
        math:sqrt | double 6.25 | double 2.5
        math:log | double 0 | double -INF
        math:exp10 | double -1 | double 0.1
        math:sin | () | ()
        math:pow | double -2 | integer -3 | double -0.125
        math:pow | () | integer 0 | ()
        math:atan2 | double 0 | double -1 | double 3.141592653589793";
    check(&environment(), table);
}

#[test]
fn an_empty_row_among_others_is_not_a_number() {
    let texts = Items::Untyped(vec!["1"].into());
    let rows = Sequences::Packed(Runs::from_offsets(vec![0, 1, 1]), texts);
    assert_eq!(call(&environment(), "fn:number", 2, vec![rows]), "double NaN");
}

#[test]
fn dates_times_and_durations() {
    let table = "
        fn:current-dateTime | dateTimeStamp 1970-01-02T00:00:01.5-05:00
        fn:current-date | date 1970-01-02-05:00
        fn:current-time | time 00:00:01.5-05:00
        fn:implicit-timezone | dayTimeDuration -PT5H
        fn:year-from-dateTime | dateTime 1999-12-31T24:00:00 | integer 2000
        fn:year-from-date | date -0002-06-01 | integer -2
        fn:day-from-date | () | ()
        fn:hours-from-time | time 01:23:00+05:00 | integer 1
        fn:seconds-from-time | time 13:20:10.5 | decimal 10.5
        fn:seconds-from-dateTime | dateTime 2000-01-01T00:00:00 | decimal 0
        fn:timezone-from-date | date 2000-06-12+05:30 | dayTimeDuration PT5H30M
        fn:timezone-from-time | time 13:20:00 | ()
        fn:months-from-duration | duration -P20Y18M | integer -6
        fn:days-from-duration | dayTimeDuration P3DT55H | integer 5
        fn:seconds-from-duration | dayTimeDuration -PT256.25S | decimal -16.25
        fn:dateTime | date 1999-12-31 | time 24:00:00Z | dateTime 1999-12-31T00:00:00Z
        fn:dateTime | date 1999-12-31Z | time 12:00:00+01:00 | FORG0008
        fn:adjust-date-to-timezone | date 2002-03-07-07:00 | dayTimeDuration -PT10H | date 2002-03-06-10:00
        fn:adjust-time-to-timezone | time 10:00:00-07:00 | dayTimeDuration PT10H | time 03:00:00+10:00
        fn:adjust-time-to-timezone | time 10:00:00 | time 10:00:00-05:00
        fn:adjust-dateTime-to-timezone | dateTimeStamp 2002-03-07T10:00:00Z | () | dateTime 2002-03-07T10:00:00
        fn:adjust-time-to-timezone | time 10:00:00 | dayTimeDuration PT1S | FODT0003
        fn:parse-ietf-date | string 6 Jun 94 07:29 | dateTime 1994-06-06T07:29:00Z";
    let mut environment = environment();
    environment.now = DateTime::from_epoch_nanoseconds(86_401_500_000_000, Some(-300)).unwrap();
    environment.comparing.implicit_timezone = -300;
    check(&environment, table);
}

#[test]
fn pictures_and_names() {
    let table = "
        fn:format-integer | integer 21 | string 1;o | string 21st
        fn:format-number | () | string 0 | string NaN
        fn:format-number | integer -1 | string 0.0 | () | string -1.0
        fn:format-number | integer -1 | string 0.0 | string local:dash | string –1.0
        fn:format-number | integer -1 | string 0.0 | string dash | FODF1280
        fn:format-date | date 2002-12-31 | string [D] [MNn] | string 31 December
        fn:format-date | date 2002-12-31 | string [D] | string en | XPST0017
        fn:format-date | date 2002-12-31 | string [D] | string de | string AH | () | string [Language: en][Calendar: AD]31
        fn:format-date | date 2002-12-31 | string [D] | () | string XX | () | FOFD1340
        fn:format-time | () | string [H] | ()
        fn:QName | string urn:a | string p:a | QName p:a
        fn:QName | () | string p:a | FOCA0002
        fn:prefix-from-QName | QName a | ()
        fn:local-name-from-QName | QName xml:lang | NCName lang
        fn:namespace-uri-from-QName | QName xml:lang | anyURI http://www.w3.org/XML/1998/namespace";
    let mut environment = environment();
    let dash = DecimalFormat { minus_sign: '–', ..DecimalFormat::default() };
    environment.decimal_formats.push((Some(QName::new(namespace::LOCAL, "", "dash")), dash));
    check(&environment, table);
}
