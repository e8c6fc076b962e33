//! Draws a graph: legend, axes, labels and marks.

use ctxd_gguiml_lang::document::ElementId;
use ctxd_gguiml_lang::schema::Arg;
use ctxd_scene::{Color, Node, Rect, RoundedRect, Transform};
use ctxd_style::Style;

use super::chart::{AxisScale, Chart, ChartType, MAX_STYLED_SERIES, Series};
use crate::view::decoration::{color, inset, polygon, polyline, snapped};
use crate::view::typeset::TextBlock;
use crate::view::{PaintContext, Part, Target, Vec2, X, Y};

/// Between a label and what it labels.
const SPACE: f32 = 4.0;
/// The share of its place that a group of bars fills.
const BAR_FILL: f32 = 0.72;
const SLANT_DEGREES: f32 = 50.0;

/// The area inside the axes, and what its sides stand for.
struct Plot {
    area: Rect,
    scales: [AxisScale; 2],
    /// It has no axes.
    is_bare: bool,
}

impl Plot {
    /// A plot that fills `area`, but for the width of a line at the top and the bottom.
    fn bare(chart: &Chart, area: Rect) -> Self {
        let (low, high) = match chart.categories.len() {
            0 => chart.extent(X),
            count => (0.0, (count - 1) as f64),
        };
        let margin = if chart.has(ChartType::Bars) { chart.bar_pitch() / 2.0 } else { 0.0 };
        let scales =
            [AxisScale::new(low - margin, high + margin, 1.0), chart.value_scale(1.0, false)];
        Self { area: inset(area, [0.0, 1.0, 0.0, 1.0]), scales, is_bare: true }
    }

    fn x(&self, value: f64) -> f32 {
        self.area.left + self.area.width() * self.scales[X].fraction(value)
    }

    fn y(&self, value: f64) -> f32 {
        self.area.bottom - self.area.height() * self.scales[Y].fraction(value)
    }

    /// Where bars and areas start: zero, or the side nearest to it.
    fn base(&self) -> f32 {
        self.y(0.0).min(self.area.bottom).max(self.area.top).round()
    }
}

/// How the keys under a graph are written.
#[derive(Clone, Copy)]
struct KeyLayout {
    /// Every so many keys, one is written.
    stride: usize,
    /// The longest that a key may be, if they are written at a slant.
    slanted: Option<f32>,
    height: f32,
}

