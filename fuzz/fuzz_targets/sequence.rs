//! The reader of sequences, in RON and JSON.

#![no_main]

libfuzzer_sys::fuzz_target!(|bytes| bevy_motion_paths_fuzz::check_sequence(bytes));
