//! The readings that a layout uses: their sources, present values and histories.

use std::borrow::Cow;
use std::collections::{BTreeMap, HashMap};
use std::time::{Duration, Instant};

use ctxd_bind::{Binder, Placeholder, Use, Values};
use ctxd_lang::Diagnostic;
use ctxd_lang::wording::quoted;

use crate::format::{Format, FormatError};
use crate::history::{History, POINTS};
use crate::probe::{PATIENCE, Probe};
use crate::sources::own::OwnReading;
use crate::sources::{KINDS, Selectors, advice};
use crate::system::System;
use crate::value::{Unit, Value};

/// Each may have a thread.
const MAX_SOURCES: usize = 256;

#[derive(Debug, thiserror::Error)]
pub enum WantError {
    #[error("no reading is called {}{}", quoted(.0), .1)]
    Unknown(String, String),
    #[error(transparent)]
    Format(#[from] FormatError),
    #[error("a layout may read at most {MAX_SOURCES} disks, sensors and other sources")]
    TooMany,
}

/// These sort in the order of `--list`.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum SourceId {
    /// An index into [`KINDS`], and the selector of a source that is apart, after its length.
    BuiltIn(usize, usize, String),
    Own(usize),
}

/// Where a reading is found.
struct Place {
    source: SourceId,
    selector: String,
    field: &'static str,
}

/// The values that a layout is bound to. Every `now` is the time since any one fixed moment.
pub struct Readings {
    system: System,
    own: Vec<OwnReading>,
    probes: BTreeMap<SourceId, Probe>,
    places: HashMap<String, Place>,
    /// By reading, and updates for each point.
    histories: HashMap<(String, u64), (History, Unit)>,
    last_recorded: Option<Duration>,
}

impl Readings {
    /// Nothing is read until it is wanted.
    pub fn new(system: System, own: Vec<OwnReading>) -> Self {
        Self {
            system,
            own,
            probes: BTreeMap::new(),
            places: HashMap::new(),
            histories: HashMap::new(),
            last_recorded: None,
        }
    }

    /// Reads what a document binds from now on, and nothing else. What was read before keeps its history.
    pub fn follow(&mut self, binder: &Binder) -> Vec<Diagnostic> {
        let mut old_probes = std::mem::take(&mut self.probes);
        let mut old_histories = std::mem::take(&mut self.histories);
        self.places.clear();
        binder.declare(|placeholder, used_as| {
            let place = self.place(&placeholder.name)?;
            self.probes.extend(old_probes.remove_entry(&place.source));
            self.want(&placeholder.name)?;
            let format = Format::parse(&placeholder.format)?;
            if used_as == Use::Series || format.span.is_some() {
                let key = self.history_key(placeholder, &format, used_as);
                let history =
                    old_histories.remove(&key).unwrap_or((History::new(key.1), Unit::None));
                self.histories.entry(key).or_insert(history);
            }
            Ok::<_, WantError>(())
        })
    }

    pub(crate) fn want(&mut self, name: &str) -> Result<(), WantError> {
        let place = self.place(name)?;
        self.open(&place.source)?;
        self.places.insert(name.to_owned(), place);
        Ok(())
    }

    /// Opens every source that the machine has, for [`Self::list`].
    pub(crate) fn want_all(&mut self) {
        let mut sources: Vec<_> = (0..self.own.len()).map(SourceId::Own).collect();
        for (index, kind) in KINDS.iter().enumerate() {
            let mut selectors = vec![String::new()];
            if let Selectors::Apart { list, .. } = kind.selectors {
                selectors.extend(list(&self.system));
            }
            sources.extend(selectors.into_iter().map(|it| SourceId::BuiltIn(index, it.len(), it)));
        }
        let _ = sources.iter().try_for_each(|source| self.open(source));
    }

    /// Reads the sources that are due, and waits at most `wait` for those that are slow.
    pub fn read(&mut self, now: Duration, wait: Duration) {
        self.probes.values_mut().for_each(|probe| probe.start(now));
        let deadline = Instant::now() + wait;
        self.probes.values_mut().for_each(|probe| probe.finish(now, deadline));
    }

    /// Makes the next [`Self::read`] read every built-in source, since a rate takes two reads.
    pub(crate) fn make_due(&mut self) {
        let built_in = self.probes.iter_mut().filter(|(id, _)| matches!(id, SourceId::BuiltIn(..)));
        built_in.for_each(|(_, probe)| probe.make_due());
    }

    /// Adds the present values to the histories.
    pub fn record(&mut self, now: Duration) {
        let elapsed = now.saturating_sub(self.last_recorded.replace(now).unwrap_or(now));
        let missed = (elapsed.div_duration_f64(self.system.interval) - 1.0).max(0.0) as u64;
        let mut histories = std::mem::take(&mut self.histories);
        for ((name, _), (history, unit)) in &mut histories {
            let number = self.get(name).and_then(Value::number);
            history.push(number.map(|(number, _)| number), missed);
            *unit = number.map_or(*unit, |(_, unit)| unit);
        }
        self.histories = histories;
    }