impl PaintContext<'_> {
    pub(super) fn graph(&mut self, id: ElementId) -> Node {
        let args = &self.model.args[id];
        let chart = Chart::new(args);
        let mut area = snapped(self.layout.boxes[id].content);
        if !args.is_on(Arg::Axes) {
            return Node::container(self.marks(id, &chart, &Plot::bare(&chart, area)));
        }
        let legend = self.legend(id, &chart, &mut area);
        let axis = self.styles.part(Target::of(id, Part::Axis));
        let (plot, keys) = self.plot(&chart, axis, area);
        if plot.area.is_empty() {
            return Node::empty();
        }
        let mut nodes = vec![legend, self.value_axis(id, &chart, &plot, area)];
        nodes.push(match chart.categories.is_empty() {
            true => self.number_labels(&plot, axis, area),
            false => self.key_labels(&chart, &plot, keys, axis, area),
        });
        nodes.extend(self.marks(id, &chart, &plot));
        Node::container(nodes)
    }

    /// The bars or the line of each series.
    fn marks(&self, id: ElementId, chart: &Chart, plot: &Plot) -> Vec<Node> {
        let axis = self.styles.part(Target::of(id, Part::Axis));
        let mut nodes = Vec::new();
        let bars =
            chart.series.iter().filter(|series| series.chart_type == ChartType::Bars).count();
        let pitch = plot.x(chart.bar_pitch()) - plot.x(0.0);
        let bar_width = (pitch * BAR_FILL / bars.max(1) as f32).min(4.0 * axis.font.size);
        let mut shift = -bar_width * bars as f32 / 2.0;
        for (index, series) in chart.series.iter().enumerate() {
            let foreground = self.series_color(id, index);
            if series.chart_type == ChartType::Bars {
                nodes.push(draw_bars(series, plot, shift, bar_width, foreground));
                shift += bar_width;
            } else {
                let has_gaps = plot.is_bare && !chart.categories.is_empty();
                let runs = series.points.chunk_by(|a, b| !has_gaps || b[X] - a[X] <= 1.0);
                let lines = runs.map(|run| draw_line(run, series.chart_type, plot, foreground));
                nodes.push(Node::container(lines.collect()));
            }
        }
        nodes
    }

    fn series_color(&self, id: ElementId, index: usize) -> Color {
        let style = self.styles.part(Target::of(id, Part::Series(index % MAX_STYLED_SERIES)));
        color(style.color).faded(style.opacity)
    }

    /// Names the series along the top of `area`, and takes that room from it.
    fn legend(&mut self, id: ElementId, chart: &Chart, area: &mut Rect) -> Node {
        let style = self.styles.part(Target::of(id, Part::Legend));
        let row = self.typesetter.row_height(style);
        let swatch = (row * 0.55).round();
        let lowest = area.top + area.height() / 3.0;
        let named: Vec<_> =
            chart.series.iter().enumerate().filter(|(_, s)| !s.name.is_empty()).collect();
        let wanted = named
            .iter()
            .map(|(_, s)| swatch + SPACE + self.typesetter.width(&s.name, style).ceil());
        let rows = ((lowest - area.top) / row).max(1.0) as usize;
        let slots = legend_slots(&wanted.collect::<Vec<_>>(), area.width(), row * 0.8, rows);
        let mut top = area.top;
        let mut nodes = Vec::new();
        for ((index, series), (line, start, width)) in named.into_iter().zip(slots) {
            let left = area.left + start;
            top = area.top + line as f32 * row;
            let square = snapped(Rect::from_xywh(left, top + (row - swatch) / 2.0, swatch, swatch));
            nodes.push(Node::fill(RoundedRect::uniform(square, 2.0), self.series_color(id, index)));
            let text =
                Rect::new(square.right + SPACE, top, area.right.min(left + width + 1.0), top + row);
            nodes.push(self.caption(&series.name, style, text, 0.0));
        }
        if !nodes.is_empty() {
            area.top = top + row + SPACE / 2.0;
        }
        Node::container(nodes)
    }

    fn value_labels(chart: &Chart, scale: &AxisScale) -> Vec<(f64, String)> {
        let unit = if chart.in_percent { "%" } else { "" };
        scale.ticks().map(|(tick, label)| (tick, label + unit)).collect()
    }

    fn widest<T: AsRef<str>>(&mut self, texts: impl Iterator<Item = T>, style: &Style) -> f32 {
        texts.map(|text| self.typesetter.width(text.as_ref(), style)).fold(0.0, f32::max).ceil()
    }

    fn plot(&mut self, chart: &Chart, axis: &Style, outer: Rect) -> (Plot, KeyLayout) {
        let row = self.typesetter.row_height(axis);
        let values = chart.value_scale((outer.height() - 2.0 * row) / (2.2 * row), true);
        let labels = Self::value_labels(chart, &values).into_iter().map(|(_, label)| label);
        let left = outer.left + self.widest(labels, axis) + SPACE;
        let mut area =
            Rect { left, top: outer.top + row / 2.0, right: outer.right - SPACE, ..outer };

        let (low, high) = chart.extent(X);
        let spaced = chart.has(ChartType::Bars) || !chart.categories.is_empty();
        let margin = if spaced { chart.bar_pitch() / 2.0 } else { 0.0 };
        let across = |room: f32| AxisScale::new(low - margin, high + margin, area.width() / room);
        let label = self.widest(across(3.0 * row).ticks().map(|(_, label)| label), axis);
        let places = across(label.max(row) + 1.5 * row);
        let keys = self.key_layout(chart, axis, area);
        area.bottom -= keys.height + SPACE;
        if let Some(longest) = keys.slanted {
            // The first key leans out to the left, and may cost the plot a little of its width.
            let reach = longest * SLANT_DEGREES.to_radians().cos()
                - area.width() / chart.categories.len() as f32 / 2.0;
            area.left =
                (outer.left + reach + 2.0).min(area.left + area.width() / 8.0).max(area.left);
        }
        (Plot { area: snapped(area), scales: [places, values], is_bare: false }, keys)
    }

    /// Level if the keys fit; else thinned if they are a short run of ticks, and slanted if names.
    fn key_layout(&mut self, chart: &Chart, axis: &Style, area: Rect) -> KeyLayout {
        const MAX_MEASURED: usize = 200;
        let row = self.typesetter.row_height(axis);
        let keys = &chart.categories;
        let pitch = area.width() / keys.len().max(1) as f32;
        let widest = self.widest(keys.iter().step_by(keys.len() / MAX_MEASURED + 1), axis);
        let stride = |room: f32| ((room / pitch).ceil() as usize).max(1);
        let (sin, cos) = SLANT_DEGREES.to_radians().sin_cos();
        let longest = widest.min((area.height() * 0.4 - row * cos) / sin);
        let is_sequence = !chart.has(ChartType::Bars) || widest < 1.5 * row;
        if widest + SPACE <= pitch || is_sequence || longest < 1.5 * row || stride(row) > 2 {
            let room = if chart.has(ChartType::Bars) && !is_sequence {
                widest.min(2.5 * row)
            } else {
                widest
            };
            return KeyLayout { stride: stride(room + SPACE), slanted: None, height: row };
        }
        let height = longest * sin + row * cos;
        KeyLayout { stride: stride(axis.font.size / sin), slanted: Some(longest), height }
    }

    fn value_axis(&mut self, id: ElementId, chart: &Chart, plot: &Plot, outer: Rect) -> Node {
        let axis = self.styles.part(Target::of(id, Part::Axis));
        let faint = color(self.styles.part(Target::of(id, Part::Rule)).color);
        let area = plot.area;
        let strong = color(axis.color);
        let horizontal_line = |y: f32| Rect { top: y, bottom: y + 1.0, ..area };
        let mut nodes = Vec::new();
        for (tick, label) in Self::value_labels(chart, &plot.scales[Y]) {
            let y = plot.y(tick).round();
            nodes.push(Node::fill(horizontal_line(y), faint));
            nodes.push(self.caption(
                &label,
                axis,
                Rect::new(outer.left - 1.0, y, area.left - SPACE, y),
                1.0,
            ));
        }
        let base = if chart.has(ChartType::Bars) { plot.base() } else { area.bottom };
        nodes.push(Node::fill(horizontal_line(base), strong));
        nodes.push(Node::fill(Rect { right: area.left + 1.0, ..area }, strong));
        Node::container(nodes)
    }

    /// A label centred under `x`, as far as `outer` allows.
    fn label_below(
        &mut self,
        text: &str,
        x: f32,
        room: f32,
        style: &Style,
        plot: &Plot,
        outer: Rect,
    ) -> Node {
        let paragraph = self.typesetter.ellipsized(text, style, room);
        let left = (x - paragraph.width / 2.0).min(outer.right - paragraph.width).max(outer.left);
        let area = Rect::from_xywh(left, plot.area.bottom + SPACE, paragraph.width, 0.0);
        TextBlock::new(paragraph, area, [0.0; 2]).draw(style, Rect::EVERYTHING)
    }

    fn number_labels(&mut self, plot: &Plot, axis: &Style, outer: Rect) -> Node {
        let mut nodes = Vec::new();
        for (tick, label) in plot.scales[X].ticks() {
            let x = plot.x(tick).round();
            nodes.push(Node::fill(
                Rect::from_xywh(x, plot.area.bottom, 1.0, SPACE),
                color(axis.color),
            ));
            nodes.push(self.label_below(&label, x, outer.width(), axis, plot, outer));
        }
        Node::container(nodes)
    }

    fn key_labels(
        &mut self,
        chart: &Chart,
        plot: &Plot,
        keys: KeyLayout,
        axis: &Style,
        outer: Rect,
    ) -> Node {
        let room = (plot.x(1.0) - plot.x(0.0)) * keys.stride as f32 - SPACE / 2.0;
        let (sin, cos) = SLANT_DEGREES.to_radians().sin_cos();
        let label = |(index, key): (usize, &std::sync::Arc<str>)| {
            let x = plot.x(index as f64);
            let Some(longest) = keys.slanted else {
                return self.label_below(key, x, room, axis, plot, outer);
            };
            let length = longest.min((x - outer.left) / cos);
            let top = plot.area.bottom + SPACE + axis.font.size * (1.0 - sin);
            let slant = Transform::from_translate(x, top).pre_rotate(-SLANT_DEGREES);
            self.caption(key, axis, Rect::new(-length, 0.0, 0.0, 0.0), 1.0).transformed(slant)
        };
        Node::container(
            chart.categories.iter().enumerate().step_by(keys.stride).map(label).collect(),
        )
    }
}

