//! A batch of rows, in any of its forms, gives what each of its rows gives alone.

use vertq_functions::vector::{Items, Numbers, Pool, Ranges, Sequences, Texts};
use vertq_functions::{
    Array, Environment, FunctionItem, Item, Map, NoPlan, Value, functions, invoke, partially_apply,
    range,
};
use vertq_semantic::runs::Runs;
use vertq_values::{Atomic, Result};

const ROWS: usize = 40;
const POOL: usize = 90;

struct Random(u64);

impl Random {
    fn below(&mut self, bound: usize) -> usize {
        self.0 = self.0.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1);
        (self.0 >> 33) as usize % bound
    }

    fn integer(&mut self) -> Atomic {
        Atomic::integer(self.below(5) as u32)
    }

    fn column(&mut self, kind: usize) -> Items {
        let mut units = (0..POOL).map(|_| self.below(9) as i64 - 4);
        match kind {
            0 => Items::Numbers(Numbers::integers(units)),
            1 => Items::Numbers(Numbers::Doubles(units.map(|it| it as f64 / 3.0).collect())),
            2 => Items::Untyped(Texts::build(POOL, |_, out| {
                out.extend(units.next().map(|it| format!("{it}.1")))
            })),
            _ => Items::Mixed(units.map(|it| Atomic::Decimal(it.into(), 1).into()).collect()),
        }
    }

    /// Prefixes, suffixes, any ranges or one range of a pool.
    fn lists(&mut self) -> Sequences {
        let (kind, shape) = (self.below(4), self.below(4));
        let pool = Pool::new(Runs::one(POOL), self.column(kind));
        let range = |row: u32| match shape {
            0 => 0..2 * row,
            1 => 2 * row..POOL as u32,
            _ => 5 * self.below(3) as u32..10 + 40 * self.below(3) as u32,
        };
        let ranges = Ranges::Each((0..ROWS as u32).map(range).collect());
        Sequences::Sliced(pool, if shape == 3 { Ranges::Same(2..70, ROWS) } else { ranges })
    }

    fn each(&mut self, mut item: impl FnMut(&mut Self) -> Item) -> Sequences {
        Sequences::from_items((0..ROWS).map(|_| item(self)).collect())
    }

    fn map(&mut self) -> Item {
        let count = self.below(4);
        (0..count).map(|_| (self.integer(), self.integer().into())).collect::<Map>().into()
    }

    fn argument(&mut self, environment: &Environment, kind: &str) -> Sequences {
        match kind {
            "list" => self.lists(),
            "integer" => self.each(|random| random.integer().into()),
            "position" => self.each(|random| Atomic::integer(1 + random.below(2) as u32).into()),
            "array" => self.each(|random| {
                let count = 2 + random.below(3);
                (0..count).map(|_| Value::from(random.integer())).collect::<Array>().into()
            }),
            "map" => self.each(Self::map),
            "()" => Sequences::empty(ROWS),
            // Each row has one of these functions, perhaps with its last argument fixed.
            _ => {
                let names: Vec<_> = kind.trim_end_matches('!').split('|').collect();
                let chosen = self.each(|random| library(names[random.below(names.len())]));
                let Some(arity) = kind.strip_suffix('!').map(|_| arity(names[0])) else {
                    return chosen;
                };
                let mut fixed = vec![None; arity - 1];
                fixed.push(Some(self.argument(environment, "integer")));
                partially_apply(environment, chosen, fixed).unwrap()
            }
        }
    }
}

fn arity(reference: &str) -> usize {
    reference.split_once('#').unwrap().1.parse().unwrap()
}

fn library(reference: &str) -> Item {
    let name = reference.split_once('#').unwrap().0;
    let function = functions().iter().find(|function| function.name == name).expect(name);
    FunctionItem::library(function, arity(reference), None).into()
}

fn shown(items: &[Item]) -> String {
    let one = |item: &Item| match item {
        Item::Array(array) => format!("{:?}", array.iter().map(|it| shown(it)).collect::<Vec<_>>()),
        Item::Map(map) => {
            format!("{:?}", map.iter().map(|it| (it.0, shown(it.1))).collect::<Vec<_>>())
        }
        other => other.described(),
    };
    items.iter().map(one).collect::<Vec<_>>().join(" ")
}

fn run(environment: &Environment, name: &str, arguments: Vec<Sequences>) -> Result<Sequences> {
    if name == "to" {
        return range(environment, arguments[0].clone(), arguments[1].clone());
    }
    let function = library(&format!("{name}#{}", arguments.len()));
    invoke(environment, &NoPlan, Sequences::constant(function, arguments[0].rows()), arguments)
}

#[test]
fn a_batch_agrees_with_its_rows() {
    let calls = "
        fn:sum list; fn:sum list (); fn:avg list; fn:min list; fn:max list; fn:count list;
        fn:head list; fn:tail list; fn:subsequence list integer integer; fn:remove list integer;
        fn:insert-before list integer list; fn:reverse list; fn:distinct-values list;
        fn:index-of list integer; fn:deep-equal list list; fn:sort list; fn:sort list () fn:abs#1;
        to integer integer; xs:string integer; fn:string integer;
        fn:for-each list fn:abs#1|fn:string#1|fn:tail#1; fn:for-each list fn:concat#2|fn:index-of#2!;
        fn:filter list fn:boolean#1|fn:not#1; fn:for-each-pair list list fn:concat#2|fn:deep-equal#2;
        fn:fold-left list () fn:concat#2|fn:concat#2; fn:fold-right list () fn:concat#3!;
        map:put map integer list; map:get map integer; map:entry integer list;
        map:remove map integer; map:for-each map fn:concat#2; map:find map integer;
        array:append array list; array:put array position list; array:get array position;
        array:insert-before array position list; array:remove array position; array:tail array;
        array:sort array; array:filter array fn:boolean#1|fn:not#1; array:for-each array fn:remove#2!;
        array:for-each-pair array array fn:concat#2; array:fold-right array () fn:concat#2";
    let (environment, mut random) = (crate::environment(), Random(7));
    for call in calls.split(';').flat_map(|call| [call; 12]) {
        let mut words = call.split_whitespace();
        let name = words.next().unwrap();
        let arguments: Vec<_> = words.map(|kind| random.argument(&environment, kind)).collect();
        let batch = run(&environment, name, arguments.clone()).expect(call);
        assert_eq!(batch.rows(), ROWS, "{call}");
        for row in (0..ROWS).step_by(3) {
            // Boxed, so that the typed paths are compared with the general ones.
            let alone = |all: &Sequences| {
                Sequences::Packed(Runs::one(all.length(row)), Items::Mixed(all.row(row)))
            };
            let alone = run(&environment, name, arguments.iter().map(alone).collect()).expect(call);
            assert_eq!(shown(&batch.row(row)), shown(&alone.row(0)), "{call}, row {row}");
        }
    }
}
