//! Presets, experiments and a stand-in for a browser's storage, for this crate's unit tests.

use std::cell::RefCell;
use std::collections::BTreeMap;
use std::rc::Rc;

use zoview_lab::experiment::{Change, Experiment, Patch, Preset};

use crate::files::catalog::Catalog;
use crate::web::storage::{Refusal, WebStorage};

pub fn preset(name: &str) -> Preset {
    Catalog::built_in().open(name, ".".as_ref()).unwrap()
}

/// Settings as they are written in a file, without the brackets.
pub fn patch(fields: &str) -> Patch {
    let file = format!("(version: 1, products: [(price: 1)], settings: ({fields}))");
    crate::files::preset::parse(&file).unwrap().settings
}

pub fn change(assignment: &str) -> Change {
    Change::Set { lane: None, set: assignment.parse().unwrap() }
}

pub fn experiment(name: &str, fields: &str) -> Experiment {
    preset(name).experiment(&patch(fields)).unwrap()
}

/// A browser's storage, held in memory. A clone is the same tab after a reload.
#[derive(Clone, Default)]
pub struct MemoryStorage {
    pub local: Rc<RefCell<BTreeMap<String, String>>>,
    session: Rc<RefCell<BTreeMap<String, String>>>,
}

impl MemoryStorage {
    /// Returns the storage of another tab in the same browser.
    pub fn new_tab(&self) -> Self {
        Self { local: self.local.clone(), session: Rc::default() }
    }
}

impl WebStorage for MemoryStorage {
    fn keys(&self) -> Result<Vec<String>, Refusal> {
        Ok(self.local.borrow().keys().cloned().collect())
    }

    fn get(&self, key: &str) -> Result<Option<String>, Refusal> {
        Ok(self.local.borrow().get(key).cloned())
    }

    fn set(&self, key: &str, text: &str) -> Result<(), Refusal> {
        self.local.borrow_mut().insert(key.to_owned(), text.to_owned());
        Ok(())
    }

    fn remove(&self, key: &str) -> Result<(), Refusal> {
        self.local.borrow_mut().remove(key);
        Ok(())
    }

    fn get_for_tab(&self, key: &str) -> Result<Option<String>, Refusal> {
        Ok(self.session.borrow().get(key).cloned())
    }

    fn set_for_tab(&self, key: &str, text: &str) -> Result<(), Refusal> {
        self.session.borrow_mut().insert(key.to_owned(), text.to_owned());
        Ok(())
    }
}
