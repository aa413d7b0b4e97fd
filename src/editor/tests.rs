//! The editor with no world and no window. `harness` stands in for both, and the rest are named for what they test.

mod copying;
mod cuts;
mod depth;
mod editing;
mod files;
mod generators;
mod harness;
mod obstacles;
mod panels;
mod sequences;
mod spins;
mod timeline;
mod viewport;
mod warnings;
