//! A generator's settings as a Rust function that sets them.

use bevy::prelude::*;

use super::GeneratorSettings;
use crate::meshing::{Guide, Profile, ProfilePoint, Scatter};
use crate::path::Place;

/// A whole source file, with the function `tune`. It leaves the meshes and props that the game has given as they are.
pub(crate) fn to_rust(settings: &GeneratorSettings) -> String {
    let fields = match settings {
        GeneratorSettings::Extrude(extrude) => [
            ("profile", profile(&extrude.profile)),
            ("caps", extrude.caps.to_string()),
            ("texture_length", format!("{:?}", extrude.texture_length)),
        ]
        .into_iter()
        .chain(guide_fields(&extrude.guide))
        .collect(),
        GeneratorSettings::Bend(bend) => {
            let own = [("repeats", bend.repeats.to_string()), ("forward", direction(bend.forward))];
            own.into_iter().chain(guide_fields(&bend.guide)).collect()
        }
        GeneratorSettings::Scatter(scatter) => scatter_fields(scatter),
    };

    let mut body: String =
        fields.into_iter().map(|(field, value)| format!("    settings.{field} = {value};\n")).collect();
    if let GeneratorSettings::Scatter(scatter) = settings {
        let weights = list(scatter.props.iter().map(|prop| format!("{:?}", prop.weight)));
        body += &format!("    for (prop, weight) in settings.props.iter_mut().zip({weights}) {{\n");
        body += "        prop.weight = weight;\n    }\n";
    }

    let imports = "#![allow(unused_imports)]\n\nuse bevy::prelude::*;\nuse bevy_motion_paths::{Place, generate::*};\n";
    format!("{imports}\npub fn tune(settings: &mut {}) {{\n{body}}}\n", settings.kind())
}

fn guide_fields(guide: &Guide) -> [(&'static str, String); 6] {
    let roll = list(guide.roll.iter().map(|(at, roll)| format!("(Place::{at:?}, {roll:?})")));
    let scale = list(guide.scale.iter().map(|&(at, scale)| format!("(Place::{at:?}, {})", pair(scale))));
    [
        ("guide.range", range(guide.range)),
        ("guide.offset", pair(guide.offset)),
        ("guide.roll", format!("vec!{roll}")),
        ("guide.scale", format!("vec!{scale}")),
        ("guide.tolerance", format!("{:?}", guide.tolerance)),
        ("guide.is_2d", guide.is_2d.to_string()),
    ]
}

fn scatter_fields(scatter: &Scatter) -> Vec<(&'static str, String)> {
    vec![
        ("spacing", format!("PropSpacing::{:?}", scatter.spacing)),
        ("range", range(scatter.range)),
        ("offset", pair(scatter.offset)),
        ("upright", scatter.upright.to_string()),
        ("is_2d", scatter.is_2d.to_string()),
        ("forward", scatter.forward.map_or("None".into(), |forward| format!("Some({})", direction(forward)))),
        ("position_jitter", triple(scatter.position_jitter)),
        ("rotation_jitter", triple(scatter.rotation_jitter)),
        ("scale_jitter", format!("{:?}", scatter.scale_jitter)),
        ("seed", scatter.seed.to_string()),
    ]
}

fn profile(profile: &Profile) -> String {
    let outline = |points: &[ProfilePoint]| {
        let kind = |point: &ProfilePoint| if point.is_smooth { "smooth" } else { "sharp" };
        let lines =
            points.iter().map(|point| format!("        ProfilePoint::{}({}),\n", kind(point), pair(point.position)));
        format!("[\n{}    ]", lines.collect::<String>())
    };
    let holes: String = profile.holes.iter().map(|hole| format!(".with_hole({})", outline(hole))).collect();
    format!("Profile::{}({}){holes}", if profile.closed { "closed" } else { "open" }, outline(&profile.points))
}

fn range(range: Option<[Place; 2]>) -> String {
    range.map_or("None".into(), |[from, to]| format!("Some([Place::{from:?}, Place::{to:?}])"))
}

fn direction(direction: Dir3) -> String {
    format!("Dir3::new_unchecked({})", triple(*direction))
}

fn pair(Vec2 { x, y }: Vec2) -> String {
    format!("vec2({x:?}, {y:?})")
}

fn triple(Vec3 { x, y, z }: Vec3) -> String {
    format!("vec3({x:?}, {y:?}, {z:?})")
}

fn list(items: impl Iterator<Item = String>) -> String {
    format!("[{}]", items.collect::<Vec<_>>().join(", "))
}
