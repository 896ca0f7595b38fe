//! XQuery's expressions, each under every setting of the rules.

use vertq::{Database, QueryOptions, XQuery};

use crate::support::{document, json_lines, rule_settings};

const SHOP: &str = "<shop>\
    <person id='p1' income='30'><name>Ann</name></person>\
    <person id='p2' income='5'><name>Bo</name><name>B<i/>b</name></person>\
    <person id='p3'><name/></person>\
    <day> 2020-01-03</day><day>2020-1-02</day><on>2020-01-01</on><on>2020-01-03</on>\
    <sale by='p2'><price>7</price></sale>\
    <sale by='p1'><price>40.5</price></sale>\
    <sale by='p2'><price>20</price></sale>\
    </shop>";

/// The items with spaces between them, or the code of the error.
fn outcome(database: &Database, query: &XQuery, options: &QueryOptions) -> String {
    match database.evaluate(query, options).and_then(|items| items.to_text()) {
        Ok(text) => text.trim_end().replace('\n', " "),
        Err(error) => error.code().map_or_else(|| error.to_string(), str::to_owned),
    }
}

#[track_caller]
fn check(cases: &[(&str, &str)]) {
    let shop = document(SHOP);
    for (text, expected) in cases {
        let query = XQuery::parse(text).unwrap_or_else(|error| panic!("{error}"));
        for options in rule_settings() {
            assert_eq!(outcome(&shop, &query, &options), *expected, "{text}");
        }
    }
}

fn once(text: &str) -> String {
    outcome(&document(SHOP), &XQuery::parse(text).unwrap(), &QueryOptions::new())
}

#[test]
fn clauses() {
    check(&[
        ("for $x at $i in ('a', 'b'), $y in 1 to $i return $x || $y", "a1 b1 b2"),
        ("for $x in 1 to 2 for $y allowing empty at $i in 2 to $x return ($i, $y)", "0 1 2"),
        ("for $x in 1 to 6 count $n where $x mod 2 = 0 count $m return $n * 10 + $m", "21 42 63"),
        (
            "for $x in 1 to 5 let $one := 1 group by $k := $x mod 2 return ($k, sum($one))",
            "1 3 0 2",
        ),
        ("for $x in (1, 1e0, '1', 1.0) group by $k := $x return count($x)", "3 1"),
        ("for $p in //person group by $k := $p/@income > 9 return string-join($p/@id)", "p1 p2p3"),
        (
            "for $n in 2 to 3 return (for $x in 1 to $n group by $k := $x mod 2 return sum($x))",
            "1 2 4 2",
        ),
        ("for $p in //person order by $p/@income empty greatest return string($p/@id)", "p1 p2 p3"),
        (
            "for $p in //person order by number($p/@income) descending return data($p/@id)",
            "p1 p2 p3",
        ),
        ("for $x in (2, 0e0 div 0, 1.5) order by $x empty greatest return $x", "1.5 2 NaN"),
        (
            "for $s in //sale group by $k := $s/@by where max($s/price) < 30 return avg($s/price)",
            "13.5",
        ),
        (
            "for $s in //sale, $twice in 1 to 2 group by $k := $s/@by return sum($s/price)",
            "27 40.5",
        ),
        ("for $x in (1, 'a') order by $x return $x", "XPTY0004"),
        ("subsequence(for $x in 1 to 9 order by $x mod 3, $x descending return $x, 2, 3)", "6 3 7"),
        ("head(for $x in 1 to 3 order by $x return $x[. > 2])", "3"),
        ("for $x as xs:string in 1 return 0", "XPTY0004"),
        ("for tumbling window $w in 1 to 5 start $s when $s mod 2 = 0 return sum($w)", "5 9"),
        (
            "for tumbling window $w in 1 to 5 start at $s when 1 end at $e when $e > $s return sum($w)",
            "3 7 5",
        ),
        (
            "for sliding window $w in 1 to 4 start $s when 1 only end next $n when $n = $s + 2 return sum($w)",
            "3 5",
        ),
        ("some $x in 1 to 3, $y in 4 to 5 satisfies $x * 2 = $y", "true"),
        ("(every $s in //sale satisfies $s/price > 7, every $x in () satisfies 0)", "false true"),
    ]);
}

