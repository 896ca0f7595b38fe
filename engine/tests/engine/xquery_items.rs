//! XQuery's sequences, maps, arrays, functions and JSON.

use crate::xquery_nodes::check;

#[test]
fn sequences_and_their_totals() {
    check(
        r#"
        (0, 1.5, 3, 1 div 0e0) ! string-join(subsequence(1 to 4, ., 2), "") ! concat("[", ., "]") => [1] [23] [34] []
        (-1, 2, 9) ! string-join((remove(1 to 3, .), "|", insert-before(1 to 2, ., 0))) => 123|012 13|102 123|120
        sum(//@id), avg(//@id) instance of xs:double, sum(()), sum((), "z"), avg((1, 2)) => 3 true 0 z 1.5
        sum((9223372036854775807, 1)), max((1, 2.5e0, 3)) instance of xs:double => 9223372036854775808 true
        min((1, number("x"))), max((xs:anyURI("b"), "a")) instance of xs:string => NaN true
        sum(//a) => FORG0001
        sum((1, xs:dayTimeDuration("P1D"))) => FORG0006
        max(xs:QName("a")) => FORG0006
        distinct-values((xs:float(1), 1.0000000000100000000001, 1.00000000001e0)) => 1 1.00000000001
        count(distinct-values((1, 1.0, 1e0, "1", xs:untypedAtomic("1"), 0e0 div 0, xs:float("NaN")))) => 3
        let $all := (1 to 60) ! (. mod 20) return sum((0 to 39) ! index-of($all, .)) => 1830
        sort((2, 0e0 div 0, -1)), sort(("b", "a", "c"), (), function($s) { $s = "a" }) => NaN -1 2 b c a
        sort((1, "a")) => XPTY0004
        deep-equal(map { 1: [//b] }, map { 1e0: [//b] }), deep-equal([1, 2], [(1, 2)]) => true false
        deep-equal(abs#1, abs#1) => FOTY0015
        count(1 to 1000000000000) => XPDY0130
        exactly-one(//a) => FORG0005
        try { error(QName("u", "p:e"), "why", 1 to 2) } catch * { $err:code, $err:description, $err:value } => p:e why 1 2
        "#,
    );
}

#[test]
fn maps_and_arrays() {
    check(
        r#"
        map:keys(map:put(map:remove(map { "c": 1, "a": 2, "b": 3 }, "c"), "a", 4)) => a b
        let $large := map:merge((1 to 40) ! map { .: 1 }) return map:keys(map:merge((map { 0: 2, 9: 2 }, $large, map { 50: 2 })))[position() = (1, 2, 3, last())] => 0 9 1 50
        (1, 40) ! map:merge((map { 1e0: 0 }, map:merge((1 to .) ! map { .: 1 })), map { "duplicates": "use-last" }) ! (?1, . instance of map(xs:integer, item())) => 1 true 1 true
        let $m := map:merge((1 to 60) ! map { . mod 3: . }, map { "duplicates": "combine" }) return (1 to 6) ! $m(. mod 4)[2] => 4 5 6 4 5
        map:merge((map { 1: 1 }, map { 1: 1 }), map { "duplicates": "reject" }) => FOJS0003
        map { 1: 1, 1.0: 2 } => XQDY0137
        map:find([map { "a": 1, "b": map { "a": (2, 3) } }], "a")?* => 1 2 3
        let $m := map:put(map:merge((1 to 20) ! map { .: . }), 3, "x") return ($m, map:remove($m, 3)) ! (. instance of map(xs:integer, xs:integer)) => false true
        let $a := array:append(array { 1 to 20 }, ()) return ($a instance of array(xs:integer), $a instance of array(xs:decimal?)) => false true
        array:subarray(array:insert-before(array { 1 to 20 }, 1, 0), 1, 3)?*, array:remove([1, 2, 3], (3, 1, 1))?* => 0 1 2 2
        array:sort([(2, 1), 2, (), 1]) ! array:for-each(., string-join#1)?* ! concat("[", ., "]") => [] [1] [2] [21]
        [1]?2 => FOAY0001
        array:subarray([1], 1, -1) => FOAY0002
        data([1, [//@id]]), string([]) => FOTY0014
        count(array:flatten(fold-left(1 to 20000, [], function($a, $i) { [$a, $i] }))) => 20000
        "#,
    );
}

#[test]
fn functions_as_items() {
    check(
        r#"
        for $n in 1 to 2, $f in (abs#1, function($x) { $x * $n }, [7, 8], map { 2: "m" }, concat($n, ?)) return $f(2) => 2 2 8 m 12 2 4 8 m 22
        (0 to 3) ! fold-right(1 to ., "e", concat#2), (2, 1) ! fold-left(1 to ., "e", concat#2) => e 1e 12e 123e e12 e1
        (//a ! name#0, (4, 5) ! function-lookup(xs:QName("fn:position"), 0)) ! .() => a a 1 2
        function-lookup(xs:QName("fn:abs"), 2), function-name(abs#1), function-arity(substring(?, 1, ?)) => fn:abs 2
        ([1, 2], [1, 2, 3]) ! apply(function-lookup(xs:QName("fn:concat"), array:size(.)), .) => 12 123
        apply(abs#1, [1, 2]) => FOAP0001
        filter(1 to 2, string#1) => XPTY0004
        function($f as function(xs:double) as item()) { $f(1) instance of xs:double }(data#1) => true
        let $r := random-number-generator(1) return (sort($r?permute(1 to 4)), $r?number = $r?next()?number) => 1 2 3 4 false
        "#,
    );
}

#[test]
fn json() {
    check(
        r#"
        parse-json('{"a": [1, null, "\u00e9\ud83d\udc4a"], "a": 2}')?a?* => 1 é👊
        parse-json('"\u0041\/\t\uDEAD\\"', map { "escape": true() }) => A/\t\uDEAD\\
        parse-json('"\b"', map { "fallback": upper-case#1 }) => \B
        parse-json('[1,]') => FOJS0001
        parse-json('{"a": 1, "\u0061": 2}', map { "duplicates": "reject" }) => FOJS0003
        parse-json('1', map { "duplicates": "retain" }) => FOJS0005
        xml-to-json(json-to-xml('{"a": [1e2, {}], "a": {"b": [0]}, "/": "\n"}', map { "duplicates": "use-first" })) => {"a":[100,{}],"\/":"\n"}
        xml-to-json(json-to-xml('{"a": 1, "a": 2}')) => FOJS0006
        xml-to-json(<fn:string escaped="1">\x</fn:string>) => FOJS0007
        "#,
    );
}
