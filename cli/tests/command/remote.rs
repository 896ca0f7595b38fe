//! URLs, against a server of our own on loopback. `.ci/s3` tries a real S3 server.

use std::io::{BufRead, BufReader, Write};
use std::net::TcpListener;
use std::sync::{Arc, Mutex};

use crate::{Folder, Run};

#[derive(Default)]
struct Reply {
    /// Empty for a file that is not there.
    body: Vec<u8>,
    version: Option<usize>,
    /// The connection is closed after so many bytes.
    breaks_at: Option<usize>,
    ignores_ranges: bool,
}

/// Runs a query on `path`. `reply` gets each path that is asked for, and the number of GETs so far.
/// Also returns the requests.
fn ask(
    query: &str,
    path: &str,
    reply: impl Fn(&str, usize) -> Reply + Send + 'static,
) -> (Run, Vec<String>) {
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    let url = format!("http://{}{path}", listener.local_addr().unwrap());
    let requests = Arc::<Mutex<Vec<String>>>::default();
    let log = requests.clone();
    // It ends with the tests' process.
    std::thread::spawn(move || {
        for mut stream in listener.incoming().flatten() {
            let lines = BufReader::new(&stream).lines().map_while(Result::ok);
            let head: Vec<_> = lines.take_while(|line| !line.is_empty()).collect();
            let Some([method, path]) = head
                .first()
                .and_then(|line| line.split(' ').collect::<Vec<_>>().first_chunk().copied())
            else {
                continue;
            };
            let range =
                head.iter().find_map(|line| line.strip_prefix("range: bytes=")?.strip_suffix('-'));
            let mut log = log.lock().unwrap();
            let reply = reply(path, log.iter().filter(|line| line.starts_with("GET")).count());
            log.push(format!("{method} {path} {}", range.unwrap_or("0")));
            drop(log);
            let (start, size) = (
                range.filter(|_| !reply.ignores_ranges).map(|at| at.parse().unwrap()),
                reply.body.len(),
            );
            let status = match start {
                _ if size == 0 => "404 Not Found".to_owned(),
                Some(start) => {
                    format!("206 Partial\r\nContent-Range: bytes {start}-{}/{size}", size - 1)
                }
                None => "200 OK".to_owned(),
            };
            let body = &reply.body[start.unwrap_or(0)..];
            let tag =
                reply.version.map(|version| format!("ETag: \"{version}\"\r\n")).unwrap_or_default();
            let head = format!(
                "HTTP/1.1 {status}\r\n{tag}Content-Length: {}\r\nConnection: close\r\n\r\n",
                body.len()
            );
            let sent =
                if method == "HEAD" { 0 } else { reply.breaks_at.unwrap_or(size).min(body.len()) };
            _ = stream.write_all(&[head.as_bytes(), &body[..sent]].concat());
        }
    });
    let folder = Folder::new();
    let run =
        Run::of(folder.command(&["query", query, &url]).env("NO_PROXY", "*").env("no_proxy", "*"));
    (run, requests.lock().unwrap().clone())
}

const SUM: &str = "/r { s: sum(n) }";
const TOTAL: &str = "s\n4999950000\n";

/// 1.2 MB
fn numbers() -> Reply {
    let rows: String = (0..100_000).map(|n| format!("<n>{n}</n>")).collect();
    Reply { body: format!("<r>{rows}</r>").into(), version: Some(1), ..Reply::default() }
}

#[test]
fn a_download_resumes_as_often_as_it_gets_further() {
    let (run, requests) =
        ask(SUM, "/a.xml?key=1", |_, _| Reply { breaks_at: Some(100_000), ..numbers() });
    assert_eq!(run.out, TOTAL, "{}", run.err);
    assert!(
        requests.len() > 12 && requests.contains(&"GET /a.xml?key=1 100000".into()),
        "{requests:?}"
    );

    let once = |_: &str, gets| Reply {
        breaks_at: (gets == 0).then_some(500),
        ignores_ranges: true,
        ..numbers()
    };
    assert_eq!(ask(SUM, "/a.xml", once).0.out, TOTAL);
}

#[test]
fn a_file_that_changes_is_an_error() {
    for breaks_at in [Some(1000), None] {
        let (run, _) = ask(SUM, "/a.xml", move |_, gets| Reply {
            breaks_at,
            version: Some(gets),
            ..numbers()
        });
        assert!(run.failure(1).contains("the file changed while it was read"), "{}", run.err);
    }
    let (run, _) =
        ask(SUM, "/a.xml", |_, _| Reply { breaks_at: Some(1000), version: None, ..numbers() });
    assert!(run.failure(1).contains("cannot tell if the file is still the same"), "{}", run.err);
}

#[test]
fn a_missing_file_is_named() {
    let (run, requests) = ask(SUM, "/a.xml", |_, _| Reply::default());
    assert!(run.failure(1).contains("/a.xml: cannot open: there is no such file"), "{}", run.err);
    assert_eq!(requests, ["HEAD /a.xml 0", "GET /a.xml 0"]);
}

#[test]
fn a_dtd_is_sought_beside_its_document_and_nowhere_else() {
    let site = |path: &str, _| {
        let text = match path {
            "/in/a.xml" => "<!DOCTYPE r SYSTEM '/other/r.dtd'><r>&e;</r>",
            "/in/b.xml" => "<!DOCTYPE r SYSTEM 'drop?all.dtd'><r>b</r>",
            "/in/r.dtd" => "<!ENTITY e 'a'>",
            _ => "",
        };
        Reply { body: text.into(), ..Reply::default() }
    };
    assert_eq!(ask("/r", "/in/a.xml", site).0.out, "r\na\n");
    let (run, requests) = ask("/r", "/in/b.xml", site);
    assert_eq!((&*run.out, requests.len()), ("r\nb\n", 2));
}

#[test]
fn an_xquery_still_opens_no_url() {
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    listener.set_nonblocking(true).unwrap();
    let query = format!("doc('http://{}/a.xml')", listener.local_addr().unwrap());
    assert!(Folder::new().run(&["xquery", &query]).err.contains("FODC0002"));
    assert!(listener.accept().is_err());
}
