//! Our spelling of the functions that users know from SQL, Python and spreadsheets.

use vertq_functions::aggregates::aggregates;
use vertq_functions::functions;
use vertq_values::{excerpt, nearest};

use super::library::is_usable;

/// The names are in lower case, without `_` and `-`.
const ELSEWHERE: [(&str, &str); 32] = [
    ("ifnull isnull nvl nz fillna fillnull default", "coalesce(a, b)"),
    ("iif iff ifelse case when where nullif", "if (c) then a else b"),
    ("split splitpart strsplit stringsplit explode", "tokenize(text, pattern)"),
    ("len length strlen charlength characterlength size", "string-length(text)` or `count(path)"),
    (
        "datediff timestampdiff datetimediff timediff datesub",
        "days-between(a, b)` or `seconds-between(a, b)",
    ),
    ("todate strtodate parsedate", "date(x, format)"),
    (
        "totimestamp todatetime strptime parsedatetime parsetimestamp datetime",
        "timestamp(x, format)",
    ),
    ("fromunixtime fromtimestamp unixepoch epochms", "from-epoch(n, unit)"),
    ("epoch unixtimestamp", "seconds-between('1970-01-01', x)"),
    ("datetrunc timebucket datebin resample", "group by timestamp(x) window '1 month'"),
    ("strftime dateformat tochar", "format-dateTime(timestamp(x), '[Y]-[M01]-[D01]')"),
    ("year", "year-from-date(date(x))"),
    ("month", "month-from-date(date(x))"),
    ("day", "day-from-date(date(x))"),
    ("hour", "hours-from-dateTime(timestamp(x))"),
    ("now today getdate currenttimestamp", "current-dateTime()` or `current-date()"),
    ("lower lcase tolower tolowercase", "lower-case(text)"),
    ("upper ucase toupper touppercase", "upper-case(text)"),
    ("trim strip ltrim rtrim", "normalize-space(text)"),
    ("substr mid left right slice", "substring(text, start, length)"),
    ("regexpreplace regexreplace gsub sub", "replace(text, pattern, replacement)"),
    ("like ilike rlike regexp regexplike regexpmatches match", "matches(text, pattern)"),
    ("join groupconcat stringagg listagg concatws", "string-join(path, separator)"),
    ("int toint integer parseint", "xs:integer(x)"),
    ("float double tonumber parsefloat", "number(x)"),
    ("decimal todecimal cast convert", "xs:decimal(x)` or `x as decimal"),
    ("str tostring", "string(x)"),
    ("mean average", "avg(x)"),
    ("ceil", "ceiling(x)"),
    ("power", "math:pow(x, y)"),
    ("rownum rank rowid", "row-number()"),
    ("unique uniq distinct nunique countdistinct", "distinct-values(x)` or `count(distinct x)"),
];

/// The functions that lowering knows without the registry.
const OWN: [&str; 4] = ["doc", "coalesce", "current", "row-number"];

pub fn unknown_function(name: &str) -> String {
    let plain = |name: &str| name.replace(['_', '-'], "").to_lowercase();
    let wanted = plain(name);
    let usable = functions().iter().filter(|function| is_usable(function));
    let known = usable.map(|own| own.name.trim_start_matches("fn:").trim_start_matches("vertq:"));
    let known: Vec<_> = known.chain(aggregates().map(|own| own.name)).chain(OWN).collect();
    let is_alike = |own: &&&str| plain(own.rsplit(':').next().unwrap_or(own)) == wanted;
    let foreign = ELSEWHERE.iter().find(|entry| entry.0.split(' ').any(|own| own == wanted));
    let hint = match foreign.map(|entry| &entry.1).or_else(|| known.iter().find(is_alike)) {
        Some(ours) => Some(format!("; write `{ours}`")),
        None => nearest(name, known.into_iter()).map(|near| format!("; the nearest is `{near}`")),
    };
    format!("there is no function `{}`{}", excerpt(name), hint.unwrap_or_default())
}
