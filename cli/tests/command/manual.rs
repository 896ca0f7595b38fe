//! Runs every `$ vertq ...` line in a `console` block of the README and docs/, and compares what
//! it prints. `VERTQ_REWRITE_MANUAL=1` writes the output into the pages instead.

use std::fs;
use std::path::Path;

use crate::Folder;

const ROOT: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/..");

/// Splits at spaces, as a shell does with single and double quotes.
fn words(command: &str) -> Vec<String> {
    let (mut words, mut quote) = (vec![String::new()], None);
    for c in command.replace("\\\n", " ").chars() {
        match (c, quote) {
            ('\'' | '"', None) => quote = Some(c),
            (_, Some(open)) if c == open => quote = None,
            (' ' | '\n', None) => words.push(String::new()),
            _ => words.last_mut().unwrap().push(c),
        }
    }
    words.retain(|word| !word.is_empty());
    words
}

fn is_complete(command: &str) -> bool {
    !command.ends_with('\\') && words(&format!("{command} end")).last().unwrap() == "end"
}

/// Times differ from run to run.
fn without_times(text: &str) -> Vec<&str> {
    text.lines()
        .map(|line| line.split_once(" ms ").map_or(line, |parts| parts.1).trim_end())
        .collect()
}

/// The page with each example's real output, and the number of examples.
fn with_real_output(page: &str) -> (String, usize) {
    let mut folder = Folder::new();
    fs::create_dir_all(folder.0.path().join("bench-data/samples")).unwrap();
    for sample in fs::read_dir(Path::new(ROOT).join("bench-data/samples")).unwrap() {
        let sample = sample.unwrap();
        let (name, bytes) =
            (sample.file_name().into_string().unwrap(), fs::read(sample.path()).unwrap());
        folder = folder.with(&format!("bench-data/samples/{name}"), &bytes).with(&name, &bytes);
    }
    let (mut out, mut examples, mut in_block) = (String::new(), 0, false);
    let mut lines = page.lines();
    while let Some(line) = lines.next() {
        if in_block && line.starts_with("$ vertq ") {
            let mut command = line.to_owned();
            while !is_complete(&command) {
                command = format!("{command}\n{}", lines.next().unwrap());
            }
            let words = words(&command);
            let run = folder.run(&words[2..].iter().map(String::as_str).collect::<Vec<_>>());
            out += &format!("{command}\n{}{}", run.out, run.err);
            examples += 1;
        } else if !in_block || line.starts_with("```") {
            in_block = line == "```console";
            out += &format!("{line}\n");
        }
    }
    (out, examples)
}

#[test]
fn the_examples_print_what_the_manual_shows() {
    let docs =
        fs::read_dir(Path::new(ROOT).join("docs")).unwrap().map(|entry| entry.unwrap().path());
    let mut total = 0;
    for path in docs
        .chain([Path::new(ROOT).join("README.md")])
        .filter(|path| path.extension().is_some_and(|e| e == "md"))
    {
        let page = fs::read_to_string(&path).unwrap();
        let (real, examples) = with_real_output(&page);
        total += examples;
        if std::env::var_os("VERTQ_REWRITE_MANUAL").is_some()
            && without_times(&real) != without_times(&page)
        {
            fs::write(&path, real).unwrap();
            continue;
        }
        for (real, shown) in without_times(&real).into_iter().zip(without_times(&page)) {
            assert_eq!(real, shown, "in {}", path.display());
        }
    }
    assert!(total >= 15, "only {total} examples were found");
}
