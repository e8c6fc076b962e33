//! A graph's data as series to plot, and the scales to plot them on.

use std::collections::HashMap;
use std::sync::Arc;

use ctxd_gguiml_lang::document::ResolvedArgs;
use ctxd_gguiml_lang::schema::Arg;
use ctxd_gguiml_lang::value::{Entries, Numeric, Value};

use crate::view::Y;

/// Series past this many take the styles of the first ones again.
pub const MAX_STYLED_SERIES: usize = 8;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ChartType {
    Bars,
    Line,
    Area,
    Scatter,
}

impl ChartType {
    /// The form that a style name asks for.
    pub fn named(style: &str) -> Option<Self> {
        Some(match style {
            "bar-chart" => Self::Bars,
            "line-chart" => Self::Line,
            "area-chart" => Self::Area,
            "scatter-chart" => Self::Scatter,
            _ => return None,
        })
    }
}

pub struct Series {
    /// Empty for the entries that are in no nested array.
    pub name: Arc<str>,
    pub chart_type: ChartType,
    pub points: Vec<[f64; 2]>,
}

pub struct Chart {
    pub series: Vec<Series>,
    /// The keys of plain numbers, each at the x of its index. Empty if x is a number.
    pub categories: Vec<Arc<str>>,
    /// Whether every y is a percentage.
    pub in_percent: bool,
    /// The least and the greatest y to show, where they are stated.
    pub limits: [Option<f64>; 2],
}

/// Each series' name and entries: the loose entries, if any, then each nested array.
fn groups(data: &Entries) -> Vec<(Arc<str>, &Entries)> {
    let loose = data.iter().any(|(_, value)| !matches!(value, Value::Array(_)));
    let nested = data.iter().filter_map(|(name, value)| match value {
        Value::Array(entries) => Some((name.clone(), entries)),
        _ => None,
    });
    loose.then(|| ("".into(), data)).into_iter().chain(nested).collect()
}

pub fn series_names(data: &Entries) -> Vec<String> {
    groups(data).into_iter().map(|(name, _)| name.to_string()).collect()
}

impl Chart {
    pub fn new(args: &ResolvedArgs) -> Self {
        let data = &super::data(args);
        let chart_type = ChartType::named(args.text(Arg::Style));
        let keeps_gaps = !args.is_on(Arg::Axes);
        let limits = [Arg::Min, Arg::Max].map(|arg| args.number(arg));
        let [least, most] = [limits[0].unwrap_or(f64::MIN), limits[1].unwrap_or(f64::MAX)];
        let mut chart =
            Self { series: Vec::new(), categories: Vec::new(), in_percent: true, limits };
        let mut places = HashMap::new();
        let mut any_point = false;
        for (name, entries) in groups(data) {
            let mut series = Series {
                name,
                chart_type: chart_type.unwrap_or(ChartType::Bars),
                points: Vec::new(),
            };
            for (key, value) in entries.iter() {
                let mut place = || {
                    *places.entry(key).or_insert_with(|| {
                        chart.categories.push(key.clone());
                        chart.categories.len() - 1
                    })
                };
                let (x, y) = match value {
                    Value::Number(y) => (Some(place() as f64), *y),
                    Value::Blank if keeps_gaps => {
                        place();
                        continue;
                    }
                    Value::Point(parts) => {
                        series.chart_type = chart_type.unwrap_or(ChartType::Line);
                        any_point = true;
                        (parts[0].amount(), parts[1])
                    }
                    _ => continue,
                };
                chart.in_percent &= matches!(y, Numeric::Percent(_));
                let y = y.amount().map(|y| y.min(most).max(least));
                series.points.extend(x.zip(y).map(<[f64; 2]>::from));
            }
            chart.series.push(series);
        }
        if any_point {
            chart.categories.clear();
        }
        chart.in_percent &= chart.series.iter().any(|series| !series.points.is_empty());
        chart
    }

    pub fn has(&self, chart_type: ChartType) -> bool {
        self.series.iter().any(|series| series.chart_type == chart_type)
    }

    /// The least and the greatest coordinate on an axis.
    pub fn extent(&self, axis: usize) -> (f64, f64) {
        let all = self.series.iter().flat_map(|series| &series.points).map(|point| point[axis]);
        all.map(|value| (value, value))
            .reduce(|a, b| (a.0.min(b.0), a.1.max(b.1)))
            .unwrap_or((0.0, 1.0))
    }