    pub(crate) fn get(&self, name: &str) -> Option<&Value> {
        let Place { source, selector, field } = self.places.get(name)?;
        self.probes.get(source)?.sample.get(selector, field)
    }

    /// The name and text of each value that the open sources have. The user's own are there even if missing.
    pub(crate) fn list(&self) -> Vec<(String, Option<String>)> {
        let text = |value: &Value| Format::default().text(value);
        let mut lines = Vec::new();
        for (id, Probe { sample, .. }) in &self.probes {
            match id {
                SourceId::Own(index) => {
                    lines.push((self.own[*index].name.clone(), sample.get("", "").and_then(text)));
                }
                SourceId::BuiltIn(kind, _, apart) => {
                    let mut values: Vec<_> = sample.0.iter().collect();
                    values.sort_by_key(|(selector, ..)| (selector.len(), selector));
                    for (selector, field, value) in values {
                        let name = KINDS[*kind].name(&format!("{apart}{selector}"), field);
                        if self.own.iter().all(|own| own.name != name) {
                            lines.push((name, text(value)));
                        }
                    }
                }
            }
        }
        lines
    }

    /// The user's own come first, so that one can stand in for a built-in reading.
    fn place(&self, name: &str) -> Result<Place, WantError> {
        if let Some(index) = self.own.iter().rposition(|own| own.name == name) {
            return Ok(Place { source: SourceId::Own(index), selector: String::new(), field: "" });
        }
        let place = KINDS.iter().enumerate().find_map(|(index, kind)| {
            let (selector, field) = kind.split(name)?;
            let is_apart = matches!(kind.selectors, Selectors::Apart { .. });
            let (apart, selector) = if is_apart { (selector, "") } else { ("", selector) };
            let source = SourceId::BuiltIn(index, apart.len(), apart.into());
            Some(Place { source, selector: selector.into(), field })
        });
        let own = self.own.iter().map(|own| &*own.name);
        place.ok_or_else(|| WantError::Unknown(name.into(), advice(name, own)))
    }

    fn open(&mut self, source: &SourceId) -> Result<(), WantError> {
        if self.probes.contains_key(source) {
            return Ok(());
        } else if self.probes.len() >= MAX_SOURCES {
            return Err(WantError::TooMany);
        }
        let probe = match source {
            SourceId::Own(index) => {
                let own = &self.own[*index];
                Probe::on_thread(own.open(), own.period, own.timeout)
            }
            SourceId::BuiltIn(kind, _, selector) => {
                let kind = KINDS[*kind];
                let source = (kind.open)(self.system.clone(), selector.clone());
                match kind.may_block {
                    true => Probe::on_thread(source, kind.period, PATIENCE),
                    false => Probe::here(source, kind.period),
                }
            }
        };
        self.probes.insert(source.clone(), probe);
        Ok(())
    }

    /// A duration in a format covers all of a graph's points, and for anything else is one point.
    fn history_key(
        &self,
        placeholder: &Placeholder,
        format: &Format,
        used_as: Use,
    ) -> (String, u64) {
        let updates = format.span.unwrap_or_default().div_duration_f64(self.system.interval);
        let points = if used_as == Use::Series { POINTS } else { 1 };
        (placeholder.name.clone(), (updates / points as f64).round().max(1.0) as u64)
    }

    /// The mean that the format asks for, once there is one, and otherwise the present value.
    fn shown(&self, placeholder: &Placeholder, format: &Format) -> Option<Cow<'_, Value>> {
        let present = self.get(&placeholder.name)?;
        let mean = format.span.and_then(|_| {
            let (history, unit) =
                self.histories.get(&self.history_key(placeholder, format, Use::Text))?;
            Some(Value::Number(history.latest()?, *unit))
        });
        Some(mean.map_or(Cow::Borrowed(present), Cow::Owned))
    }
}

impl Values for Readings {
    fn has(&self, name: &str) -> bool {
        self.get(name).is_some()
    }

    fn text(&self, placeholder: &Placeholder) -> Option<String> {
        let format = Format::parse(&placeholder.format).ok()?;
        format.text(&*self.shown(placeholder, &format)?)
    }

    fn number(&self, placeholder: &Placeholder) -> Option<f64> {
        let format = Format::parse(&placeholder.format).ok()?;
        let value = self.shown(placeholder, &format)?;
        if let Value::Time(..) = *value {
            return format.text(&value)?.trim().parse().ok();
        }
        let (number, unit) = value.number()?;
        Some(format.number(number, unit))
    }

    fn series(&self, placeholder: &Placeholder) -> Vec<Option<f64>> {
        let Ok(format) = Format::parse(&placeholder.format) else { return Vec::new() };
        if let Some(Value::List(numbers, unit)) = self.get(&placeholder.name) {
            return numbers.iter().map(|number| Some(format.number((*number)?, *unit))).collect();
        }
        let Some((history, unit)) =
            self.histories.get(&self.history_key(placeholder, &format, Use::Series))
        else {
            return Vec::new();
        };
        history.points().map(|point| Some(format.number(point?, *unit))).collect()
    }
}
