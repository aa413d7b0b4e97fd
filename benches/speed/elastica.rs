//! The elastica projections, on 100,000 random spans.

use bevy_motion_paths::elastica::{project, project_into_zone};

use crate::random_spans::random_spans;
use crate::{Bench, report};

pub fn run(bench: &mut Bench) {
    let spans: Vec<_> = random_spans().take(100_000).collect();
    for (name, method) in [("feedback", project as fn(_, _) -> _), ("geometric", project_into_zone)] {
        let mut endless = spans.iter().cycle();
        let seconds = bench.time(&format!("elastica/{name}"), || endless.next().map(|&span| method(span, 0.0)));
        if seconds.is_finite() {
            let mut residuals: Vec<f64> = spans.iter().map(|&span| method(span, 0.0).residual).collect();
            residuals.sort_by(f64::total_cmp);
            report(&format!("{name} projection of a span"), seconds * 1e3, "ms");
            report("  mean residual", residuals.iter().sum::<f64>() / 1e5, "");
            report("  99th percentile", residuals[99_000], "");
            report("  worst", residuals[99_999], "");
        }
    }
}