    /// The scale of y, in about `intervals` steps. With `round`, an end that is not stated is on a tick.
    pub fn value_scale(&self, intervals: f32, round: bool) -> AxisScale {
        let (mut low, mut high) = self.extent(Y);
        if self.has(ChartType::Bars) {
            (low, high) = (low.min(0.0), high.max(0.0));
        }
        let [least, most] = self.limits;
        let scale = AxisScale::new(least.unwrap_or(low), most.unwrap_or(high), intervals);
        let scale = if round { scale.rounded() } else { scale };
        let stated = AxisScale {
            low: least.unwrap_or(scale.low),
            high: most.unwrap_or(scale.high),
            ..scale
        };
        if stated.low < stated.high { stated } else { scale }
    }

    /// The least distance between two bars' places.
    pub fn bar_pitch(&self) -> f64 {
        let bars = self.series.iter().filter(|series| series.chart_type == ChartType::Bars);
        let mut places: Vec<f64> = bars.flat_map(|series| &series.points).map(|p| p[0]).collect();
        places.sort_by(f64::total_cmp);
        let steps = places.windows(2).map(|pair| pair[1] - pair[0]);
        steps.filter(|step| *step > 0.0).reduce(f64::min).unwrap_or(1.0)
    }
}

/// A range of values with ticks at round numbers.
pub struct AxisScale {
    pub low: f64,
    pub high: f64,
    step: f64,
}

impl AxisScale {
    /// Covers `low` to `high` exactly, in at most about `intervals` steps.
    pub fn new(mut low: f64, mut high: f64, intervals: f32) -> Self {
        const MAX_INTERVALS: f32 = 10.0;
        if high - low <= low.abs().max(1e-3) * 1e-9 {
            let reach = (low.abs() / 10.0).max(1.0);
            (low, high) = (if low == 0.0 { 0.0 } else { low - reach }, high + reach);
        }
        let intervals = if intervals >= 1.0 { intervals.min(MAX_INTERVALS) } else { 1.0 };
        let rough = (high - low) / f64::from(intervals);
        let power = 10f64.powf(rough.log10().floor());
        let step = [1.0, 2.0, 5.0].into_iter().map(|n| n * power).find(|step| *step >= rough);
        Self { low, high, step: step.unwrap_or(10.0 * power) }
    }

    /// Widened to begin and end on a tick.
    pub fn rounded(self) -> Self {
        let low = (self.low / self.step + 1e-9).floor() * self.step;
        let high = (self.high / self.step - 1e-9).ceil() * self.step;
        Self { low, high, ..self }
    }

    /// How far along the scale `value` is, from 0 to 1.
    pub fn fraction(&self, value: f64) -> f32 {
        ((value - self.low) / (self.high - self.low)) as f32
    }

    pub fn ticks(&self) -> impl Iterator<Item = (f64, String)> {
        let first = (self.low / self.step - 1e-6).ceil() as i64;
        let last = (self.high / self.step + 1e-6).floor() as i64;
        (first..=last).map(|index| index as f64 * self.step).map(|tick| (tick, self.label(tick)))
    }

    fn label(&self, tick: f64) -> String {
        let units = [(1e12, "T"), (1e9, "G"), (1e6, "M"), (1e3, "k")];
        let largest = self.low.abs().max(self.high.abs());
        let fits = |(unit, _): &(f64, &str)| largest >= unit.max(1e4) && self.step >= unit / 10.0;
        let (unit, suffix) = units.into_iter().find(fits).unwrap_or((1.0, ""));
        let decimals = (-(self.step / unit).log10() - 1e-9).ceil().max(0.0) as usize;
        if tick == 0.0 { "0".into() } else { format!("{:.decimals$}{suffix}", tick / unit) }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn labels(low: f64, high: f64, intervals: f32) -> String {
        let scale = AxisScale::new(low, high, intervals).rounded();
        scale.ticks().map(|(_, label)| label).collect::<Vec<_>>().join(" ")
    }

    #[test]
    fn ticks_fall_on_round_numbers_around_the_data() {
        assert_eq!(labels(0.0, 5957.0, 4.0), "0 2000 4000 6000");
        assert_eq!(labels(-0.3, 0.25, 3.0), "-0.4 -0.2 0 0.2 0.4");
        assert_eq!(labels(0.0, 1.4e6, 3.0), "0 0.5M 1.0M 1.5M");
        assert_eq!(labels(20.0, 20.0, 2.0), "18 20 22");
        assert_eq!(labels(0.0, 0.0, f32::NAN), "0 1");
    }
}
