//! Functions, conditions, computed lists and dates in the twig language, and values that are easy
//! to get wrong.

use vertq::arrow::array::cast::AsArray;
use vertq::arrow::array::types::Float64Type;
use vertq::{Database, LoadOptions, Query, QueryOptions, Source};

use crate::support::{declared, document, json_lines, refusal, rule_settings};

/// Each query gives these rows, without their names, under every rule setting and in tiny batches.
#[track_caller]
fn check(xml: &str, cases: &[(&str, &str)]) {
    let sources = [Source::bytes("test.xml", xml)];
    let split = Database::open_with(sources, &LoadOptions::new().block_nodes(3)).unwrap();
    let (whole, mut faults) = (document(xml), Vec::new());
    for (query, wanted) in cases {
        let settings = rule_settings().into_iter().map(|options| (&whole, options));
        let mut settings = settings.chain([(&split, QueryOptions::new().tiny_thresholds())]);
        faults.extend(settings.find_map(|(database, options)| {
            let answer = Query::parse(query).and_then(|query| database.run(&query, &options));
            let found =
                answer.map_or_else(|error| error.to_string(), |own| values(&json_lines(&own)));
            (found != *wanted).then(|| format!("{query}\n  gave {found}\n  not  {wanted}"))
        }));
    }
    assert!(faults.is_empty(), "{}", faults.join("\n"));
}

fn values(lines: &str) -> String {
    let parts: Vec<_> = lines.split('"').collect();
    let is_name = |at: usize| at % 2 == 1 && parts[at + 1].starts_with(':');
    let kept =
        parts.iter().enumerate().filter(|(at, _)| !is_name(*at)).map(|(at, part)| match at % 2 {
            1 => format!("'{part}'"),
            _ => part.replace([':', '{', '}'], ""),
        });
    kept.collect::<String>().trim_end().replace('\n', "; ")
}

fn types(database: &Database, query: &str) -> String {
    let answer = database.query(query).unwrap_or_else(|error| panic!("{error}"));
    let fields = answer.schema().fields().iter();
    fields
        .map(|field| format!("{}: {}", field.name(), field.data_type()))
        .collect::<Vec<_>>()
        .join(", ")
}

const SHOP: &str = "<r day='2024-03-09'>
    <p id='a' tags='x;y' see='b c'><n>2</n><cost>1,200.5</cost><at>10:00:00Z</at><w>b</w><w>a</w><w>b</w></p>
    <p id='b' tags=''><n/><cost>0.25</cost><at>11:00:00+01:00</at></p>
    <p id='c' tags='y;y;10' see='a'><n>-3</n><m>1.5</m></p>
</r>";

#[test]
fn the_library_works_on_nodes_and_values() {
    check(
        SHOP,
        &[
            ("//p { replace(@tags, '(.);(.)', '$2$1') }", "'yx'; ''; 'yy;10'"),
            (
                "//p { abs(n), math:pow(n, 2), xs:integer(n) + 1 }",
                "2,4.0,3; null,null,null; 3,9.0,-2",
            ),
            (
                "//p { format-number(m, '0.00'), xs:string(m), fn:upper-case(@id) }",
                "'NaN',null,'A'; 'NaN',null,'B'; '1.50','1.5','C'",
            ),
            (
                "//p[1] { distinct-values(w), reverse(w), head(w), tail(w), index-of(w, 'b') }",
                "['b','a'],['b','a','b'],'b',['a','b'],[1,3]",
            ),
            (
                "//p[1] { path(w), name(root(.)/*), year-from-date(../@day), round(1.256, 2) }",
                "'/Q{}r[1]/Q{}p[1]/Q{}w[1]','r',2024,1.26",
            ),
            ("//p { xs:decimal(translate(cost, ',', '')) * 3 }", "3601.50; 0.75; null"),
            ("//p aggregate { sum(xs:decimal(translate(cost, ',', ''))) }", "1200.75"),
            ("//p[@id = 'b'] { xs:decimal(cost), xs:decimal(n div 4 + 1) }", "0.25,null"),
            (
                "//p[xs:dayTimeDuration(concat('PT', count(w) * 4, 'H')) > xs:dayTimeDuration('PT9H')]/@id",
                "'a'",
            ),
            ("//p { raw(m), codepoints-to-string((65, 66)) }", "null,'AB'; null,'AB'; '1.5','AB'"),
        ],
    );
}

