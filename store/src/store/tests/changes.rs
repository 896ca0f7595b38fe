use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;

use vertq_semantic::runtime::Cancel;
use vertq_values::ErrorKind;

use super::*;
use crate::store::transaction::Transaction;

const TWO: &[(&str, &str)] = &[("in/a.xml", "<r><n>1</n></r>"), ("in/b.xml", "<r><n>x</n></r>")];

#[test]
fn small_documents_share_a_segment_and_are_listed_in_order() {
    let place = Place::new().with(&[("b", "<r a='1'><n/></r>"), ("a", "<r/><r/><r/>")]);
    assert_eq!(place.store.segments().unwrap().len(), 1);
    let listed = place.store.list().unwrap();
    let listed: Vec<_> = listed.iter().map(|d| (d.name(), d.documents(), d.nodes())).collect();
    assert_eq!(listed, [("b", 1, 3), ("a", 3, 3)]);
}

#[test]
fn loading_a_name_again_replaces_its_documents() {
    let place = Place::new().with(TWO).with(&[("c", "<r><n>3</n></r><r><n>4</n></r>")]);
    let again =
        [("in/b.xml", "<r><n>5</n></r>"), ("c", "<r><n>6</n></r>"), ("c", "<r><n>7</n></r>")];
    let notes = place.store.load(sources(&again), &LoadOptions::new()).unwrap();
    assert_eq!(notes, ["replaced 4 documents of the same name, starting with 'in/b.xml'"]);
    // The column is of numbers again, now that its one text is gone.
    assert_eq!(place.answer("//n").unwrap(), "{'n':1}\n{'n':5}\n{'n':7}\n");
}

#[test]
fn a_skipped_document_replaces_nothing_and_leaves_no_trace() {
    let place = Place::new().with(TWO);
    let more = sources(&[("in/a.xml", "<r><n>8</n><n>"), ("c", "<r><n>9</n></r>")]);
    place.store.load(more, &LoadOptions::new().recover(true)).unwrap();
    assert_eq!(place.answer("//r { n }").unwrap(), "{'n':'1'}\n{'n':'x'}\n{'n':'9'}\n");
}

#[test]
fn a_unique_end_of_a_name_is_enough() {
    let place = Place::new().with(TWO).with(&[("out/a.xml", "<r/>")]);
    let refusal = |names: &[&str]| place.store.remove(names).unwrap_err().to_string();
    assert!(refusal(&["b.xml", "a.xml"]).ends_with("could be 'in/a.xml' or 'out/a.xml'"));
    assert!(refusal(&["in/c.xml"]).contains("no document is named 'in/c.xml'; the nearest is"));
    assert_eq!(place.names().len(), 3);
    assert_eq!(place.answer("doc('b.xml')//n").unwrap(), "{'n':'x'}\n");
    place.store.remove(["b.xml", "out/a.xml"]).unwrap();
    assert_eq!(place.names(), ["in/a.xml"]);
    place.store.remove(["a.xml"]).unwrap();
    assert_eq!(place.answer("//n").unwrap(), "");
    assert!(place.files().keys().eq(["vertq.lock", "vertq.manifest"]));
}

#[test]
fn many_small_loads_do_not_pile_up_segments() {
    let place =
        (0..20).fold(Place::new(), |place, n| place.with(&[(&n.to_string(), &orders(n..n + 1))]));
    assert_eq!(place.store.segments().unwrap().len(), 5);
    let before = place.answer("//order { source(), * }").unwrap();
    place.store.compact().unwrap();
    assert_eq!(place.store.segments().unwrap().len(), 1);
    assert_eq!(place.answer("//order { source(), * }").unwrap(), before);
    assert_eq!(before.lines().count(), 20);
}

#[test]
fn semantics_are_kept_and_every_change_is_held_to_them() {
    let place = Place::new();
    let toml = "[objects.r]\nkey = '@id'\ntypes = { n = 'text' }\nreferences = { '@to' = 'r' }";
    let first = sources(&[("a", "<r id='1'><n>1</n></r>")]);
    place.store.load(first, &place.declaring(toml)).unwrap();
    let place = place.with(&[("b", "<r id='2' to='1'><n>2</n></r>")]);
    assert_eq!(place.answer("//n").unwrap(), "{'n':'1'}\n{'n':'2'}\n");

    let keyless = place.store.load(sources(&[("c", "<r/>")]), &LoadOptions::new());
    assert_eq!(keyless.unwrap_err().kind(), ErrorKind::Semantics);
    assert_eq!(place.store.remove(["a"]).unwrap_err().kind(), ErrorKind::Semantics);
    assert_eq!(place.names(), ["a", "b"]);

    place.store.load(sources(&[]), &place.declaring("")).unwrap();
    assert_eq!(place.answer("//n").unwrap(), "{'n':1}\n{'n':2}\n");
}

#[test]
fn stores_mix_with_xml_and_load_into_stores() {
    let place = Place::new().with(TWO);
    let mixed =
        || [Source::bytes("z", "<n>0</n>"), (&place.path).into(), Source::bytes("y", "<n/>")];
    let wanted = "{'n':'0'}\n{'n':'1'}\n{'n':'x'}\n{'n':''}\n";
    let own = [
        vertq::Source::bytes("z", "<n>0</n>"),
        (&place.path).into(),
        vertq::Source::bytes("y", "<n/>"),
    ];
    let database = Database::open_with(own, &vertq::LoadOptions::new()).unwrap();
    assert_eq!(answer(&database, "//n").unwrap(), wanted);
    let other = Place::new().with(&[("in/b.xml", "<n>old</n>")]);
    other.store.load(mixed(), &LoadOptions::new()).unwrap();
    assert_eq!(other.answer("//n").unwrap(), wanted);
}

