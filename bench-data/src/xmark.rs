//! An auction site with the element names and rough proportions of the XMark benchmark.

use std::io::{Result, Write};

use crate::Rng;
use crate::values::{leaf, money, scaled};
use crate::words::{phrase, word};

const REGIONS: [(&str, usize); 6] = [
    ("africa", 550),
    ("asia", 2_000),
    ("australia", 2_200),
    ("europe", 6_000),
    ("namerica", 10_000),
    ("samerica", 1_000),
];
const COUNTRIES: [&str; 12] = [
    "Finland",
    "Brazil",
    "Canada",
    "Egypt",
    "Fiji",
    "India",
    "Japan",
    "Kenya",
    "Peru",
    "Poland",
    "Singapore",
    "Spain",
];
/// Writes about every 500th item, so that a search for one sender has rows at any scale.
const FREQUENT_SENDER: &str = "Member 0 mailto:member0@example.org";

struct Site<'a, W> {
    out: &'a mut W,
    rng: &'a mut Rng,
    items: usize,
    categories: usize,
    people: usize,
    open_auctions: usize,
}

pub fn write(out: &mut impl Write, rng: &mut Rng, scale: f64) -> Result<()> {
    let mut site = Site {
        out,
        rng,
        items: REGIONS.iter().map(|&(_, items)| scaled(items, scale)).sum(),
        categories: scaled(1_000, scale),
        people: scaled(25_500, scale),
        open_auctions: scaled(12_000, scale),
    };
    writeln!(site.out, "<site>\n<regions>")?;
    let mut first = 0;
    for (region, items) in REGIONS {
        let items = scaled(items, scale);
        site.section(region, items, |site, number| site.item(first + number))?;
        first += items;
    }
    writeln!(site.out, "</regions>")?;
    site.section("categories", site.categories, Site::category)?;
    site.section("catgraph", site.categories, |site, _| site.edge())?;
    site.section("people", site.people, Site::person)?;
    site.section("open_auctions", site.open_auctions, Site::open_auction)?;
    site.section("closed_auctions", scaled(9_750, scale), |site, _| site.closed_auction())?;
    writeln!(site.out, "</site>")
}

