//! Flips, cuts and deletes each file. An answer is then right, or an error that names the file.

use vertq_bench_data::Rng;
use vertq_values::ErrorKind;

use super::*;

const QUERIES: [&str; 6] = [
    "//order[@id = 'o7'] { total, day }",
    "//order[total > 2990 and day < '2024-02-20'] { @id, item? }",
    "//order group by day return { count(), sum(total), max(at) }",
    "//order[contains(item, 'blue i')][position() < 4] { xml(.) }",
    "count(//comment()[. = '2999'])",
    "//order[total < 3] join //order as $o on $o/day = day aggregate { count() }",
];

/// Returns how many queries noticed.
fn expect_damage(place: &Place, file: &str, wanted: &[String]) -> usize {
    let names_the_file = |error: vertq_values::Error| {
        assert_eq!(error.kind(), ErrorKind::Store, "{error}");
        assert!(error.to_string().contains(file), "{file}: {error}");
    };
    names_the_file(place.store.check().expect_err(file));
    let noticed = |(query, wanted): &(&&str, &String)| match place.answer(query) {
        Ok(rows) => {
            assert_eq!(rows, **wanted, "{file}: {query}");
            false
        }
        Err(error) => {
            names_the_file(error);
            true
        }
    };
    QUERIES.iter().zip(wanted).filter(noticed).count()
}

fn sound_store() -> (Place, Vec<String>) {
    let place = Place::new().with(&[("a", &orders(0..3000))]);
    let wanted: Vec<_> = QUERIES.iter().map(|query| place.answer(query).unwrap()).collect();
    assert!(wanted.iter().all(|rows| !rows.is_empty()));
    (place, wanted)
}

#[test]
fn a_flipped_bit_never_gives_wrong_rows() {
    let ((place, wanted), mut rng) = (sound_store(), Rng::new(6));
    let (mut flips, mut noticed) = (0, 0);
    for (name, bytes) in place.files().into_iter().filter(|(_, bytes)| !bytes.is_empty()) {
        // One in each page, and the last byte.
        for page in (0..bytes.len()).step_by(32 << 10).chain([bytes.len() - 1]) {
            let mut flipped = bytes.clone();
            flipped[page + rng.below((bytes.len() - page).min(32 << 10))] ^= 1 << rng.below(8);
            std::fs::write(place.path.join(&name), flipped).unwrap();
            (flips, noticed) = (flips + 1, noticed + expect_damage(&place, &name, &wanted));
        }
        std::fs::write(place.path.join(&name), bytes).unwrap();
    }
    assert!(0 < noticed && noticed < flips * QUERIES.len(), "a query verifies only what it reads");
}

#[test]
fn every_byte_of_a_small_store_is_checked() {
    let place = Place::new().with(&[("a", &orders(1..2))]);
    for (name, bytes) in place.files() {
        for at in 0..bytes.len() {
            let mut flipped = bytes.clone();
            flipped[at] ^= 1 << (at % 8);
            std::fs::write(place.path.join(&name), flipped).unwrap();
            for error in [place.store.check().err(), place.export("a").err()] {
                assert!(error.unwrap().to_string().contains(&name), "{name} at {at}");
            }
        }
        std::fs::write(place.path.join(&name), bytes).unwrap();
    }
}

#[test]
fn a_cut_grown_or_missing_file_is_found_on_opening() {
    let (place, wanted) = sound_store();
    for (name, bytes) in place.files().into_iter().filter(|(_, bytes)| !bytes.is_empty()) {
        let path = place.path.join(&name);
        for content in [&[], &bytes[..bytes.len() / 2], &bytes[..bytes.len() - 1], &bytes.repeat(2)]
        {
            std::fs::write(&path, content).unwrap();
            assert_eq!(expect_damage(&place, &name, &wanted), QUERIES.len());
        }
        std::fs::remove_file(&path).unwrap();
        assert_eq!(expect_damage(&place, &name, &wanted), QUERIES.len());
        std::fs::write(&path, bytes).unwrap();
    }
}

#[test]
fn a_writer_neither_copies_damage_nor_sweeps_a_store_without_its_manifest() {
    let place = Place::new().with(&[("a", "<r>one</r>")]).with(&[("b", "<r>two</r>")]);
    std::fs::write(place.path.join("000001.text"), "onE").unwrap();
    let before = place.files();
    assert!(place.store.compact().unwrap_err().to_string().contains("000001.text"));
    assert_eq!(place.files(), before);

    let repaired = Place::copy_of(&place.path).with(&[("a", "<r>one</r>")]);
    repaired.store.check().unwrap();

    std::fs::remove_file(place.path.join("vertq.manifest")).unwrap();
    let before = place.files();
    let error = place.store.load(sources(&[("c", "<r/>")]), &LoadOptions::new()).unwrap_err();
    assert!(
        error.to_string().ends_with("vertq.manifest: the store is damaged: this file is missing")
    );
    assert_eq!(place.files(), before);
}
