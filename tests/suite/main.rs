//! Every integration test, in one binary so that Bevy is linked once.

mod aiming;
mod allocation;
#[cfg(feature = "asset")]
mod assets;
mod avoiding;
#[cfg(feature = "mesh")]
mod bending;
#[cfg(feature = "camera")]
mod blends;
mod bodies;
mod budget;
mod builders;
#[path = "../../examples/common/building.rs"]
mod building;
#[cfg(feature = "camera")]
mod camera_bounds;
mod camera_files;
mod cameras;
#[cfg(feature = "cli")]
mod command_line;
mod common;
mod conventions;
mod crowds;
mod curves;
mod cut_files;
mod cut_following;
mod cuts;
mod damaged_input;
#[cfg(feature = "camera")]
mod directing;
mod dodging;
mod dodging_at_random;
mod dodging_indoors;
mod drawings;
#[cfg(all(feature = "demo", target_os = "linux"))]
mod editor_window;
mod elastica;
mod exchange;
mod extruding;
mod faces;
mod files;
mod film;
mod flights;
#[cfg(feature = "camera")]
mod follow_camera;
mod following;
mod frames;
#[cfg(feature = "camera")]
mod framing;
#[cfg(feature = "mesh")]
mod generators;
mod geography;
mod gliding;
mod gltf_cameras;
#[cfg(feature = "demo")]
mod gltf_levels;
mod gltf_meshes;
#[cfg(feature = "camera")]
mod hand_overs;
#[cfg(feature = "demo")]
mod inspecting;
mod key_rules;
mod keys;
#[cfg(feature = "camera")]
mod lenses;
mod levels;
mod living_scenes;
mod measures;
mod moving_obstacles;
mod obstacles;
#[cfg(any(feature = "avian", feature = "rapier"))]
mod physics;
mod playback;
mod queries;
#[cfg(feature = "camera")]
mod random_game;
mod reading;
#[cfg(all(feature = "demo", target_os = "linux"))]
mod rendering;
mod robustness;
mod rotations;
mod scattering;
mod scene_changes;
mod scenes;
#[cfg(feature = "camera")]
mod screen;
#[cfg(feature = "camera")]
mod seeking;
#[cfg(feature = "camera")]
mod sequence_files;
#[cfg(feature = "camera")]
mod sequences;
#[cfg(feature = "camera")]
mod shaking;
mod shapes;
mod smoothing;
mod solids;
mod solved;
#[cfg(all(feature = "demo", feature = "standalone", target_os = "linux"))]
mod standalone_window;
mod steering;
mod structure;
#[cfg(feature = "camera")]
mod subjects;
mod surfaces;
mod swarms;
mod tables;
#[path = "../../examples/common/town.rs"]
mod town;
#[cfg(feature = "mesh")]
mod tuned_code;
mod type_paths;
#[cfg(feature = "camera")]
mod virtual_cameras;
#[cfg(all(feature = "demo", target_os = "linux"))]
mod window;