#[test]
fn groups_by_the_values_of_nodes() {
    check(&[
        (
            "for $p in //person group by $k := string($p/@income) return '[' || $k || ']'",
            "[30] [5] []",
        ),
        ("for $p in //person group by $k := string($p/name[1][. = '']) return count($p)", "3"),
        ("for $p in //person group by $k := $p/name[1][. = ''] ! string() return count($p)", "2 1"),
        ("for $p in //person group by $k := $p/name return 1", "XPTY0004"),
        ("for $d in (//day, //on) group by $k := string($d) return count($d)", "1 1 1 1"),
        (
            "for $x in (0e0, -0e0, 0e0 div 0, -0e0 div 0, 0.5e0) group by $k := $x return count($x)",
            "2 2 1",
        ),
        ("for $s in //sale group by $k := $s/@by return sum($s/price) + avg($s/price)", "40.5 81"),
        ("count(//day[. = '2020-01-03']), count(//day[. = ' 2020-01-03'])", "0 1"),
    ]);
}

#[test]
fn maps_and_arrays_of_many_rows_are_items_like_any_other() {
    let rows = "(for $s in //sale return [string($s/@by), $s/price])";
    let maps = "(for $s in //sale return map { 'by': $s/@by, 'all': array { 1 to 2 } })";
    check(&[
        (&format!("{rows}[2](1), {rows}?2 ! string(), data({rows}[3])"), "p1 7 40.5 20 p2 20"),
        (&format!("<a>{{ {rows} }}</a>/price ! string()"), "7 40.5 20"),
        (&format!("{rows} ! string()"), "FOTY0014"),
        (&format!("{rows} = 'p1', {maps} instance of map(*)+"), "true true"),
        (&format!("<a>{{ {maps} }}</a>"), "XQTY0105"),
        (&format!("reverse({maps})?by ! string()"), "p2 p1 p2"),
        (
            "for $n in 1 to 2 return count(array:flatten(fold-left(1 to 99, $n, function($a, $b) { [$a, $b] })))",
            "100 100",
        ),
    ]);
}

