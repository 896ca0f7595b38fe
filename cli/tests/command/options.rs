use vertq::Rule;

use super::*;

#[test]
fn help_has_examples_and_the_version_is_printed() {
    for args in [&["--help"][..], &["query", "--help"], &["explain", "--help"]] {
        assert!(vertq(args).rows().contains("Examples:\n  vertq "));
    }
    assert_eq!(vertq(&["--version"]).rows(), format!("vertq {}\n", env!("CARGO_PKG_VERSION")));
}

#[test]
fn stats_are_the_last_line_and_rows_are_written_once() {
    let folder = Folder::new().with("in.xml", "<r><a k='1'>=x</a><a>y</a></r>");
    for flags in [&["--stats"][..], &["--repeat", "3"], &["--stats", "--repeat", "2", "--quiet"]] {
        let run = folder.run(&[&["query", "//a", "in.xml"], flags].concat());
        assert_eq!(run.rows(), "a\n'=x\ny\n");
        let stats: serde_json::Value =
            serde_json::from_str(run.err.lines().last().unwrap()).unwrap();
        assert_eq!([&stats["rows"], &stats["labelled_nodes"], &stats["inverted_lists"]], [2, 4, 3]);
        assert!(stats["load_ms"].is_f64() && stats["query_ms"].is_f64());
    }
}

#[test]
fn sources_are_read_in_order_and_a_dash_is_standard_input() {
    let folder = Folder::new().with("1.xml", "<a>one</a>").with("2.xml", "<a>two</a>");
    let input = fs::File::open(folder.0.path().join("1.xml")).unwrap();
    let run = Run::of(folder.command(&["query", "//a", "2.xml", "-"]).stdin(input));
    assert_eq!(run.rows(), "a\ntwo\none\n");
}

#[test]
fn a_parameter_is_a_value_and_never_query_text() {
    let titles =
        |binding| vertq(&["query", "//book[author = $who]/title", BOOKSTORE, "--param", binding]);
    assert_eq!(titles("who=Author E").rows(), "title\nA First Compiler\n");
    assert_eq!(titles("who=x' or '1'='1").rows(), "title\n");
}

#[test]
fn a_prefix_can_be_bound() {
    let folder = Folder::new().with("in.xml", "<r><a xmlns='urn:x?v=1'>in</a><a>out</a></r>");
    assert_eq!(folder.run(&["query", "//p:a", "in.xml", "--ns", "p=urn:x?v=1"]).rows(), "a\nin\n");
}

#[test]
fn strict_applies_to_the_query_and_the_input() {
    let folder = Folder::new().with("in.xml", "<r><a> x </a></r>").with("two.xml", "<a/><a/>");
    assert_eq!(folder.run(&["query", "//a[. = 'x']", "in.xml"]).rows(), "a\nx\n");
    assert_eq!(folder.run(&["query", "//a[. = 'x']", "in.xml", "--strict"]).rows(), "a\n");
    assert!(
        folder.run(&["query", "//a", "two.xml", "--strict"]).failure(1).starts_with("two.xml:1:")
    );
}

#[test]
fn input_options_reach_the_loader() {
    let folder = Folder::new()
        .with("latin.xml", b"<a>caf\xE9</a>")
        .with("bare.xml", "<a>x & y</a>")
        .with("lost.xml", "<!DOCTYPE a SYSTEM 'lost.dtd'><a>&e;</a>")
        .with("given.dtd", "<!ENTITY e 'found'>")
        .with("broken.xml", "<!DOCTYPE a SYSTEM 'broken.dtd'><a>fine</a>")
        .with("broken.dtd", "<!ENTITY");
    for (file, flags, value) in [
        ("latin.xml", &["--encoding", "windows-1252"][..], "café"),
        ("bare.xml", &["--recover"], "x & y"),
        ("lost.xml", &["--dtd", "given.dtd"], "found"),
        ("broken.xml", &["--no-dtd"], "fine"),
    ] {
        folder.run(&["query", "//a", file]).failure(1);
        let run = folder.run(&[&["query", "//a", file], flags].concat());
        assert_eq!(run.rows(), format!("a\n{value}\n"));
    }
}

#[test]
fn no_rule_and_no_thread_count_changes_the_answer() {
    let mut args = vec!["query", CHEAP, BOOKSTORE, "--threads", "1"];
    assert_eq!(vertq(&args).rows(), CHEAP_CSV);
    for rule in Rule::ALL {
        args.extend(["--disable-rule", rule.name()]);
        assert_eq!(vertq(&args).rows(), CHEAP_CSV);
    }
}

#[test]
fn explain_prints_the_twig_and_not_the_rows() {
    let run = vertq(&["explain", CHEAP, BOOKSTORE]);
    assert!(run.rows().contains("price") && !run.rows().contains("Pond Life"), "{}", run.out);
}

#[test]
fn explain_can_stop_at_the_plan() {
    let fails_when_run = "//book { price as int }";
    assert_ne!(vertq(&["explain", fails_when_run, BOOKSTORE]).err, "");
    let run = vertq(&["explain", "--no-run", fails_when_run, BOOKSTORE]);
    assert!(run.rows().contains("Project price") && !run.rows().contains("Answer"), "{}", run.out);
}
