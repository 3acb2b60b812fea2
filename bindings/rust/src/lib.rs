//! Tells tailorprof where an engine's generated code came from.
//!
//! A [`Dictionary`] has [`Level`]s, and those have [`Component`]s. All three are cheap handles that any thread may use.

mod component;
mod json;
mod state;
mod system;

use std::io;
use std::path::Path;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

pub use component::{Component, Scope, Span};
use json::Json;
use state::State;
pub use system::now;

/// The components of one plan, and which code is whose.
#[derive(Clone)]
pub struct Dictionary(Arc<Mutex<State>>);

/// One abstraction level of an engine, such as its operators.
#[derive(Clone)]
pub struct Level {
    dictionary: Dictionary,
    index: usize,
}

impl Dictionary {
    /// `name` tells it from the other dictionaries of a profile, as "Q3" does.
    pub fn new(engine: &str, name: &str) -> Self {
        Self(Arc::new(Mutex::new(State::new(engine, name))))
    }

    /// Dictionaries with the same key are runs of one plan, which reports add up.
    pub fn set_plan(&self, key: &str, description: &str) {
        self.state().plan = Some((key.into(), description.into()));
    }

    /// Adds a level below its `owners`.
    pub fn level(&self, id: &str, owners: &[&Level]) -> Level {
        let index = self.state().add_level(id, owners.iter().map(|owner| owner.index).collect());
        Level { dictionary: self.clone(), index }
    }

    /// The component with this [`Component::number`].
    pub fn component(&self, number: u32) -> Option<Component> {
        let index = number as usize;
        let exists = index < self.state().components.len();
        exists.then(|| Component { dictionary: self.clone(), index })
    }

    /// Shared code works for many owners. A tag or the stack must say which.
    pub fn share_symbol(&self, symbol: &str) {
        self.state().code.push(Json::object([("symbol", symbol.into()), ("shared", Json::True)]));
    }

    /// Keeps generated source for the annotated view.
    pub fn add_source(&self, file: &str, text: &str) {
        self.state().sources.push(Json::object([("file", file.into()), ("text", text.into())]));
    }

    /// Ends the lifetime of all its address ranges. Call it before their memory is reused, and publish again.
    pub fn retire(&self) {
        let time = now();
        for range in &mut self.state().ranges {
            range.until.get_or_insert(time);
        }
    }

    /// Writes the file whole or not at all.
    pub fn save(&self, path: impl AsRef<Path>) -> io::Result<()> {
        let state = self.state();
        system::replace_file(path.as_ref(), &state.to_json().to_string())
    }

    /// Hands what is known so far to `tailorprof record`, if that runs this program or is attached to it.
    pub fn publish(&self) -> io::Result<()> {
        let name = self.state().file_name();
        system::recorder_folder().map_or(Ok(()), |folder| self.save(folder.join(name)))
    }

    fn state(&self) -> MutexGuard<'_, State> {
        // A panic elsewhere must not become a second one here.
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Level {
    /// Adds a component, and links it to this thread's active component of each owner level.
    pub fn add(&self, id: &str, name: &str) -> Component {
        let owners = self.dictionary.state().levels[self.index].owners.clone();
        let links = owners.into_iter().filter_map(|level| component::active(&self.dictionary, level)).collect();
        let index = self.dictionary.state().add_component(self.index, id, name, links);
        Component { dictionary: self.dictionary.clone(), index }
    }

    /// The component of this level that this thread has entered last.
    pub fn active(&self) -> Option<Component> {
        let index = component::active(&self.dictionary, self.index)?;
        Some(Component { dictionary: self.dictionary.clone(), index })
    }

    /// Names the register that generated code keeps this level's tags in. The default is r15.
    pub fn set_tag_register(&self, name: &str) {
        self.dictionary.state().levels[self.index].register = name.into();
    }
}
