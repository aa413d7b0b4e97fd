//! The command line's grammar.

use std::path::PathBuf;

use bevy_motion_paths::formats::ReadOptions;
use clap::{Args, Parser, ValueEnum};

/// Samples, measures, converts, smooths and plots motion paths.
///
/// Files may be .path.ron, .path.json, .csv, .tsv, .tum, .txt, .obj, .gltf or .glb.
#[derive(Parser)]
#[command(name = "motion-paths", version)]
pub enum Command {
    /// Print evenly spaced poses as CSV, both ends included
    Sample {
        #[command(flatten)]
        input: Input,
        /// The number of rows
        #[arg(long, default_value_t = 100, value_parser = clap::value_parser!(u32).range(1..=10_000_000))]
        count: u32,
        /// What is evenly spaced
        #[arg(long, value_enum, default_value_t = By::Time)]
        by: By,
    },
    /// Print the length, duration, energies, fairness, least clearance and solver report
    Info {
        #[command(flatten)]
        input: Input,
        /// Print JSON
        #[arg(long)]
        json: bool,
    },
    /// Convert between any two formats, chosen by extension
    Convert {
        #[command(flatten)]
        input: Input,
        /// The file to write
        output: PathBuf,
        /// How far an export's keys may stray from the path [default: 1e-4 of its size]
        #[arg(long, value_name = "M", value_parser = positive)]
        tolerance: Option<f32>,
        /// The same for rotation
        #[arg(long, value_name = "DEG", default_value_t = 0.1, value_parser = positive, requires = "tolerance")]
        angle_tolerance: f32,
    },
    /// Turn a dense recording into a fair path with few knots
    Smooth {
        #[command(flatten)]
        input: Input,
        /// The file to write
        output: PathBuf,
        /// How far the path may be from the recording
        #[arg(long, value_name = "M", default_value_t = 0.01, value_parser = positive)]
        tolerance: f32,
        /// How far its rotation may be from the recording's
        #[arg(long, value_name = "DEG", default_value_t = 3.0, value_parser = positive)]
        angle_tolerance: f32,
    },
    /// Draw top and side views, speed and curvature
    Plot {
        #[command(flatten)]
        input: Input,
        /// The SVG file to write
        output: PathBuf,
    },
}

#[derive(Args)]
pub struct Input {
    /// The file to read
    pub file: PathBuf,
    /// Make the path a loop
    #[arg(long)]
    closed: bool,
    /// The axis that is up in the input
    #[arg(long, value_enum, default_value_t = Up::Y, ignore_case = true)]
    up: Up,
    /// A table's columns in order, such as time,x,y,z,qw,qx,qy,qz; any other name skips one
    #[arg(long, value_name = "NAMES", allow_hyphen_values = true)]
    columns: Option<String>,
    /// A table's decimal mark, where that cannot be told
    #[arg(long, value_enum)]
    decimal: Option<Decimal>,
    /// The glTF node, by name or index, or the OBJ object
    #[arg(long)]
    node: Option<String>,
    /// The glTF animation, by name or index
    #[arg(long)]
    clip: Option<String>,
}

impl Input {
    pub fn options(&self) -> ReadOptions {
        let mut options = ReadOptions::default();
        (options.closed, options.z_up) = (self.closed, self.up == Up::Z);
        (options.columns, options.node, options.clip) = (self.columns.clone(), self.node.clone(), self.clip.clone());
        options.decimal_comma = self.decimal.map(|mark| mark == Decimal::Comma);
        options
    }
}

#[derive(Clone, Copy, ValueEnum)]
pub enum By {
    Time,
    Distance,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum Up {
    Y,
    Z,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum Decimal {
    Point,
    Comma,
}

fn positive(text: &str) -> Result<f32, &'static str> {
    text.parse().ok().filter(|value: &f32| *value > 0.0 && value.is_finite()).ok_or("it must be a number above zero")
}
