//! Numbers for names as they are spelled, shared by all threads.
//!
//! These depend on which thread comes first. The ids that the sink sees are given out in order.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use hashbrown::HashMap;

/// A name's index in [`QNames`], with [`XMLNS`] set if it is `xmlns` or `xmlns:*`.
pub type QName = u32;

pub const XMLNS: QName = 1 << 31;

pub fn index(name: QName) -> usize {
    (name & !XMLNS) as usize
}

#[derive(Default)]
pub struct QNames(Mutex<Table>);

#[derive(Default)]
struct Table {
    numbers: HashMap<Arc<str>, QName>,
    spellings: Vec<Arc<str>>,
}

impl QNames {
    fn lock(&self) -> MutexGuard<'_, Table> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn intern(&self, name: &str) -> (Arc<str>, QName) {
        let mut table = self.lock();
        if let Some((spelling, &number)) = table.numbers.get_key_value(name) {
            return (spelling.clone(), number);
        }
        let declares = name == "xmlns" || name.starts_with("xmlns:");
        let number = table.spellings.len() as QName | if declares { XMLNS } else { 0 };
        let spelling: Arc<str> = name.into();
        table.spellings.push(spelling.clone());
        table.numbers.insert(spelling.clone(), number);
        (spelling, number)
    }

    pub fn spelling(&self, name: QName) -> Arc<str> {
        self.lock().spellings[index(name)].clone()
    }
}
