//! The flags that commands share.

pub mod input;
pub mod location;
pub mod run;