fn draw_bars(series: &Series, plot: &Plot, shift: f32, width: f32, foreground: Color) -> Node {
    let base = plot.base();
    let bar = |&[x, y]: &[f64; 2]| {
        let left = (plot.x(x) + shift).round();
        let end = plot.y(y).round();
        let width = if width > 6.0 { width.round() - 1.0 } else { width.round().max(1.0) };
        let (round, square) = ([(width / 4.0).min(3.0); 2], [0.0; 2]);
        let (rect, radii) = match end < base {
            true => (Rect::new(left, end, left + width, base), [round, round, square, square]),
            false => (
                Rect::new(left, base + 1.0, left + width, end + 1.0),
                [square, square, round, round],
            ),
        };
        Node::fill(RoundedRect::new(rect, radii), foreground)
    };
    Node::container(series.points.iter().map(bar).collect())
}

fn draw_line(data: &[[f64; 2]], chart_type: ChartType, plot: &Plot, foreground: Color) -> Node {
    /// A line is cut into nodes of this many segments, so that one new value repaints little.
    const SEGMENTS: usize = 8;
    const DOT_SPACING: f32 = 24.0;
    let points: Vec<Vec2> = data.iter().map(|&[x, y]| [plot.x(x), plot.y(y)]).collect();
    let mut nodes = Vec::new();
    if let (ChartType::Area, [first, .., last]) = (chart_type, &points[..]) {
        let closed = [&points[..], &[[last[X], plot.base()], [first[X], plot.base()]]].concat();
        nodes.push(Node::fill(polygon(&closed), foreground.faded(0.22)));
    }
    if chart_type != ChartType::Scatter {
        let pieces = (0..points.len().saturating_sub(1)).step_by(SEGMENTS);
        let piece = |start: usize| &points[start..points.len().min(start + SEGMENTS + 1)];
        nodes.extend(pieces.map(|start| polyline(piece(start), 2.0, foreground)));
    }
    if let (true, [point]) = (plot.is_bare, &points[..]) {
        nodes.push(polyline(&[*point, *point], 2.0, foreground));
    }
    let is_sparse = points.len() as f32 * DOT_SPACING <= plot.area.width();
    if chart_type == ChartType::Scatter || is_sparse && !plot.is_bare {
        let dot =
            |&[x, y]: &Vec2| RoundedRect::uniform(Rect::new(x, y, x, y).outset(3.0, 3.0), 3.0);
        nodes.extend(points.iter().map(|point| Node::fill(dot(point), foreground)));
    }
    Node::container(nodes)
}

/// The row, start and width of each entry of a legend. If they do not all fit, they share the room equally.
fn legend_slots(widths: &[f32], room: f32, gap: f32, rows: usize) -> Vec<(usize, f32, f32)> {
    let mut row = 0;
    let mut next = 0.0;
    let mut slots = Vec::new();
    for &width in widths {
        if next > 0.0 && next + width > room {
            row += 1;
            next = 0.0;
        }
        slots.push((row, next, width));
        next += width + gap;
    }
    if row < rows {
        return slots;
    }
    let columns = widths.len().div_ceil(rows);
    let fraction = room / columns as f32;
    (0..widths.len())
        .map(|index| (index / columns, (index % columns) as f32 * fraction, fraction - SPACE))
        .collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_crowded_legend_names_every_series() {
        let places = |rows| {
            legend_slots(&[60.0; 3], 100.0, 5.0, rows)
                .iter()
                .map(|slot| (slot.0, slot.1))
                .collect::<Vec<_>>()
        };
        assert_eq!(places(3), [(0, 0.0), (1, 0.0), (2, 0.0)]);
        assert_eq!(places(2), [(0, 0.0), (0, 50.0), (1, 0.0)]);
    }
}
