use vertq_values::{
    Atomic, AtomicType, DatePicture, DecimalFormat, IntegerPicture, NumberPicture, Result,
    parse_ietf_date,
};

use crate::{check, shown, value};

fn written<P>(picture: Result<P>, write: impl Fn(P, &mut String)) -> String {
    shown(picture.map(|picture| {
        let mut out = String::new();
        write(picture, &mut out);
        out
    }))
}

#[test]
fn integers() {
    let table = "
        -7 | 000 | -007
        7654321 | #,##0 | 7,654,321
        7654321 | 0000,00 | 76543,21
        7654321 | #.00'0 | 7654.32'1
        47 | ٠٠٠ | ٠٤٧
        703 | A | AAA
        0 | a | 0
        1999 | I | MCMXCIX
        112 | 1;o | 112th
        2003045 | w | two million three thousand and forty-five
        125 | Ww;o | One Hundred and Twenty-Fifth
        90 | W;o(x)t | NINETIETH
        5 | ? | 5
        5 | 0#0 | FODF1310
        5 | ,0 | FODF1310
        5 | 0;x | FODF1310";
    check(table, |[number, picture]| {
        written(IntegerPicture::parse(picture), |it, out| it.write(number.parse().unwrap(), out))
    });
}

#[test]
fn numbers() {
    let table = "
        decimal 1234567.125 | #,##0.00 | 1,234,567.12
        decimal -0.004 | 0.00 | -0.00
        decimal 999.996 | $0.## | $1000
        integer -6 | 0;(00) | (06)
        decimal 0.00071 | #.###% | .071%
        integer 0 | 0‰ | 0‰
        float 0.1 | 0.0000000000 | 0.1000000000
        double 1e21 | # | 1000000000000000000000
        double -INF | a0b | -aInfinityb
        double NaN | a0b | NaN
        decimal 0.123456 | 0.00,00,00 | 0.12,34,56
        double 0.000345 | 00.0e00 | 34.5e-05
        integer 7 | #e0 | 0.7e1
        integer 7 | 0 each | 7 each
        integer 7 | 0 0 | FODF1310
        integer 7 | 0.0.0 | FODF1310
        integer 7 | 0;0;0 | FODF1310
        integer 7 | 0e0% | FODF1310";
    let format = DecimalFormat::default();
    check(table, |[number, picture]| {
        written(NumberPicture::parse(picture, &format), |it, out| it.write(&value(number), out))
    });
}

#[test]
fn dates_and_times() {
    let table = "
        date 2021-01-03 | [FNn], [D1o] [MNn,*-3] '[Y01] | Sunday, 3rd Jan '21
        date 2021-01-03 | [[[W] [w] [d] [F1]]] | [53 5 3 7]
        date -0044-03-15 | [YI] [EN] [Mi,4]. | XLIV BC iii .
        time 00:07:09.0625 | [h]:[m]:[s] [PN] [f] [f00] [f,6] | 12:07:09 AM 0625 06 062500
        time 12:00:00-03:30 | [Z] [z0] [Z0000] [ZZ] | -03:30 GMT-3:30 -0330 -03:30
        time 12:00:00Z | [Z01:01t] [Z0] [ZZ] [ZN] | Z +0 Z GMT
        time 12:00:00 | [Z][ZZ] | J
        time 12:00:00 | [Y] | FOFD1350
        date 2021-01-03 | [Y | FOFD1340
        date 2021-01-03 | ] | FOFD1340
        date 2021-01-03 | [Y,3-2] | FOFD1340
        date 2021-01-03 | [Y,99999999999] | FOFD1340";
    check(table, |[moment, picture]| {
        let Atomic::DateTime(moment, kind) = value(moment) else { panic!("{moment}") };
        written(DatePicture::parse(picture, kind), |it, out| it.write(moment, out))
    });
}

#[test]
fn mail_dates() {
    let table = "
        Sunday, 06-Nov-94 08:49:37 GMT | 1994-11-06T08:49:37Z
        sun nov  6 8:49:37.5 1994 | 1994-11-06T08:49:37.5Z
        6 Nov 1994 08:49pdt | 1994-11-06T08:49:00-07:00
        6 Nov 1994 24:00 +530 (UT) | 1994-11-07T00:00:00+05:30
        31 Nov 1994 08:49 | FORG0010
        6 Nov 1994 08:49 +15:00 | FORG0010
        Sun,6 Nov 1994 08:49 | FORG0010";
    check(table, |[text]| {
        shown(parse_ietf_date(text).map(|date| Atomic::DateTime(date, AtomicType::DateTime)))
    });
}
