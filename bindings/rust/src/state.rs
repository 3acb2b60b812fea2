//! What a dictionary holds, and its JSON form.

use std::collections::BTreeMap;
use std::process;
use std::sync::atomic::{AtomicU64, Ordering};

use crate::json::Json;

/// A tag is a guard, the number of its level, and a serial number that is unique in the process. The guard differs
/// from that of tailorprof.h, which counts on its own.
const GUARD: u64 = 0xa55b << 48;
const SERIAL_BITS: u32 = 40;
const SERIAL_MASK: u64 = (1 << SERIAL_BITS) - 1;

fn next_serial() -> u64 {
    static LAST: AtomicU64 = AtomicU64::new(0);
    LAST.fetch_add(1, Ordering::Relaxed) + 1
}

pub struct LevelState {
    id: String,
    pub owners: Vec<usize>,
    pub register: String,
}

pub struct ComponentState {
    pub level: usize,
    id: String,
    name: String,
    pub kind: Option<String>,
    pub parent: Option<usize>,
    pub attributes: Json,
    pub links: Vec<usize>,
    serial: Option<u64>,
}

pub struct Range {
    pub owner: usize,
    pub address: u64,
    pub size: u32,
    pub from: u64,
    pub until: Option<u64>,
}

#[derive(Default)]
pub struct State {
    engine: String,
    name: String,
    opened: u64,
    serial: u64,
    /// Its key and its description.
    pub plan: Option<(String, String)>,
    pub levels: Vec<LevelState>,
    pub components: Vec<ComponentState>,
    pub ranges: Vec<Range>,
    pub code: Vec<Json>,
    pub spans: Vec<Json>,
    pub sources: Vec<Json>,
}

impl State {
    pub fn new(engine: &str, name: &str) -> Self {
        Self {
            engine: engine.into(),
            name: name.into(),
            opened: crate::now(),
            serial: next_serial(),
            ..Self::default()
        }
    }

    pub fn file_name(&self) -> String {
        format!("{:020}-{}-{}.json", self.opened, process::id(), self.serial)
    }

    pub fn add_level(&mut self, id: &str, owners: Vec<usize>) -> usize {
        self.levels.push(LevelState { id: id.into(), owners, register: "r15".into() });
        self.levels.len() - 1
    }

    pub fn add_component(&mut self, level: usize, id: &str, name: &str, links: Vec<usize>) -> usize {
        let (id, name, attributes) = (id.into(), name.into(), Json::object([]));
        self.components.push(ComponentState {
            level,
            id,
            name,
            kind: None,
            parent: None,
            attributes,
            links,
            serial: None,
        });
        self.components.len() - 1
    }

    pub fn tag(&mut self, component: usize) -> u64 {
        let component = &mut self.components[component];
        guard_of(component.level) | *component.serial.get_or_insert_with(next_serial)
    }

    /// The entry, with a component as its owner.
    pub fn owned(&self, mut entry: Json, owner: usize) -> Json {
        entry.set("level", self.levels[self.components[owner].level].id.as_str().into());
        entry.set("component", self.id_of(owner));
        entry
    }

    pub fn to_json(&self) -> Json {
        let levels = 0..self.levels.len();
        let ranges = self.ranges.iter().map(|range| self.range_json(range));
        let mut json = Json::object([
            ("format", "tailorprof-dictionary".into()),
            ("version", 1.into()),
            ("engine", self.engine.as_str().into()),
            ("name", self.name.as_str().into()),
            ("levels", Json::List(levels.clone().map(|level| self.level_json(level)).collect())),
            ("logs", self.logs_json()),
            ("code", Json::List(ranges.chain(self.code.iter().cloned()).collect())),
            ("tags", Json::List(levels.filter_map(|level| self.tags_json(level)).collect())),
            ("spans", Json::List(self.spans.clone())),
            ("sources", Json::List(self.sources.clone())),
        ]);
        if let Some((key, description)) = &self.plan {
            json.set("plan", key.as_str().into());
            json.set("description", description.as_str().into());
        }
        json
    }

    fn id_of(&self, component: usize) -> Json {
        self.components[component].id.as_str().into()
    }

    fn on_level(&self, level: usize) -> impl Iterator<Item = &ComponentState> {
        self.components.iter().filter(move |component| component.level == level)
    }

    fn level_json(&self, level: usize) -> Json {
        let components = self.on_level(level).map(|component| {
            let members = [
                ("id", Some(component.id.as_str().into())),
                ("name", Some(component.name.as_str().into())),
                ("kind", component.kind.as_deref().map(Json::from)),
                ("parent", component.parent.map(|parent| self.id_of(parent))),
                ("attributes", Some(component.attributes.clone())),
            ];
            Json::object(members.into_iter().filter_map(|(key, value)| Some((key, value?))))
        });
        Json::object([("id", self.levels[level].id.as_str().into()), ("components", Json::List(components.collect()))])
    }

    fn logs_json(&self) -> Json {
        let mut logs: BTreeMap<(usize, usize), BTreeMap<&str, Vec<Json>>> = BTreeMap::new();
        for component in &self.components {
            for &owner in &component.links {
                let links = logs.entry((component.level, self.components[owner].level)).or_default();
                links.entry(&component.id).or_default().push(self.id_of(owner));
            }
        }
        let level_id = |level: usize| self.levels[level].id.as_str().into();
        let logs = logs.into_iter().map(|((from, to), links)| {
            let links = Json::object(links.into_iter().map(|(id, owners)| (id, Json::List(owners))));
            Json::object([("from", level_id(from)), ("to", level_id(to)), ("links", links)])
        });
        Json::List(logs.collect())
    }

    fn range_json(&self, range: &Range) -> Json {
        let mut entry = Json::object([
            ("address", Json::hex(range.address)),
            ("size", i64::from(range.size).into()),
            ("pid", i64::from(process::id()).into()),
            ("from", Json::time(range.from)),
        ]);
        if let Some(until) = range.until {
            entry.set("until", Json::time(until));
        }
        self.owned(entry, range.owner)
    }

    fn tags_json(&self, level: usize) -> Option<Json> {
        let tagged = self.on_level(level).filter_map(|each| Some((each.serial?.to_string(), each.id.as_str().into())));
        let values: Vec<_> = tagged.collect();
        (!values.is_empty()).then(|| {
            Json::object([
                ("level", self.levels[level].id.as_str().into()),
                ("register", self.levels[level].register.as_str().into()),
                ("pid", i64::from(process::id()).into()),
                ("shift", 0.into()),
                ("bits", i64::from(SERIAL_BITS).into()),
                ("guard", Json::object([("mask", Json::hex(!SERIAL_MASK)), ("value", Json::hex(guard_of(level)))])),
                ("values", Json::Object(values)),
            ])
        })
    }
}

fn guard_of(level: usize) -> u64 {
    GUARD | (level as u64) << SERIAL_BITS
}
