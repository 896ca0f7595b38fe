//! What the public types promise, apart from answers.

use std::sync::{Arc, Mutex};

use vertq::arrow::array::RecordBatchReader;
use vertq::arrow::schema::ArrowError;
use vertq::{
    Answer, AnswerStream, Cancel, Database, Error, ErrorKind, LoadOptions, Query, QueryOptions,
    Source, Store,
};

use crate::support::document;

const _: () = {
    const fn shared<T: Clone + Send + Sync + 'static>() {}
    const fn reader<T: RecordBatchReader + Send + 'static>() {}
    shared::<(Database, Query, Answer, Store, Error, Cancel, LoadOptions, QueryOptions)>();
    reader::<AnswerStream>();
};

fn many_rows() -> String {
    format!("<r>{}</r>", "<a>1</a>".repeat(400_000))
}

#[test]
fn progress_ends_at_the_size_of_the_input() {
    let (xml, reports) = (many_rows(), Arc::new(Mutex::new(Vec::new())));
    let (size, seen) = (xml.len() as u64, reports.clone());
    let options =
        LoadOptions::new().progress(move |done, total| seen.lock().unwrap().push((done, total)));
    Database::open_with([Source::bytes("many.xml", xml)], &options).unwrap();
    let reports = reports.lock().unwrap();
    assert!(reports.len() > 2 && reports.is_sorted(), "{reports:?}");
    assert_eq!(reports.last(), Some(&(size, Some(size))));
}

#[test]
fn a_stream_that_failed_gives_no_more_rows() {
    let cancel = Cancel::new();
    let options = QueryOptions::new().threads(1).cancel(cancel.clone());
    let query = Query::parse("//a").unwrap();
    let mut stream = document(&many_rows()).stream(&query, &options).unwrap();
    assert!(stream.next().unwrap().unwrap().num_rows() > 0);
    cancel.cancel();
    let Some(ArrowError::ExternalError(error)) = stream.find_map(Result::err) else {
        panic!("the stream was not cancelled");
    };
    assert_eq!(error.downcast_ref::<Error>().unwrap().kind(), ErrorKind::Cancelled);
    assert!(stream.next().is_none());
    assert_eq!(stream.next_batch().unwrap_err().kind(), ErrorKind::Cancelled);
}

#[test]
fn an_error_that_main_returns_is_readable() {
    let error = Query::parse("//a[").unwrap_err();
    assert!(error.to_string().contains("\n  //a[\n"));
    assert_eq!(format!("{error:?}"), format!("{error} (Query)"));
}