#[test]
fn a_computed_list_is_like_a_field_with_several_nodes() {
    check(
        SHOP,
        &[
            (
                "//p { tokenize(@tags, ';'), tokenize(@tags, ';')[2] }",
                "['x','y'],'y'; [],null; ['y','y','10'],'y'",
            ),
            (
                "//p group by tokenize(@tags, ';')[. != 'x'] return { count() }",
                "'10',1; 'y',2; null,1",
            ),
            (
                "//p { count(tokenize(@tags, ';')), sum(tokenize(@tags, ';')) }",
                "2,0.0; 0,0.0; 3,10.0",
            ),
            ("//p aggregate { count(distinct tokenize(@tags, ';')) }", "3"),
            ("//p[tokenize(@tags, ';') = 'y']/@id", "'a'; 'c'"),
            ("//p[tokenize(@tags, ';')[. = 'y']]/@id", "'a'; 'c'"),
            ("//p[@id = ('c', 'b')]/@id", "'b'; 'c'"),
            ("//p[w/starts-with(., 'z')]/@id", ""),
            ("//p { w/upper-case(.), n/abs(.) }", "['B','A','B'],2; [],null; [],3"),
            ("/r { p/id(@see)/@id, p/(n | m)[. > 0] }", "['a','b','c'],[2.0,1.5]"),
            ("//p[3] { tokenize(@tags, ';')[. > 1]/xs:integer(.) }", "[10]"),
            ("//p { tokenize(@see)[. = //p[m]/@id] }", "['c']; []; []"),
            ("distinct //p/tokenize(@tags, ';') order by . desc limit 2", "'y'; 'x'"),
            (
                "//p[1] group by @tags return { tokenize(tags, ';'), tokenize(tags, ';')[1] }",
                "'x;y',['x','y'],'x'",
            ),
            (
                "//p join //p as $q on $q/@id = tokenize(@see) { @id, q: $q/@id }",
                "'a','b'; 'a','c'; 'c','a'",
            ),
        ],
    );
}

#[test]
fn conditions_defaults_and_places() {
    check(
        SHOP,
        &[
            (
                "//p { if (n > 0) then 'up' else if (n < 0) then 'down' else () }",
                "'up'; null; 'down'",
            ),
            ("//p { if (@id = 'b') then xs:decimal(cost) else 0 }", "0.00; 0.25; 0.00"),
            (
                "//p { if (m) then m else n, (if (m) then . else ..)/@day? }",
                "2.0,'2024-03-09'; null,'2024-03-09'; 1.5,null",
            ),
            (
                "//p { coalesce(m, n, 0), coalesce(m, '-'), coalesce(w, @id), coalesce(no, 1) }",
                "2.0,'-',['b','a','b'],1; 0.0,'-',['b'],1; 1.5,'1.5',['c'],1",
            ),
            ("//p[coalesce(n, 7) > 2]/@id", "'b'"),
            ("//p[if (@see) then w else n]/@id", "'a'; 'b'"),
            ("//p group by @id return { coalesce(max(m), 0) }", "'a',0.0; 'b',0.0; 'c',1.5"),
            (
                "//p { count(//p[n < current()/n]), //p[@id = current()/@see]/n? }",
                "1,[]; 0,[]; 0,[2]",
            ),
            ("//p[../p[@see = current()/@id]]/@id", "'a'"),
            ("//p { row-number(), @id } order by id desc limit 2", "1,'c'; 2,'b'"),
            ("distinct //w { row-number() * 10, . }", "10,'b'; 20,'a'"),
            (
                "//w group by . return { row-number(), group by ../@id return { row-number() } }",
                "'a',1,['a',1]; 'b',2,['a',1]",
            ),
        ],
    );
}

const TIMES: &str = "<r>
    <e n='1' a='2024-03-09 23:00:00 -0500' b='2024-03-10 07:00:00 -0400' d='2015-12-31' us='03/04/2020' s='1700000000'/>
    <e n='2' a='Sun, 31 Mar 2024 23:59:59 GMT' b='2024-04-01T00:00:00.25Z' d='2016-01-01' us='' s='-1.5'/>
    <e n='4' a='2024-03-10T04:14:59Z' d='2017-05-05'/>