impl<W: Write> Site<'_, W> {
    fn section(
        &mut self,
        name: &str,
        count: usize,
        member: impl Fn(&mut Self, usize) -> Result<()>,
    ) -> Result<()> {
        writeln!(self.out, "<{name}>")?;
        for number in 0..count {
            member(self, number)?;
        }
        writeln!(self.out, "</{name}>")
    }

    fn item(&mut self, number: usize) -> Result<()> {
        let featured = if self.rng.chance(10) { r#" featured="yes""# } else { "" };
        writeln!(self.out, r#"<item id="item{number}"{featured}>"#)?;
        leaf(self.out, "location", country(self.rng))?;
        self.quantity()?;
        leaf(self.out, "name", phrase(self.rng, 1, 4))?;
        leaf(self.out, "payment", self.rng.pick(&["Cash", "Card", "Transfer", "Cash, Card"]))?;
        self.description()?;
        leaf(
            self.out,
            "shipping",
            self.rng.pick(&["Collection only", "By post", "By courier, at cost"]),
        )?;
        for _ in 0..=self.rng.streak(73) {
            self.reference("incategory", "category", self.categories)?;
        }
        write!(self.out, "<mailbox>")?;
        if number.is_multiple_of(500) {
            self.mail(FREQUENT_SENDER)?;
        }
        for _ in 0..self.rng.streak(49) {
            let sender = self.correspondent();
            self.mail(&sender)?;
        }
        writeln!(self.out, "</mailbox></item>")
    }

    fn correspondent(&mut self) -> String {
        let number = self.rng.below(self.people);
        format!("Member {number} mailto:member{number}@example.org")
    }

    fn mail(&mut self, sender: &str) -> Result<()> {
        let receiver = self.correspondent();
        write!(self.out, "<mail><from>{sender}</from><to>{receiver}</to>")?;
        self.date("date")?;
        self.text()?;
        writeln!(self.out, "</mail>")
    }

    fn category(&mut self, number: usize) -> Result<()> {
        write!(self.out, r#"<category id="category{number}">"#)?;
        leaf(self.out, "name", phrase(self.rng, 1, 3))?;
        self.description()?;
        writeln!(self.out, "</category>")
    }

    fn edge(&mut self) -> Result<()> {
        let [from, to] = [(); 2].map(|()| self.rng.below(self.categories));
        writeln!(self.out, r#"<edge from="category{from}" to="category{to}"/>"#)
    }

    fn person(&mut self, number: usize) -> Result<()> {
        write!(self.out, r#"<person id="person{number}"><name>Member {number}</name>"#)?;
        leaf(self.out, "emailaddress", format_args!("mailto:member{number}@example.org"))?;
        if self.rng.chance(50) {
            leaf(self.out, "phone", format_args!("+0 (555) {:07}", self.rng.below(10_000_000)))?;
        }
        if self.rng.chance(50) {
            self.address()?;
        }
        if self.rng.chance(50) {
            leaf(self.out, "homepage", format_args!("https://example.org/~member{number}"))?;
        }
        if self.rng.chance(50) {
            leaf(
                self.out,
                "creditcard",
                format_args!("0000 0000 0000 {:04}", self.rng.below(10_000)),
            )?;
        }
        if self.rng.chance(50) {
            self.profile()?;
        }
        if self.rng.chance(50) {
            write!(self.out, "<watches>")?;
            for _ in 0..self.rng.streak(80) {
                self.reference("watch", "open_auction", self.open_auctions)?;
            }
            write!(self.out, "</watches>")?;
        }
        writeln!(self.out, "</person>")
    }

    fn address(&mut self) -> Result<()> {
        write!(self.out, "<address>")?;
        leaf(
            self.out,
            "street",
            format_args!("{} {} Road", self.rng.between(1, 99), word(self.rng)),
        )?;
        leaf(self.out, "city", format_args!("Town {}", self.rng.below(250)))?;
        leaf(self.out, "country", country(self.rng))?;
        if self.rng.chance(50) {
            leaf(self.out, "province", format_args!("Province {}", self.rng.below(50)))?;
        }
        leaf(self.out, "zipcode", self.rng.between(1, 40))?;
        write!(self.out, "</address>")
    }

    fn profile(&mut self) -> Result<()> {
        let income = money(900_000 + self.rng.skewed(25_000_000));
        write!(self.out, r#"<profile income="{income}">"#)?;
        for _ in 0..self.rng.streak(75) {
            self.reference("interest", "category", self.categories)?;
        }
        if self.rng.chance(50) {
            leaf(
                self.out,
                "education",
                self.rng.pick(&["School", "College", "University", "Other"]),
            )?;
        }
        if self.rng.chance(50) {
            leaf(self.out, "gender", self.rng.pick(&["female", "male"]))?;
        }
        leaf(self.out, "business", self.rng.pick(&["Yes", "No"]))?;
        if self.rng.chance(50) {
            leaf(self.out, "age", 18 + self.rng.streak(92).min(70))?;
        }
        write!(self.out, "</profile>")
    }

    fn open_auction(&mut self, number: usize) -> Result<()> {
        writeln!(self.out, r#"<open_auction id="open_auction{number}">"#)?;
        let mut price = 50 + self.rng.skewed(90_000);
        leaf(self.out, "initial", money(price))?;
        if self.rng.chance(50) {
            leaf(self.out, "reserve", money(price + self.rng.below(price)))?;
        }
        for _ in 0..self.rng.streak(83) {
            let increase = 150 * (1 + self.rng.streak(90));
            price += increase;
            write!(self.out, "<bidder>")?;
            self.date("date")?;
            let [hour, minute, second] = [24, 60, 60].map(|bound| self.rng.below(bound));
            leaf(self.out, "time", format_args!("{hour:02}:{minute:02}:{second:02}"))?;
            self.reference("personref", "person", self.people)?;
            writeln!(self.out, "<increase>{}</increase></bidder>", money(increase))?;
        }
        leaf(self.out, "current", money(price))?;
        if self.rng.chance(50) {
            leaf(self.out, "privacy", self.rng.pick(&["Yes", "No"]))?;
        }
        self.reference("itemref", "item", self.items)?;
        self.reference("seller", "person", self.people)?;
        self.annotation()?;
        self.quantity()?;
        self.auction_type()?;
        write!(self.out, "<interval>")?;
        self.date("start")?;
        self.date("end")?;
        writeln!(self.out, "</interval></open_auction>")
    }

    fn closed_auction(&mut self) -> Result<()> {
        writeln!(self.out, "<closed_auction>")?;
        self.reference("seller", "person", self.people)?;
        self.reference("buyer", "person", self.people)?;
        self.reference("itemref", "item", self.items)?;
        leaf(self.out, "price", money(50 + self.rng.skewed(110_000)))?;
        self.date("date")?;
        self.quantity()?;
        self.auction_type()?;
        self.annotation()?;
        writeln!(self.out, "</closed_auction>")
    }

    fn annotation(&mut self) -> Result<()> {
        write!(self.out, "<annotation>")?;
        self.reference("author", "person", self.people)?;
        self.description()?;
        leaf(self.out, "happiness", self.rng.between(1, 10))?;
        writeln!(self.out, "</annotation>")
    }

    fn description(&mut self) -> Result<()> {
        write!(self.out, "<description>")?;
        if self.rng.chance(30) { self.list(1) } else { self.text() }?;
        writeln!(self.out, "</description>")
    }

    fn list(&mut self, depth: usize) -> Result<()> {
        write!(self.out, "<parlist>")?;
        for _ in 0..self.rng.between(2, 4) {
            write!(self.out, "<listitem>")?;
            if depth < 3 && self.rng.chance(13) { self.list(depth + 1) } else { self.text() }?;
            writeln!(self.out, "</listitem>")?;
        }
        write!(self.out, "</parlist>")
    }

    fn text(&mut self) -> Result<()> {
        write!(self.out, "<text>{}", phrase(self.rng, 5, 50))?;
        for _ in 0..self.rng.streak(64) {
            let [outer, inner] = [(); 2].map(|()| self.rng.pick(&["bold", "emph", "keyword"]));
            write!(self.out, " <{outer}>{} ", phrase(self.rng, 1, 10))?;
            if inner != outer && self.rng.chance(18) {
                leaf(self.out, inner, phrase(self.rng, 1, 5))?;
            }
            write!(self.out, "</{outer}> {}", phrase(self.rng, 1, 40))?;
        }
        write!(self.out, "</text>")
    }

    /// An empty element that points at one of `count` elements named `target`.
    fn reference(&mut self, name: &str, target: &str, count: usize) -> Result<()> {
        write!(self.out, r#"<{name} {target}="{target}{}"/>"#, self.rng.below(count))
    }

    fn date(&mut self, name: &str) -> Result<()> {
        let [month, day, year] =
            [(1, 12), (1, 28), (1998, 2001)].map(|(low, high)| self.rng.between(low, high));
        leaf(self.out, name, format_args!("{month:02}/{day:02}/{year}"))
    }

    fn quantity(&mut self) -> Result<()> {
        leaf(self.out, "quantity", 1 + self.rng.streak(15))
    }

    fn auction_type(&mut self) -> Result<()> {
        leaf(self.out, "type", self.rng.pick(&["Regular", "Featured"]))
    }
}

fn country(rng: &mut Rng) -> &'static str {
    if rng.chance(75) { "United States" } else { rng.pick(&COUNTRIES) }
}
