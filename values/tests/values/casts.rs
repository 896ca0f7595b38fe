use vertq_values::{Atomic, AtomicType, DateTime};

use crate::{check, kind, shown, typed, value};

#[test]
fn text_becomes_the_canonical_form() {
    let table = "
        double | 1e6 | 1.0E6
        double | 999999.5 | 999999.5
        double | .000001 | 0.000001
        double | -1.25e-7 | -1.25E-7
        double | -0 | -0
        double | +INF | INF
        double | inf | FORG0001
        double | -NaN | FORG0001
        double | 1e | FORG0001
        float | 3.4028235E38 | 3.4028235E38
        float | 0.000001 | 0.000001
        decimal | -00.0500 | -0.05
        decimal | 1e3 | FORG0001
        decimal | 1.2.3 | FORG0001
        decimal | -0.66666666666666666666666666666666666666666666 | -0.66666666666666666666666666666666666667
        decimal | 100000000000000000000000000000000000000.0 | FOCA0001
        integer | 100000000000000000000000000000000000000 | FOCA0003
        integer | 1.0 | FORG0001
        byte | -128 | -128
        byte | 128 | FORG0001
        unsignedLong | 18446744073709551615 | 18446744073709551615
        boolean | 1 | true
        boolean | TRUE | FORG0001
        token | a \t b | a b
        language | en-1 | en-1
        language | 1-en | FORG0001
        Name | a:b | a:b
        ID | a:b | FORG0001
        QName | p:a | FONS0004
        dateTime | 1999-12-31T24:00:00-00:00 | 2000-01-01T00:00:00Z
        dateTime | -0044-03-15T12:00:00.500+14:00 | -0044-03-15T12:00:00.5+14:00
        dateTime | 2000-01-01T00:00:00+14:01 | FORG0001
        dateTime | 2000-01-01T00:00:00. | FORG0001
        dateTimeStamp | 2000-01-01T00:00:00 | FORG0001
        date | 0000-02-29 | 0000-02-29
        date | -999999999-01-01 | -999999999-01-01
        date | 999999999-12-31 | 999999999-12-31
        date | 1900-02-29 | FORG0001
        date | 02000-01-01 | FORG0001
        date | 25252734927766555-07-29 | FODT0001
        time | 24:00:00 | 00:00:00
        time | 24:00:01 | FORG0001
        gYear | 1999-05:00 | 1999-05:00
        gMonthDay | --02-29 | --02-29
        gMonth | --02Z | --02Z
        gDay | ---31 | ---31
        duration | -P13M1DT25H61M0.250S | -P1Y1M2DT2H1M0.25S
        duration | P1DT | FORG0001
        duration | P1M1Y | FORG0001
        duration | PT1.S | FORG0001
        duration | P768614336404564651Y | FODT0002
        yearMonthDuration | -P0Y | P0M
        dayTimeDuration | P1M | FORG0001
        hexBinary | 0fB7 | 0FB7
        hexBinary | 0fB | FORG0001
        base64Binary | Y Q = = | YQ==
        base64Binary | YR== | FORG0001
        base64Binary | YQ | FORG0001";
    check(table, |[name, text]| shown(Atomic::parse(text, kind(name))));
}

#[test]
fn casts_follow_the_table() {
    let table = "
        double -1.9 | integer | integer -1
        double 0.1 | decimal | decimal 0.10000000000000000555111512312578270212
        double 1e-300 | decimal | decimal 0
        double 1e300 | integer | FOCA0003
        double NaN | decimal | FOCA0002
        double NaN | boolean | boolean false
        decimal 255.9 | unsignedByte | unsignedByte 255
        integer 256 | unsignedByte | FORG0001
        short 1 | numeric | short 1
        boolean true | numeric | double 1
        integer 1 | NCName | FORG0001
        integer 1 | date | XPTY0004
        anyURI 1 | integer | XPTY0004
        dateTime 2002-10-09T12:00:00-05:00 | gMonthDay | gMonthDay --10-09-05:00
        dateTime 2002-10-09T12:00:00 | time | time 12:00:00
        date 2002-10-09 | time | XPTY0004
        date 2002-10-09 | dateTimeStamp | FORG0001
        gYear 2002 | date | XPTY0004
        duration P1Y2D | dayTimeDuration | dayTimeDuration P2D
        hexBinary 61 | base64Binary | base64Binary YQ==";
    check(table, |[from, to]| typed(value(from).cast(kind(to))));
}

#[test]
fn arguments_are_promoted() {
    let table = "
        short 1 | decimal | short 1
        integer 1 | double | double 1
        double 1 | float | XPTY0004
        anyURI a | string | string a
        string 1 | integer | XPTY0004
        untypedAtomic 1 | numeric | double 1
        untypedAtomic a | QName | XPTY0117";
    check(table, |[from, to]| typed(value(from).promote(kind(to))));
}

#[test]
fn days_since_1970_read_back() {
    for days in (-365_000_000_000..365_000_000_000).step_by(987_654_321).chain(-800..800) {
        let date =
            Atomic::DateTime(DateTime::from_epoch_days(days, None).unwrap(), AtomicType::Date);
        assert_eq!(Atomic::parse(&date.text(), AtomicType::Date).unwrap(), date);
    }
}