</r>";

#[test]
fn dates_are_read_subtracted_and_compared() {
    check(
        TIMES,
        &[
            (
                "//e { timestamp(@a), date(timestamp(@a)) }",
                "'2024-03-10T04:00:00Z','2024-03-09'; '2024-03-31T23:59:59Z','2024-03-31'; '2024-03-10T04:14:59Z','2024-03-10'",
            ),
            (
                "//e[1] { @a as timestamp, concat(@b, '') as timestamp, x: @a as date }",
                "'2024-03-10T04:00:00Z','2024-03-10T11:00:00Z','2024-03-09'",
            ),
            (
                "//e { date(@us, '%m/%d/%Y'), days-between(@d, '2016-01-01') }",
                "'2020-03-04',1; null,0; null,-490",
            ),
            ("//e { seconds-between(@a, @b) }", "25200.000000; 1.250000; null"),
            (
                "//e[1] { days-between(@a, '2024-03-11T16:00:00Z'), from-epoch(@s), from-epoch(@s, 'ms') }",
                "1.5,'2023-11-14T22:13:20Z','1970-01-20T16:13:20Z'",
            ),
            (
                "//e[2] { seconds-between(from-epoch(@s), '1970-01-01'), hours-from-dateTime(timestamp(@a)) }",
                "1.500000,23",
            ),
            ("//e[timestamp(@a) > '2024-03-09T23:10:00-05:00']/@n", "2; 4"),
            ("//e[timestamp(@b) > timestamp('2024-04-01T00:00:00Z')]/@n", "2"),
            (
                "//e aggregate { max(timestamp(@a)), timestamp(min(@b)) }",
                "'2024-03-31T23:59:59Z','2024-03-10T11:00:00Z'",
            ),
            ("//e[@d >= '2016']/@n", "2; 4"),
            ("//e['2016' >= @d]/@n", "1"),
            ("//e[@b > '2024'][date(@d) < '2017'][@s < '2000']/@n", "2"),
            ("//e[@a < '2025']/@n", "1; 4"),
        ],
    );
    check(
        SHOP,
        &[(
            "//r/p { timestamp(concat(r/@day, 'T', coalesce(at, '00:00Z'))) }",
            "'2024-03-09T10:00:00Z'; '2024-03-09T10:00:00Z'; '2024-03-09T00:00:00Z'",
        )],
    );
}

#[test]
fn windows_of_time() {
    check(
        TIMES,
        &[
            (
                "//e group by @a window '15 minutes' return { sum(@n) }",
                "'2024-03-10T04:00:00Z',5; '2024-03-31T23:45:00Z',2",
            ),
            (
                "//e group by timestamp(@b) window '1 month' return { sum(@n) }",
                "'2024-03-01T00:00:00Z',1; '2024-04-01T00:00:00Z',2; null,4",
            ),
            ("//e group by @d window 'week' return { sum(@n) }", "'2015-12-28',3; '2017-05-01',4"),
            (
                "//e group by @d window '2 years' step '1 year' from '2015-07-01' return { sum(@n) }",
                "'2015-07-01',7; '2016-07-01',4",
            ),
            ("//e[1] group by @d window '12 hours' return { sum(@n) }", "'2015-12-31T00:00:00',1"),
        ],
    );
}

#[test]
fn numbers_among_words_rank_as_numbers() {
    let xml = "<r><v k='n'>99</v><v k='n'>168</v><v k='n'/><v k='n'>1e+1</v><v k='w'>a</v><v k='w'>b</v><v k='w'>c</v><v k='w'>d</v><v k='w'>5</v></r>";
    check(
        xml,
        &[
            ("//v[@k = 'n'] order by . desc", "'168'; '99'; '1e+1'; ''"),
            ("//v[@k = 'n'][. != ''] order by string(.)", "'168'; '1e+1'; '99'"),
            ("//v[. != ''] order by . limit 3", "'168'; '1e+1'; '5'"),
            (
                "//v group by @k return { min(.), maxN(., 2), max(string(.)) }",
                "'n','1e+1',['168','99'],'99'; 'w','5',['d','c'],'d'",
            ),
            ("/r { max(v[@k != 'w']), max(v) }", "'168','d'"),
            ("//v[. > 50] group by . return { count() }", "'99',1; '168',1"),
        ],
    );
}

