//! The command, on tiny documents. No test looks at a time.

use std::fs;
use std::io::Write;
use std::path::Path;
use std::process::Command;

/// Whether the run succeeded, what it said on standard error, and its page.
fn run(folder: &Path, arguments: &[&str]) -> (bool, String, String) {
    let output = Command::new(env!("CARGO_BIN_EXE_vertq-bench"))
        .current_dir(folder)
        .args(["--scale", "0.001", "--seconds", "0.0001", "--out", "page.md"])
        .args(arguments)
        .output()
        .unwrap();
    let page = fs::read_to_string(folder.join("page.md")).unwrap_or_default();
    (output.status.success(), String::from_utf8(output.stderr).unwrap(), page)
}

#[test]
fn the_thesis_experiments_agree_on_our_workload() {
    let folder = tempfile::tempdir().unwrap();
    let (passed, said, page) =
        run(folder.path(), &["--only", "cliffs,twins,twigstack,nodes,outer-joins,grouping,large"]);
    assert!(passed, "{said}");
    for words in
        ["| band-join |", "mean of 9 thesis queries", "| three optional |", "| lineitem, depth 6 |"]
    {
        assert!(page.contains(words), "{words} is not in {page}");
    }
    let chart = fs::read_to_string(folder.path().join("charts/twigstack-1.svg")).unwrap();
    assert!(chart.contains(">xq3<"));
}

#[test]
fn a_packed_file_with_a_dtd_is_measured_without_peers() {
    let folder = tempfile::tempdir().unwrap();
    let write = |name: &str, text: &str| fs::write(folder.path().join(name), text).unwrap();
    write("names.dtd", "<!ENTITY e 'é'>");
    write("w.toml", "[dq1]\nbench = true\ndata = 'd.xml.gz'\nquery = \"//a[b = 'é']/b\"\n[idle]\n");
    let file = fs::File::create(folder.path().join("d.xml.gz")).unwrap();
    let mut packer = flate2::write::GzEncoder::new(file, Default::default());
    packer.write_all(b"<!DOCTYPE r SYSTEM 'names.dtd'><r><a><b>&e;</b></a></r>").unwrap();
    packer.finish().unwrap();

    let only = "peers,twigstack,threads,loading,scaling";
    let arguments = ["w.toml", "--only", only, "--peers", "saxon", "--python", "./absent"];
    let (passed, said, page) = run(folder.path(), &arguments);
    assert!(passed, "{said}");
    for words in ["Saxon is skipped", "| not measured |", "1 thesis queries", "| dq1 | 1 | 10 |"] {
        assert!(page.contains(words), "{words} is not in {page}");
    }
}

#[cfg(unix)]
#[test]
fn a_peer_with_other_rows_fails_the_run() {
    use std::os::unix::fs::PermissionsExt;

    let folder = tempfile::tempdir().unwrap();
    let mock = folder.path().join("mock");
    let script = "#!/bin/sh\necho ok null\n[ \"$2\" = --version ] && exit\n\
                  while read request; do echo 'ok [\"wrong\"]'; done\n";
    fs::write(&mock, script).unwrap();
    fs::set_permissions(&mock, fs::Permissions::from_mode(0o755)).unwrap();
    let arguments = ["--only=peers", "--cases=point", "--peers=saxon", "--python=./mock"];
    let (passed, said, page) = run(folder.path(), &arguments);
    assert!(!passed && said.contains("Saxon on point: row 1 is"), "{said}");
    assert!(page.contains("| fault |") && !page.contains("| met |"), "{page}");
}

#[test]
fn bad_input_is_named() {
    let folder = tempfile::tempdir().unwrap();
    let cases = [
        ("[x", "w.toml: TOML parse error at line 1"),
        ("[x]\nbench = true", "w.toml: the case `x` needs `data` and `query`"),
        ("[x]\nbench = true\ndata = 'gone.xml'\nquery = '//a'", "gone.xml: "),
        ("[x]\ndata = 'gone.xml'\nquery = '//a'", "no case has `bench = true`"),
    ];
    for (workload, words) in cases {
        fs::write(folder.path().join("w.toml"), workload).unwrap();
        let (passed, said, _) = run(folder.path(), &["w.toml"]);
        assert!(!passed && said.contains(words), "{said}");
    }
}
