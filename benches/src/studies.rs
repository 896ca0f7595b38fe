//! Our queries for the thesis's experiments. They fit the generated documents, and the real
//! XMark and lineitem.

use vertq_bench_data::Kind;

/// A pattern, and the keys that group it one to six levels deep.
pub struct Grouping {
    pub kind: Kind,
    pattern: &'static str,
    measure: &'static str,
    pub keys: [&'static str; 6],
}

pub const GROUPINGS: [Grouping; 2] = [
    Grouping {
        kind: Kind::Xmark,
        pattern: "//person[profile/@income > 20000]",
        measure: "profile/@income",
        keys: [
            "profile/business",
            "profile/gender",
            "profile/education",
            "profile/age",
            "address/country",
            "address/zipcode",
        ],
    },
    Grouping {
        kind: Kind::Lineitem,
        pattern: "//T[L_QUANTITY > 10][L_DISCOUNT < 0.09]",
        measure: "L_EXTENDEDPRICE",
        keys: [
            "L_LINESTATUS",
            "L_RETURNFLAG",
            "L_SHIPINSTRUCT",
            "L_SHIPMODE",
            "L_LINENUMBER",
            "L_TAX",
        ],
    },
];

impl Grouping {
    pub fn query(&self, depth: usize) -> String {
        let nest = |inner: String, key: &&str| {
            let comma = if inner.is_empty() { "" } else { ", " };
            format!(
                "group by {key} return {{ n: count(), total: sum({}){comma}{inner} }}",
                self.measure
            )
        };
        format!("{} {}", self.pattern, self.keys[..depth].iter().rev().fold(String::new(), nest))
    }
}

/// One TP+Output query on XMark, and the plain twigs that ask the same.
pub struct Split {
    pub name: &'static str,
    pub whole: &'static str,
    /// The twig without its optional parts. Its first column is the object's key.
    pub main: &'static str,
    /// A twig for each further column, which gives keys and values.
    pub parts: &'static [&'static str],
}

pub const SPLITS: [Split; 5] = [
    Split {
        name: "one optional",
        whole: "//person[profile/age > 40] { @id, name, homepage? }",
        main: "//person[profile/age > 40] { @id, name }",
        parts: &["//person/homepage { key: ../@id, value: . }"],
    },
    Split {
        name: "optional list",
        whole: "//person[address/country = 'Finland'] { @id, name, watches/watch/@open_auction? }",
        main: "//person[address/country = 'Finland'] { @id, name }",
        parts: &["//person/watches/watch { key: ../../@id, @open_auction }"],
    },
    Split {
        name: "three optional",
        whole: "//person[address] { @id, name, phone?, profile/education?, profile/interest/@category? }",
        main: "//person[address] { @id, name }",
        parts: &[
            "//person/phone { key: ../@id, value: . }",
            "//person/profile/education { key: ../../@id, value: . }",
            "//person/profile/interest { key: ../../@id, @category }",
        ],
    },
    Split {
        name: "optional predicated",
        whole: "//open_auction[initial > 200] { @id, current, bidder/increase[. > 30]? }",
        main: "//open_auction[initial > 200] { @id, current }",
        parts: &["//open_auction/bidder[increase > 30] { key: ../@id, increase }"],
    },
    Split {
        name: "all if one matches",
        whole: "//item[quantity > 1] { @id, name, all incategory/@category[. = 'category1']? }",
        main: "//item[quantity > 1] { @id, name }",
        parts: &[
            "//item[incategory/@category = 'category1']/incategory { key: ../@id, @category }",
        ],
    },
];

/// A predicate on a property of a relationship: the quantity of a book at a branch.
pub const RELATIONSHIP_QUERY: &str = "//subject/branch[book/quantity > 59]/place";
/// Declares that relationship.
pub const RELATIONSHIP_SEMANTICS: &str = include_str!("../workloads/branches.semantics");
