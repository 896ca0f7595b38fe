//! Input that needs mending gives the same rows from a file and from a store.

use super::*;

/// The rows, and the notes of the load.
fn from_file_and_store(folder: &Folder, query: &str, input: &[&str]) -> (String, String) {
    let direct = folder.run(&[&["query", query], input].concat());
    let load = folder.run(&[&["load", "in.vq"], input].concat());
    assert!(load.err.contains(&direct.err), "{} and {}", load.err, direct.err);
    assert_eq!(folder.run(&["query", query, "in.vq"]).rows(), direct.rows());
    (direct.out, direct.err)
}

#[test]
fn bad_records_are_left_out_whole() {
    let rows = [
        "<row id='1'><n>1</n></row>",
        "<row id='2'><n>two</n><m>R&D</m></row>",
        "<row id='3'><n>three</n>",
        "<row id='4'><n>4</n></row>",
    ];
    let folder = Folder::new().with("in.xml", format!("<r>\n{}\n</r>", rows.join("\n")));
    let refused = folder.run(&["query", "//n", "in.xml"]);
    assert!(refused.failure(1).contains("--skip-bad-records"));
    let query = "/r/row { @id, n }";
    let (rows, note) = from_file_and_store(&folder, query, &["in.xml", "--skip-bad-records"]);
    assert_eq!(rows, "id,n\n1,1\n4,4\n");
    assert!(note.starts_with("note: in.xml: skipped 2 bad records, at 3:27, 4:1;"), "{note}");
    let types = folder.run(&["query", "//n", "in.vq", "-f", "jsonl"]);
    assert_eq!(types.rows(), "{\"n\":1}\n{\"n\":4}\n");
}

#[test]
fn a_prefix_that_was_bound_is_declared_in_an_export() {
    let folder = Folder::new().with("in.xml", "<r><g:id xsi:nil='false'>1</g:id></r>");
    let (rows, _) = from_file_and_store(&folder, "//g:id", &["in.xml", "--ns", "g=urn:g"]);
    assert!(rows.ends_with("\n1\n"));
    folder.run(&["export", "in.vq", "in.xml", "-o", "out.xml"]).rows();
    let strict = folder.run(&["query", "//p:id", "out.xml", "--strict", "--ns", "p=urn:g"]);
    assert!(strict.rows().ends_with("\n1\n"));
}

#[test]
fn only_the_last_of_a_name_in_a_tar_is_read() {
    let mut archive = tar::Builder::new(Vec::new());
    for (name, xml) in [("a.xml", "<n>1</n>"), ("b.xml", "<n>2</n>"), ("a.xml", "<n>3</n>")] {
        let mut header = tar::Header::new_gnu();
        header.set_size(xml.len() as u64);
        archive.append_data(&mut header, name, xml.as_bytes()).unwrap();
    }
    let folder = Folder::new().with("in.tar", archive.into_inner().unwrap());
    let (rows, note) = from_file_and_store(&folder, "//n", &["in.tar"]);
    assert_eq!(rows, "n\n2\n3\n");
    assert!(note.contains("a.xml"));
}
