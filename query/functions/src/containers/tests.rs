use vertq_values::{Atomic, AtomicType};

use super::*;

impl Kinded for usize {
    fn kind(&self) -> Kinds {
        Kinds::atomic(AtomicType::Integer)
    }
}

/// Numbers below a bound, the same on every run.
fn numbers() -> impl FnMut(usize) -> usize {
    let mut state = 1u64;
    move |bound| {
        state = state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1);
        (state >> 33) as usize % bound
    }
}

#[test]
fn a_map_acts_as_a_list_of_entries_and_older_versions_stay() {
    let (mut below, key) = (numbers(), |key: usize| Atomic::integer(key as u64));
    for size in [0, 5, 8, 9, 40] {
        let model: Vec<_> = (0..size).map(|at| (at, at)).collect();
        let map: Map<usize> = model.iter().map(|it| (key(it.0), Value::One(it.1))).collect();
        let mut versions = vec![(map, model)];
        for value in 0..400 {
            let (map, mut model) =
                versions[versions.len() - 1 - below(versions.len().min(2))].clone();
            let (own, action) = (below(size + 12), below(4));
            let old = model.iter().position(|entry| entry.0 == own);
            if action < 2 {
                model.retain(|entry| entry.0 != own);
            }
            let map = match action {
                0 => map.remove(&Atomic::Double(own as f64)),
                1 => {
                    model.insert(0, (own, value));
                    map.put_first(key(own), Value::One(value))
                }
                _ => {
                    match old {
                        Some(at) => model[at].1 = value,
                        None => model.push((own, value)),
                    }
                    map.put(key(own), Value::One(value))
                }
            };
            versions.push((map, model));
        }
        for (map, model) in versions {
            let entries: Vec<_> = map.iter().map(|(key, value)| (key.clone(), value[0])).collect();
            assert_eq!(entries, model.iter().map(|it| (key(it.0), it.1)).collect::<Vec<_>>());
            assert_eq!(map.len(), model.len());
            for own in 0..size + 12 {
                let expected = model.iter().find(|entry| entry.0 == own).map(|entry| entry.1);
                assert_eq!(map.get(&key(own)).map(|value| value[0]), expected);
            }
        }
    }
}

#[test]
fn an_array_acts_as_a_vector_and_older_versions_stay() {
    let mut below = numbers();
    let model: Vec<usize> = (0..30).collect();
    let mut versions = vec![(model.iter().copied().map(Value::One).collect::<Array<_>>(), model)];
    for value in 0..2000 {
        let (array, mut model) =
            versions[versions.len() - 1 - below(versions.len().min(2))].clone();
        let (one, len) = (|| [Value::One(value)].into_iter(), model.len());
        let array = match below(4) {
            0 if len > 4 => {
                let range = below(4)..len - below(2);
                model = model[range.clone()].to_vec();
                array.slice(range)
            }
            1 if len > 0 => {
                let at = below(len);
                model[at] = value;
                array.put(at, Value::One(value))
            }
            2 => {
                model.insert(0, value);
                array.extended(one(), [].into_iter())
            }
            _ => {
                model.push(value);
                array.append(Value::One(value))
            }
        };
        versions.push((array, model));
    }
    for (array, model) in versions {
        assert_eq!(array.iter().map(|member| member[0]).collect::<Vec<_>>(), model);
        assert!(array.get(model.len()).is_none());
    }
}

#[test]
fn deep_nesting_is_dropped_without_overflow() {
    #[derive(Clone)]
    enum Nest {
        Array(Array<Nest>),
        Map(Map<Nest>),
    }
    impl Kinded for Nest {
        fn kind(&self) -> Kinds {
            Kinds::MAP | Kinds::ARRAY
        }
    }
    let key = Atomic::integer(1);
    let mut value = Value::Empty;
    for _ in 0..50_000 {
        let map = Map::from_iter([(key.clone(), value)]);
        value = Value::One(Nest::Array(Array::from_iter([Value::One(Nest::Map(map))])));
    }
    let inside = |nest: &'_ Nest| match nest {
        Nest::Array(array) => array.get(0)?.first().cloned(),
        Nest::Map(map) => map.get(&key)?.first().cloned(),
    };
    assert_eq!(std::iter::successors(value.first().cloned(), inside).count(), 100_000);
}
