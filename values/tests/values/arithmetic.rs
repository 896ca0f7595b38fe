use vertq_values::Arithmetic::*;
use vertq_values::Rounding;

use crate::{check, shown, typed, value};

#[test]
fn operators_give_the_standard_results() {
    let table = "
        byte 100 | + | byte 100 | integer 200
        integer 99999999999999999999999999999999999999 | + | integer 1 | FOAR0002
        decimal 0.1 | + | decimal 0.25 | decimal 0.35
        decimal 0.33333333333333333333333333333333333333 | - | integer 10 | decimal -9.6666666666666666666666666666666666667
        decimal 9223372036854775808.1 | * | decimal 9223372036854775808.1 | decimal 85070591730234615867688326265313008026
        integer 2 | div | integer 3 | decimal 0.666666666666666667
        integer 1 | div | integer 3000000000000 | decimal 0.000000000000333333333333333333
        integer 10000000000000000000000000000000000000 | div | integer 3 | decimal 3333333333333333333333333333333333333.3
        integer 10000000000000000000000000000000000000 | div | decimal 0.00000000000000000000000000000000000001 | FOAR0002
        integer 0 | div | decimal 0.00000000000000000000000000000000000001 | decimal 0
        decimal 1 | div | integer 0 | FOAR0001
        decimal -3.5 | idiv | integer 3 | integer -1
        decimal -4.5 | mod | decimal 1.2 | decimal -0.9
        float 0.1 | + | decimal 0.2 | float 0.3
        untypedAtomic 1 | div | integer 0 | double INF
        double 1 | idiv | double 0 | FOAR0001
        double NaN | idiv | double 1 | FOAR0002
        double 3 | idiv | double INF | integer 0
        string 1 | + | integer 1 | XPTY0004
        date 2000-01-31 | + | yearMonthDuration P1M | date 2000-02-29
        date 0001-01-01Z | - | dayTimeDuration PT1S | date 0000-12-31Z
        date 2000-01-01 | + | yearMonthDuration P999999999Y | FODT0001
        date 2000-01-01 | + | duration P1D | XPTY0004
        dayTimeDuration P3DT2H | + | time 23:00:00 | time 01:00:00
        time 23:00:00 | + | yearMonthDuration P1M | XPTY0004
        dateTime 2000-10-30T06:12:00 | - | dateTime 1999-11-28T09:00:00Z | dayTimeDuration P337DT2H12M
        yearMonthDuration P2Y11M | * | double 2.3 | yearMonthDuration P6Y9M
        yearMonthDuration P10Y1M | div | decimal -2 | yearMonthDuration -P5Y
        decimal 2.1 | * | dayTimeDuration PT2H10M | dayTimeDuration PT4H33M
        dayTimeDuration P1D | div | double INF | dayTimeDuration PT0S
        dayTimeDuration P1D | div | integer 0 | FODT0002
        dayTimeDuration P1D | * | double NaN | FOCA0005
        dayTimeDuration P1D | div | dayTimeDuration PT16H | decimal 1.5
        dayTimeDuration P1D | + | yearMonthDuration P1M | XPTY0004";
    check(table, |[left, symbol, right]| {
        let operators = [Add, Subtract, Multiply, Divide, IntegerDivide, Modulo];
        let operator = operators.into_iter().find(|it| it.symbol() == symbol).unwrap();
        typed(operator.apply(&value(left), &value(right), -300))
    });
}

#[test]
fn rounds_down_up_half_up_and_half_even() {
    let table = "
        decimal -2.5 | 0 | -3 -2 -2 -2
        decimal 2.5 | 0 | 2 3 3 2
        decimal 1.5 | 4294967296 | 1.5 1.5 1.5 1.5
        integer 12450 | -2 | 12400 12500 12500 12400
        integer 5 | -4294967296 | 0 FOAR0002 0 0
        double -0.5 | 0 | -1 -0 -0 -0
        double 0.49999999999999994 | 0 | 0 1 0 0
        double 35.425 | 2 | 35.42 35.43 35.42 35.42
        double -0.125 | 2 | -0.13 -0.12 -0.12 -0.12
        double 995 | -1 | 990 1000 1000 1000
        double 4 | -2 | 0 100 0 0
        float 150.015 | 2 | 150.01 150.02 150.01 150.01";
    check(table, |[number, precision]| {
        [Rounding::Floor, Rounding::Ceiling, Rounding::HalfUp, Rounding::HalfEven]
            .map(|rounding| shown(value(number).round(precision.parse().unwrap(), rounding)))
            .join(" ")
    });
}