#[test]
fn codes_with_an_e_do_not_rank_as_numbers() {
    check(
        "<r><e c='12345E102'/><e c='594900104'/><e c='037833100'/></r>",
        &[
            ("//e aggregate { max(@c), min(@c) }", "'594900104','037833100'"),
            ("//e { @c } order by c", "'037833100'; '12345E102'; '594900104'"),
        ],
    );
}

#[test]
fn casts_lose_no_digit() {
    let xml = "<r><n>12345678901234567890</n><m>1</m><m>2.5</m><d>03/04/20</d>\
        <long>12345678901234567890123456789012345678.5</long></r>";
    check(xml, &[("/r { n: xs:integer(n) = n, xs:integer(m), sum(m, 0) }", "true,1,3.5")]);
    let database = document(xml);
    let answer = database.query("/r { n: xs:integer(n) }").unwrap();
    assert_eq!(json_lines(&answer), "{\"n\":12345678901234567890}\n");
    for (query, cause) in
        [("/r { xs:decimal(long) }", "38 digits"), ("/r { date(d, '%d/%m/%Y') }", "`%y`")]
    {
        let error = database.query(query).unwrap_err().to_string();
        assert!(error.contains(cause), "{error}");
    }
}

#[test]
fn preserved_space_is_not_trimmed() {
    let xml = "<r><t n='1' xml:space='preserve'>a </t><t n='2'> a </t><u>a</u><u xml:space='preserve'>a </u>
        <s xml:space='preserve'><t n='3'> </t><t n='4' xml:space='default'>a </t><i> 5</i></s></r>";
    check(
        xml,
        &[
            ("//t", "'a '; 'a'; ' '; 'a'"),
            ("//t[. = 'a']/@n", "2; 4"),
            ("//t[. = 'a ']/@n", "1"),
            ("//t[. != 'a']/@n", "1; 3"),
            ("//t group by . return { count() }", "' ',1; 'a',2; 'a ',1"),
            ("//t[. = //u[2]]/@n", "1"),
            ("//u join //t as $t on $t = . { $t/@n }", "2; 4; 1"),
            ("/r { count(.//t/text()), count(s//text()), s/i, s/i + 1 }", "4,3,' 5',6"),
        ],
    );
}

#[test]
fn substring_says_when_trimming_moved_it() {
    let data = document("<r><a>  x</a><b>\n  x</b><c>x  </c></r>");
    let is_noted = |query: &str| data.query(query).unwrap().notes().concat().contains("raw(");
    let found =
        ["a", "b", "c", "raw(a)"].map(|value| is_noted(&format!("/r {{ substring({value}, 3) }}")));
    assert_eq!(found, [true, false, false, false]);
}

#[test]
fn pins_and_column_types() {
    let query = "//p { a: m? as decimal(4, 2), b: xs:decimal(n), c: xs:date(../@day), d: xs:float(n), e: xs:boolean('1') }";
    let wanted = "a: Decimal128(4, 2), b: Decimal128(38, 0), c: Date32, d: Float64, e: Boolean";
    assert_eq!(types(&document(SHOP), query), wanted);
    let floats = document("<r><f>INF</f><f>-INF</f><f>NaN</f><f>1</f></r>");
    let answer = floats.query("//f { a: . as float, b: string(.) as float }").unwrap();
    for column in answer.batches()[0].columns() {
        let found: Vec<_> = column.as_primitive::<Float64Type>().iter().collect();
        assert_eq!(found, [Some(f64::INFINITY), Some(f64::NEG_INFINITY), None, Some(1.0)]);
    }
}

