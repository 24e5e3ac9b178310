//! The flags that commands share.

pub mod input;
pub mod run;
