//! The Markdown page. Each experiment owns the text between two comments, so a rerun of one
//! leaves the others, and anything that a person wrote, as they are.

use std::fs;
use std::io::ErrorKind;
use std::path::PathBuf;

use super::{Section, TARGETS_HEAD, VERDICTS, escape};
use crate::{Result, about};

const SUMMARY: &str = "targets";

pub struct Page {
    path: PathBuf,
    text: String,
}

impl Page {
    pub fn open(path: PathBuf) -> Result<Self> {
        let text = match fs::read_to_string(&path) {
            Err(error) if error.kind() == ErrorKind::NotFound => {
                format!("# Benchmarks\n\n<!-- {SUMMARY} -->\n<!-- /{SUMMARY} -->\n")
            }
            text => about(&path, text)?,
        };
        about(&path, fs::create_dir_all(path.with_file_name("charts")))?;
        Ok(Self { path, text })
    }

    /// Saves a section and its charts, and returns its Markdown.
    pub fn put(&mut self, name: &str, title: &str, section: &Section) -> Result<String> {
        let mut blocks = vec![format!("### {title}\n")];
        if !section.targets.is_empty() {
            blocks.push(TARGETS_HEAD.to_owned() + &section.targets.concat());
        }
        for (number, chart) in (1..).zip(&section.charts) {
            let file = format!("charts/{name}-{number}.svg");
            let path = self.path.with_file_name(&file);
            about(&path, fs::write(&path, chart.svg()))?;
            blocks.push(format!("![{}]({file})\n", escape(&chart.title)));
        }
        blocks.extend_from_slice(&section.blocks);
        let markdown = blocks.join("\n");
        self.replace(name, &markdown);
        self.replace(SUMMARY, "");
        self.replace(SUMMARY, &self.summary());
        about(&self.path, fs::write(&self.path, &self.text))?;
        Ok(markdown)
    }

    /// The targets of all sections, while the summary itself is empty.
    fn summary(&self) -> String {
        let is_target =
            |line: &&str| VERDICTS.iter().any(|verdict| line.ends_with(&format!("| {verdict} |")));
        let rows: String =
            self.text.lines().filter(is_target).flat_map(|row| [row, "\n"]).collect();
        if rows.is_empty() { rows } else { TARGETS_HEAD.to_owned() + &rows }
    }

    fn replace(&mut self, name: &str, markdown: &str) {
        let (open, close) = (format!("<!-- {name} -->\n"), format!("<!-- /{name} -->\n"));
        let start = self.text.find(&open).map(|at| at + open.len());
        let place = start.and_then(|start| Some(start..start + self.text[start..].find(&close)?));
        match place {
            Some(place) => self.text.replace_range(place, &format!("{markdown}\n")),
            None => self.text += &format!("\n{open}{markdown}\n{close}"),
        }
    }
}

/// The processor, memory and system, as far as the system tells.
pub fn machine() -> String {
    let field = |path: &str, name: &str| {
        let text = fs::read_to_string(path).ok()?;
        let value = text.lines().find(|line| line.starts_with(name))?.split_once(':')?.1;
        Some(value.trim().to_owned())
    };
    let kilobytes = field("/proc/meminfo", "MemTotal")
        .and_then(|total| total.trim_end_matches(" kB").parse::<f64>().ok());
    let parts = [
        field("/proc/cpuinfo", "model name"),
        std::thread::available_parallelism().ok().map(|cores| format!("{cores} cores")),
        kilobytes.map(|kilobytes| format!("{:.0} GiB of memory", kilobytes / 1024.0 / 1024.0)),
        Some(format!("{} on {}", std::env::consts::OS, std::env::consts::ARCH)),
    ];
    parts.into_iter().flatten().collect::<Vec<_>>().join(", ")
}