#[test]
fn an_xsd_gives_every_file_the_same_columns() {
    let xsd = "<xs:schema xmlns:xs='http://www.w3.org/2001/XMLSchema'>
      <xs:element name='r'><xs:complexType><xs:sequence>
        <xs:element name='o' minOccurs='0' maxOccurs='unbounded'><xs:complexType><xs:sequence>
          <xs:element name='sum' minOccurs='0'><xs:simpleType><xs:restriction base='xs:decimal'><xs:fractionDigits value='2'/></xs:restriction></xs:simpleType></xs:element>
          <xs:element name='tag' type='xs:string' minOccurs='0' maxOccurs='unbounded'/>
          <xs:element name='ship' minOccurs='0'><xs:complexType><xs:attribute name='on' type='xs:date'/></xs:complexType></xs:element>
        </xs:sequence><xs:attribute name='no' type='xs:int'/></xs:complexType></xs:element>
      </xs:sequence></xs:complexType></xs:element></xs:schema>";
    let full =
        "<r><o no='1'><sum>1.25</sum><tag>1</tag><tag>2</tag><ship on='2020-01-01'/></o></r>";
    let open = |xml: &str| declared([Source::bytes("day.xml", xml)], xsd).unwrap();
    for query in [
        "//o { @no?, sum?, tag?, first: tag[1]?, ship/@on?, any: .//tag? }",
        "//o { * }",
        "/r { o/sum?, o? { sum? } }",
        "//o group by ship/@on return { sum(sum), max(sum) }",
    ] {
        for xml in [
            "<r/>",
            "<r><o/></r>",
            "<r><o><sum>1</sum><tag>3</tag></o></r>",
            "<r><o><sum>1.500</sum></o></r>",
        ] {
            assert_eq!(types(&open(xml), query), types(&open(full), query), "{query} on {xml}");
        }
    }
}

#[test]
fn errors_say_what_to_write() {
    let (shop, times) = (document(SHOP), document(TIMES));
    for (database, query, part) in [
        (&shop, "//p { ifnull(n, 0) }", "write `coalesce(a, b)`"),
        (&shop, "//p { split(n, ',') }", "write `tokenize("),
        (&shop, "//p { LEN(n) }", "write `string-length("),
        (&shop, "//p { datediff(n, n) }", "write `days-between("),
        (&shop, "//p { sqrt(n) }", "write `math:sqrt`"),
        (&shop, "//p { tokenise(n) }", "the nearest is `tokenize`"),
        (&shop, "//p { frobnicate(n) }", "no function `frobnicate`\n"),
        (&shop, "//p { if(n, 1, 2) }", "write `if (c) then a else b`"),
        (&shop, "//p { a:count(n) }", "write `a: count(`"),
        (&shop, "//p { unparsed-text('x') }", "only in XQuery"),
        (&shop, "//p { xs:decimal(cost) }", "1,200.5"),
        (&shop, "//p { tokenize(@tags)[n] }", "write `current()/`"),
        (&shop, "//p { tokenize(@tags)/name() }", "`name` needs a node"),
        (&shop, "//p where row-number() < 3", "can only be in a column"),
        (&shop, "//p { r: row-number() } order by r", "can only be in a column"),
        (&shop, "//p { m as decimal(1, 1) }", "'1.5' does not fit the type decimal(1, 1)"),
        (&shop, "//p { m * 1 as decimal(5) }", "'1.5' does not fit the type decimal(5, 0)"),
        (&shop, "//p { m as decimal(2, 3) }", "a precision from 1 to 38"),
        (&times, "//e { @b - @d }", "write `days-between(a, b)`"),
        (&times, "//e { date(@d) + 1 }", "write `days-between(a, b)`"),
        (
            &times,
            "//e { date(@us) }",
            "'03/04/2020' is no unambiguous date or timestamp; give its format",
        ),
        (&times, "//e { @us as date }", "give its format"),
        (&times, "//e { date(@us, '%Y-%m') }", "'03/04/2020' does not fit the format '%Y-%m'"),
        (&times, "//e { timestamp(coalesce(@b, @d)) }", "it has no time zone"),
        (&times, "//e { from-epoch(@s * 1000) }", "from-epoch(x, 'ms')"),
        (&times, "//e { from-epoch(@s, 'h') }", "the unit is 's', 'ms', 'us' or 'ns'"),
        (&times, "//e group by @d window '1 fortnight'", "as in '15 minutes'"),
        (&times, "//e group by @d window '1 month' step '1 day'", "months have no fixed length"),
    ] {
        assert!(refusal(database, query).contains(part), "{}", refusal(database, query));
    }
}
