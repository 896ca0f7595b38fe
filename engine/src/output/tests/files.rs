use std::fs;
use std::io::{self, Write};
use std::path::Path;

use super::*;

fn one_row() -> RecordBatch {
    batch(vec![named("a", ints(&[1]))])
}

fn start(path: &Path) -> Writer<'static> {
    let mut writer = Writer::create(path, Format::Csv, one_row().schema()).unwrap();
    writer.write(&one_row()).unwrap();
    writer
}

#[test]
fn a_file_is_replaced_only_by_finish() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("out.csv");
    let files = || fs::read_dir(folder.path()).unwrap().count();
    fs::write(&path, "old").unwrap();

    drop(start(&path));
    assert_eq!((fs::read_to_string(&path).unwrap().as_str(), files()), ("old", 1));

    let mut failed = start(&path);
    assert_eq!(failed.write(&groups()).unwrap_err().kind(), io::ErrorKind::InvalidInput);
    failed.finish().unwrap_err();
    assert_eq!((fs::read_to_string(&path).unwrap().as_str(), files()), ("old", 1));

    start(&path).finish().unwrap();
    assert_eq!((fs::read_to_string(&path).unwrap().as_str(), files()), ("a\n1\n", 1));
}

#[test]
fn a_folder_or_a_missing_folder_is_an_error() {
    let folder = tempfile::tempdir().unwrap();
    for path in [folder.path().to_owned(), folder.path().join("missing/out.csv")] {
        assert!(Writer::create(path, Format::Csv, one_row().schema()).is_err());
    }
    assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 0);
}

#[cfg(unix)]
#[test]
fn permissions_are_ordinary_and_links_are_followed() {
    use std::os::unix::fs::{PermissionsExt, symlink};
    let folder = tempfile::tempdir().unwrap();
    let [ordinary, target, link] =
        ["ordinary", "target", "link"].map(|name| folder.path().join(name));
    let mode = |path: &Path| fs::metadata(path).unwrap().permissions().mode() & 0o777;
    fs::write(&ordinary, "").unwrap();
    symlink("target", &link).unwrap();

    start(&link).finish().unwrap();
    assert_eq!(mode(&target), mode(&ordinary));

    fs::set_permissions(&target, fs::Permissions::from_mode(0o640)).unwrap();
    start(&link).finish().unwrap();
    assert_eq!(mode(&target), 0o640);
    assert!(link.is_symlink());
}

#[cfg(unix)]
#[test]
fn a_descriptor_is_written_in_place() {
    use std::os::fd::AsRawFd;
    let name = |descriptor: i32| format!("/dev/fd/{descriptor}");
    let (reader, pipe) = io::pipe().unwrap();
    start(Path::new(&name(pipe.as_raw_fd()))).finish().unwrap();
    drop(pipe);
    assert_eq!(io::read_to_string(reader).unwrap(), "a\n1\n");

    let mut redirected = tempfile::NamedTempFile::new().unwrap();
    redirected.write_all(b"before\n").unwrap();
    start(Path::new(&name(redirected.as_raw_fd()))).finish().unwrap();
    assert_eq!(fs::read_to_string(redirected.path()).unwrap(), "before\na\n1\n");
}

/// A pipe that closes after so many bytes.
struct Closing(usize);

impl Write for Closing {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0 = self.0.checked_sub(bytes.len()).ok_or(io::ErrorKind::BrokenPipe)?;
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

#[test]
fn a_closed_pipe_keeps_its_error_kind_wherever_it_closes() {
    let rows = batch(vec![named("a", ints(&Vec::from_iter(0..20_000)))]);
    for format in FORMATS {
        let size = bytes_and_notes(format, &rows).0.len();
        for room in [0, size / 2, size - 200, size - 1] {
            let error = Writer::new(Closing(room), format, rows.schema())
                .and_then(|mut writer| writer.write(&rows).and_then(|()| writer.finish()))
                .unwrap_err();
            assert_eq!(error.kind(), io::ErrorKind::BrokenPipe, "{format:?} after {room}: {error}");
        }
    }
}
