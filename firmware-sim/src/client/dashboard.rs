//! Draws the dashboard as one ctx frame.

use core::f32::consts::PI;

use ctxd_protocol::ctx::{LineCap, LineJoin, TextAlign, Writer};

use super::layout::{Area, GAP, Layout};
use super::state::{HISTORY, State};

struct Sensor {
    name: &'static str,
    unit: &'static str,
    decimals: usize,
    range: [f32; 2],
    color: [f32; 3],
}

const SENSORS: [Sensor; 3] = [
    Sensor {
        name: "Temperature",
        unit: "°C",
        decimals: 1,
        range: [10.0, 40.0],
        color: [1.0, 0.6, 0.2],
    },
    Sensor {
        name: "Humidity",
        unit: "%",
        decimals: 0,
        range: [20.0, 80.0],
        color: [0.2, 0.6, 1.0],
    },
    Sensor {
        name: "CO₂",
        unit: "ppm",
        decimals: 0,
        range: [400.0, 1200.0],
        color: [0.6, 0.8, 0.4],
    },
];

impl Sensor {
    /// Where `value` lies in the sensor's range, from 0 to 1.
    fn fraction(&self, value: f32) -> f32 {
        ((value - self.range[0]) / (self.range[1] - self.range[0])).clamp(0.0, 1.0)
    }
}

pub fn draw(ctx: &mut Writer<impl FnMut(&[u8])>, state: &State, layout: &Layout) {
    ctx.start_frame().rgb(0.05, 0.06, 0.09).paint().scale(layout.scale, layout.scale);
    ctx.line_cap(LineCap::Round).line_join(LineJoin::Round);
    ctx.save()
        .font("Sans Bold")
        .font_size(22)
        .gray(0.95)
        .move_to(GAP + 2.0, 31)
        .text("Greenhouse")
        .restore();
    fan_button(ctx, layout.fan(), state.fan_is_on);
    for (index, sensor) in SENSORS.iter().enumerate() {
        gauge(
            ctx,
            layout.gauge(index),
            sensor,
            state.history[HISTORY - 1][index],
            index == state.charted,
        );
    }
    chart(
        ctx,
        layout.chart(),
        &SENSORS[state.charted],
        state.history.map(|reading| reading[state.charted]),
    );
    ctx.done();
}

/// Saves, and moves the origin to the card's corner.
fn open_card(ctx: &mut Writer<impl FnMut(&[u8])>, area: Area, outline: Option<[f32; 3]>) {
    ctx.save().translate(area.x, area.y).round_rectangle(0, 0, area.width, area.height, 10);
    if let Some([r, g, b]) = outline {
        ctx.rgb(r, g, b).line_width(3).preserve().stroke();
    }
    ctx.rgb(0.11, 0.13, 0.18).fill();
}

fn fan_button(ctx: &mut Writer<impl FnMut(&[u8])>, area: Area, is_on: bool) {
    let radius = area.height / 2.0;
    let ([r, g, b], label, knob, text) = if is_on {
        ([0.2, 0.6, 0.4], "Fan on", area.width - radius, 40)
    } else {
        ([0.2, 0.2, 0.28], "Fan off", radius, 62)
    };
    ctx.save()
        .translate(area.x, area.y)
        .rgb(r, g, b)
        .round_rectangle(0, 0, area.width, area.height, radius)
        .fill();
    ctx.gray(0.95).arc(knob, radius, radius - 4.0, 0, 7, 0).fill();
    ctx.font_size(15).text_align(TextAlign::Center).move_to(text, 19).text(label).restore();
}

fn gauge(
    ctx: &mut Writer<impl FnMut(&[u8])>,
    area: Area,
    sensor: &Sensor,
    value: f32,
    is_charted: bool,
) {
    const START: f32 = 0.75 * PI;
    const SWEEP: f32 = 1.5 * PI;
    let [r, g, b] = sensor.color;
    open_card(ctx, area, is_charted.then_some(sensor.color));
    ctx.translate(area.width / 2.0, 58).line_width(8).text_align(TextAlign::Center);
    ctx.graya(1, 0.1).arc(0, 0, 42, START, START + SWEEP, 0).stroke();
    ctx.rgb(r, g, b).arc(0, 0, 42, START, START + SWEEP * sensor.fraction(value), 0).stroke();
    ctx.gray(1).font_size(26).move_to(0, 6).text(format_args!("{value:.*}", sensor.decimals));
    ctx.gray(0.65)
        .font_size(14)
        .move_to(0, 24)
        .text(sensor.unit)
        .move_to(0, 58)
        .text(sensor.name)
        .restore();
}

fn chart(
    ctx: &mut Writer<impl FnMut(&[u8])>,
    area: Area,
    sensor: &Sensor,
    history: [f32; HISTORY],
) {
    const LABELS: f32 = 44.0;
    const MARGIN: f32 = 14.0;
    let [r, g, b] = sensor.color;
    let (width, height) = (area.width - LABELS - MARGIN, area.height - 2.0 * MARGIN);
    open_card(ctx, area, None);
    ctx.translate(LABELS, area.height - MARGIN)
        .font_size(12)
        .text_align(TextAlign::Right)
        .line_width(1);
    for fraction in [0.0, 0.5, 1.0] {
        let level = sensor.range[0] + (sensor.range[1] - sensor.range[0]) * fraction;
        ctx.gray(0.55).move_to(-8, 4.0 - height * fraction).text(level);
        ctx.graya(1, 0.08).move_to(0, -height * fraction).hor_line_to(width).stroke();
    }
    // Whole numbers on a scaled grid are the fewest bytes for a point.
    let levels = history.map(|value| (sensor.fraction(value) * 999.0) as u16);
    ctx.save().scale(width / (HISTORY - 1) as f32, -height / 999.0);
    for (index, level) in levels.into_iter().enumerate() {
        ctx.line_to(index, level);
    }
    ctx.restore();
    ctx.rgb(r, g, b).line_width(2).preserve().stroke().ver_line_to(0).hor_line_to(0);
    ctx.linear_gradient(0, -height, 0, 0)
        .add_stop(0, r, g, b, 0.45)
        .add_stop(1, r, g, b, 0)
        .fill()
        .restore();
}
