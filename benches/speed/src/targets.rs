//! The figures that ctxd is held to, gathered from all parts for one last table.

use std::sync::Mutex;

use crate::heading;

static FIGURES: Mutex<Vec<(String, f64, f64)>> = Mutex::new(Vec::new());

/// Notes a figure that should be at most `limit`.
pub fn record(measure: impl Into<String>, figure: f64, limit: f64) {
    FIGURES.lock().expect("no panic under the lock").push((measure.into(), figure, limit));
}

/// Notes the largest of several figures, with its name.
pub fn record_worst(measure: &str, figures: &[(String, f64)], limit: f64) {
    if let Some((name, figure)) = figures.iter().max_by(|a, b| a.1.total_cmp(&b.1)) {
        record(format!("{measure}: the worst, {name}"), *figure, limit);
    }
}

/// Prints those of the parts that have run.
pub fn print() {
    let figures = FIGURES.lock().expect("no panic under the lock");
    if !figures.is_empty() {
        heading("Targets", &["Measure", "Measured", "At most", "Met"]);
    }
    for (measure, figure, limit) in &*figures {
        let verdict = if figure <= limit { "yes" } else { "no" };
        println!("| {measure} | {figure:.2} | {limit} | {verdict} |");
    }
}
