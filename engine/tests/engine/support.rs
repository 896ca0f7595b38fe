use vertq::{Answer, Format, Writer};

pub fn json_lines(answer: &Answer) -> String {
    let mut out = Vec::new();
    let mut writer = Writer::new(&mut out, Format::JsonLines, answer.schema().clone()).unwrap();
    answer.batches().iter().for_each(|batch| writer.write(batch).unwrap());
    writer.finish().unwrap();
    String::from_utf8(out).unwrap()
}