#[test]
fn a_store_inside_its_source_folder_is_not_read_as_xml() {
    let place = Place::new().with(&[("escaped", "<r>&lt;n>not a node&lt;/n></r>")]);
    std::fs::write(place.parent.path().join("a.xml"), "<n>1</n>").unwrap();
    place.store.load([place.parent.path()], &LoadOptions::new()).unwrap();
    assert_eq!(place.answer("//n").unwrap(), "{'n':1}\n");
}

#[test]
fn a_folder_that_holds_something_else_is_never_written() {
    for name in ["notes.txt", "000001.text"] {
        let place = Place::new();
        std::fs::create_dir(&place.path).unwrap();
        std::fs::write(place.path.join(name), "mine").unwrap();
        let error = place.store.load(sources(TWO), &LoadOptions::new()).unwrap_err();
        assert!(error.to_string().contains(&format!("holds `{name}` and is not a store")));
        assert!(place.store.compact().unwrap_err().to_string().ends_with("is not a vertq store"));
        assert!(place.files().keys().eq([name]));
    }
}

#[test]
fn leftovers_are_cleared_and_other_files_stay() {
    let place = Place::new().with(TWO);
    std::fs::write(place.path.join("notes.text"), "mine").unwrap();
    let before = place.files();
    for name in ["000002.text", "000009.index", "vertq.manifest.new"] {
        std::fs::write(place.path.join(name), "left").unwrap();
    }
    place.store.check().unwrap();
    place.store.compact().unwrap();
    assert_eq!(place.files(), before);
}

#[test]
fn bad_xml_or_a_cancellation_leaves_the_store_as_it_was() {
    let cancel = Cancel::new();
    let switch = cancel.clone();
    let cancelling = LoadOptions::new().cancel(cancel).progress(move |_, _| switch.cancel());
    let many = orders(0..4000);
    let cases =
        [("<r>", LoadOptions::new(), ErrorKind::Input), ("<r/>", cancelling, ErrorKind::Cancelled)];
    for (last, options, kind) in cases {
        for place in [Place::new(), Place::new().with(TWO)] {
            let before = (place.path.exists(), place.files());
            let loaded = place.store.load(sources(&[("in/a.xml", &many), ("z", last)]), &options);
            assert_eq!(loaded.unwrap_err().kind(), kind);
            assert_eq!((place.path.exists(), place.files()), before);
        }
    }
}

#[test]
fn a_second_writer_is_refused_and_readers_are_not() {
    let place = Place::new().with(TWO);
    let first = Transaction::begin(&place.store.folder, &place.store.disk, false).unwrap();
    let error = place.store.remove(["a.xml"]).unwrap_err();
    assert!(error.to_string().contains("is writing to this store"), "{error}");
    assert_eq!(place.answer("//n").unwrap().lines().count(), 2);
    drop(first);
    place.store.remove(["a.xml"]).unwrap();
}

#[test]
fn an_open_database_keeps_its_snapshot() {
    let place = Place::new().with(TWO).with(&[("c", "<n>3</n>")]);
    let database = Database::open(&place.path).unwrap();
    place.store.remove(["a.xml"]).unwrap();
    let place = place.with(&[("c", "<n>4</n>")]);
    place.store.compact().unwrap();
    assert_eq!(answer(&database, "//n").unwrap(), "{'n':'1'}\n{'n':'x'}\n{'n':'3'}\n");
    assert_eq!(place.answer("//n").unwrap(), "{'n':'x'}\n{'n':'4'}\n");
}

#[test]
fn a_reader_that_races_a_writer_sees_whole_commits() {
    let load = |place: &Place, n: i32| {
        let (plus, minus) = (format!("<n>{n}</n>"), format!("<n>{}</n>", -n));
        place.store.load(sources(&[("+", &plus), ("-", &minus)]), &LoadOptions::new()).unwrap();
    };
    let (place, done) = (Place::new().with(&[("other", "<r/>")]), AtomicBool::new(false));
    load(&place, 1);
    std::thread::scope(|scope| {
        let reader = scope.spawn(|| {
            while !done.load(Relaxed) {
                let totals = place.answer("//n aggregate { c: count(), s: sum(.) }").unwrap();
                assert_eq!(totals, "{'c':2,'s':0}\n");
                place.store.check().unwrap();
            }
        });
        let writer = scope.spawn(|| {
            for n in 2..30 {
                load(&place, n);
                place.store.compact().unwrap();
            }
        });
        let written = writer.join();
        done.store(true, Relaxed);
        written.and(reader.join()).unwrap();
    });
}

#[test]
fn reading_needs_no_lock_and_writes_nothing() {
    let place = Place::new().with(TWO);
    std::fs::remove_file(place.path.join("vertq.lock")).unwrap();
    let before = place.files();
    assert_eq!(place.answer("//n").unwrap().lines().count(), place.names().len());
    place.export("a.xml").unwrap();
    place.store.check().unwrap();
    assert_eq!(place.files(), before);
}
