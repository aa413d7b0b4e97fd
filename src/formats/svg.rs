//! A picture of a path.

use bevy::math::DVec2;
use bevy::prelude::*;

use crate::path::{PathSample, Place, SolvedPath};

const PANEL: DVec2 = DVec2::new(400.0, 260.0);

/// An SVG with the path from the top and from the side, and its speed and curvature over time.
pub fn plot(solved: &SolvedPath, title: &str) -> String {
    let count = (16 * solved.knot_count()).clamp(400, 6000);
    let time =
        |index: usize| (solved.start_time() + solved.duration() * index as f64 / count as f64).min(solved.end_time());
    let samples: Vec<PathSample> = (0..=count).map(|index| solved.sample_at_time(time(index))).collect();
    let knots = (0..solved.knot_count()).filter(|_| solved.knot_count() <= 200).map(|knot| (Place::Knot(knot), ""));
    let marks: Vec<(PathSample, &str)> = (knots
        .chain(solved.markers().iter().take(200).map(|marker| (marker.at, marker.name.as_str()))))
    .map(|(place, name)| (solved.sample_at_time(solved.time_at(place)), name))
    .collect();

    let mut svg = format!(
        "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"1000\" height=\"720\" viewBox=\"0 0 1000 720\" font-family=\"sans-serif\" font-size=\"12\">\n\
         <rect width=\"1000\" height=\"720\" fill=\"white\"/>\n\
         <text x=\"70\" y=\"28\" font-size=\"16\">{}: length {}, {} s</text>\n",
        escaped(title),
        brief(solved.length()),
        brief(solved.duration()),
    );
    let panels: [(&str, fn(&PathSample) -> DVec2); 4] = [
        ("Top: x across, -z up", |sample| (sample.pose.translation.xz() * vec2(1.0, -1.0)).as_dvec2()),
        ("Side: x across, y up", |sample| sample.pose.translation.xy().as_dvec2()),
        ("Speed by time", |sample| DVec2::new(sample.time, sample.velocity.as_dvec3().length())),
        ("Curvature by time", |sample| DVec2::new(sample.time, sample.curvature.into())),
    ];
    for (index, (heading, point)) in panels.into_iter().enumerate() {
        let corner = DVec2::new(70.0 + 490.0 * (index % 2) as f64, 70.0 + 330.0 * (index / 2) as f64);
        let points: Vec<DVec2> = samples.iter().map(point).collect();
        let (low, high) = if index < 2 { view_range(&points) } else { graph_range(&points) };
        let place = |point: DVec2| {
            let share = ((point - low) / (high - low).max(DVec2::splat(1e-300))).clamp(DVec2::ZERO, DVec2::ONE);
            corner + DVec2::new(share.x, 1.0 - share.y) * PANEL
        };
        let text = |at: DVec2, anchor: &str, text: &str| {
            format!("<text x=\"{:.1}\" y=\"{:.1}\" text-anchor=\"{anchor}\">{}</text>\n", at.x, at.y, escaped(text))
        };
        svg += &text(corner - DVec2::Y * 8.0, "start", heading);
        svg += &format!(
            "<rect x=\"{}\" y=\"{}\" width=\"{}\" height=\"{}\" fill=\"none\" stroke=\"#999\"/>\n",
            corner.x, corner.y, PANEL.x, PANEL.y
        );
        svg += &text(corner + DVec2::new(-6.0, 10.0), "end", &brief(high.y));
        svg += &text(corner + DVec2::new(-6.0, PANEL.y), "end", &brief(low.y));
        svg += &text(corner + DVec2::new(0.0, PANEL.y + 16.0), "start", &brief(low.x));
        svg += &text(corner + PANEL + DVec2::Y * 16.0, "end", &brief(high.x));
        let line: Vec<String> =
            points.iter().map(|&point| place(point)).map(|at| format!("{:.1},{:.1}", at.x, at.y)).collect();
        svg += &format!(
            "<polyline fill=\"none\" stroke=\"#1565c0\" stroke-width=\"1.5\" points=\"{}\"/>\n",
            line.join(" ")
        );
        for (at, name) in marks.iter().map(|(sample, name)| (place(point(sample)), name)) {
            svg += &format!("<circle cx=\"{:.1}\" cy=\"{:.1}\" r=\"2.5\" fill=\"#e65100\"/>\n", at.x, at.y);
            svg.extend((!name.is_empty()).then(|| text(at + DVec2::new(5.0, -5.0), "start", name)));
        }
    }
    svg + "</svg>\n"
}

/// The same scale on both axes.
fn view_range(points: &[DVec2]) -> (DVec2, DVec2) {
    let (low, high) =
        points.iter().fold((points[0], points[0]), |(low, high), &point| (low.min(point), high.max(point)));
    let half = PANEL * 0.55 * ((high - low) / PANEL).max_element().max(1e-9);
    (low.midpoint(high) - half, low.midpoint(high) + half)
}

/// From zero up, without letting a few spikes flatten the rest.
fn graph_range(points: &[DVec2]) -> (DVec2, DVec2) {
    let mut values: Vec<f64> = points.iter().map(|point| point.y).collect();
    values.sort_by(f64::total_cmp);
    let top = values[values.len() - 1].min(5.0 * values[values.len() * 98 / 100]).max(1e-9);
    (points[0].with_y(0.0), points[points.len() - 1].with_y(1.05 * top))
}

fn brief(value: f64) -> String {
    let decimals = (3.0 - value.abs().log10().floor()).clamp(0.0, 6.0) as usize;
    if value == 0.0 { "0".into() } else { format!("{value:.decimals$}") }
}

fn escaped(text: &str) -> String {
    let printable: String =
        text.chars().filter(|&c| !c.is_control() && !('\u{fffe}'..='\u{ffff}').contains(&c)).collect();
    printable.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;")
}
