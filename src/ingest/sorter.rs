//! Sorts any number of records in bounded memory: full runs go to temporary files, which are then merged.

use std::cmp::Ordering;
use std::collections::BinaryHeap;
use std::io::{self, BufRead, BufReader, BufWriter, Read, Seek, Write};

use super::field::Field;
use super::record::{Day, Key, Origin, Record, Value};

const RUN_BYTES: usize = 16 << 20;

type Run = Box<dyn Iterator<Item = io::Result<Record>>>;

#[derive(Default)]
pub struct Sorter {
    held: Vec<Record>,
    held_bytes: usize,
    runs: Vec<Run>,
}

impl Sorter {
    pub fn push(&mut self, record: Record) -> io::Result<()> {
        let text = if let Value::Text(text) = &record.value { text.len() } else { 0 };
        self.held_bytes += size_of::<Record>() + record.key.section.len() + record.key.tag.len() + text;
        self.held.push(record);
        if self.held_bytes >= RUN_BYTES { self.spill() } else { Ok(()) }
    }

    fn spill(&mut self) -> io::Result<()> {
        self.held.sort_unstable_by(order);
        let mut out = BufWriter::new(tempfile::tempfile()?);
        self.held.drain(..).try_for_each(|record| write(&record, &mut out))?;
        self.held_bytes = 0;
        let mut file = out.into_inner()?;
        file.rewind()?;
        let mut file = BufReader::new(file);
        self.runs.push(Box::new(std::iter::from_fn(move || read(&mut file).transpose())));
        Ok(())
    }

    /// The records by key, and then in the order of their source.
    pub fn sorted(mut self) -> io::Result<Sorted> {
        self.held.sort_unstable_by(order);
        self.runs.push(Box::new(self.held.into_iter().map(Ok)));
        let mut heads = BinaryHeap::new();
        for mut rest in self.runs {
            heads.extend(rest.next().transpose()?.map(|record| Head { record, rest }));
        }
        Ok(Sorted { heads })
    }
}

pub struct Sorted {
    heads: BinaryHeap<Head>,
}

impl Sorted {
    pub fn peek(&self) -> Option<&Record> {
        self.heads.peek().map(|head| &head.record)
    }

    pub fn pop(&mut self) -> io::Result<Option<Record>> {
        let Some(mut head) = self.heads.peek_mut() else { return Ok(None) };
        Ok(Some(match head.rest.next().transpose()? {
            Some(next) => std::mem::replace(&mut head.record, next),
            None => std::collections::binary_heap::PeekMut::pop(head).record,
        }))
    }
}

fn order(a: &Record, b: &Record) -> Ordering {
    (&a.key, a.origin).cmp(&(&b.key, b.origin))
}

/// A run, ranked so that the one with the least record tops the heap.
struct Head {
    record: Record,
    rest: Run,
}

impl Ord for Head {
    fn cmp(&self, other: &Self) -> Ordering {
        order(&other.record, &self.record)
    }
}

impl PartialOrd for Head {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Head {
    fn eq(&self, other: &Self) -> bool {
        self.cmp(other).is_eq()
    }
}

impl Eq for Head {}

fn write(Record { key, value, origin }: &Record, out: &mut impl Write) -> io::Result<()> {
    let (is_text, value) = match value {
        Value::Number(number) => (0, &number.to_le_bytes()[..]),
        Value::Text(text) => (1, text.as_bytes()),
    };
    for word in [key.field as u32, key.day.0, origin.table, origin.line, is_text] {
        out.write_all(&word.to_le_bytes())?;
    }
    for bytes in [key.section.as_bytes(), key.tag.as_bytes(), key.span.as_bytes(), value] {
        out.write_all(&(bytes.len() as u32).to_le_bytes())?;
        out.write_all(bytes)?;
    }
    Ok(())
}

fn read(file: &mut impl BufRead) -> io::Result<Option<Record>> {
    if file.fill_buf()?.is_empty() {
        return Ok(None);
    }
    let [field, day, table, line, is_text] = [word(file)?, word(file)?, word(file)?, word(file)?, word(file)?];
    let (section, tag, span) = (text(file)?, text(file)?, text(file)?);
    let value = if is_text == 1 {
        Value::Text(text(file)?)
    } else {
        Value::Number(f64::from_le_bytes(bytes(file)?.try_into().map_err(|_| io::ErrorKind::InvalidData)?))
    };
    let key = Key { section, field: Field::ALL[field as usize].0, day: Day(day), tag, span };
    Ok(Some(Record { key, value, origin: Origin { table, line } }))
}

fn word(file: &mut impl Read) -> io::Result<u32> {
    let mut bytes = [0; 4];
    file.read_exact(&mut bytes).map(|()| u32::from_le_bytes(bytes))
}

fn bytes(file: &mut impl Read) -> io::Result<Vec<u8>> {
    let mut bytes = vec![0; word(file)? as usize];
    file.read_exact(&mut bytes).map(|()| bytes)
}

fn text(file: &mut impl Read) -> io::Result<String> {
    String::from_utf8(bytes(file)?).map_err(io::Error::other)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn records_come_back_whole_and_in_order_from_several_runs() {
        let record = |i: u32| Record {
            key: Key {
                section: format!("{i:03}"),
                field: Field::Work,
                day: Day(i),
                tag: "é".into(),
                span: String::new(),
            },
            value: if i.is_multiple_of(2) { Value::Number(f64::from(i) / 3.0) } else { Value::Text(i.to_string()) },
            origin: Origin { table: 1, line: i },
        };
        let mut sorter = Sorter::default();
        for step in 0..100 {
            sorter.push(record(step * 37 % 100)).unwrap();
            if step % 30 == 29 {
                sorter.spill().unwrap();
            }
        }
        let mut sorted = sorter.sorted().unwrap();
        let records: Vec<Record> = std::iter::from_fn(|| sorted.pop().unwrap()).collect();
        assert_eq!(records, (0..100).map(record).collect::<Vec<_>>());
    }
}