#[test]
fn a_table_is_the_same_from_columns_and_from_boxed_items() {
    let shop = document(SHOP);
    let cases = [
        ("[string(@id), count(name)]", r#"{"value":["p2","2"]}"#),
        ("[string(@id), array { name }]", r#"{"value":[["p2"],["Bo","Bb"]]}"#),
        ("map { 'n': name, 'i': @income }", r#"{"n":["Bo","Bb"],"i":5}"#),
        ("map { 'm': @income ! map { 'i': ., 'j': () } }", r#"{"m":{"i":5,"j":null}}"#),
        ("map { 'a': array { name ! map { 'v': string() } } }", r#"{"a":[{"v":"Bo"},{"v":"Bb"}]}"#),
        ("if (@income > 9) then map { 'a': 1 } else map { 'b': @id }", r#"{"a":null,"b":"p2"}"#),
        (
            "[map { 'x': @id }, map { 'y': 1 }]",
            r#"{"value":[{"x":"p2","y":null},{"x":null,"y":1}]}"#,
        ),
    ];
    for (row, second) in cases {
        let boxed =
            json_lines(&shop.xquery(&format!("reverse(reverse(//person ! ({row})))")).unwrap());
        assert_eq!(boxed.lines().nth(1), Some(second), "{row}");
        for options in rule_settings() {
            let query = XQuery::parse(&format!("//person ! ({row})")).unwrap();
            let answer = shop.evaluate(&query, &options).unwrap().to_answer().unwrap();
            assert_eq!(json_lines(&answer), boxed, "{row}");
        }
    }
}

#[test]
fn paths() {
    check(&[
        ("//name[2]/text() ! string()", "B b"),
        ("count(//name/text()), count(//price/text()), //price/text() = 20", "4 3 true"),
        ("//name[text() = 'Bb'], data(//person[name = 'Bb']/@id)", "p2"),
        (
            "(//sale[2], //sale[1])/string(price), data((//sale[2], //sale[1])/price)",
            "40.5 7 7 40.5",
        ),
        ("//sale/(price, 1)", "XPTY0018"),
        ("data(//on[. > '2020-01-02']), count(//day[. < '2020-01-02'])", "2020-01-03 1"),
        ("(1, 2)/a", "XPTY0019"),
        ("//sale ! (position() * last())", "3 6 9"),
        ("<a><b/><c/><d/></a>/d/preceding-sibling::*[1] ! name()", "c"),
        ("for $i in (2, true(), 'x', 0, 1.5) return count((7, 8)[$i])", "1 2 2 0 0"),
        ("let $all := ('a', 1, 2, 3) for $x in 1 to 2 return tail($all) ! (. + 1)", "2 3 4 2 3 4"),
        ("data((//person except //person[@income])/@id)", "p3"),
        ("//person[name eq 'Ann']", "XPTY0004"),
        ("//sale[price eq 7]", "XPTY0004"),
        ("//person[name > 1]", "FORG0001"),
        ("count(//person[1]/@none eq 'x')", "0"),
        (
            "declare default collation \
             'http://www.w3.org/2005/xpath-functions/collation/html-ascii-case-insensitive';
             data(//person[name = 'ANN']/@id)",
            "p1",
        ),
    ]);
}

#[test]
fn joins() {
    check(&[
        ("for $p in //person return sum(//sale[@by = $p/@id]/price)", "40.5 27 0"),
        ("for $p in //person, $s in //sale where $s/@by eq $p/@id return data($s/price)", "40.5 7 20"),
        (
            "for $p in //person let $cheap := for $s in //sale where $p/@income > 1 * $s/price return $s
             return count($cheap)",
            "2 0 0",
        ),
        ("data(//person[some $s in //sale satisfies $s/@by = @id]/@id)", "p1 p2"),
        ("for $n in (7, 20) return data(//sale[price = $n]/@by)", "p2 p2"),
    ]);
}

#[test]
fn correlated_loops_are_joins_of_twig_scans() {
    let plan = |text| {
        document(SHOP).explain_xquery(&XQuery::parse(text).unwrap(), &QueryOptions::new()).unwrap()
    };
    let cases = [
        ("let $d := (/) for $s in $d//sale where $s/price/text() > 9 return 1", "price > 9}"),
        ("//person[some $n in name satisfies $n = 'Ann']", "name = 'Ann'}"),
        (
            "for $p in //person, $s in //sale where $s/@by = $p/@id return 1",
            "hash) on $s/@by = $p/@id",
        ),
        ("for $p in //person return count(//sale[price * 2 < $p/@income])", "Join (sort)"),
        ("head(for $s in //sale order by $s/price return [$s])", "up to 1"),
    ];
    for (query, part) in cases {
        assert!(plan(query).contains(part), "{}", plan(query));
    }
}

#[test]
fn keys_are_found_however_they_are_written() {
    let cases = [
        ("count(//sale[price[../@by = $p/@id]])", "1 2 0"),
        ("count(//sale[some $b in @by satisfies lower-case($b) eq $p/@id])", "1 2 0"),
        ("count(//sale[@by = $p/@id or price = $p/@income + 2])", "1 2 0"),
        ("count(//sale[@by = $p/@id or price > number($p/@income)])", "1 3 0"),
        ("for $s in //sale, $b in $s/@by where $b = $p/@id return data($s/price)", "40.5 7 20"),
        ("for $s in //sale return if ($s/@by = $p/@id) then data($s/price) else ()", "40.5 7 20"),
        ("for $s at $i in //sale where $i = count($p/name) return data($s/price)", "7 40.5 7"),
        ("count(root($p)//sale[@by = $p/@id])", "1 2 0"),
        ("count(//sale[@by = $p/@id][price > number($p/@income) + 5])", "1 1 0"),
        ("count(//sale[@by = $p/@id and name(..) = name($p/..)])", "1 2 0"),
        (
            "count(//on[. > xs:date('2020-01-04') - count($p/name) * xs:dayTimeDuration('P1D')])",
            "0 1 0",
        ),
        (
            "count(//on[xs:date(.) eq xs:date('2020-01-04') - count($p/name) * xs:dayTimeDuration('P1D')])",
            "1 0 1",
        ),
    ];
    for (each, expected) in cases {
        let text = format!("for $p in //person return {each}");
        check(&[(&text, expected)]);
        let query = XQuery::parse(&text).unwrap();
        let plan = document(SHOP).explain_xquery(&query, &QueryOptions::new()).unwrap();
        assert!(
            plan.contains("Join (hash)")
                || plan.contains("Join (sort)")
                || plan.contains("Join (index"),
            "{plan}"
        );
    }
}

#[test]
fn a_window_of_positions_is_gathered() {
    check(&[
        (
            "for $i in 0 to 3 return sum((1 to 4)[position() ge $i and $i + 1 ge position()])",
            "1 3 5 7",
        ),
        ("for $i in 0 to 3 return sum((1 to 4)[position() = ($i + 1 to 3)])", "6 5 3 0"),
        ("(1 to 5)[position() < last() and position() > last() - 3]", "3 4"),
        ("//sale[3]/preceding::*[position() > 1 and position() < 4] ! name()", "price sale"),
    ]);
}

#[test]
fn a_call_after_where_is_a_tail_call() {
    let function = "declare function local:f($n) { let $m := $n - 1 where $m != 7 return if ($m = 0) then 0 else local:f($m) };";
    assert_eq!(once(&format!("{function} count(local:f(150000))")), "0");
    check(&[(&format!("{function} (9, 3, 8, 5) ! count(local:f(.))"), "0 1 0 1")]);
}

#[test]
fn what_is_not_there_yet_is_an_error() {
    assert_eq!(once("format-date(xs:date('2020-09-02'), '[M]', 'en', 'a:b', ())"), "FOFD1340");
    assert_eq!(once("declare context item := position(); ."), "XPDY0002");
}

#[test]
fn branches_see_only_their_own_rows() {
    check(&[
        ("for $x in 0 to 2 return if ($x = 0) then 'none' else 2 idiv $x", "none 2 1"),
        ("for $x in (1, 'a', 2) return switch ($x) case 'a' case 2 return 0 default return $x", "1 0 0"),
        (
            "for $x in (1, //sale[1], 'a') return typeswitch ($x)
             case $n as xs:integer return $n + 1 case $e as element() return data($e/price) default return 0",
            "2 7 0",
        ),
        ("for $x in (1, 0, 2, 0) return try { 2 idiv $x } catch err:FOAR0001 { 'no' }", "2 no 1 no"),
        ("try { error(xs:QName('local:e'), 'why', 5) } catch local:* { $err:description, $err:value }", "why 5"),
        ("try { 1 idiv 0 } catch err:XPTY0004 { 0 }", "FOAR0001"),
        ("let $x := 1 idiv 0 return try { $x } catch * { 0 }", "FOAR0001"),
        ("declare variable $x := 1 idiv 0; try { $x } catch * { 0 }", "FOAR0001"),
        ("for $s in ('1', 'x') let $n := xs:integer($s) return if ($s = 'x') then 0 else $n", "1 0"),
    ]);
}

#[test]
fn functions_and_variables() {
    check(&[
        (
            "declare function local:f($n) { if ($n < 2) then $n else local:f($n - 1) + local:f($n - 2) }; (0 to 7) ! local:f(.)",
            "0 1 1 2 3 5 8 13",
        ),
        (
            "declare function local:even($n) { if ($n = 0) then true() else local:odd($n - 1) };
             declare function local:odd($n) { if ($n = 0) then false() else local:even($n - 1) };
             (3, 0, 4, 1) ! local:even(.)",
            "false true true false",
        ),
        (
            "declare function local:f($x as xs:double) { $x instance of xs:double }; local:f(//sale[1]/price)",
            "true",
        ),
        ("declare function local:f() as xs:integer { 'a' }; local:f()", "XPTY0004"),
        ("declare function local:f() { . }; local:f()", "XPDY0002"),
        ("declare function local:new() { <a/> }; count(((1 to 3) ! local:new())/.)", "3"),
        ("let $a := <a/> return count(((1 to 3) ! $a)/.)", "1"),
        ("(for $n in 1 to 3 return function($x) { $x * $n }) ! .(10)", "10 20 30"),
        ("substring(?, 2)('abc'), (//sale ! position#0) ! .()", "bc 1 2 3"),
        ("declare function local:f() { 7 }; function-lookup(xs:QName('local:f'), 0)()", "7"),
        ("map { 'a': [1, (2, 3)] }?a(2), [4, 5]?*", "2 3 4 5"),
        ("declare variable $a := $b + 1; declare variable $b := count(//sale); $a", "4"),
        ("declare variable $a := local:f(); declare function local:f() { $a }; $a", "XQDY0054"),
        ("declare variable $a external; $a", "XPDY0002"),
        ("declare context item := 5; . + 1", "6"),
        ("$nothing", "XPST0008"),
        ("count(1, 2)", "XPST0017"),
    ]);
}

#[test]
fn recursion_needs_no_deep_stack_and_ends() {
    let cases = [
        (
            "declare function local:f($n, $all) { if ($n = 0) then count($all) else local:f($n - 1, ($all, $n)) }; local:f(110000, ())",
            "110000",
        ),
        (
            "let $f := function($f, $n) { if ($n = 0) then 0 else $f($f, $n - 1) } return $f($f, 110000)",
            "0",
        ),
        ("count(fold-left(1 to 50000, (), function($all, $n) { $all, string($n) }))", "50000"),
        (
            "declare function local:f($n) { if ($n = 0) then 0 else 1 + local:f($n - 1) }; local:f(2000)",
            "2000",
        ),
        (&format!("let $x := count(/) return {}", ["$x"; 3000].join(" + ")), "3000"),
        (&format!("let $x := count(/) return {}", ["$x"; 20_000].join(" + ")), "XPDY0130"),
    ];
    cases.into_iter().for_each(|(query, expected)| assert_eq!(once(query), expected));
    let error = document(SHOP)
        .xquery("declare function local:up($n) { 1 + local:up($n) }; local:up(0)")
        .unwrap_err();
    assert!(error.to_string().contains("local:up#1"), "{error}");
}

#[test]
fn libraries_have_their_own_prologs_and_places() {
    let folder = tempfile::tempdir().unwrap();
    std::fs::create_dir(folder.path().join("lib")).unwrap();
    let files = [
        ("lib/note.txt", "near"),
        ("lib/b.xq", "module namespace b = 'b'; import module namespace a = 'a' at 'a.xq'; declare variable $b:n := a:twice(2);"),
        (
            "lib/a.xq",
            "module namespace a = 'a'; import module namespace b = 'b' at 'b.xq';
             declare decimal-format dots grouping-separator = '.' decimal-separator = ',';
             declare %private function a:hidden() { 1 };
             declare function a:twice($n) { $n * 2 };
             declare function a:found() { function-lookup(xs:QName('a:hidden'), 0)() + 41 };
             declare function a:all() { $b:n, unparsed-text('note.txt'), format-number(1000, '#.###', 'dots') };",
        ),
    ];
    files
        .into_iter()
        .for_each(|(name, text)| std::fs::write(folder.path().join(name), text).unwrap());
    let run = |text: &str, options: &QueryOptions| {
        std::fs::write(folder.path().join("main.xq"), text).unwrap();
        let query = XQuery::read(folder.path().join("main.xq")).unwrap();
        document(SHOP)
            .evaluate(&query, options)
            .and_then(|items| items.to_text())
            .unwrap_or_else(|error| error.to_string())
    };
    let cases = [
        ("'a' at 'lib/a.xq'; a:all()", "4\nnear\n1.000"),
        ("'a' at 'lib/a.xq'; a:twice('x')", "a.xq:4:45: XPTY0004"),
        ("'a' at 'lib/a.xq'; a:hidden()", "XPST0017"),
        (
            "'a' at 'lib/a.xq'; a:found(), empty(function-lookup(xs:QName('a:hidden'), 0))",
            "42\ntrue",
        ),
        ("'a' at 'lib/a.xq'; $Q{b}n", "XPST0008"),
        ("'a' at 'lib/a.xq'; declare function a:twice($n) { 0 }; 1", "XQST0034"),
        ("'other' at 'lib/a.xq'; 1", "XQST0059"),
        ("'a' at 'none.xq'; 1", "XQST0059"),
        ("'a'; 1", "XQST0059"),
    ];
    for (rest, expected) in cases {
        let found = run(
            &format!("import module namespace a = {rest}"),
            &QueryOptions::new().local_access(true),
        );
        assert!(found.contains(expected), "{rest}: {found}");
    }
    let refused = run("import module namespace a = 'a' at 'lib/a.xq'; 1", &QueryOptions::new());
    assert!(refused.contains("may not read local files"), "{refused}");
}

#[test]
fn a_name_that_misses_by_its_namespace_is_noted() {
    let query = XQuery::parse("count(//item)").unwrap();
    let items =
        document("<r xmlns='urn:x'><item/></r>").evaluate(&query, &QueryOptions::new()).unwrap();
    assert_eq!(items.notes(), ["`item` occurs only in other namespaces, such as 'urn:x'"]);
}
