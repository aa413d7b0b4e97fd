//! What a director would ask of the picture, wherever the player stands.

mod acting;
#[cfg(feature = "animation")]
mod clips;
mod framed;
mod keeping_off;
mod keys;
mod looking_ahead;
mod placed;
pub mod set;
