use std::cell::RefCell;
use std::marker::PhantomData;
use std::sync::Arc;

use crate::json::Json;
use crate::state::Range;
use crate::{now, system, Dictionary};

/// An operator, an instruction or any other part of a level.
#[derive(Clone)]
pub struct Component {
    pub(crate) dictionary: Dictionary,
    pub(crate) index: usize,
}

thread_local! {
    /// The components that this thread has entered, the last one last.
    static ENTERED: RefCell<Vec<Component>> = const { RefCell::new(Vec::new()) };
}

pub(crate) fn active(dictionary: &Dictionary, level: usize) -> Option<usize> {
    ENTERED.with_borrow(|entered| {
        let own = entered.iter().rev().filter(|each| Arc::ptr_eq(&each.dictionary.0, &dictionary.0));
        own.map(|each| each.index).find(|&index| dictionary.state().components[index].level == level)
    })
}

/// Keeps a component active on its thread until it is dropped.
#[must_use = "the component is active only while this lives"]
pub struct Scope(Component, PhantomData<*const ()>);

impl Drop for Scope {
    fn drop(&mut self) {
        let is_own =
            |each: &Component| each.index == self.0.index && Arc::ptr_eq(&each.dictionary.0, &self.0.dictionary.0);
        ENTERED.with_borrow_mut(|entered| entered.iter().rposition(is_own).map(|position| entered.remove(position)));
    }
}

/// Says that its thread works on a component, such as an iteration, until it is dropped.
#[must_use = "the span lasts only while this lives"]
pub struct Span {
    component: Component,
    from: u64,
    on_one_thread: PhantomData<*const ()>,
}

impl Drop for Span {
    fn drop(&mut self) {
        let mut span = Json::object([("from", Json::time(self.from)), ("until", Json::time(now().max(self.from + 1)))]);
        span.set("pid", i64::from(std::process::id()).into());
        if let Some(thread) = system::thread_id() {
            span.set("tid", thread.into());
        }
        let mut state = self.component.dictionary.state();
        let span = state.owned(span, self.component.index);
        state.spans.push(span);
    }
}

impl Component {
    /// A small number that is unique in its dictionary, for a compiler's source locations.
    pub fn number(&self) -> u32 {
        self.index as u32
    }

    /// Free text. Reports colour scan, filter, project, join, aggregate and sort.
    pub fn set_kind(&self, kind: &str) -> &Self {
        self.dictionary.state().components[self.index].kind = Some(kind.into());
        self
    }

    /// Builds the plan: `parent` is on the same level.
    pub fn set_parent(&self, parent: &Component) -> &Self {
        self.dictionary.state().components[self.index].parent = Some(parent.index);
        self
    }

    /// An attribute such as "detail".
    pub fn set_text(&self, key: &str, value: &str) -> &Self {
        self.dictionary.state().components[self.index].attributes.set(key, value.into());
        self
    }

    /// An attribute such as "rows".
    pub fn set_number(&self, key: &str, value: i64) -> &Self {
        self.dictionary.state().components[self.index].attributes.set(key, value.into());
        self
    }

    /// Adds an owner on a higher level, as when instructions are fused. Several owners split a sample equally.
    pub fn link(&self, owner: &Component) {
        let links = &mut self.dictionary.state().components[self.index].links;
        if !links.contains(&owner.index) {
            links.push(owner.index);
        }
    }

    /// Makes it the active component of its level.
    pub fn enter(&self) -> Scope {
        ENTERED.with_borrow_mut(|entered| entered.push(self.clone()));
        Scope(self.clone(), PhantomData)
    }

    /// Begins a stretch of time that belongs to it.
    pub fn span(&self) -> Span {
        Span { component: self.clone(), from: now(), on_one_thread: PhantomData }
    }

    /// Gives it a range of machine code, from now until [`Dictionary::retire`].
    pub fn add_code(&self, address: u64, size: u32) {
        if size > 0 {
            self.dictionary.state().ranges.push(Range { owner: self.index, address, size, from: now(), until: None });
        }
    }

    /// Gives it a function, by its name.
    pub fn add_symbol(&self, symbol: &str) {
        self.add_entry(Json::object([("symbol", symbol.into())]));
    }

    /// Gives it the lines from `first` to `last` of generated source.
    pub fn add_lines(&self, file: &str, first: u32, last: u32) {
        let lines = Json::List(vec![i64::from(first).into(), i64::from(last).into()]);
        self.add_entry(Json::object([("file", file.into()), ("lines", lines)]));
    }

    /// The value that names it in its level's tag register.
    pub fn tag(&self) -> u64 {
        self.dictionary.state().tag(self.index)
    }

    fn add_entry(&self, entry: Json) {
        let mut state = self.dictionary.state();
        let entry = state.owned(entry, self.index);
        state.code.push(entry);
    }
}
