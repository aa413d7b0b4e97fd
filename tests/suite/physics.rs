//! With a physics engine's colliders and bodies. Each engine's file gives `cases.rs` the same names, and runs it.

#[cfg(feature = "avian")]
mod avian;
#[cfg(feature = "rapier")]
mod rapier;
